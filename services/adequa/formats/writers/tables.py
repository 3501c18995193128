"""A case as our own tables. Numbers are written with the digits that give them back exactly."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from adequa.formats.readers import remarks
from adequa.formats.readers.assignment import PROFILE
from adequa.formats.readers.sheet import column_name
from adequa.formats.readers.tables import NAMES, name_of
from adequa.formats.readers.text import File
from adequa.formats.readers.time_names import TIME_COLUMNS
from adequa.model.case import Case
from adequa.model.columns import Table
from adequa.model.draft import key_of
from adequa.model.errors import InputError, Problem, some
from adequa.model.text import no_formula

Grid = list[list[Any]]
# Written even when empty, since the reader asks for them or reads buses differently without them.
_ALWAYS = ("buses", "loads", "generators", "branches")
_RATES = {"generators": ("mttf_h", "mttr_h"), "branches": ("failure_rate_per_yr", "repair_h")}


def grids(case: Case) -> Iterator[tuple[str, Grid]]:
    """Each table's name, and its header and rows."""
    settings = {"title": case.title, "base_mva": case.base_mva, "lacks_outage_data": int(case.lacks_outage_data)}
    settings |= {"time_zone": case.time_zone} if case.time_zone else {}
    notes: Grid = [[*[None] * len(settings), note, remarks.mark(case)] for note in case.notes]
    yield "case", [[*settings, "note", "note_of"], [*settings.values(), None, None], *notes]
    for name, table in case.tables().items():
        if len(table) or name in _ALWAYS:
            yield name, _grid(name, table)
    if len(case.profile):
        yield "load", _hourly({PROFILE: case.profile})
    if case.series:
        for name in case.series:
            if column_name(name) in TIME_COLUMNS or name != name.strip():
                raise InputError(Problem(case.title, "series", f"a series called {name!r} cannot be a table's column"))
        yield "series", _hourly(dict(case.series))


def write_folder(case: Case, folder: Path) -> None:
    tables = dict(grids(case))
    folder.mkdir(parents=True, exist_ok=True)
    written = {f"{name}.csv" for name in tables}
    others = [File(path.name, b"") for path in sorted(folder.iterdir()) if path.name not in written]
    if stale := [file.name for file in others if file.suffix in (".csv", ".tsv") and name_of(file) in NAMES]:
        message = f"holds {some(stale)}, which would become part of this case; remove them or choose another folder"
        raise InputError(Problem(str(folder), "", message))
    for name, grid in tables.items():
        write_csv(grid, folder / f"{name}.csv")


def write_csv(grid: Grid, path: Path) -> None:
    # Without the mark, Excel reads anything but ASCII wrongly.
    plain = all(cell.isascii() for row in grid for cell in row if isinstance(cell, str))
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        print_csv(grid, file)


def print_csv(grid: Grid, file: TextIO) -> None:
    csv.writer(file, lineterminator="\n").writerows(map(no_formula, row) for row in grid)


def plain(cell: Any) -> Any:
    if cell != cell or cell == "":
        return None
    whole = not isinstance(cell, str) and abs(cell) < 1e15 and cell == int(cell) and str(cell) != "-0.0"
    return int(cell) if whole else cell


def _grid(name: str, table: Table) -> Grid:
    """Without the columns that hold only their default."""
    columns = {}
    for column, spec in table.columns().items():
        cells = [plain(cell) for cell in getattr(table, column).tolist()]
        default = None if spec.default is None else plain(spec.default)
        if spec.default is None or column in _RATES.get(name, ()) or any(cell != default for cell in cells):
            columns["bus" if (name, column) == ("buses", "id") else column] = cells
    if table.KEY and all(key_of(name, row) == row["id"] for row in table.rows()):
        del columns["id"]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _hourly(columns: dict[str, np.ndarray]) -> Grid:
    rows = np.column_stack(list(columns.values())).tolist()
    return [["hour", *columns], *([hour, *row] for hour, row in enumerate(rows, start=1))]
