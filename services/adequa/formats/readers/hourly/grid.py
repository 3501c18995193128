"""An hourly table, column by column. A column keeps each distinct cell once, so a long table's stamps are read once."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Self

import numpy as np

from adequa.formats.readers.extra_rows import is_rule
from adequa.formats.readers.hourly.stamps import has_a_date
from adequa.formats.readers.limits import MOST_COLUMNS, MOST_PROBLEMS
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.sheet import DELIMITERS, Record, as_typed, column_name, without_padding
from adequa.formats.readers.text import File
from adequa.formats.readers.time_names import tells_time
from adequa.model.arrays import Flags, Ints
from adequa.model.cancellation import while_wanted
from adequa.model.errors import InputError, Problem, some
from adequa.model.text import unguarded

_HEADER_WITHIN_LINES = 5000
_HEADER_WITHIN_CHARACTERS = 2_000_000
_LINES_PAST_A_HEADER = 60
_CELLS_AT_ONCE = 4000


@dataclass(frozen=True, eq=False)
class Cells:
    distinct: list[str]
    code: Ints  # By row: its place among the distinct cells.

    def __getitem__(self, row: int) -> str:
        return self.distinct[self.code[row]]

    def take(self, rows: Ints | Flags) -> Self:
        """Keeps only the distinct cells that those rows have."""
        code = self.code[rows]
        is_kept = np.bincount(code, minlength=len(self.distinct)) > 0
        return type(self)([self.distinct[at] for at in np.flatnonzero(is_kept).tolist()], np.cumsum(is_kept)[code] - 1)

    def holds(self, text: str) -> Flags:
        return self.code == (self.distinct.index(text) if text in self.distinct else -1)

    def sample(self) -> list[str]:
        """Returns the cells of a few rows, from all over the table."""
        return [self[row] for row in np.linspace(0, len(self.code) - 1, min(len(self.code), 15)).astype(int)]


@dataclass(frozen=True, eq=False)
class Grid:
    file: File
    header_line: int
    header: list[str]  # As written.
    delimiter: str
    lines: Ints  # By row.
    columns: list[Cells]
    misfits: list[Record]  # The lines with too few cells or too many, which are no rows.

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def names(self) -> list[str]:
        return list(map(column_name, self.header))

    def row(self, row: int) -> list[str]:
        return [column[row] for column in self.columns]

    def take(self, rows: Ints | Flags) -> Self:
        return replace(self, lines=self.lines[rows], columns=[column.take(rows) for column in self.columns])

    def problem(self, row: int, column: int | None, message: str) -> InputError:
        heading = "" if column is None else self.header[column]
        return InputError(Problem(self.file.at(int(self.lines[row])), heading, message))


def open_grid(file: File) -> Grid:
    text = file.text if file.text.isascii() else as_typed(file.text)
    header_line, delimiter = _header_of(file, text)
    body = without_padding(text.split("\n", header_line - 1)[-1], delimiter)
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        header = [unguarded(cell.strip()) for cell in next(reader)]
        while len(header) > 1 and not header[-1]:
            header.pop()
        if len(header) > MOST_COLUMNS:
            raise InputError(Problem(file.at(header_line), "", f"has more than {MOST_COLUMNS:,} columns"))
        grid = _gathered(Grid(file, header_line, header, delimiter, np.zeros(0, np.int64), [], []), reader)
    except csv.Error as error:
        raise InputError(
            Problem(file.at(header_line - 1 + reader.line_num), "", f"is not valid CSV: {error}")
        ) from None
    is_kept = ~np.all([column.holds("") for column in grid.columns], axis=0)
    if is_kept.any() and is_rule(grid.row(first := int(is_kept.argmax()))):
        is_kept[first] = False
    return grid if is_kept.all() else grid.take(is_kept)


def _gathered(grid: Grid, reader: "csv._reader") -> Grid:  # type: ignore[name-defined]
    width = len(grid.header)
    places: list[dict[str, int]] = [defaultdict(count().__next__) for _ in range(width)]
    codes: list[list[Ints]] = [[grid.lines] for _ in range(width)]
    lines = [grid.lines]
    total = 0
    for own_lines, rows in while_wanted(_chunks(grid, reader)):
        check_rows(grid.file.name, total := total + len(rows), may_be_hours=True)
        lines.append(own_lines)
        for place, own, cells in zip(places, codes, zip(*rows, strict=True), strict=False):
            own.append(np.fromiter(map(place.__getitem__, cells), np.int32, len(cells)))
    columns = [_tidied(list(place), np.concatenate(own)) for place, own in zip(places, codes, strict=True)]
    return replace(grid, lines=np.concatenate(lines), columns=columns)


def _chunks(grid: Grid, reader: "csv._reader") -> Iterator[tuple[Ints, list[list[str]]]]:  # type: ignore[name-defined]
    """Yields some rows at a time, with their lines. Those that do not fit the header go to the grid's misfits."""
    width = len(grid.header)
    while True:
        first_line = grid.header_line + reader.line_num
        if not (rows := list(islice(reader, max(_CELLS_AT_ONCE // width, 16)))):
            return
        lines = first_line + np.arange(len(rows))
        if grid.header_line + reader.line_num != first_line + len(rows):
            # A quoted cell may hold line ends.
            lines += np.cumsum([0, *("".join(cells).count("\n") for cells in rows[:-1])])
        if set(map(len, rows)) != {width}:
            fits = [len(cells) >= width and not "".join(cells[width:]).strip() for cells in rows]
            for line, cells, is_a_row in zip(lines.tolist(), rows, fits, strict=True):
                if not is_a_row and "".join(cells).strip() and len(grid.misfits) < MOST_PROBLEMS:
                    grid.misfits.append((line, [cell.strip() for cell in cells]))
            rows = [cells[:width] for cells, is_a_row in zip(rows, fits, strict=True) if is_a_row]
            lines = lines[np.array(fits)]
        yield lines, rows


def _tidied(distinct: list[str], code: Ints) -> Cells:
    """Cells that differ only in their padding become one."""
    tidy = list(map(str.strip, distinct))
    if "'" in "".join(tidy):
        tidy = list(map(unguarded, tidy))
    if tidy == distinct:
        return Cells(distinct, code)
    place = {cell: at for at, cell in enumerate(dict.fromkeys(tidy))}
    return Cells(list(place), np.array([place[cell] for cell in tidy])[code])


def _header_of(file: File, text: str) -> tuple[int, str]:
    """Returns its line and its delimiter. The header is the line that names a time and has rows of figures under it,
    or else the last line of names above the first dates."""
    every = text[:_HEADER_WITHIN_CHARACTERS].split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES]
    lines = [(number, line) for number, line in enumerate(every, start=1) if line.strip(DELIMITERS + ' "')]
    best = None
    for place, (number, line) in enumerate(lines):
        for delimiter in [mark for mark in DELIMITERS if mark in line] or DELIMITERS[0]:
            cells = _cells_of(line, delimiter)
            if any(cell[:1].isalpha() and not has_a_date(cell, takes_numbers=False) for cell in cells):
                below = [_cells_of(later, delimiter) for _, later in lines[place + 1 : place + 4]]
                if (merit := _merit(cells, below)) and (best is None or merit > best[0]):
                    best = merit, number, delimiter
        if best and best[0][0] and best[1] == number and _begins_the_data(lines[place + 1 : place + 9], line, best[2]):
            break
        if best and best[0][0] and number > best[1] + _LINES_PAST_A_HEADER:
            break
    if best is None:
        first = some(cell[:30] for cell in lines[0][1].split(",")[:12]) if lines else "nothing"
        message = (
            "has no column of times: no header line names hour, date or timestamp, and no column holds dates. "
            f"Its first line has {first}"
        )
        raise InputError(Problem(file.name, "", message))
    return best[1], best[2]


def _begins_the_data(below: list[tuple[int, str]], header: str, delimiter: str) -> bool:
    """Says whether the lines under a header are wide rows with figures, so that no later line can be the header."""
    width = len(_cells_of(header, delimiter))
    rows = [_cells_of(line, delimiter) for _, line in below]
    return all(len(row) == width and sum(cell[:1].isdigit() for cell in row) > 1 for row in rows[1:])


def _cells_of(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells[: MOST_COLUMNS + 1]]


def _merit(cells: list[str], below: list[list[str]]) -> tuple[bool, int, int] | None:
    """Returns whether figures follow, how many names there are, and how many tell time. It is None for no header."""
    times = [at for at, cell in enumerate(cells[:200]) if tells_time(column_name(cell))]
    width = max((at + 1 for at, cell in enumerate(cells) if cell), default=0)
    rows = [row for row in below if len(row) >= width > 1 and not any(row[width:])]
    dated = [
        at
        for at in range(min(width, 40))
        if any(has_a_date(row[at], takes_numbers=False) for row in rows)
        and not has_a_date(cells[at], takes_numbers=False)
    ]
    if not times and (not dated or any(has_a_date(cell, takes_numbers=False) for cell in cells[:40])):
        return None
    with_times = [row for row in rows if any(row[at][:1].isdigit() for at in times) or dated]
    # A row of units may come between, and a short table has no more than one row.
    has_figures = len(with_times) >= max(len(below) - 1, 1) or (bool(with_times) and rows[0] is below[0])
    return has_figures, sum(map(bool, cells)), len(times)
