"""Hourly tables, long or wide, in one or several weather years and files."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from adequa.formats.readers import assignment, clock, scenarios
from adequa.formats.readers.assignment import PROFILE, Assignment
from adequa.formats.readers.clock import MOST_PROBLEMS, STAMPS
from adequa.formats.readers.extra_rows import is_footer, is_summary, unit_of
from adequa.formats.readers.limits import MOST_COLUMNS
from adequa.formats.readers.sheet import Sheet, cell_value, column_name, header_names, open_sheet
from adequa.formats.readers.text import File
from adequa.model.arrays import Floats
from adequa.model.columns import LARGEST, Column
from adequa.model.draft import PROFILE_COLUMN, SERIES_COLUMN, Draft, Row, cell_fault
from adequa.model.errors import Problem, some

_PLAIN = re.compile(r"[0-9eE+.\n-]*")
# Lets a cell be written as a percentage.
_FRACTION = Column(float, high=1)
_PERCENT = Column(float, high=100)
_SPELLED = {"mw": "MW", "pu": "pu"}
# In a long table: the columns that say whose value a row gives, and the one that gives it.
_KEYS = ("series", "fuel", "fuel_type", "area", "load_area", "zone", "zone_name", "load_zone", "region", "name", "id")
_VALUE = re.compile(rf"value|fraction|{PROFILE}|(\w+_)?(mwh?|percent|pu)|(\w+_)?(load|demand)")


@dataclass
class Hours:
    file: File
    values: dict[str, Floats]
    years: dict[str, int]  # Each one's length, in the order in which they are laid; empty with no year column.
    starts: list[float]  # Each year's first hour, as the file counts it.
    turns: list[int] = field(default_factory=list)  # Each year's hours before 1 January; empty with no dates.
    role: str = ""  # load, series, or empty for a file that is given beside the case.

    @property
    def count(self) -> int:
        return len(next(iter(self.values.values()), ()))


def read(draft: Draft, *, load: Sequence[File] = (), series: Sequence[File] = (), beside: Sequence[File] = ()) -> None:
    """Fills the profile, the series and the years, whose table may already hold weights. A column of `series` is
    followed only where a table says so; any other also goes by its header."""
    if not (load or series or beside):
        return
    before = len(draft.problems)
    maps = list(filter(assignment.is_map, beside))
    assigned = Assignment(draft, maps)
    change_tables = [file for file in beside if file not in maps and scenarios.recognises(file)]
    others = [file for file in beside if file not in maps + change_tables]
    found = [
        replace(hours, role=role)
        for role, files in [("load", load), ("series", series), ("", others)]
        for sheet in _joined(filter(None, [_open(file, role, draft) for file in files]))
        if (hours := _read(sheet, role, draft))
    ]
    for file in change_tables:
        values, are_zones = scenarios.read(file, assigned.area_mw, draft)
        found.append(Hours(file, values, {}, [1.0], role="series" * are_zones))
    if len(draft.problems) > before:
        return
    if found:
        _lay_out(found, draft)
    _assign(found, assigned, draft)
    if with_years := next((hours for hours in found if hours.years), None):
        _add_years(with_years, draft)


def _assign(found: list[Hours], assigned: Assignment, draft: Draft) -> None:
    assigned.match_headers([name for hours in found for name in hours.values])
    # The series of a case that has been read already may be assigned too.
    columns = {
        name: (draft.title, np.array(values), assigned.mapped[name])
        for name, values in draft.series.items()
        if name in assigned.mapped
    }
    cited = {
        value for rows in draft.tables.values() for row in rows for key, value in row.cells.items() if "series" in key
    }
    seen: dict[str, File] = {}
    for hours in found:
        file = hours.file
        unused = []
        for name, values in hours.values.items():
            if seen.setdefault(name, file) is not file:
                draft.problems.append(Problem(file.name, name, f"is also in {seen[name].base_name}"))
            elif name not in assigned.mapped and hours.role == "series":
                draft.series[name] = values.tolist()
            elif targets := assigned.targets(name, file.name):
                columns[name] = file.name, values, targets
            elif name in cited:
                draft.series[name] = values.tolist()
            else:
                unused.append(name)
        if unused and len(unused) == len(hours.values):
            message = (
                f"the column is missing, and none of {some(unused)} names the load in MW, a fuel, a generator or one "
                f"of the case's areas ({some(list(assigned.area_mw))}); rename them, or assign them in a table with "
                "the columns series and area, given with --hourly too or as the case's series_map.csv"
            )
            draft.problems.append(Problem(file.name, PROFILE, message))
        elif unused:
            draft.notes.append(f"{file.base_name}: columns not used: {some(unused)}.")
    if not draft.problems:
        assigned.give(columns)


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
    spec = _PERCENT if re.search("(percent|pct)$", sheet.names[index]) else _FRACTION
    for row, (line, cells) in enumerate(sheet.records):
        try:
            values[row] = cell_value(cells[index], spec, decimal)
            fault = cell_fault(values[row], column)
        except ValueError as error:
            fault = f"{cells[index][:60]!r} is not {error}" if cells[index] else "is missing"
        if fault:
            draft.problems.append(Problem(sheet.file.at(line), sheet.header[index], fault))
            if (faults := faults + 1) == MOST_PROBLEMS:
                break
    return values


def _open(file: File, role: str, draft: Draft) -> Sheet | None:
    """With the columns of time under our names, and rows that all fit."""
    before = len(draft.problems)
    known = {PROFILE, *filter(clock.tells_time, header_names(file.text))}
    if (sheet := open_sheet(file, known, ["hour", *[PROFILE] * (role == "load")], draft, hourly=True)) is None:
        return None
    _add_units(sheet, role, draft)
    _drop_totals_and_footer(sheet, draft)
    if not sheet.records:
        draft.problems.append(Problem(file.name, "", "has no hours"))
    for line, cells in sheet.records:
        if not sheet.fits(line, cells, draft) and len(draft.problems) > before + MOST_PROBLEMS:
            break
    if len(draft.problems) > before:
        return None
    of_time = clock.name_columns(sheet)
    stamped = "day" in of_time or any(name in sheet.names for name in STAMPS)
    sheet.check_header(sorted({*of_time, PROFILE} - {""}), ["hour"] * (not stamped), draft)
    # From here on, a column with a header holds values.
    sheet.header = ["" if name in of_time else header for name, header in zip(sheet.names, sheet.header, strict=True)]
    return sheet if len(draft.problems) == before else None


def _add_units(sheet: Sheet, role: str, draft: Draft) -> None:
    """A row of units completes the headers above it."""
    times = [at for at, name in enumerate(sheet.names) if clock.tells_time(name)]
    units = sheet.units(at for at, name in enumerate(sheet.names) if at not in times and name not in _KEYS)
    if not units or any(cell[:1].isdigit() for at, cell in enumerate(sheet.records[0][1]) if at in times):
        return
    if role == "series":
        # Other tables name these columns, and take their values as they stand.
        sheet.refuse_units(draft)
        return
    del sheet.records[0]
    for at, unit in units.items():
        own = unit_of(unit)
        is_said = own and (f"_{sheet.names[at]}".endswith(f"_{own}") or (sheet.names[at], own) == (PROFILE, "pu"))
        if not is_said:
            sheet.header[at] += f" ({_SPELLED.get(own or '', unit)})"
            sheet.names[at] = column_name(sheet.header[at])


def _drop_totals_and_footer(sheet: Sheet, draft: Draft) -> None:
    """A row that has a time is neither: Total may be the name of a zone."""
    times = [at for at, name in enumerate(sheet.names) if clock.tells_time(name)]
    lines = set()
    is_at_end = True
    for line, cells in reversed(sheet.records):
        filled = [at for at in times if at < len(cells) and cells[at]]
        # A weather year may be called Average.
        told = [cells[at] for at in filled if sheet.names[at] != "year" or len(filled) == 1]
        if told and all(cell[0].isdigit() for cell in told):
            is_at_end = False
        elif any(map(is_summary, told or cells)) or (is_at_end and _is_note(cells, len(sheet.names))):
            lines.add(line)
        elif is_at_end and not told:
            message = "has no time; if it is a row of totals, remove it"
            draft.problems.append(Problem(sheet.file.at(line), "", message))
            break
        else:
            is_at_end = False
    sheet.leave_out(lines, draft)


def _is_note(cells: list[str], width: int) -> bool:
    """A time with no value beside it is no note, but an hour that is missing."""
    return is_footer(cells, width) and not re.search("[0-9]:[0-9]{2}|^[0-9]", next(filter(None, cells)))


def _joined(sheets: Iterable[Sheet]) -> list[Sheet]:
    """Files with the same columns become one table, in which each is a year unless it has a year column."""
    groups: dict[tuple[str, ...], list[Sheet]] = {}
    for sheet in sorted(sheets, key=lambda sheet: sheet.file.name):
        groups.setdefault(tuple(sorted(sheet.names)), []).append(sheet)
    joined = []
    for first, *others in groups.values():
        if not others:
            joined.append(first)
            continue
        records = []
        for sheet in (first, *others):
            year = re.search("(?<![0-9])(19|20)[0-9]{2}", sheet.file.stem)
            label = [year[0] if year else sheet.file.stem] * ("year" not in first.names)
            places = [sheet.names.index(name) for name in first.names] if sheet.names != first.names else None
            for line, cells in sheet.records:
                records.append((line, ([cells[at] for at in places] if places else cells[: len(first.names)]) + label))
        file = File(f"{first.file.name} and {some(sheet.file.base_name for sheet in others)}", b"")
        added = "year" not in first.names
        joined.append(
            replace(
                first,
                file=file,
                header=first.header + [""] * added,
                names=first.names + ["year"] * added,
                records=records,
            )
        )
    return joined


def _read(sheet: Sheet, role: str, draft: Draft) -> Hours | None:
    keys = [at for name in _KEYS for at, own in enumerate(sheet.names) if own == name]
    given = [at for at, name in enumerate(sheet.names) if sheet.header[at] and _VALUE.fullmatch(name)]
    if keys and len(given) == 1:
        times = [at for at, header in enumerate(sheet.header) if not header]
        repeats = len({tuple(cells[at] for at in times) for _, cells in sheet.records}) < 0.75 * len(sheet.records)
        if repeats or sheet.names[given[0]] != PROFILE:
            return _read_long(sheet, keys, given[0], draft)
    wanted: dict[str, int] = {}
    for index, name in enumerate(sheet.header):
        name = PROFILE if role != "series" and sheet.names[index] == PROFILE else name
        if name and wanted.setdefault(name, index) != index:
            draft.problems.append(Problem(sheet.file.at(sheet.header_line), name, "the column is there twice"))
    if role == "load" and PROFILE in wanted:
        remarks = [name for name in wanted if name != PROFILE]
    else:
        remarks = [name for name, index in wanted.items() if name != PROFILE and sheet.holds_no_number(index)]
    if remarks:
        draft.notes.append(f"{sheet.file.base_name}: columns not used: {some(remarks)}.")
    wanted = {name: index for name, index in wanted.items() if name not in remarks}
    if not wanted and role != "series":
        draft.problems.append(Problem(sheet.file.at(sheet.header_line), PROFILE, "the column is missing"))
    return _hours(sheet, wanted, draft)


def _hours(sheet: Sheet, wanted: dict[str, int], draft: Draft) -> Hours | None:
    before = len(draft.problems)
    column = PROFILE_COLUMN if list(wanted) == [PROFILE] else SERIES_COLUMN
    values = numbers(sheet, list(wanted.values()), column, draft)
    if (calendar := clock.read(sheet, draft)) is None or len(draft.problems) > before:
        return None
    hourly = {name: column[calendar.order].mean(axis=1) for name, column in zip(wanted, values, strict=True)}
    return Hours(sheet.file, hourly, calendar.years, calendar.starts, calendar.turns)


def _read_long(sheet: Sheet, keys: list[int], given: int, draft: Draft) -> Hours | None:
    """A row for each hour and key. A series is named by its key, with the unit that the value's header has."""
    if unused := [header for at, header in enumerate(sheet.header) if header and at not in (*keys, given)]:
        draft.notes.append(f"{sheet.file.base_name}: columns not used: {some(unused)}.")
    unit = re.search("(mw|percent|pu)h?$", column_name(sheet.header[given]))
    keys = _without_copies(sheet, keys)
    by_key: dict[str, list] = {}
    for record in sheet.records:
        name = " ".join(filter(None, (record[1][at] for at in keys)))
        by_key.setdefault(name + (f"_{unit[1]}" if unit else ""), []).append(record)
    if len(by_key) > MOST_COLUMNS:
        draft.problems.append(Problem(sheet.file.name, "", f"has more than {MOST_COLUMNS:,} series"))
        return None
    whole = None
    for name, records in by_key.items():
        hours = _hours(replace(sheet, records=records), {name: given}, draft)
        draft.notes = list(dict.fromkeys(draft.notes))
        if hours is None:
            return None
        whole = whole or hours
        if (hours.count, list(hours.years.items()), hours.starts) != (
            whole.count,
            list(whole.years.items()),
            whole.starts,
        ):
            message = f"does not have the same hours as {next(iter(by_key))}"
            draft.problems.append(Problem(sheet.file.at(records[0][0]), name, message))
            return None
        whole.values |= hours.values
    return whole


def _without_copies(sheet: Sheet, keys: list[int]) -> list[int]:
    """Less any column that only repeats another, as a load area's may repeat its zone's."""
    by_column = _columns(sheet)
    return list({by_column[at]: at for at in keys}.values())


def _lay_out(found: list[Hours], draft: Draft) -> None:
    """Puts every file on the same hours, with each whole year from 1 January."""
    dated = next((hours for hours in found if any(hours.turns)), None)
    for hours in found:
        # Rows with no dates are paired with those that have some.
        guide = hours if hours.turns or not dated or dated.count != hours.count else dated
        if any(guide.turns):
            years = np.split(np.arange(hours.count), np.cumsum(list(guide.years.values()) or [0])[:-1])
            order = np.concatenate([np.roll(rows, -turn) for rows, turn in zip(years, guide.turns, strict=True)])
            hours.values = {name: values[order] for name, values in hours.values.items()}
    leader = next((hours for hours in found if hours.years), found[0])
    for hours in found:
        if hours is not leader:
            _align(leader, hours, draft)
    if leader.years and len(set(leader.years.values())) == 1:
        _repeat_own_hours(leader, draft)


def _repeat_own_hours(leader: Hours, draft: Draft) -> None:
    """A case's own year serves every year of the files beside it."""
    count = len(leader.years)
    if count > 1 and len(draft.profile) * count == leader.count:
        draft.profile *= count
        draft.series = {name: values * count for name, values in draft.series.items()}
        draft.notes.append(f"The case's own hours are repeated in every year of {leader.file.base_name}.")


def _align(load: Hours, series: Hours, draft: Draft) -> None:
    """A file of one year's hours serves every year of the other."""
    for own, other in [(load, series), (series, load)]:
        length = own.count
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
