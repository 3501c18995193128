"""Tables as CSV files and workbooks, in which a name is never taken for a formula."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from adequa.formats.writers import workbook
from adequa.model.text import no_formula, printable
from adequa.presentation import destinations
from adequa.presentation.blocks import Cell, Table


def write_export(tables: Sequence[Table], path: Path) -> None:
    """Writes every table to a workbook or to a folder of CSV files, or the first alone to one CSV file."""
    grids = {table.title: _grid(table) for table in tables}
    if path.suffix.lower() == ".xlsx":
        with destinations.replacing(path) as part:
            workbook.write(((name, grid) for name, grid in grids.items() if grid), part)
    elif path.suffix.lower() == ".csv":
        _write_csv(next(iter(grids.values())), path)
    else:
        path.mkdir(exist_ok=True)
        # Empty tables too, so that none of an earlier study's is left among this one's.
        for name, grid in grids.items():
            _write_csv(grid, path / f"{name}.csv")


def _grid(table: Table) -> list[list[Cell]]:
    lines = [table.headings, *table.rows] if table.headings else []
    return [[printable(cell) if isinstance(cell, str) else cell for cell in line] for line in lines]


def _write_csv(grid: list[list[Cell]], path: Path) -> None:
    """Text is quoted and numbers are not, which is the only way that CSV has to tell 007 from 7."""
    lines = io.StringIO()
    csv.writer(lines, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(map(no_formula, row) for row in grid)
    text = lines.getvalue()
    with destinations.replacing(path) as part:
        part.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))
