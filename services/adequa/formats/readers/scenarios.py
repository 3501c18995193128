"""A MATPOWER change table that gives each area's load hour by hour, as scenarios_ACTIVSg2000.m does."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from adequa.formats.readers.imported import groups_of
from adequa.formats.readers.limits import MOST_CELLS
from adequa.formats.readers.matpower.constants import INDEX_FUNCTIONS
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import NUMBER, File
from adequa.model.arrays import Floats
from adequa.model.cancellation import while_wanted
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem, some
from adequa.model.tables import ISOLATED_BUS

_START = re.compile(r"^[ \t]*+\w++[ \t]*+=[ \t]*+\[", re.MULTILINE)
_CT = INDEX_FUNCTIONS["idx_ct"]
_ALL_LOADS = (_CT["CT_LOAD_ALL_PQ"], _CT["CT_LOAD_ALL_P"])
_FIXED_LOADS = (_CT["CT_LOAD_FIX_PQ"], _CT["CT_LOAD_FIX_P"])


@dataclass(slots=True)
class _Change:
    line: int
    hour: int
    area: str
    kind: float
    value: float
    is_of_fixed_loads: bool


def recognises(file: File) -> bool:
    return file.suffix == ".m" or bool(re.search(r"\bchgtab\b", file.text[:10_000]))


def read(file: File, area_mw: Mapping[str, float], draft: Draft) -> tuple[dict[str, Floats], bool]:
    """The series, as fractions of each area's load; and whether the rows are zones, whose loads then name them.
    A label is an hour, and starts from the case's own loads."""
    changes = [_change(file, line, cells) for line, cells in _rows(file)]
    draft.notes.append(f"{file.base_name}: each label is an hour, and reactive load moves with real load.")
    if any(change.is_of_fixed_loads for change in changes):
        draft.notes.append(f"{file.base_name}: any dispatchable load moves with the fixed loads.")
    rows = dict.fromkeys(change.area for change in changes)
    zones = _loads_by_zone(draft)
    if all(area_mw.get(row, 0) > 0 for row in rows) or not rows.keys() <= zones.keys():
        return {f"area_{area}_pu": values for area, values in _fractions(file, changes, area_mw).items()}, False
    zone_mw = {zone: sum(cells["pd_mw"] for cells in loads) for zone, loads in zones.items()}
    for zone in rows:
        for cells in zones[zone]:
            cells["series"] = f"zone_{zone}"
    draft.notes.append(f"{file.base_name}: its rows are taken as zones, since they are not all areas: {some(rows)}.")
    if others := [zone for zone in zones if zone not in rows]:
        draft.notes.append(f"Zones that {file.base_name} gives no hourly load: {some(others)}.")
    return {f"zone_{zone}": values for zone, values in _fractions(file, changes, zone_mw).items()}, True


def _loads_by_zone(draft: Draft) -> dict[str, list[dict[str, Any]]]:
    zone_of = groups_of(draft).of_buses.get("ZONE", {})
    isolated = {row.cells.get("id") for row in draft.tables["buses"] if row.cells.get("type") == ISOLATED_BUS}
    zones = defaultdict(list)
    for cells in (row.cells for row in draft.tables["loads"]):
        if cells.get("bus") in zone_of and cells["bus"] not in isolated:
            zones[f"{zone_of[cells['bus']]:.15g}"].append(cells)
    return dict(zones)


def _change(file: File, line: int, cells: list[str]) -> _Change:
    label, _, table, area, column, kind, value = map(_number, cells)
    if table != _CT["CT_TAREALOAD"]:
        hint = "" if table == _CT["CT_TLOAD"] else "; give a table of outages as --contingencies"
        fault = "", f"is no change of an area's load (CT_TAREALOAD){hint}"
    elif abs(column) not in _ALL_LOADS + _FIXED_LOADS:  # A minus sign scales the bids too.
        fault = "col", "must be CT_LOAD_ALL_P, CT_LOAD_FIX_P or their _PQ; dispatchable loads cannot change alone"
    elif not (0 <= label < 1e9 and label.is_integer()):
        fault = "label", f"{cells[0][:60]!r} is not the number of an hour"
    elif kind not in (_CT["CT_REP"], _CT["CT_REL"], _CT["CT_ADD"]):
        fault = "chgtype", "must be CT_REP, CT_REL or CT_ADD"
    else:
        return _Change(line, int(label), f"{area:.15g}", kind, value, abs(column) in _FIXED_LOADS)
    raise InputError(Problem(file.at(line), *fault))


def _number(cell: str) -> float:
    """Written out, or by its name in idx_ct."""
    if (name := cell.removeprefix("-")) in _CT:
        return float(_CT[name] if name == cell else -_CT[name])
    return float(cell) if NUMBER.fullmatch(cell) else math.nan


def _fractions(file: File, changes: list[_Change], area_mw: Mapping[str, float]) -> dict[str, Floats]:
    fractions: dict[str, dict[int, float]] = {}
    for change in changes:
        area = change.area
        if not area_mw.get(area, 0) > 0:
            message = (
                f"the case has no load in area {area}; its areas are {some(area_mw)}. "
                "Rows that mean zones need the network file itself, with load in each of those zones"
            )
            raise InputError(Problem(file.at(change.line), "row", message))
        own = fractions.setdefault(area, {})
        before = own.get(change.hour, 1.0)
        if change.kind == _CT["CT_REL"]:
            after = before * change.value
        else:
            after = change.value / area_mw[area] + before * (change.kind == _CT["CT_ADD"])
        if not 0 <= after < 1e6:
            raise InputError(Problem(file.at(change.line), "newval", f"{change.value:g} gives no load of 0 or more"))
        own[change.hour] = after
    labels = sorted({label for own in fractions.values() for label in own})
    if not labels:
        raise InputError(Problem(file.name, "", "has no hours"))
    if len(labels) * len(fractions) > MOST_CELLS:
        raise InputError(Problem(file.name, "", f"is past the limit of {MOST_CELLS:,} numbers"))
    if gaps := [str(label + 1) for label, after in pairwise(labels) if after > label + 1]:
        raise InputError(Problem(file.name, "label", f"hours are missing: {some(gaps)}"))
    return {area: np.array([own.get(label, 1.0) for label in labels]) for area, own in fractions.items()}


def _rows(file: File) -> Iterator[tuple[int, list[str]]]:
    text = re.sub("[%#].*", "", file.text).replace("\xa0", " ")
    start = _START.search(text)
    body, closed, rest = text[start.end() if start else len(text) :].partition("]")
    if not start or not closed or "=" in rest:
        raise InputError(Problem(file.name, "", "must hold one change table, written out as chgtab = [ ... ];"))
    lines = body.split("\n")
    check_rows(file.name, len(lines), may_be_hours=True)
    for line, written in enumerate(while_wanted(lines), start=text.count("\n", 0, start.end()) + 1):
        for cells in filter(None, (row.replace(",", " ").split() for row in written.split(";"))):
            if len(cells) != 7:
                raise InputError(Problem(file.at(line), "", f"the row has {len(cells)} columns, not 7"))
            yield line, cells
