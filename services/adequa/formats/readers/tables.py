"""Our own tables, as CSV files or the sheets of a workbook. docs/cases.md describes them."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from adequa.formats.readers import hourly, remarks, shorthands
from adequa.formats.readers.outages import rates
from adequa.formats.readers.sheet import column_name, read_sheet, whole_number
from adequa.formats.readers.text import File
from adequa.model.case import TABLES
from adequa.model.columns import Column
from adequa.model.draft import Draft, Row
from adequa.model.errors import Problem, some
from adequa.model.tables import Buses, Loads, Shunts

_SHORTHANDS = {
    "derated_states": shorthands.read_derated_states,
    "common_mode": shorthands.read_common_mode,
    "outage_percent_by_temperature": shorthands.read_outages_by_temperature,
}
SETTINGS = {
    "title": Column(str),
    "base_mva": Column(float),
    "lacks_outage_data": Column(bool),
    "time_zone": Column(str),
    "note": Column(str),
    "note_of": Column(str),
}
# In a case with no buses, these tables name areas in their place.
_PLACED = ("loads", "generators", "links")
_BY_AREA = {"bus": "area", "from_bus": "from_area", "to_bus": "to_area"}
NAMES = (*TABLES, *_SHORTHANDS, "load", "series", "series_map", "case")


def name_of(file: File) -> str:
    """Which table a file holds. A shorthand's name may have the system's before it."""
    return next((name for name in _SHORTHANDS if file.stem.endswith(f"_{name}")), file.stem)


def read(title: str, files: Sequence[File], time_zone: str = "") -> Draft:
    draft = Draft(title)
    by_name: dict[str, File] = {}
    for file in files:
        if (first := by_name.setdefault(name_of(file), file)) is not file and name_of(file) in NAMES:
            draft.problems.append(Problem(file.name, "", f"holds the same table as {first.base_name}"))
    absent = [name for name in NAMES if name not in by_name]
    only_areas = "buses" not in by_name and "areas" in by_name and "branches" not in by_name
    if source := by_name.pop("case", None):
        _read_settings(source, draft)
    draft.time_zone = time_zone or draft.time_zone
    for name, table in TABLES.items():
        if (source := by_name.pop(name, None)) is None:
            needed = name in ("loads" if only_areas else "buses", "generators")
            needed |= name == "branches" and len(draft.tables["buses"]) > 1
            if needed:
                in_book = any(file.sheet for file in files)
                what = (name, "the sheet is missing") if in_book else (f"{name}.csv", "the file is missing")
                draft.problems.append(Problem(title, *what))
        elif table is Buses:
            _read_buses(source, draft, has_loads="loads" in by_name)
        else:
            rows = read_table(name, source, draft, _BY_AREA if only_areas and name in _PLACED else {})
            draft.tables[name] += rows
            if not rows and name not in ("loads", "generators", "branches"):
                draft.notes.append(f"{source.base_name} has no rows.")
    for name, reader in _SHORTHANDS.items():
        if source := by_name.pop(name, None):
            reader(source, draft)
    _match_whole_numbers(draft)
    _match_outage_classes(draft)
    load, series, maps = (_take_hourly(name, by_name) for name in ("load", "series", "series_map"))
    hourly.read(draft, load=load, series=series, beside=maps)
    if by_name:
        unused = (_with_hint(file, absent) for file in by_name.values())
        draft.notes.append(f"{'Sheets' if files[0].sheet else 'Files'} not used: {some(unused)}.")
    return draft


def _take_hourly(name: str, by_name: dict[str, File]) -> list[File]:
    """The one file, or else one for each year, as load_2019.csv is."""
    names = [name] if name in by_name else [one for one in by_name if re.fullmatch(rf"{name}_?[0-9]{{4}}", one)]
    return [by_name.pop(one) for one in names]


def read_table(name: str, file: File, draft: Draft, headings: Mapping[str, str] | None = None) -> list[Row]:
    """`headings` has the file's own words for some columns."""
    table = TABLES[name]
    headings = headings or {}
    columns = {headings.get(column, column): spec for column, spec in table.columns().items()}
    # The hourly files can place the years.
    optional = ("first_hour", "hours") if name == "years" else ("id",) if table.KEY else ()
    required = [column for column, spec in columns.items() if spec.default is None and column not in optional]
    has_rates = name in rates.OWN_PAIR
    rows = read_sheet(file, columns | rates.COLUMNS if has_rates else columns, required, draft)
    ours = {heading: column for column, heading in headings.items()}
    for row in rows if ours else ():
        row.cells = {ours.get(heading, heading): value for heading, value in row.cells.items()}
        row.unreadable = frozenset(ours.get(heading, heading) for heading in row.unreadable)
    if has_rates:
        rates.convert(name, rows, draft)
    return rows


def _match_whole_numbers(draft: Draft) -> None:
    """A data frame writes bus 6 as 6.0 in a column that has gaps."""
    buses = {row.cells["id"] for row in draft.tables["buses"]}
    references = [
        (row.cells, column)
        for name, table in TABLES.items()
        for column, spec in table.columns().items()
        if spec.refers_to == "buses"
        for row in draft.tables[name]
        if row.cells.get(column, "") not in buses and column in row.cells
    ]
    if references and buses and all(whole_number(bus) != bus for bus in buses):
        for cells in (row.cells for name in ("buses", "loads", "shunts") for row in draft.tables[name]):
            cells |= {key: whole_number(cells[key]) for key in ("id", "bus", "area") if key in cells}
        buses = set(map(whole_number, buses))
        _match_whole_numbers(draft)
    for cells, column in references:
        if whole_number(cells[column]) in buses:
            cells[column] = whole_number(cells[column])


def _match_outage_classes(draft: Draft) -> None:
    """A class may be spelled in other letter case in the table of temperatures. A slip in one row would take a
    point off its class's curve, so it is named."""
    points = [row.cells for row in draft.tables["temperature_outages"] if "outage_class" in row.cells]
    counts = Counter(cells["outage_class"] for cells in points)
    cited = {row.cells["outage_class"] for row in draft.tables["generators"] if "outage_class" in row.cells}
    lacking = {column_name(name): name for name in sorted(cited - counts.keys())}
    for cells in (cells for cells in points if cells["outage_class"] not in cited):
        cells["outage_class"] = lacking.get(column_name(cells["outage_class"]), cells["outage_class"])
    unused = dict.fromkeys(cells["outage_class"] for cells in points if cells["outage_class"] not in cited)
    if strays := [name for name in unused if counts[name] == 1]:
        draft.notes.append(f"Outage classes with one temperature and no generator, perhaps misspelled: {some(strays)}.")


def _with_hint(file: File, absent: list[str]) -> str:
    near = get_close_matches(file.stem, absent, n=1, cutoff=0.8)
    return file.base_name + (f" (rename it if it is the table {near[0]})" if near else "")


def _read_settings(file: File, draft: Draft) -> None:
    given: set[str] = set()
    for row in read_sheet(file, SETTINGS, [], draft):
        if (mark := row.cells.pop("note_of", None)) and "note" in row.cells:
            draft.note_marks[row.cells["note"]] = mark
        for name, value in row.cells.items():
            if name == "note":
                draft.notes += [value] * remarks.is_kept(value)
            elif name in given:
                draft.problems.append(Problem(row.where, name, "is given twice"))
            else:
                setattr(draft, name, value)
                given.add(name)


def _read_buses(file: File, draft: Draft, has_loads: bool) -> None:
    """A bus's row may carry one load and one shunt, which take the bus's id."""
    own, load, shunt = (
        {name: spec for name, spec in table.columns().items() if name not in ("id", "bus")}
        for table in (Buses, Loads, Shunts)
    )
    required = ["bus"] if has_loads else ["bus", "pd_mw"]
    blank = []
    for row in read_sheet(file, {"bus": Column(str), **own, **load, **shunt}, required, draft):
        if (bus := row.cells.get("bus")) is None:
            if "bus" not in row.unreadable:
                draft.problems.append(Problem(row.where, "bus", "is missing"))
            continue
        bus_cells, load_cells, shunt_cells = (
            {"id": bus} | {name: value for name, value in row.cells.items() if name in part}
            for part in (own, load, shunt)
        )
        draft.tables["buses"].append(Row(row.where, bus_cells))
        if "pd_mw" not in load_cells and not has_loads:
            blank.append(bus)
        if any(load_cells.get(name) for name in ("pd_mw", "qd_mvar", "voll_per_mwh")):
            draft.tables["loads"].append(Row(row.where, {"bus": bus, "pd_mw": 0.0} | load_cells))
        if any(shunt_cells.get(name) for name in ("gs_mw", "bs_mvar", "bs_min_mvar", "bs_max_mvar")):
            draft.tables["shunts"].append(Row(row.where, {"bus": bus} | shunt_cells))
    if blank:
        draft.notes.append(f"pd_mw is empty, and taken as 0, at buses {some(blank)}.")
