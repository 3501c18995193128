"""The values in a column of an hourly table."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from adequa.formats.readers.hourly.grid import Grid
from adequa.formats.readers.sheet import cell_value, column_name, decimal_mark_of
from adequa.model.arrays import Floats, Ints
from adequa.model.columns import LARGEST, Column
from adequa.model.draft import Draft, cell_fault

_PLAIN = re.compile(r"[0-9eE+.\n-]*")
# These let a cell be written as a percentage.
_FRACTION = Column(float, high=1)
_PERCENT = Column(float, high=100)


class Numbers:
    """Of some columns of a grid, which share a decimal mark. Each distinct cell is read once."""

    def __init__(self, grid: Grid, columns: Iterable[int], draft: Draft) -> None:
        self._grid = grid
        columns = sorted(set(columns))
        cells = ((column, cell) for column in columns for cell in grid.columns[column].distinct)
        self._decimal = decimal_mark_of(cells, grid.delimiter, self._where, draft)
        self._distinct = {column: self._read(column) for column in columns}

    def _where(self, column: int, cell: str) -> str:
        return self._grid.file.at(self._grid.lines[self._grid.columns[column].holds(cell).argmax()])

    def _read(self, column: int) -> Floats:
        """Has NaN for a cell that is no number."""
        cells: Sequence[str] = self._grid.columns[column].distinct
        text = "\n".join(cells)
        if (self._decimal == "." or "." not in text) and _PLAIN.fullmatch(text := text.replace(self._decimal, ".")):
            with suppress(ValueError):
                return np.array(cells if self._decimal == "." else text.split("\n"), dtype=float).reshape(len(cells))
        values = np.full(len(cells), np.nan)
        for place, cell in enumerate(cells):
            with suppress(ValueError):
                values[place] = self._value(column, cell)
        return values

    def _value(self, column: int, cell: str) -> float:
        is_percent = column_name(self._grid.header[column]).endswith(("percent", "pct")) if "%" in cell else False
        return cell_value(cell, _PERCENT if is_percent else _FRACTION, self._decimal)

    def of(self, column: int, rows: Ints, rule: Column) -> Floats:
        """Every cell must be filled."""
        cells = self._grid.columns[column]
        values = self._distinct[column][cells.code[rows]]
        if not len(faulty := rows[~((values >= rule.low) & (values <= LARGEST))]):
            return values
        cell = cells[faulty[0]]
        try:
            fault = cell_fault(self._value(column, cell), rule)
        except ValueError as error:
            fault = f"{cell[:60]!r} is not {error}" if cell else "is missing"
        if len(faulty) > 1:
            fault += f"; {len(faulty) - 1:,} more cells cannot be used, up to line {self._grid.lines[faulty[-1]]}"
        raise self._grid.problem(faulty[0], column, fault)
