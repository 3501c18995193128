"""The hours that each row of the maintenance table takes, in each weather year."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

import numpy as np

from adequa.model import time_zones
from adequa.model.arrays import Flags, Ints
from adequa.model.calendar import Calendar, YearCalendar, weather_years
from adequa.model.case import Case
from adequa.model.dates import place_in_year, when
from adequa.model.errors import some
from adequa.model.time_zones import DAY_S, HOUR_S

_LEAP_YEAR_S = 366 * DAY_S


@dataclass(frozen=True, eq=False)
class PlannedOutages:
    components: Ints  # Those that have maintenance.
    # Hours by those components. Weather years with the same plan share their hours of this table.
    out: Flags
    hour_of_slot: Ints

    @staticmethod
    @lru_cache(maxsize=8)
    def of(case: Case) -> "PlannedOutages":
        calendar = Calendar.of(case)
        position = case.components.position
        rows = [row for row in case.maintenance.rows() if row["component"] in position]
        components, column = np.unique([position[row["component"]] for row in rows], return_inverse=True)
        happens_once = [is_on_its_own_date(row, calendar) for row in rows]
        longest = int(weather_years(case)[1].max())
        first_hour_of_plan: dict[bytes, int] = {}
        plans: list[Flags] = []
        hours = []
        for year in calendar.years:
            out = np.zeros((len(year.instant_s), len(components)), dtype=bool)
            for row, at, is_once in zip(rows, column, happens_once, strict=True):
                if row.get("weather_year", year.id) == year.id:
                    out[:, at] |= _by_dates(row, year, is_once) if "start" in row else _by_hours(row, year, longest)
            key = np.packbits(out).tobytes() + b"%d" % len(out)
            if key not in first_hour_of_plan:
                first_hour_of_plan[key] = sum(map(len, plans))
                plans.append(out)
            hours.append(first_hour_of_plan[key] + np.arange(len(out)))
        return PlannedOutages(components.astype(np.int64), np.vstack(plans), np.concatenate(hours))


def is_on_its_own_date(row: dict, calendar: Calendar) -> bool:
    """Says whether an outage is dated within the case's hours, and so happens then alone. One that has no year, or a
    year that the case lacks, happens on its month and day in every weather year."""
    if "start" not in row or not when(row["start"]).has_year:
        return False
    years = [year for year in calendar.years if year.is_dated and row.get("weather_year", year.id) == year.id]
    return any(_by_dates(row, year, is_once=True).any() for year in years)


def about_dates(case: Case) -> Iterator[str]:
    """Yields what was made of outages that are dated in one year, where that is not plain."""
    calendar = Calendar.of(case)
    dated = [row for row in case.maintenance.rows() if "start" in row and when(row["start"]).has_year]
    dated = [row for row in dated if "weather_year" not in row]
    once = [row["id"] for row in dated if is_on_its_own_date(row, calendar)]
    if once and len(calendar.years) > 1:
        yield f"Maintenance dated within the case's hours, which happens in that weather year alone: {some(once)}."
    if recurring := [row["id"] for row in dated if row["id"] not in once]:
        yield f"Maintenance dated outside the case's hours, put on its month and day in every year: {some(recurring)}."


def _by_hours(row: dict, year: YearCalendar, longest: int) -> Flags:
    """An outage that runs past the end of the longest year wraps round to the start."""
    return (np.arange(len(year.instant_s)) - (row["first_hour"] - 1)) % longest < row["hours"]


def _by_dates(row: dict, year: YearCalendar, is_once: bool) -> Flags:
    """An hour is taken if any part of it is."""
    start = when(row["start"])
    end = when(row["end"]) if "end" in row else None
    if is_once:
        first_s = year.instant_of(start.time)
        stop_s = year.instant_of(end.end) if end else first_s + row["hours"] * HOUR_S
        return (year.instant_s + HOUR_S > first_s) & (year.instant_s < stop_s)
    if end and start.has_year and (end.end - start.time).days >= 365:
        return np.ones(len(year.instant_s), dtype=bool)
    since_s = (year.place * DAY_S + year.clock_s % DAY_S + HOUR_S - 1 - _into_the_year_s(start.time)) % _LEAP_YEAR_S
    if end:
        length_s = _into_the_year_s(end.time) + DAY_S * (not end.has_hour) - _into_the_year_s(start.time)
        return since_s < (length_s - 1) % _LEAP_YEAR_S + HOUR_S
    return _for_hours_from(since_s, row["hours"])


def _for_hours_from(since_s: Ints, hours: int) -> Flags:
    """`since_s` is by hour: how long ago the outage last began, by the dates of a leap year. Real hours are counted
    from each start, and an outage that began before the first hour goes by the dates."""
    hour = np.arange(len(since_s))
    begins = np.append(since_s[0] < HOUR_S, np.diff(since_s) < -DAY_S) & (since_s < DAY_S + HOUR_S)
    began = np.maximum.accumulate(np.where(begins, hour, -1))
    return np.where(began >= 0, hour - began < hours, since_s < hours * HOUR_S)


def _into_the_year_s(time: datetime) -> int:
    return place_in_year(time) * DAY_S + time_zones.as_seconds(time) % DAY_S
