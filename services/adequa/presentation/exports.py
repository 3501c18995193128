"""Results as CSV files and workbooks, in which a name is never taken for a formula."""

import csv
import io
from pathlib import Path

from adequa.formats.writers import workbook
from adequa.model.text import no_formula, printable
from adequa.presentation import destinations
from adequa.presentation.grids import Cell, Grid, comparison_grids, result_grids
from adequa.result import Result, as_message
from adequa.v1 import result_pb2
from adequa.v1.planning_service_pb2 import Comparison


def write_tables(result: Result | result_pb2.Result | Comparison, path: destinations.PathName) -> None:
    """Export a result or a comparison: every table to a `.xlsx` workbook or to a folder of CSV files, or the
    main table alone to a `.csv` file. Raises InputError where the path cannot be written."""
    destinations.check_export(path := Path(path))
    grids = comparison_grids(result) if isinstance(result, Comparison) else result_grids(as_message(result))
    write_grids(grids, path)


def write_grids(grids: dict[str, Grid], path: Path) -> None:
    """The first is the main table."""
    grids = {name: [list(map(_printable, row)) for row in grid] for name, grid in grids.items()}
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


def _printable(cell: Cell) -> Cell:
    return printable(cell) if isinstance(cell, str) else cell


def _write_csv(grid: Grid, path: Path) -> None:
    """Text is quoted and numbers are not, which is the only way that CSV has to tell 007 from 7."""
    lines = io.StringIO()
    csv.writer(lines, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(map(no_formula, row) for row in grid)
    text = lines.getvalue()
    with destinations.replacing(path) as part:
        part.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))
