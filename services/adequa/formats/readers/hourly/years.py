"""A case's own hours and table of years, where hourly files meet them."""

import re
from collections.abc import Collection
from datetime import datetime, timedelta, tzinfo

import numpy as np

from adequa.formats.readers.assignment import PROFILE
from adequa.formats.readers.hourly.layout import Layout, Year
from adequa.formats.readers.hourly.series import Series, Stretch
from adequa.formats.readers.hourly.time_columns import Dating
from adequa.formats.readers.text import File
from adequa.formats.readers.weather_years import DatedHours
from adequa.model import time_zones
from adequa.model.arrays import Floats
from adequa.model.calendar import Calendar, from_new_year_s
from adequa.model.columns import HOURS_PER_YEAR, is_a_year
from adequa.model.draft import Draft, Row
from adequa.model.errors import Problem, some


def has_dates(draft: Draft) -> bool:
    return any("start" in row.cells for row in draft.tables["years"])


def has_offsets(draft: Draft) -> bool:
    return any(re.search("(Z|[-+]..:..)$", row.cells.get("start", "")[10:]) for row in draft.tables["years"])


def places_its_years(draft: Draft) -> bool:
    """Says whether the table of years itself says which hours each one has."""
    rows = draft.tables["years"]
    return bool(rows) and all({"first_hour", "hours"} <= row.cells.keys() for row in rows)


def with_own_series(
    given: list[Series], replaced: Collection[str], zone: tzinfo | None, draft: Draft
) -> tuple[list[Series], list[Series]]:
    """Returns the files' series, and those that the case already has where they can be joined to those by dates."""
    hourly = {PROFILE: draft.profile, **draft.series}
    own = {name: np.array(values) for name, values in hourly.items() if values and name not in replaced}
    file = File(f"the case {draft.title}", b"")
    if not (draft.profile or draft.series):
        return given, []
    if has_dates(draft):
        calendar = Calendar.of(draft.build())
        if not all(_begins_a_calendar_year(time_zones.as_datetime(year.clock_s[0])) for year in calendar.years):
            given = [_from_1_january(series) for series in given]
        is_joined = any(series.dating is not Dating.COUNTED for series in given)
        return given, _dated(own, file, calendar, zone, draft) if is_joined else []
    dated = [one for series in given if series.dating is Dating.DATED for one in series.stretches.values()]
    if draft.tables["years"] or not dated or len(dated[0].values) < HOURS_PER_YEAR - 24:
        return given, []
    counted = [Series(name, file, Dating.COUNTED, {"": Stretch(np.arange(len(one)), one)}) for name, one in own.items()]
    return given, [series for series in map(_from_1_january, counted) if series.dating is Dating.TYPICAL]


def _begins_a_calendar_year(start: datetime) -> bool:
    return f"{start:%m-%d}" in ("12-31", "01-01")


def _from_1_january(series: Series) -> Series:
    """Makes a whole year of counted hours a typical year. Any other series stays as it is."""
    hours = len(series.stretches[""].values) if series.dating is Dating.COUNTED and not series.is_labelled else 0
    if hours not in (HOURS_PER_YEAR, HOURS_PER_YEAR + 24):
        return series
    stretch = Stretch(from_new_year_s(hours), series.stretches[""].values)
    return Series(series.name, series.file, Dating.TYPICAL, {"": stretch})


def _dated(own: dict[str, Floats], file: File, calendar: Calendar, zone: tzinfo | None, draft: Draft) -> list[Series]:
    """The table of years gives up its places, since the join makes them anew. Years whose stamps had no zone take the
    system's clock."""
    start_s = {
        year.id: year.instant_s - (time_zones.offset_s(zone, year.instant_s[0]) if zone and not year.zone else 0)
        for year in calendar.years
    }
    hours = {year.id: year.first_hour + np.arange(len(year.instant_s)) for year in calendar.years}
    whole = DatedHours(np.concatenate(list(start_s.values())), zone)
    is_in_order = (np.diff(whole.instant_s) > 0).all()
    lengths = {name: len(own_hours) for name, own_hours in hours.items()}
    if is_in_order and lengths == {name: part.stop - part.start for name, part in whole.years().items()}:
        # Their dates alone would part them so, and other files may then have fewer years or more.
        start_s, hours = {"": whole.instant_s}, {"": np.concatenate(list(hours.values()))}
    for row in draft.tables["years"]:
        row.cells = {name: row.cells[name] for name in ("id", "weight") if name in row.cells}
    if all(row.cells.get("weight", 1) == 1 for row in draft.tables["years"]):
        draft.tables["years"] = []
    return [
        Series(name, file, Dating.DATED, {year: Stretch(start_s[year], values[hours[year]]) for year in hours})
        for name, values in own.items()
    ]


def repeat_own_hours(layout: Layout, draft: Draft) -> None:
    """A case's own year serves every year of the files beside it."""
    lengths = [year.hours for year in layout.years]
    if len(lengths) > 1 and set(lengths) == {len(draft.profile)}:
        draft.profile *= len(lengths)
        draft.series = {name: values * len(lengths) for name, values in draft.series.items()}
        draft.notes.append(f"The case's own hours are repeated in every year of {layout.leader.file.base_name}.")


def add_years(layout: Layout, draft: Draft, *, keeps_offsets: bool) -> None:
    """Fills the table of years, which may already hold their weights."""
    file = layout.leader.file
    if not layout.years[0].id:
        _date_own_rows(layout.years[0], draft, keeps_offsets)
        return
    listed = {row.cells.get("id"): row for row in draft.tables["years"]}
    first = 1
    for year in layout.years:
        if (row := listed.get(year.id)) is None:
            if listed:
                draft.problems.append(Problem(file.name, "year", f"{year.id} is not in the table of years"))
            draft.tables["years"].append(row := Row(file.name, {"id": year.id}))
        for column, value in [("first_hour", first), ("hours", year.hours)]:
            if row.cells.setdefault(column, value) != value:
                draft.problems.append(Problem(row.where, column, f"is {value} in {file.base_name}"))
        row.cells |= _date_cells(year, keeps_offsets)
        first += year.hours
    for label, row in listed.items():
        if label not in {year.id for year in layout.years}:
            draft.problems.append(Problem(row.where, "id", f"{file.base_name} has no year {label}"))
            row.unreadable |= {"first_hour", "hours"}
    _keep_maintenance_on_the_calendar(layout.years, draft)
    starts = [year.dates.clock(0) for year in layout.years if year.dates]
    if late := [f"{start:%Y-%m-%d %H:%M}" for start in starts if f"{start:%j %H}" > "001 01"]:
        draft.notes.append(f"{file.base_name} starts at {some(late)}, and a weather year's hours count from its start.")


def _date_cells(year: Year, keeps_offsets: bool) -> dict[str, object]:
    if year.dates is None:
        return {}
    return year.dates.cells() | ({} if keeps_offsets else {"start": f"{year.dates.clock(0):%Y-%m-%d %H:%M}"})


def _date_own_rows(whole: Year, draft: Draft, keeps_offsets: bool) -> None:
    for row in draft.tables["years"] if whole.dates else ():
        first, hours = row.cells["first_hour"] - 1, row.cells["hours"]
        if whole.dates and first >= 0 and 0 < hours <= whole.hours - first:
            dates = whole.dates.take(slice(first, first + hours))
            if dates.breaks():
                draft.problems.append(Problem(row.where, "hours", f"are not one unbroken stretch: {dates.spans()}"))
            row.cells |= _date_cells(Year("", hours, dates), keeps_offsets)


def _keep_maintenance_on_the_calendar(years: list[Year], draft: Draft) -> None:
    """Beside whole years that begin in another month, `first_hour` counts from 1 January. The case itself counts it
    from a year's start, so such rows are given their dates."""
    starts = [year.dates.clock(0) for year in years if year.dates and is_a_year(year.hours)]
    rows = [row for row in draft.tables["maintenance"] if 0 < row.cells.get("first_hour", 0) <= HOURS_PER_YEAR]
    if not rows or all(map(_begins_a_calendar_year, starts)):
        return
    for row in rows:
        if "start" not in row.cells:
            row.cells["start"] = (
                f"{datetime(2001, 1, 1) + timedelta(hours=row.cells.pop('first_hour') - 1):%m-%d %H:%M}"
            )
    named = some(f"{row.cells.get('component')} on {row.cells['start']}" for row in rows)
    draft.notes.append(f"In maintenance, first_hour is counted from 1 January, and not from the year's start: {named}.")
