"""A folder of CSV tables, as docs/cases.md describes it."""

from collections.abc import Sequence
from itertools import pairwise

from adequa.model.case import TABLES
from adequa.model.columns import Column
from adequa.model.draft import PROFILE_COLUMN, Draft, Row, cell_fault
from adequa.model.errors import Problem, some
from adequa.model.tables import Buses, Loads, Shunts
from adequa.network.readers.sheet import read_sheet
from adequa.network.readers.text import File

_PROFILE_FILE = "load.csv"


def read(title: str, files: Sequence[File]) -> Draft:
    draft = Draft(title)
    by_name: dict[str, File] = {}
    for file in files:
        if by_name.setdefault(file.base_name.lower(), file) is not file:
            draft.problems.append(Problem(file.name, "", "there are two files of this name"))
    has_loads = "loads.csv" in by_name
    for name, table in TABLES.items():
        columns = table.columns()
        if (source := by_name.pop(f"{name}.csv", None)) is None:
            needed = name in ("buses", "generators") or (name == "branches" and len(draft.tables["buses"]) > 1)
            if needed:
                draft.problems.append(Problem(title, f"{name}.csv", "the file is missing"))
        elif table is Buses:
            _read_buses(source, draft, has_loads)
        else:
            required = [column for column, spec in columns.items() if spec.default is None]
            draft.tables[name] += read_sheet(source, columns, required, draft)
    if source := by_name.pop(_PROFILE_FILE, None):
        _read_profile(source, draft)
    if by_name:
        draft.notes.append(f"Files not used: {some(by_name)}.")
    return draft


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


def _read_profile(file: File, draft: Draft) -> None:
    columns = {"hour": Column(int, low=0), "fraction_of_peak": PROFILE_COLUMN}
    before = len(draft.problems)
    rows = read_sheet(file, columns, columns, draft)
    for row in rows:
        for name in columns.keys() - row.unreadable:
            if fault := cell_fault(row.cells[name], columns[name]) if name in row.cells else "is missing":
                draft.problems.append(Problem(row.where, name, fault))
    if len(draft.problems) > before:
        return
    if not rows:
        draft.problems.append(Problem(file.name, "", "has no hours"))
    rows.sort(key=lambda row: row.cells["hour"])
    for earlier, row in pairwise(rows):
        if row.cells["hour"] != earlier.cells["hour"] + 1:
            message = f"{row.cells['hour']} follows {earlier.cells['hour']}; each hour must be there once"
            draft.problems.append(Problem(row.where, "hour", message))
    draft.profile = [row.cells["fraction_of_peak"] for row in rows]
