"""An hourly table, column by column. A column keeps each distinct cell once, so a long table's stamps are read once."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Self

import numpy as np

from adequa.formats.readers.extra_rows import is_rule
from adequa.formats.readers.hourly.header import header_of
from adequa.formats.readers.limits import MOST_COLUMNS, MOST_PROBLEMS
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.sheet import Record, as_typed, column_name, without_padding
from adequa.formats.readers.text import File
from adequa.model.arrays import Flags, Ints
from adequa.model.cancellation import while_wanted
from adequa.model.errors import InputError, Problem
from adequa.model.text import unguarded

_CELLS_AT_ONCE = 4000
_CHARACTERS_AT_ONCE = 50_000
_SIMPLY_QUOTED = re.compile(r'(?:(?: *+"[^"\n]*+" *+|[^"\n]*+)\n)*+')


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
    header_line, delimiter = header_of(file, text)
    body = text.split("\n", header_line - 1)[-1]
    empty = Grid(file, header_line, [], delimiter, np.zeros(0, np.int64), [], [])
    grid = by_splitting(empty, body)
    grid = by_parsing(empty, body) if grid is None else grid
    is_kept = ~np.all([column.holds("") for column in grid.columns], axis=0)
    if is_kept.any() and is_rule(grid.row(first := int(is_kept.argmax()))):
        is_kept[first] = False
    return grid if is_kept.all() else grid.take(is_kept)


class _Gathered:
    """Cells as they are read, column by column."""

    def __init__(self, file: File, width: int) -> None:
        self._file = file
        self._places: list[dict[str, int]] = [defaultdict(count().__next__) for _ in range(width)]
        self._codes: list[list[Ints]] = [[np.zeros(0, np.int32)] for _ in range(width)]
        self.rows = 0

    def add(self, columns: Iterable[Sequence[str]], rows: int) -> None:
        self.rows += rows
        check_rows(self._file.name, self.rows, may_be_hours=True)
        for place, codes, cells in zip(self._places, self._codes, columns, strict=False):
            codes.append(np.fromiter(map(place.__getitem__, cells), np.int32, rows))

    def columns(self) -> list[Cells]:
        return [
            Cells(list(place), np.concatenate(codes)) for place, codes in zip(self._places, self._codes, strict=True)
        ]


def by_splitting(grid: Grid, body: str) -> Grid | None:
    """Is twice as fast as `by_parsing`. Returns None unless every line has the header's cells, and no quoted cell holds
    a delimiter, a quote or a line's end."""
    first_line, _, rest = body.partition("\n")
    header = _unquoted(first_line.split(grid.delimiter, MOST_COLUMNS))
    if header is None or len(header) > MOST_COLUMNS or not header[-1].strip():
        return None
    width = len(header)
    gathered = _Gathered(grid.file, width)
    for lines in while_wanted(_whole_lines(rest.rstrip("\n"))):
        # Each line's end becomes a cell of its own, which shows whether the line had just the header's cells.
        cells = lines.replace("\n", f"{grid.delimiter}\n{grid.delimiter}").split(grid.delimiter)
        rows = lines.count("\n") + 1
        if len(cells) != rows * (width + 1) - 1 or cells[width :: width + 1].count("\n") != rows - 1:
            return None
        gathered.add((cells[column :: width + 1] for column in range(width)), rows)
    columns = []
    for column in gathered.columns():
        if (distinct := _unquoted(column.distinct)) is None:
            return None
        columns.append(_tidied(column, distinct))
    numbers = grid.header_line + 1 + np.arange(gathered.rows)
    return replace(grid, header=[unguarded(cell.strip()) for cell in header], lines=numbers, columns=columns)


def _whole_lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _CHARACTERS_AT_ONCE)
        stop = len(text) if stop < 0 else stop
        yield text[start:stop]
        start = stop + 1


def _unquoted(cells: list[str]) -> list[str] | None:
    if '"' not in (text := "\n".join(cells)):
        return cells
    return text.replace('"', "").split("\n") if _SIMPLY_QUOTED.fullmatch(text + "\n") else None


def by_parsing(grid: Grid, body: str) -> Grid:
    file = grid.file
    lines_of_text = io.StringIO(without_padding(body, grid.delimiter))
    reader = csv.reader(lines_of_text, delimiter=grid.delimiter, skipinitialspace=True, strict=True)
    lines = [grid.lines]
    try:
        header = [unguarded(cell.strip()) for cell in next(reader)]
        while len(header) > 1 and not header[-1]:
            header.pop()
        if len(header) > MOST_COLUMNS:
            raise InputError(Problem(file.at(grid.header_line), "", f"has more than {MOST_COLUMNS:,} columns"))
        grid = replace(grid, header=header, misfits=[])
        gathered = _Gathered(file, len(header))
        for numbers, rows in while_wanted(_chunks(grid, reader)):
            gathered.add(zip(*rows, strict=True), len(rows))
            lines.append(numbers)
    except csv.Error as error:
        where = file.at(grid.header_line - 1 + reader.line_num)
        raise InputError(Problem(where, "", f"is not valid CSV: {error}")) from None
    columns = [_tidied(column, column.distinct) for column in gathered.columns()]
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


def _tidied(column: Cells, texts: list[str]) -> Cells:
    """Gives the distinct cells these texts. Those that then differ only in their padding become one."""
    tidy = list(map(str.strip, texts))
    if "'" in "".join(tidy):
        tidy = list(map(unguarded, tidy))
    if tidy == column.distinct or len(set(tidy)) == len(tidy):
        return Cells(tidy, column.code)
    place = {cell: at for at, cell in enumerate(dict.fromkeys(tidy))}
    return Cells(list(place), np.array([place[cell] for cell in tidy])[column.code])
