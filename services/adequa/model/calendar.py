"""The date of every hour of a case.

A weather year runs from its `start`, and its days, months and seasons are those of the system's own clock. A year with
no start begins at midnight on 1 January, and is a leap year if it has 8,784 hours.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from functools import cached_property, lru_cache

import numpy as np

from adequa.model import time_zones
from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.dates import LEAP_DAY, When, place_in_year, when
from adequa.model.seasons import season_names, season_of_place
from adequa.model.time_zones import DAY_S, HOUR_S

_DAYS_BEFORE_MONTH = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])
_LEAP_NEW_YEAR_S = time_zones.as_seconds(datetime(2000, 1, 1))
_COMMON_NEW_YEAR_S = time_zones.as_seconds(datetime(2001, 1, 1))


def weather_years(case: Case) -> tuple[Ints, Ints, Floats]:
    """Each one's first hour from 0, its length, and its probability."""
    years = case.years
    if not len(years):
        return np.zeros(1, dtype=np.int64), np.array([case.hours or HOURS_PER_YEAR]), np.ones(1)
    return years.first_hour - 1, years.hours, years.weight / years.weight.sum()


def month_of(clock_s: Ints) -> Ints:
    """From 0."""
    return clock_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12


def place_of(clock_s: Ints) -> Ints:
    """Is `dates.place_in_year` for arrays."""
    day = clock_s.astype("datetime64[s]").astype("datetime64[D]")
    return _DAYS_BEFORE_MONTH[month_of(clock_s)] + (day - day.astype("datetime64[M]")).astype(np.int64)


@dataclass(frozen=True, eq=False)
class YearCalendar:
    """One weather year. Its arrays are by hour of that year."""

    id: str
    first_hour: int  # Among the case's hours, from 0.
    instant_s: Ints  # When each hour begins.
    zone: tzinfo | None  # It is None where the stamps had no zone, and the instants are then the clock's own times.
    is_dated: bool

    @cached_property
    def clock_s(self) -> Ints:
        return self.instant_s + (time_zones.offsets_s(self.zone, self.instant_s) if self.zone else 0)

    @cached_property
    def day(self) -> Ints:
        """From 0, with no number left out."""
        return np.append(0, np.cumsum(np.diff(np.maximum.accumulate(self.clock_s // DAY_S)) > 0))

    @cached_property
    def place(self) -> Ints:
        return place_of(self.clock_s)

    def time(self, hours: float) -> str:
        """Returns the time so long after the year's start, or nothing where it has no dates."""
        hour = min(int(hours), len(self.instant_s) - 1)
        instant = self.instant_s[hour] + int((hours - hour) * HOUR_S)
        return time_zones.shown(instant, self.zone) if self.is_dated else ""

    def instant_of(self, time: datetime) -> int:
        """An offset means nothing to a year whose own stamps had no zone."""
        return time_zones.instant_s(time, self.zone) if self.zone else time_zones.as_seconds(time)

    def hour_at(self, time: When) -> int | None:
        """Returns the hour, from 0, that holds this time. A time with no year is looked for in any."""
        if time.has_year:
            since_s = self.instant_of(time.time)
            holds = (self.instant_s <= since_s) & (since_s < self.instant_s + HOUR_S) & self.is_dated
        else:
            holds = (self.place == place_in_year(time.time)) & (self.clock_s % DAY_S // HOUR_S == time.time.hour)
        return int(holds.argmax()) if holds.any() else None


@dataclass(frozen=True, eq=False)
class Calendar:
    """Its arrays are by slot, which is an hour's place among the weather years laid end to end."""

    case: Case
    years: tuple[YearCalendar, ...]

    @staticmethod
    @lru_cache(maxsize=8)
    def of(case: Case) -> "Calendar":
        first_hours, lengths, _ = weather_years(case)
        rows = case.years.rows() or [{"id": ""}]
        zone = time_zones.zone_named(case.time_zone) if case.time_zone else None
        return Calendar(case, tuple(map(_year, rows, first_hours.tolist(), lengths.tolist(), [zone] * len(rows))))

    @staticmethod
    @lru_cache(maxsize=8)
    def without_dates(case: Case) -> "Calendar":
        """Is for a study that holds the load steady, and so has none of the case's hours."""
        return Calendar(case, (_year({"id": ""}, 0, HOURS_PER_YEAR, None),))

    @property
    def is_dated(self) -> bool:
        return any(year.is_dated for year in self.years)

    @cached_property
    def first_slot(self) -> Ints:
        """By weather year, and then one past the last."""
        return np.cumsum([0, *(len(year.instant_s) for year in self.years)])

    def year_of(self, slot: Ints) -> Ints:
        return np.searchsorted(self.first_slot, slot, side="right") - 1

    def hour_of_year(self, slot: Ints) -> Ints:
        return slot - self.first_slot[self.year_of(slot)]

    @cached_property
    def day(self) -> Ints:
        """Of its own weather year."""
        return np.concatenate([year.day for year in self.years])

    @cached_property
    def _clock_s(self) -> Ints:
        return np.concatenate([year.clock_s for year in self.years])

    @cached_property
    def month(self) -> Ints:
        return month_of(self._clock_s)

    @cached_property
    def hour_of_day(self) -> Ints:
        return self._clock_s % DAY_S // HOUR_S

    @cached_property
    def season_names(self) -> list[str]:
        return season_names(self.case.seasons)

    @cached_property
    def season(self) -> Ints:
        return season_of_place(self.case.seasons)[place_of(self._clock_s)]

    def slot_of(self, hour: int) -> int | None:
        """Takes an hour of the case, from 0. Of several weather years that hold it, the last to begin counts."""
        holding = [
            (year.first_hour, place)
            for place, year in enumerate(self.years)
            if 0 <= hour - year.first_hour < len(year.instant_s)
        ]
        return int(self.first_slot[max(holding)[1]]) + hour - max(holding)[0] if holding else None

    def stamp(self, slot: int, later_h: float = 0.0) -> tuple[str, str]:
        """Returns the weather year and the time, each of which may be empty."""
        place = int(self.year_of(np.array(slot)))
        return self.years[place].id, self.years[place].time(slot - self.first_slot[place] + later_h)

    def in_words(self, hour: int) -> str:
        """Takes an hour of the case, from 0, to such as: hour 4698 (2021-07-15 17:00, weather year 2021)."""
        year, time = ("", "") if (slot := self.slot_of(hour)) is None else self.stamp(slot)
        known = ", ".join(filter(None, [time, year and f"weather year {year}"]))
        return f"hour {hour + 1:,}" + f" ({known})" * bool(known)

    def hour_at(self, text: str, weather_year: str = "") -> int:
        """Returns the case's hour, from 0, that holds a time. Raises ValueError with the fault."""
        time = when(text)
        years = [year for year in self.years if weather_year in ("", year.id)]
        found = {year.id: year.first_hour + hour for year in years if (hour := year.hour_at(time)) is not None}
        if len(set(found.values())) > 1:
            raise ValueError(f"{text} is in {len(found)} weather years; give weather_year, such as {min(found)}")
        if not found:
            spans = [f"{year.time(0)} to {year.time(len(year.instant_s))}" for year in years if year.is_dated]
            held = f"which run from {', '.join(spans[:6])}" if spans else "which have no dates; leave the year out"
            raise ValueError(f"{text} is not among the case's hours, {held}")
        return next(iter(found.values()))

    def about_days(self) -> Iterator[str]:
        """Yields the warning for any figure that counts days."""
        if not self.case.time_zone and any(year.zone == UTC for year in self.years):
            yield (
                "The hours are stamped in UTC, so days run from midnight UTC, and one evening's shortage may count "
                "as two days. Give the system's own clock, as in --time-zone America/Chicago."
            )


def _year(row: dict, first_hour: int, hours: int, zone: tzinfo | None) -> YearCalendar:
    if "start" not in row:
        return YearCalendar(row["id"], first_hour, from_new_year_s(hours), None, is_dated=False)
    start = when(row["start"], needs_year=True).time
    zone = zone or start.tzinfo
    skips_leap_day = row.get("skips_leap_day", False)
    instant_s = time_zones.instant_s(start, zone or UTC) + HOUR_S * np.arange(hours + 48 * skips_leap_day)
    if skips_leap_day:
        clock_s = YearCalendar("", 0, instant_s, zone, is_dated=True).clock_s
        instant_s = instant_s[place_of(clock_s) != LEAP_DAY]
    return YearCalendar(row["id"], first_hour, instant_s[:hours], zone, is_dated=True)


def from_new_year_s(hours: int) -> Ints:
    return (_LEAP_NEW_YEAR_S if hours == HOURS_PER_YEAR + 24 else _COMMON_NEW_YEAR_S) + HOUR_S * np.arange(hours)
