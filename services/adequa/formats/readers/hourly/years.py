"""A case's own hours and table of years, where hourly files meet them."""

from collections.abc import Collection
from datetime import datetime, timedelta

import numpy as np

from adequa.formats.readers.assignment import PROFILE
from adequa.formats.readers.hourly.layout import Layout, Year
from adequa.formats.readers.hourly.series import Series, Stretch
from adequa.formats.readers.hourly.time_columns import Dating
from adequa.formats.readers.text import File
from adequa.model import time_zones
from adequa.model.calendar import Calendar
from adequa.model.columns import HOURS_PER_YEAR, is_a_year
from adequa.model.draft import Draft, Row
from adequa.model.errors import Problem, some
from adequa.model.time_zones import HOUR_S


def has_dates(draft: Draft) -> bool:
    return any("start" in row.cells for row in draft.tables["years"])


def places_its_years(draft: Draft) -> bool:
    """Says whether the table of years itself says which hours each one has."""
    rows = draft.tables["years"]
    return bool(rows) and all({"first_hour", "hours"} <= row.cells.keys() for row in rows)


def own_series(draft: Draft, replaced: Collection[str], given: list[Series]) -> list[Series]:
    """Returns the hours that a case already has, where they can be joined to dated files by their dates. Its table of
    years then gives up its places, since the join makes them anew."""
    own = {PROFILE: draft.profile, **draft.series}
    arrays = {name: np.array(values) for name, values in own.items() if values and name not in replaced}
    dated = [one for series in given if series.dating is Dating.DATED for one in series.stretches.values()]
    file = File(f"the case {draft.title}", b"")
    if not dated or not (draft.profile or draft.series):
        return []
    if not draft.tables["years"]:
        count = max(map(len, own.values()))
        if count not in (HOURS_PER_YEAR, HOURS_PER_YEAR + 24) or len(dated[0].values) < HOURS_PER_YEAR - 24:
            return []
        start_s = time_zones.as_seconds(datetime(2001 if count == HOURS_PER_YEAR else 2000, 1, 1))
        start_s += HOUR_S * np.arange(count)  # type: ignore[assignment]
        return [Series(name, file, Dating.TYPICAL, {"": Stretch(start_s, one)}) for name, one in arrays.items()]  # type: ignore[arg-type]
    if not has_dates(draft):
        return []
    years = Calendar.of(draft.build()).years
    start_s = np.concatenate([year.instant_s for year in years])  # type: ignore[assignment]
    hours = {year.id: year.first_hour + np.arange(len(year.instant_s)) for year in years}
    is_in_order = (np.diff(start_s) > 0).all() and all(year.id.isdigit() for year in years)
    for row in draft.tables["years"]:
        row.cells = {name: row.cells[name] for name in ("id", "weight") if name in row.cells}
    if all(row.cells.get("weight", 1) == 1 for row in draft.tables["years"]):
        draft.tables["years"] = []
    found = []
    for name, values in arrays.items():
        stretches = {year.id: Stretch(year.instant_s, values[hours[year.id]]) for year in years}
        whole = {"": Stretch(start_s, values[np.concatenate(list(hours.values()))])}  # type: ignore[arg-type]
        found.append(Series(name, file, Dating.DATED, whole if is_in_order else stretches))
    return found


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
    if not rows or all(f"{start:%m-%d}" in ("12-31", "01-01") for start in starts):
        return
    for row in rows:
        if "start" not in row.cells:
            row.cells["start"] = (
                f"{datetime(2001, 1, 1) + timedelta(hours=row.cells.pop('first_hour') - 1):%m-%d %H:%M}"
            )
    named = some(f"{row.cells.get('component')} on {row.cells['start']}" for row in rows)
    draft.notes.append(f"In maintenance, first_hour is counted from 1 January, and not from the year's start: {named}.")
