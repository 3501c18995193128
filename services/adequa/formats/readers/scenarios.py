"""A MATPOWER change table that gives each area's load hour by hour, as scenarios_ACTIVSg2000.m does."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from adequa.formats.readers.limits import MOST_CELLS
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import NUMBER, File
from adequa.model.arrays import Floats
from adequa.model.cancellation import while_wanted
from adequa.model.errors import InputError, Problem, some

_START = re.compile(r"^[ \t]*+\w++[ \t]*+=[ \t]*+\[", re.MULTILINE)
# By name and by the number that idx_ct gives it.
_AREA_LOAD = ("CT_TAREALOAD", "8")
_LOAD_COLUMNS = ("CT_LOAD_ALL_PQ", "CT_LOAD_FIX_PQ", "CT_LOAD_ALL_P", "CT_LOAD_FIX_P", "1", "2", "4", "5")
_REPLACE = ("CT_REP", "1")
_SCALE = ("CT_REL", "2")
_ADD = ("CT_ADD", "3")


def recognises(file: File) -> bool:
    return file.suffix == ".m" or bool(re.search(r"\bchgtab\b", file.text[:10_000]))


def read(file: File, area_mw: Mapping[str, float]) -> dict[str, Floats]:
    """Each area's hours as fractions of its load. A label is an hour, and starts from the case's own loads."""
    fractions: dict[str, dict[int, float]] = {}
    for line, (label, _, table, area, column, change, value) in _rows(file):
        where = file.at(line)
        if table not in _AREA_LOAD or column not in _LOAD_COLUMNS:
            message = "is no change of an area's load (CT_TAREALOAD); give a table of outages as --contingencies"
            raise InputError(Problem(where, "", message))
        if not area_mw.get(area, 0) > 0:
            message = f"the case has no load in area {area}; its areas are {some(area_mw)}. Do the rows mean zones?"
            raise InputError(Problem(where, "row", message))
        if not re.fullmatch("[0-9]{1,9}", label):
            raise InputError(Problem(where, "label", f"{label[:60]!r} is not the number of an hour"))
        if change not in (*_REPLACE, *_SCALE, *_ADD):
            raise InputError(Problem(where, "chgtype", "must be CT_REP, CT_REL or CT_ADD"))
        number = float(value) if NUMBER.fullmatch(value) else math.nan
        own = fractions.setdefault(area, {})
        before = own.get(int(label), 1.0)
        after = before * number if change in _SCALE else number / area_mw[area] + before * (change in _ADD)
        if not 0 <= after < 1e6:
            raise InputError(Problem(where, "newval", f"{value[:60]!r} gives no load of 0 or more"))
        own[int(label)] = after
    labels = sorted({label for own in fractions.values() for label in own})
    if not labels:
        raise InputError(Problem(file.name, "", "has no hours"))
    if len(labels) * len(fractions) > MOST_CELLS:
        raise InputError(Problem(file.name, "", f"is past the limit of {MOST_CELLS:,} numbers"))
    if gaps := [str(label + 1) for label, after in pairwise(labels) if after > label + 1]:
        raise InputError(Problem(file.name, "label", f"hours are missing: {some(gaps)}"))
    return {area: np.array([own.get(label, 1.0) for label in labels]) for area, own in fractions.items()}


def _rows(file: File) -> Iterator[tuple[int, list[str]]]:
    text = re.sub("[%#].*", "", file.text)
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
