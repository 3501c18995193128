"""The rows of an hourly table put in order of time, from whichever columns tell it."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from adequa.formats.readers import dates
from adequa.formats.readers.sheet import Sheet, whole_number
from adequa.formats.readers.text import NUMBER
from adequa.model.arrays import Floats, Ints
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.draft import Draft
from adequa.model.errors import Problem, some

STAMPS = ("date", "datetime", "date_time", "timestamp", "time")
TIME_COLUMNS = ("hour", "year", *STAMPS)
MOST_PROBLEMS = 20
_ZONE = r"(_(utc|gmt|local|[ecmp][psd]t|cet))?"
_SPELLINGS = {
    "hour": rf"(hour|hr)_?(ending|end|beginning|begin|starting|of_day){_ZONE}"
    r"|he|hb|hr|period|(opr|delivery|trading)_h(ou)?r",
    "date": r"(oper|operating|opr|market|mkt|delivery|trade|trading|local)_?(day|date|dt)",
    "timestamp": rf"(time_stamp|(date_?time|timestamp|time|interval)"
    rf"(_?(beginning|start|ending|end))?|(utc|local)_time(stamp)?){_ZONE}",
    "time_zone": "time_?zone|tz",
}
# A change of clocks may mark its repeated hour: 2*, 02X.
_WHOLE = re.compile(r"(?:HE ?)?([0-9]{1,9})(?:[.,]0{1,2}|\.0{4,}|[*Xx])?")
_A_YEAR = (HOURS_PER_YEAR, HOURS_PER_YEAR + 24)


@dataclass
class Calendar:
    order: Ints  # Hours by the rows that make up each.
    years: dict[str, int]  # Each one's length, in the order in which they are laid; empty with no year column.
    starts: list[float]  # Each year's first hour, as the file counts it.
    # For each year, how many of its hours come before 1 January; empty where the rows have no dates.
    turns: list[int] = field(default_factory=list)


@dataclass
class _Reading:
    column: str  # The one to blame.
    hour: Floats  # Running on through changes of clocks.
    written: Floats  # As the stamps have it.
    stamps: list[str]
    order: Ints
    per_hour: int
    wrong: Ints
    skips_leap_day: bool
    changes: list[str]


def tells_time(name: str) -> bool:
    return name in (*TIME_COLUMNS, "month", "day") or _ours(name) != name


def name_columns(sheet: Sheet) -> set[str]:
    """Gives the columns of time our names, and returns those. Local time is preferred to UTC beside it."""
    names = sheet.names
    numbered = "hour" in names and not set(STAMPS) & set(names) and all(map(_WHOLE.fullmatch, _cells(sheet, "hour")))
    if numbered and len(set(_cells(sheet, "hour"))) > 25:
        # Beside a count of the hours, any other name is free for a series.
        return set(TIME_COLUMNS)
    for at in sorted(range(len(names)), key=lambda at: bool(re.search("utc|gmt", names[at]))):
        if names[at] not in TIME_COLUMNS and (own := _ours(names[at])) != names[at]:
            names[at] = "" if own in names else own
    if {"month", "day"} <= set(names):
        return {*TIME_COLUMNS, "time_zone", "month", "day", "minute", ""}
    return {*TIME_COLUMNS, "time_zone", ""}


def _ours(name: str) -> str:
    return next((own for own, pattern in _SPELLINGS.items() if re.fullmatch(pattern, name[:80])), name)


def read(sheet: Sheet, draft: Draft) -> Calendar | None:
    labels = list(map(whole_number, _cells(sheet, "year"))) if "year" in sheet.names else [""] * len(sheet.records)
    if "year" in sheet.names and "" in labels:
        draft.problems.append(Problem(sheet.file.at(sheet.records[labels.index("")][0]), "year", "is missing"))
    number = {label: index for index, label in enumerate(dict.fromkeys(labels))}
    year = np.array([number[label] for label in labels])
    attempts = [_attempt(*clock, year) for clock in _clocks(sheet)]
    best = min(attempts, key=lambda one: (np.isnan(one.hour).sum(), len(one.wrong)))
    if faults := _faults(sheet, best, year):
        draft.problems += faults
        return None
    name = sheet.file.base_name
    draft.notes += [f"{name} leaves out 29 February."] * best.skips_leap_day
    if best.changes:
        draft.notes.append(f"{name} is read as local time, with a change of clocks on {some(best.changes)}.")
    if best.per_hour > 1:
        draft.notes.append(f"{name} has steps of {60 / best.per_hour:g} minutes; each hour is their mean.")
    order = best.order.reshape(-1, best.per_hour)
    lengths = np.bincount(year) // best.per_hour
    years = dict(zip(number, lengths.tolist(), strict=True)) if "year" in sheet.names else {}
    if len(years) > 1 and (joined := _across_new_year(best, order, years)):
        order, years = joined
        lengths = np.array(list(years.values()))
        years = years if len(years) > 1 else {}
        draft.notes.append(f"{name}: its hours run on across the new year, so calendar years do not part them.")
    parts = np.split(order[:, 0], np.cumsum(lengths)[:-1])
    calendar = Calendar(order, years, [float(best.hour[rows[0]]) for rows in parts])
    if best.stamps:
        calendar.turns = [_turn(best, rows) for rows in parts]
        _note_other_starts(name, best, [rows[0] for rows in parts], calendar.turns, draft)
    elif draft.tables["maintenance"] and set(calendar.starts) != {1}:
        draft.notes.append(
            f"{name} does not number its hours from 1, but first_hour in maintenance counts rows from 1."
        )
    return calendar


def _attempt(column: str, hour: Floats, stamps: list[str], year: Ints) -> _Reading:
    steps = np.diff(np.unique(hour[np.isfinite(hour)]))
    usual = float(np.quantile(steps, 0.5, method="lower")) if len(steps) and stamps else 1.0
    per_hour = round(1 / usual) if 1 / 61 < usual < 0.51 else 1
    changes: list[str] = []
    written = hour
    if stamps and abs(usual * per_hour - 1) < 0.02 and np.isfinite(hour).all():
        hour = hour.copy()
        for rows in np.split(np.argsort(year, kind="stable"), np.cumsum(np.bincount(year))[:-1]):
            hour[rows], days = dates.without_clock_changes(hour[rows], 1 / per_hour)
            changes += days
    order = np.lexsort((hour, year))
    wrong = np.flatnonzero(~(np.abs(np.diff(hour[order]) * per_hour - 1) < 0.02) & (np.diff(year[order]) == 0))
    leaps = [
        step
        for step in wrong[:1000]
        if stamps and dates.skips_leap_day(hour[order[step]], hour[order[step + 1]], 1 / per_hour)
    ]
    return _Reading(
        column,
        hour,
        written,
        stamps,
        order,
        per_hour,
        np.setdiff1d(wrong, leaps).astype(np.int64),
        bool(leaps),
        changes,
    )


def _faults(sheet: Sheet, reading: _Reading, year: Ints) -> list[Problem]:
    written = reading.stamps or _cells(sheet, reading.column)
    if reading.stamps and "hour" in sheet.names and reading.column != "hour":
        written = [f"{stamp} hour {hour}" for stamp, hour in zip(written, _cells(sheet, "hour"), strict=True)]
    order = reading.order
    faults = [
        (row, f"{written[row][:60]!r} is not a whole number or a date and time such as 2030-01-31 17:00")
        for row in np.flatnonzero(np.isnan(reading.hour))[:MOST_PROBLEMS]
    ]
    for step in () if faults else reading.wrong[:MOST_PROBLEMS]:
        earlier, row = order[step : step + 2]
        what = "hour" if reading.per_hour == 1 else f"step of {60 / reading.per_hour:g} minutes"
        message = f"{written[row]} follows {written[earlier]}; each {what} must be there once"
        if reading.stamps and not (reading.hour % 24).any():
            message += f". No column gives the hour of the day, among {some(filter(None, sheet.names))}"
        elif reading.stamps and abs(reading.hour[row] - reading.hour[earlier]) < 2.02:
            message += ". If this is a change of clocks, give the zone's name or the offset from UTC"
        faults.append((row, message))
    if not faults and reading.per_hour > 1:
        counts = np.bincount(year)
        for first, count in zip(order[np.cumsum(counts) - counts], counts, strict=True):
            past_h = (reading.hour[first] + dates.zone_h(written[first]) + 1e-4) % 1
            if count % reading.per_hour or past_h > 1.01 / reading.per_hour:
                faults.append((first, f"the steps of {60 / reading.per_hour:g} minutes do not fill whole hours"))
    return [Problem(sheet.file.at(sheet.records[row][0]), reading.column, message) for row, message in faults]


def _local_h(reading: _Reading, row: int) -> float:
    return reading.written[row] + dates.zone_h(reading.stamps[row])


def _across_new_year(reading: _Reading, order: Ints, years: dict[str, int]) -> tuple[Ints, dict[str, int]] | None:
    """Where the year column is the calendar's and the hours start in another month: whole years from that start."""
    parts = np.split(order, np.cumsum(list(years.values()))[:-1])
    if not reading.stamps:
        first, second, *_ = (reading.hour[part[:, 0]] for part in parts)
        runs_on = second[0] == first[-1] + 1 or (first[-1] in _A_YEAR and second[0] == 1)
        return (order, {"": len(order)}) if len(parts) == 2 and runs_on and len(order) in _A_YEAR else None
    parts.sort(key=lambda part: reading.hour[part[0, 0]])
    for before, after in pairwise(parts):
        gap_h = reading.written[after[0, 0]] - reading.written[before[-1, 0]]
        if not abs(gap_h - 1) < 0.02 or not dates.near_new_year(reading.hour[after[0, 0]]):
            return None
    order = np.concatenate(parts)
    hour = reading.written[order[:, 0]]
    if dates.near_new_year(hour[0]):
        return None
    lengths = {}
    first = 0
    while first < len(order):
        start, length = dates.year_from(hour[first])
        length -= 24 * (reading.skips_leap_day and length > HOURS_PER_YEAR)
        lengths[str(start)] = min(length, len(order) - first)
        first += length
    return order, lengths


def _turn(reading: _Reading, rows: Ints) -> int:
    start_h = _local_h(reading, rows[0])
    if len(rows) not in _A_YEAR or dates.near_new_year(start_h):
        return 0
    # A first stamp of 01:00 is the end of the day's first hour.
    ending = abs(start_h % 24 - 1) < 0.02
    new_year_h = dates.next_new_year_h(start_h) + ending
    near = np.flatnonzero(np.abs(reading.hour[rows] - new_year_h) < 30)
    return next((int(at) for at in near if _local_h(reading, rows[at]) > new_year_h - 0.02), 0)


def _note_other_starts(name: str, reading: _Reading, firsts: list[int], turns: list[int], draft: Draft) -> None:
    stamps = reading.stamps
    if turned := [stamps[row] for row, turn in zip(firsts, turns, strict=True) if turn]:
        draft.notes.append(
            f"{name} holds whole years from {some(turned)}. Each is laid out from January to December, so that "
            "hour 1, months and maintenance are the calendar's."
        )
    if late := [
        stamps[row]
        for row, turn in zip(firsts, turns, strict=True)
        if not turn and not dates.starts_a_year(stamps[row], reading.hour[row])
    ]:
        draft.notes.append(
            f"{name} starts at {some(late)}, but days, months, hours of the day and maintenance count from its "
            "first row, as if that were midnight on 1 January."
        )


def _cells(sheet: Sheet, name: str) -> list[str]:
    index = sheet.names.index(name)
    return [_without_exponent(cells[index]) for _, cells in sheet.records]


def _without_exponent(cell: str) -> str:
    """NumPy writes hour 12 as 1.200e+01."""
    return f"{float(cell):.15g}" if "+" in cell and NUMBER.fullmatch(cell) else cell


def _clocks(sheet: Sheet) -> list[tuple[str, Floats, list[str]]]:
    """Each way to read the rows' times: the column to blame, the hours, and the stamps if they come from any."""
    names = sheet.names
    parts = {name: _cells(sheet, name) for name in STAMPS if name in names}
    if {"month", "day"} <= set(names) and parts.keys() <= {"time"}:
        parts = {"day": _split_dates(sheet)} | parts
    clocks: list[tuple[str, Floats, list[str]]] = []
    within_day = np.zeros(len(sheet.records))
    if "hour" in names:
        cells = _cells(sheet, "hour")
        numbers = np.array([float(whole[1]) if (whole := _WHOLE.fullmatch(cell)) else np.nan for cell in cells])
        if np.isfinite(numbers).all():
            clocks.append(("hour", numbers, []))
            from_one = numbers.min() > 0 and numbers.max() >= 24
            within_day = numbers - from_one
        elif any(":" in cell for cell in cells):
            parts["hour"] = cells
        else:
            return [("hour", numbers, [])]
    if "minute" in names and "day" in parts:
        within_day += [
            int(whole[1]) / 60 if (whole := _WHOLE.fullmatch(cell)) else np.nan for cell in _cells(sheet, "minute")
        ]
    if not parts:
        return clocks
    if whole_stamp := next((name for name in STAMPS[1:4] if name in parts and len(parts[name][-1]) > 12), None):
        parts = {whole_stamp: parts[whole_stamp]}
    zones = [_cells(sheet, "time_zone")] if "time_zone" in names else []
    joined = [" ".join(cells) for cells in zip(*parts.values(), *zones, strict=True)]
    # A stamp with its own time of day needs no other.
    additions = [within_day, *[np.zeros(len(joined))] * ("hour" in names and ":" in joined[-1])]
    dated = [(next(iter(parts)), hours + more, joined) for hours in dates.readings(joined) for more in additions]
    # Dates say more than a count of the hours, where both hold.
    return dated + clocks if len(sheet.records) > 25 else clocks + dated


def _split_dates(sheet: Sheet) -> list[str]:
    months, days = (list(map(whole_number, _cells(sheet, name))) for name in ("month", "day"))
    years = list(map(whole_number, _cells(sheet, "year"))) if "year" in sheet.names else []
    if not years or not all(re.fullmatch("[0-9]{4}", year) for year in years):
        is_leap = any(
            day == "29" and month.lower()[:3] in ("2", "02", "feb") for month, day in zip(months, days, strict=True)
        )
        years = ["2000" if is_leap else "2001"] * len(days)
    return list(map("-".join, zip(years, months, days, strict=True)))
