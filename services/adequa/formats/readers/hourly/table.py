"""One hourly file, long or wide, as its rows of data and the series that they hold."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from adequa.formats.readers.assignment import PROFILE
from adequa.formats.readers.extra_rows import is_footer, is_summary, unit_of, units_in
from adequa.formats.readers.hourly.days_across import by_hour
from adequa.formats.readers.hourly.grid import Cells, Grid, open_grid
from adequa.formats.readers.hourly.publishers import as_meant
from adequa.formats.readers.hourly.time_columns import Dating, TimeColumns, Times
from adequa.formats.readers.limits import MOST_COLUMNS, MOST_PROBLEMS
from adequa.formats.readers.sheet import column_name, is_like_a_number, whole_number
from adequa.formats.readers.text import File
from adequa.model.arrays import Flags, Ints
from adequa.model.calendar import month_of
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem, some
from adequa.model.time_zones import DAY_S, HOUR_S

_SPELLED = {"mw": "MW", "pu": "pu"}
# In a long table: the usual names of the columns that say whose value a row gives, and of the one that gives it.
_KEYS = ("series", "fuel", "fuel_type", "area", "load_area", "zone", "zone_name", "load_zone", "region", "name", "id")
_VALUE = re.compile(rf"value|fraction|{PROFILE}|(\w+_)?(mwh?|percent|pu)|(\w+_?)?(load|demand)")
_NO_VALUE = ("", "-", "N/A", "n/e")


@dataclass(frozen=True, eq=False)
class Offered:
    """A series that a table has. Its values are read only if something uses it."""

    name: str
    column: int
    rows: Ints


@dataclass(frozen=True, eq=False)
class HourlyTable:
    grid: Grid
    times: Times
    of_time: set[int]  # The columns that hold no values.
    label: Cells | None  # By row: its weather year, where the dates do not give that.
    role: str  # load, series, or empty for a file that is given beside the case.

    @property
    def file(self) -> File:
        return self.grid.file

    def written(self, row: int) -> str:
        """Returns a row's time as the file has it."""
        return " ".join(self.grid.columns[column][row][:60] for column in self.times.parts)

    @cached_property
    def _others(self) -> list[int]:
        return [at for at, header in enumerate(self.grid.header) if header and at not in self.of_time]

    @cached_property
    def numeric_columns(self) -> list[int]:
        """A number in a spelling that is refused still counts, so that its column does not pass for remarks."""
        names = self.grid.names
        columns = self.grid.columns
        return [at for at in self._others if names[at] == PROFILE or any(map(is_like_a_number, columns[at].distinct))]

    @cached_property
    def _time_code(self) -> Ints:
        time_s = self.times.clock_s - (0 if self.times.offset_s is None else self.times.offset_s)
        code = np.unique(time_s, return_inverse=True)[1]
        return code if self.label is None else _combined(code, self.label.code)

    @cached_property
    def _keys(self) -> list[int]:
        """The columns that tell apart the rows of one time. Those with a usual name count, and then as few others as
        it takes, text before numbers."""
        names = self.grid.names
        columns = self.grid.columns
        named = [at for name in _KEYS for at in self._others if names[at] == name]
        # A load area's column may only repeat its zone's.
        keys = list({(tuple(columns[at].distinct), columns[at].code.tobytes()): at for at in named[::-1]}.values())[
            ::-1
        ]
        code = self._time_code
        rows_of_a_time = int(np.bincount(code).max())
        # A single repeated time is a change of clocks, unless a column has a key's usual name.
        if code.max() + 1 > min(0.75 * len(code), len(code) - 2 + bool(keys)):
            return keys if len(self._values(keys)) == 1 and names[self._values(keys)[0]] != PROFILE else []
        for key in keys:
            code = _combined(code, columns[key].code)
        is_few = [at for at in self._others if 1 < len(columns[at].distinct) <= 2 * rows_of_a_time]
        candidates = [at for at in is_few if at not in keys and not _VALUE.fullmatch(names[at])]
        for key in sorted(candidates, key=lambda at: (at in self.numeric_columns, -len(columns[at].distinct)))[:20]:
            if code.max() + 1 <= 0.75 * len(code) and self._values([*keys, key]):
                finer = _combined(code, columns[key].code)
                if finer.max() + 1 >= 1.3 * (code.max() + 1):
                    keys, code = [*keys, key], finer
        return keys

    def _values(self, keys: list[int]) -> list[int]:
        """Of a long table: the one column with the usual name of a value, or else all that hold numbers."""
        numeric = [at for at in self.numeric_columns if at not in keys]
        usual = [at for at in numeric if _VALUE.fullmatch(self.grid.names[at])]
        return usual if len(usual) == 1 else numeric

    def offers(self, is_known: Callable[[str], bool]) -> list[Offered]:
        """A table whose key is the same in every row is wide, unless that key names something."""
        if self._keys:
            found = self._by_key()
            if len(found[0].rows if found else ()) < len(self.grid) or any(is_known(one.name) for one in found):
                return found
        names = self.grid.names
        has_profile = self.role == "load" and PROFILE in names
        columns = [at for at in self.numeric_columns if names[at] == PROFILE or not has_profile]
        every = np.arange(len(self.grid))
        is_profile = [self.role != "series" and name == PROFILE for name in names]
        return [Offered(PROFILE if is_profile[at] else self.grid.header[at], at, every) for at in columns]

    def _by_key(self) -> list[Offered]:
        """A series is named by its key, with the unit that the value's header has. Where there are several columns of
        values, it takes their whole header."""
        grid = self.grid
        values = self._values(self._keys)
        key = np.zeros(len(grid), dtype=np.int64)
        for column in self._keys:
            key = _combined(key, grid.columns[column].code)
        if (key.max() + 1) * len(values) > MOST_COLUMNS:
            raise InputError(Problem(grid.file.name, "", f"has more than {MOST_COLUMNS:,} series"))
        groups = np.split(np.argsort(key, kind="stable"), np.cumsum(np.bincount(key))[:-1])
        found = []
        for rows in sorted(groups, key=lambda rows: rows[0]):
            name = " ".join(filter(None, (grid.columns[column][rows[0]] for column in self._keys)))
            for column in values:
                unit = re.search("(mw|percent|pu)h?$", column_name(grid.header[column]))
                ending = f" {grid.header[column]}" if len(values) > 1 else f"_{unit[1]}" if unit else ""
                found.append(Offered(name + ending, column, rows))
        return found

    def remarks(self, offers: list[Offered]) -> list[str]:
        """Returns the headers of the columns that give neither times, nor keys, nor any of these series."""
        is_long = any(offer.name not in (self.grid.header[offer.column], PROFILE) for offer in offers)
        used = {*(offer.column for offer in offers), *(self._keys if is_long else ())}
        return [self.grid.header[at] for at in self._others if at not in used]


def _combined(one: Ints, other: Ints) -> Ints:
    """Numbers the distinct pairs from 0."""
    pair = one.astype(np.int64) * (other.max() + 1) + other
    if pair.max() > 4 * len(pair):
        return np.unique(pair, return_inverse=True)[1]
    return (np.cumsum(np.bincount(pair) > 0) - 1)[pair]


def open_table(file: File, role: str, draft: Draft) -> HourlyTable:
    grid = open_grid(file)
    draft.notes += file.code_page_notes
    if not len(grid):
        raise _misfit(grid, *grid.misfits[0]) if grid.misfits else InputError(Problem(file.name, "", "has no hours"))
    grid = as_meant(by_hour(grid), draft)
    columns = TimeColumns(grid)
    times = columns.times()
    table = HourlyTable(grid, times, columns.columns, None, role)
    is_data = np.isfinite(times.clock_s)
    if not is_data.all() or grid.misfits:
        table = _with_units(table, is_data)
        draft.notes += _about_other_lines(table, is_data)
    is_data &= ~_is_an_hour_that_never_was(table)
    if not is_data.any():
        raise InputError(Problem(file.name, "", "has no hours"))
    if not is_data.all():
        table = replace(table, grid=table.grid.take(is_data), times=times.take(is_data))
    return table if columns.label is None else _with_labels(table, columns.label)


def _is_units(table: HourlyTable, row: int) -> dict[int, str]:
    names = table.grid.names
    return units_in(
        table.grid.row(row), [at for at, name in enumerate(names) if at not in table.of_time and name not in _KEYS]
    )


def _with_units(table: HourlyTable, is_data: Flags) -> HourlyTable:
    """A row of units completes the headers above it."""
    if is_data[0] or not (units := _is_units(table, 0)):
        return table
    if table.role == "series":
        # Other tables name these columns, and take their values as they stand.
        raise table.grid.problem(
            0, None, "is a row of units; remove it, and give each column in the unit that its name says"
        )
    header = list(table.grid.header)
    for at, unit in units.items():
        own = unit_of(unit)
        name = column_name(header[at])
        if not (own and (f"_{name}".endswith(f"_{own}") or (name, own) == (PROFILE, "pu"))):
            header[at] += f" ({_SPELLED.get(own or '', unit)})"
    return replace(table, grid=replace(table.grid, header=header))


def _about_other_lines(table: HourlyTable, is_data: Flags) -> Iterator[str]:
    """Lines of totals and footers are left out, with a note. Any other line that has no time is refused."""
    grid = table.grid
    last_line = grid.lines[is_data].max(initial=0)
    rows = np.flatnonzero(~is_data)[:MOST_PROBLEMS].tolist()
    others = [(int(grid.lines[row]), grid.row(row), row) for row in rows if row or not _is_units(table, row)]
    left_out = []
    for line, cells, row in sorted([*others, *((line, cells, -1) for line, cells in grid.misfits)]):
        told = [cells[at] for at in table.times.parts if at < len(cells) and cells[at]]
        first = next(filter(None, cells))
        # A time with no value beside it is no note, but an hour that is missing.
        is_a_note = (row < 0 or is_footer(cells, len(grid.header))) and not re.search("[0-9]:[0-9]{2}|^[0-9]", first)
        is_the_header = 2 * sum(cell in grid.header for cell in cells) > len(grid.header)
        is_a_heading = row >= 0 and not re.search("[0-9]", "".join(told)) and (row == 0 or is_the_header)
        if any(map(is_summary, told or cells)) or (line > last_line > 0 and is_a_note) or (told and is_a_heading):
            left_out.append(f"{line} ({first[:30]})")
        elif row < 0:
            raise _misfit(grid, line, cells)
        elif not told:
            raise grid.problem(row, None, "has no time; if it is a row of totals, remove it")
        else:
            message = f"{table.written(row)!r} is not a whole number or a date and time such as 2030-01-31 17:00"
            raise grid.problem(row, table.times.parts[0], message)
    if len(rows) == MOST_PROBLEMS and (~is_data).sum() > MOST_PROBLEMS:
        raise grid.problem(rows[-1], None, f"more than {MOST_PROBLEMS:,} rows have no time")
    if left_out:
        yield f"{grid.file.base_name}: lines taken as a footer or as totals, and not used: {some(left_out)}."


def _misfit(grid: Grid, line: int, cells: list[str]) -> InputError:
    return InputError(Problem(grid.file.at(line), "", f"has {len(cells)} cells, and the header {len(grid.header)}"))


def _is_an_hour_that_never_was(table: HourlyTable) -> Flags:
    """ENTSO-E keeps a row with no values for the hour that the clocks skip. It is in the small hours of a Sunday in
    March, and if the clocks did not change then, the gap that it leaves is refused."""
    clock_s = np.nan_to_num(table.times.clock_s).astype(np.int64)
    is_blank = np.full(len(clock_s), table.times.dating is Dating.DATED)
    for column in table.numeric_columns:
        is_blank &= np.any([table.grid.columns[column].holds(text) for text in _NO_VALUE], axis=0)
    if not is_blank.any():
        return is_blank
    is_sunday = clock_s // DAY_S % 7 == 3
    return is_blank & is_sunday & (month_of(clock_s) == 2) & (clock_s % DAY_S < 4 * HOUR_S)


def _with_labels(table: HourlyTable, column: int) -> HourlyTable:
    """A column that only repeats the stamps' calendar year names no weather years."""
    cells = table.grid.columns[column]
    if cells.holds("").any():
        raise table.grid.problem(int(cells.holds("").argmax()), column, "is missing")
    names = list(map(whole_number, cells.distinct))
    if table.times.dating is Dating.DATED and all(
        name.isascii() and name.isdigit() and len(name) == 4 for name in names
    ):
        named = np.array(names, dtype=np.int64)[cells.code] - 1970
        clock_s = table.times.clock_s.astype(np.int64)
        # An hour that ends a year is stamped with the next, and the column may be by another clock than the stamps.
        before, after = (
            (clock_s + shift_s).astype("datetime64[s]").astype("datetime64[Y]") for shift_s in (-DAY_S, DAY_S)
        )
        if ((named == before.astype(np.int64)) | (named == after.astype(np.int64))).all():
            return table
    distinct = list(dict.fromkeys(names))
    return replace(table, label=Cells(distinct, np.array([distinct.index(name) for name in names])[cells.code]))
