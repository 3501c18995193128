"""Checks of the tables that say when things happen."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from adequa.model.case import Case
from adequa.model.dates import months_in, when
from adequa.model.seasons import OTHER, days_in

# A table, a row of it, a column, and what is wrong.
Conflict = tuple[str, int, str, str]
# Published probabilities are rounded.
ROUNDING = 1e-3
_MOST_STEPS = 50


def time_conflicts(case: Case) -> Iterator[Conflict]:
    for place, row in enumerate(case.years.rows()):
        yield from _unreadable("years", place, row, start=partial(when, needs_year=True))
    for check in (_maintenance, _seasons, _load_steps):
        yield from check(case)
    for place in np.flatnonzero(case.loads.flat & (case.loads.series != "")).tolist():
        yield "loads", place, "flat", "give this or series, not both"


def _unreadable(table: str, place: int, row: dict, **readers: Callable[[str], object]) -> list[Conflict]:
    faults = []
    for column in readers.keys() & row.keys():
        try:
            readers[column](row[column])
        except ValueError as error:
            faults.append((table, place, column, str(error)))
    return sorted(faults)


def _maintenance(case: Case) -> Iterator[Conflict]:
    for place, row in enumerate(case.maintenance.rows()):
        if faults := _unreadable("maintenance", place, row, start=when, end=when):
            yield from faults
        elif fault := _fault_of_an_outage(row):
            yield "maintenance", place, *fault


def _fault_of_an_outage(row: dict) -> tuple[str, str] | None:
    if "start" not in row:
        if not row["first_hour"]:
            return "first_hour", "must be at least 1, unless start gives a date"
        if "end" in row:
            return "end", "needs start; with first_hour, give hours"
        return None if row["hours"] else ("hours", "must be at least 1")
    if row["first_hour"]:
        return "first_hour", "give this or start, not both"
    if bool(row["hours"]) == ("end" in row):
        return "end", "give this or hours, but not both"
    if "end" in row:
        start, end = when(row["start"]), when(row["end"])
        if start.has_year != end.has_year or bool(start.time.tzinfo) != bool(end.time.tzinfo):
            return "end", "must be written like start, with or without a year and an offset"
        if end.end == start.time or (start.has_year and end.end < start.time):
            return "end", "must be after start"
    return None


def _seasons(case: Case) -> Iterator[Conflict]:
    owner = np.full(366, "", dtype=object)
    for place, row in enumerate(case.seasons.rows()):
        if row.keys() - {"id"} not in ({"months"}, {"first_day", "last_day"}):
            yield "seasons", place, "months", "give this, or else both first_day and last_day"
        elif faults := _unreadable("seasons", place, row, months=months_in, first_day=when, last_day=when):
            yield from faults
        elif shared := set(owner[days_in(row)]) - {""}:
            yield "seasons", place, "id", f"{row['id']} shares days with {min(shared)}"
        else:
            owner[days_in(row)] = row["id"]
    if OTHER in case.seasons.position and (owner == "").any():
        yield "seasons", case.seasons.position[OTHER], "id", "is the name of the days that the seasons leave out"


def _load_steps(case: Case) -> Iterator[Conflict]:
    table = case.load_steps
    if not len(table):
        return
    if len(set(table.step)) > _MOST_STEPS:
        yield "load_steps", 0, "step", f"there may be at most {_MOST_STEPS} steps"
        return
    for place in np.flatnonzero(~np.isin(table.area, ["", *set(case.buses.area)])).tolist():
        yield "load_steps", place, "area", f"no bus is in area {table.area[place]}"
    for place in np.flatnonzero(case.areas.load_uncertainty > 0).tolist():
        yield "areas", place, "load_uncertainty", "give this or the table of load_steps, not both"
    total = 0.0
    for step in dict.fromkeys(table.step):
        rows = np.flatnonzero(table.step == step)
        chances = {chance for chance in table.probability[rows].tolist() if chance == chance}
        if len(chances) != 1:
            yield "load_steps", int(rows[0]), "probability", f"step {step} must have one, the same in all its rows"
            return
        total += chances.pop()
    if abs(total - 1) > ROUNDING:
        yield "load_steps", 0, "probability", f"the steps' add up to {total:g}, not to 1"
