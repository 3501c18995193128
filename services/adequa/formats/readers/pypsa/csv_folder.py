"""The folder that PyPSA's export_to_csv_folder writes: generators.csv, generators-p_max_pu.csv and so on."""

import csv
import io
import re
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from adequa.formats.readers.limits import MOST_CELLS, MOST_COLUMNS
from adequa.formats.readers.pypsa.network import (
    TABLES,
    Cell,
    Network,
    Series,
    Table,
    check_names,
    fault,
    parsed,
    scenarios_refused,
)
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.sheet import Sheet, column_name, header_names
from adequa.formats.readers.text import File
from adequa.model.cancellation import while_wanted
from adequa.model.columns import Column
from adequa.model.draft import Draft
from adequa.model.errors import refuse, some

# By file, a column that only Adequa's tables have, and one that only PyPSA's have.
_OURS = {"buses": "pd_mw", "loads": "pd_mw", "generators": "pmax_mw", "branches": "from_bus"}
_THEIRS = {"network": "pypsa_version", "buses": "v_nom", "generators": "p_nom", "loads": "p_set", "lines": "bus0"}
_STAMP_COLUMNS = ("timestep", "snapshot", "name")
_WITHOUT_BEARING = ("network", "snapshots", "investment_periods", "carriers", "shapes", "sub_networks", "meta", "crs")


def is_folder(files: Sequence[File]) -> bool:
    def has_any(columns: dict[str, str]) -> bool:
        return any(columns[file.stem] in header_names(file.text) for file in files if file.stem in columns)

    stems = {file.stem for file in files}
    if stems.isdisjoint(("buses", "snapshots")) or has_any(_OURS):
        return False
    return "loads_p_set" in stems or has_any(_THEIRS)


def opened(title: str, files: Sequence[File]) -> Network:
    by_stem: dict[str, File] = {}
    for file in files:
        if file.suffix in (".csv", ".tsv") and by_stem.setdefault(file.stem, file) is not file:
            raise fault(file.name, "", f"is the same table as {by_stem[file.stem].name}; give one network")
    if "scenarios" in by_stem:
        raise scenarios_refused(by_stem["scenarios"].name)
    if "buses" not in by_stem:
        raise fault(title, "", "is a PyPSA folder with no buses.csv")
    notes: list[str] = []
    snapshots = _table(by_stem["snapshots"], notes, is_time=True) if "snapshots" in by_stem else Table()
    tables = {name: _table(by_stem[name], notes) if name in by_stem else Table() for name in TABLES}
    unused = []
    for stem, file in by_stem.items():
        if owner := next((name for name in TABLES if stem.startswith(f"{name}_")), None):
            if not tables[owner].names:
                raise fault(file.name, "", f"needs the rows of {owner}.csv, which has none or is missing")
            tables[owner].series[stem.removeprefix(f"{owner}_")] = cache(
                partial(_series, file, tables[owner], snapshots)
            )
        elif stem not in TABLES and not stem.startswith(_WITHOUT_BEARING):
            unused.append(file.base_name)
    if unused:
        notes.append(f"Files not used: {some(unused)}.")
    return Network(title, tables, snapshots, "network" in by_stem and _has_objective(by_stem["network"]), notes)


def _has_objective(file: File) -> bool:
    return any(item.text("objective") not in ("", "nan") for item in _table(file, []))


def _sheet(file: File, *, is_time: bool) -> Sheet:
    """The header is the first line that is not empty, since a series' header may hold any names."""
    # Excel may put the delimiter on a line of its own, and no-break spaces between thousands.
    text = re.sub(r"\Asep=.\n", "\n", file.text).replace("\xa0", " ")
    first_line = text.lstrip().partition("\n")[0]
    delimiter = max(",;\t|", key=first_line.count)
    if first_line.count(delimiter) > MOST_COLUMNS:
        raise fault(file.name, "", f"has more than {MOST_COLUMNS:,} columns")
    if text.count(delimiter) > MOST_CELLS:
        raise fault(file.name, "", f"has more than the limit of {MOST_CELLS:,} cells")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    records: list[tuple[int, list[str]]] = []
    try:
        for cells in while_wanted(reader):
            if any(cells := list(map(str.strip, cells))):
                check_rows(file.name, len(records), may_be_hours=is_time)
                if records and len(cells) != len(records[0][1]):
                    message = f"has {len(cells)} cells, and the header {len(records[0][1])}"
                    raise fault(file.at(reader.line_num), "", message)
                records.append((reader.line_num, cells))
    except csv.Error as error:
        raise fault(file.at(reader.line_num), "", f"is not valid CSV: {error}") from error
    if not records:
        raise fault(file.name, "", "is empty")
    line, header = records.pop(0)
    return Sheet(file, line, header, list(map(column_name, header)), records, delimiter)


def _decimal_mark(sheet: Sheet, numeric: Sequence[int]) -> str:
    draft = Draft("")
    mark = "." if sheet.delimiter == "," else sheet.decimal_mark(numeric, draft)
    refuse(draft.problems)
    return mark


def _table(file: File, notes: list[str], *, is_time: bool = False) -> Table:
    sheet = _sheet(file, is_time=is_time)
    notes += file.code_page_notes
    key = next((sheet.names.index(name) for name in _STAMP_COLUMNS[2 * (not is_time) :] if name in sheet.names), 0)

    def column(place: int) -> list[Cell]:
        return [cells[place] for _, cells in sheet.records]

    table = Table([cells[key] for _, cells in sheet.records], lambda row: file.at(sheet.records[row][0]))
    for place, name in enumerate(sheet.names):
        if name in table.columns:
            raise fault(file.at(sheet.header_line), name, "the column is there twice")
        if name and place != key:
            table.columns[name] = cache(partial(column, place))
    texts = ("name", "bus", "type", "carrier", "pypsa_version", *_STAMP_COLUMNS)
    numeric = [place for place, name in enumerate(sheet.names) if place != key and not name.startswith(texts)]
    table.decimal_mark = _decimal_mark(sheet, numeric)
    return table


def _series(file: File, table: Table, snapshots: Table) -> Series:
    sheet = _sheet(file, is_time=True)
    if not snapshots.names:
        raise fault(file.name, "", "needs the snapshots of snapshots.csv, which has none or is missing")
    if len(sheet.records) != len(snapshots.names):
        raise fault(file.name, "", f"has {len(sheet.records):,} rows, and snapshots.csv {len(snapshots.names):,}")
    # A row begins with its place among the snapshots, or with its stamp, or with a period and a stamp.
    first = 2 if sheet.names[:2] == ["period", "timestep"] else 1
    places = [place for place in range(first, len(sheet.header)) if sheet.header[place]]
    mark = _decimal_mark(sheet, places)
    values = np.empty((len(sheet.records), len(places)))
    for row, (line, cells) in enumerate(while_wanted(sheet.records)):
        if cells[first - 1] not in (str(row), snapshots.names[row]):
            message = f"is for {cells[first - 1][:60]!r}, where snapshots.csv has {snapshots.names[row]!r} (row {row})"
            raise fault(file.at(line), "", message)
        values[row] = _numbers(sheet, line, cells, places, mark)
    return check_names(Series(file.name, [sheet.header[place] for place in places], values), table)


def _numbers(sheet: Sheet, line: int, cells: list[str], places: list[int], mark: str) -> list[float]:
    numbers = []
    number = Column(float)
    for place in places:
        try:
            numbers.append(parsed(cells[place], number, mark))
        except ValueError as error:
            raise fault(sheet.file.at(line), sheet.header[place], f"{cells[place][:60]!r} is not {error}") from None
    return numbers
