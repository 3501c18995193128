"""An outage table: rates by component id, for a case that has none or to replace its own."""

import math
from typing import Any

from adequa.model.columns import HOURS_PER_YEAR, Column
from adequa.model.draft import Draft, Row, cell_fault
from adequa.model.errors import Problem, suggestion
from adequa.model.tables import Branches, Generators
from adequa.network.readers.sheet import read_sheet
from adequa.network.readers.text import File

_PAIRS = {"generator": ("mttf_h", "mttr_h"), "branch": ("failure_rate_per_yr", "repair_h")}
_COLUMNS = Generators.columns() | Branches.columns()
_RATES = {name: _COLUMNS[name] for pair in _PAIRS.values() for name in pair}


def apply(draft: Draft, file: File) -> None:
    """Either pair of columns serves either kind of component. A row with neither means never out."""
    targets: dict[str, list[tuple[str, Row]]] = {}
    for kind, table in [("generator", "generators"), ("branch", "branches")]:
        for target in draft.tables[table]:
            for name in (target.cells.get("id", ""), f"{kind}:{target.cells.get('id')}"):
                targets.setdefault(name, []).append((kind, target))
    rows = read_sheet(file, {"id": Column(str), **_RATES}, ["id"], draft)
    if not any(row.unreadable or row.cells.keys() & _RATES for row in rows):
        message = "gives no mttf_h with mttr_h, and no failure_rate_per_yr with repair_h"
        draft.problems.append(Problem(file.name, "", message))
    given_at: dict[int, str] = {}
    for row in rows:
        if row.unreadable:
            continue
        name = row.cells.get("id", "")
        matches = targets.get(name, []) if name else []
        faults = _faults(row.cells)
        if not name:
            faults.append(("id", "is missing"))
        elif not matches:
            hint = suggestion(name, targets) if len(draft.problems) < 20 else ""
            faults.append(("id", f"the case has no generator or branch {name}{hint}"))
        elif len({kind for kind, _ in matches}) > 1:
            faults.append(("id", f"could be generator:{name} or branch:{name}; write which"))
        elif (first := given_at.setdefault(id(matches[0][1]), row.where)) != row.where:
            faults.append(("id", f"{name} is already given at {first}"))
        draft.problems += [Problem(row.where, field, fault) for field, fault in faults]
        if not faults:
            _set_rates(*matches[0], row.cells)
    draft.lacks_outage_data = False


def _faults(cells: dict[str, Any]) -> list[tuple[str, str]]:
    faults = [(name, cell_fault(cells[name], _RATES[name])) for name in _RATES if name in cells]
    if "mttf_h" in cells and "failure_rate_per_yr" in cells:
        faults.append(("failure_rate_per_yr", "give this or mttf_h, not both"))
    if "mttr_h" in cells and "repair_h" in cells:
        faults.append(("repair_h", "give this or mttr_h, not both"))
    fails = cells.get("mttf_h", math.inf) < math.inf or cells.get("failure_rate_per_yr", 0) > 0
    if fails and not (cells.get("mttr_h") or cells.get("repair_h")):
        faults.append(("mttr_h" if "mttf_h" in cells else "repair_h", "must be above 0 for a component that fails"))
    return [(name, fault) for name, fault in faults if fault]


def _set_rates(kind: str, target: Row, cells: dict[str, Any]) -> None:
    failure, repair = _PAIRS[kind]
    target.cells.pop(failure, None)
    target.cells.pop(repair, None)
    if given := cells.get("mttf_h") or cells.get("failure_rate_per_yr"):
        # A mean time and a yearly rate are each the year divided by the other.
        target.cells[failure] = given if failure in cells else HOURS_PER_YEAR / given
        target.cells[repair] = cells.get("mttr_h", cells.get("repair_h", 0.0))
