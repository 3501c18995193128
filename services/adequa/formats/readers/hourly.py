"""load.csv and series.csv: one row an hour, in one or several weather years."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from adequa.formats.readers import dates
from adequa.formats.readers.sheet import Sheet, cell_value, open_sheet
from adequa.formats.readers.text import File
from adequa.model.arrays import Floats, Ints
from adequa.model.columns import LARGEST, Column
from adequa.model.draft import PROFILE_COLUMN, SERIES_COLUMN, Draft, Row, cell_fault
from adequa.model.errors import Problem, some

PROFILE = "fraction_of_peak"
_STAMPS = ("date", "datetime", "date_time", "timestamp", "time")
TIME_COLUMNS = ("hour", "year", *_STAMPS)
_PLAIN = re.compile(r"[0-9eE+.\n-]*")
# Lets a cell be written as a percentage.
_FRACTION = Column(float, high=1)
_MOST_PROBLEMS = 20


@dataclass
class Hours:
    file: File
    values: dict[str, Floats]
    years: dict[str, int]  # Each one's length, in the order in which they are laid; empty with no year column.
    starts: list[float]  # Each year's first hour, as the file counts it.


def read(load: File | None, series: File | None, draft: Draft) -> None:
    """Fills the profile, the series and the years, whose table may already hold weights."""
    found = [hours for file in (load, series) if file and (hours := _read(file, file is load, draft))]
    if len(found) == 2:
        _align(found[0], found[1], draft)
    for hours in found:
        if hours.file is load:
            draft.profile = hours.values[PROFILE].tolist()
        else:
            draft.series = {name: values.tolist() for name, values in hours.values.items()}
    if with_years := next((hours for hours in found if hours.years), None):
        _add_years(with_years, draft)


def numbers(sheet: Sheet, indices: Sequence[int], column: Column, draft: Draft) -> list[Floats]:
    """Whole columns of a sheet whose rows all fit. Every cell must be filled."""
    decimal = sheet.decimal_mark(indices, draft)
    by_column = _columns(sheet)
    result = []
    for index in indices:
        cells = by_column[index]
        values = None
        text = "\n".join(cells)
        if decimal == "." or "." not in text:
            text = text.replace(decimal, ".")
            with suppress(ValueError):
                values = np.array(text.split("\n"), dtype=float) if _PLAIN.fullmatch(text) else None
        if values is None or len(values) != len(cells) or not ((values >= column.low) & (values <= LARGEST)).all():
            values = _cell_by_cell(sheet, index, column, decimal, draft)
        result.append(values)
    return result


def _columns(sheet: Sheet) -> list[tuple[str, ...]]:
    return list(zip(*(cells for _, cells in sheet.records), strict=False))


def _cell_by_cell(sheet: Sheet, index: int, column: Column, decimal: str, draft: Draft) -> Floats:
    values = np.zeros(len(sheet.records))
    faults = 0
    for row, (line, cells) in enumerate(sheet.records):
        try:
            values[row] = cell_value(cells[index], _FRACTION, decimal)
            fault = cell_fault(values[row], column)
        except ValueError as error:
            fault = f"{cells[index][:60]!r} is not {error}" if cells[index] else "is missing"
        if fault:
            draft.problems.append(Problem(sheet.file.at(line), sheet.header[index], fault))
            if (faults := faults + 1) == _MOST_PROBLEMS:
                break
    return values


def _read(file: File, is_load: bool, draft: Draft) -> Hours | None:
    known = (*TIME_COLUMNS, *[PROFILE] * is_load)
    before = len(draft.problems)
    if (sheet := open_sheet(file, known, ["hour", *[PROFILE] * is_load], draft, hourly=True)) is None:
        return None
    stamped = any(name in sheet.names for name in _STAMPS)
    sheet.check_header(known, ["hour"] * (not stamped) + [PROFILE] * is_load, draft)
    if is_load:
        sheet.note_unused(known, draft)
        wanted = {name: index for index, name in enumerate(sheet.names) if name == PROFILE}
    else:
        wanted = {}
        for index, name in enumerate(sheet.header):
            if name and sheet.names[index] not in known and wanted.setdefault(name, index) != index:
                draft.problems.append(Problem(file.at(sheet.header_line), name, "the column is there twice"))
    if not sheet.records:
        draft.problems.append(Problem(file.name, "", "has no hours"))
    for line, cells in sheet.records:
        if not sheet.fits(line, cells, draft) and len(draft.problems) > before + _MOST_PROBLEMS:
            break
    if len(draft.problems) > before:
        return None
    if remarks := [name for name, index in wanted.items() if not is_load and _holds_no_number(sheet, index)]:
        draft.notes.append(f"{file.base_name}: columns not used: {some(remarks)}.")
        wanted = {name: index for name, index in wanted.items() if name not in remarks}
    values = numbers(sheet, list(wanted.values()), PROFILE_COLUMN if is_load else SERIES_COLUMN, draft)
    order, years, starts = _order(sheet, draft)
    if len(draft.problems) > before:
        return None
    return Hours(file, {name: column[order] for name, column in zip(wanted, values, strict=True)}, years, starts)


def _holds_no_number(sheet: Sheet, index: int) -> bool:
    return not any(re.fullmatch(r"[-+−]?[0-9.,]+\S*+ ?%?", cells[index]) for _, cells in sheet.records)


def _order(sheet: Sheet, draft: Draft) -> tuple[Ints, dict[str, int], list[float]]:
    """The rows in order of time, with each year's length and first hour."""
    count = len(sheet.records)
    labels = _cells(sheet, "year") if "year" in sheet.names else [""] * count
    if "year" in sheet.names and "" in labels:
        draft.problems.append(Problem(sheet.file.at(sheet.records[labels.index("")][0]), "year", "is missing"))
    number = {label: index for index, label in enumerate(dict.fromkeys(labels))}
    year = np.array([number[label] for label in labels])
    attempts: list[tuple] = []
    for field, hour, stamps in _clocks(sheet):
        order = np.lexsort((hour, year))
        wrong = np.flatnonzero(~(np.abs(np.diff(hour[order]) - 1) < 0.02) & (np.diff(year[order]) == 0))
        leaps = [step for step in wrong[:1000] if stamps and dates.skips_leap_day(*hour[order[step : step + 2]])]
        wrong = np.setdiff1d(wrong, leaps).astype(np.int64)
        attempts.append((np.isnan(hour).sum(), len(wrong), len(attempts), field, hour, stamps, order, wrong, leaps))
    *_, field, hour, stamps, order, wrong, leaps = min(attempts, key=lambda attempt: attempt[:3])
    written = _cells(sheet, field)
    for row in np.flatnonzero(np.isnan(hour))[:_MOST_PROBLEMS]:
        message = f"{written[row][:60]!r} is not a whole number or a date and time such as 2030-01-31 17:00"
        draft.problems.append(Problem(sheet.file.at(sheet.records[row][0]), field, message))
    for step in wrong[: 0 if np.isnan(hour).any() else _MOST_PROBLEMS]:
        earlier = order[step]
        row = order[step + 1]
        message = f"{written[row]} follows {written[earlier]}; each hour must be there once"
        if field != "hour":
            message += ". Across a change of clocks, give the offset from UTC or number the hours"
        draft.problems.append(Problem(sheet.file.at(sheet.records[row][0]), field, message))
    lengths = np.bincount(year)
    firsts = order[np.cumsum(lengths) - lengths]
    starts = hour[firsts].tolist()
    name = sheet.file.base_name
    draft.notes += [f"{name} leaves out 29 February."] * bool(leaps)
    _note_other_starts(name, starts, [stamps[row] for row in firsts] if stamps else [], draft)
    return order, dict(zip(number, lengths.tolist(), strict=True)) if "year" in sheet.names else {}, starts


def _note_other_starts(name: str, starts: list[float], stamps: list[str], draft: Draft) -> None:
    """Each year's first hour, and its stamp where the hours come from stamps."""
    if late := [stamp for stamp, hour in zip(stamps, starts, strict=False) if not dates.starts_a_year(stamp, hour)]:
        draft.notes.append(
            f"{name} starts at {some(late)}, but days, months, hours of the day and maintenance count from its "
            "first row, as if that were midnight on 1 January."
        )
    elif not stamps and draft.tables["maintenance"] and set(starts) != {1}:
        draft.notes.append(
            f"{name} does not number its hours from 1, but first_hour in maintenance counts rows from 1."
        )


def _cells(sheet: Sheet, name: str) -> list[str]:
    index = sheet.names.index(name)
    return [cells[index] for _, cells in sheet.records]


def _clocks(sheet: Sheet) -> list[tuple[str, Floats, list[str]]]:
    """Each way to read the rows' times: the column to blame, the hours, and the stamps if they come from any."""
    stamps = [name for name in _STAMPS if name in sheet.names]
    clocks: list[tuple[str, Floats, list[str]]] = []
    within_day = np.zeros(len(sheet.records))
    if "hour" in sheet.names:
        cells = _cells(sheet, "hour")
        if all(re.fullmatch(r"[0-9]{1,9}([.,]0{1,2})?|[0-9]{1,9}\.0{4,}", cell) for cell in cells):
            within_day = np.array([float(cell.replace(",", ".")) for cell in cells])
            clocks.append(("hour", within_day, []))
        elif any(":" in cell for cell in cells):
            stamps.append("hour")
        else:
            return [
                ("hour", np.array([float(cell) if re.fullmatch("[0-9]{1,9}", cell) else np.nan for cell in cells]), [])
            ]
    if stamps:
        joined = [" ".join(parts) for parts in zip(*(_cells(sheet, name) for name in stamps), strict=True)]
        clocks += [(stamps[0], hours + within_day, joined) for hours in dates.readings(joined)]
    return clocks


def _align(load: Hours, series: Hours, draft: Draft) -> None:
    """A file of one year's hours serves every year of the other."""
    for own, other in [(load, series), (series, load)]:
        length = len(next(iter(own.values.values()), ()))
        if other.years and not own.years and set(other.years.values()) == {length}:
            own.values = {name: np.tile(values, len(other.years)) for name, values in own.values.items()}
            draft.notes.append(f"{own.file.base_name} has no year column, and is repeated in every year.")
    if load.years and series.years:
        if load.years != series.years:
            lengths = [some(f"{year}: {hours}" for year, hours in part.years.items()) for part in (series, load)]
            message = f"its years and their hours ({lengths[0]}) differ from {load.file.base_name}'s ({lengths[1]})"
            draft.problems.append(Problem(series.file.name, "year", message))
            return
        first = dict(zip(series.years, np.cumsum([0, *series.years.values()]), strict=False))
        order = np.concatenate([first[year] + np.arange(hours) for year, hours in load.years.items()])
        series.values = {name: values[order] for name, values in series.values.items()}
    if set(load.starts) != set(series.starts):
        draft.notes.append("The load and the series count their hours from different starts; first rows are paired.")


def _add_years(hours: Hours, draft: Draft) -> None:
    listed = {row.cells.get("id"): row for row in draft.tables["years"]}
    first = 1
    for name, length in hours.years.items():
        if (row := listed.get(name)) is None:
            if listed:
                draft.problems.append(Problem(hours.file.name, "year", f"{name} is not in the table of years"))
            draft.tables["years"].append(row := Row(hours.file.name, {"id": name}))
        for column, value in [("first_hour", first), ("hours", length)]:
            if row.cells.setdefault(column, value) != value:
                draft.problems.append(Problem(row.where, column, f"is {value} in {hours.file.base_name}"))
        first += length
    for label, row in listed.items():
        if label not in hours.years:
            draft.problems.append(Problem(row.where, "id", f"{hours.file.base_name} has no year {label}"))
            row.unreadable |= {"first_hour", "hours"}
