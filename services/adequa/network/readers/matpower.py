"""MATPOWER's case format, version 2. Generators are named G1, G2, ... and branches L1, L2, ... by row."""

import math
import re
from collections.abc import Iterator
from typing import Any

from adequa.model.draft import Draft, Row
from adequa.model.errors import Problem, refuse, some
from adequa.network.readers.matlab import Literal, assignments
from adequa.network.readers.text import NUMBER, File

# The leading columns of each table, under our names.
_COLUMNS = {
    "bus": "id type pd_mw qd_mvar gs_mw bs_mvar area vm_pu va_deg base_kv _zone vmax vmin",
    "gen": "bus pg_mw qg_mvar qmax_mvar qmin_mvar vset_pu _mbase in_service pmax_mw pmin_mw",
    "branch": "from_bus to_bus r_pu x_pu b_pu rate_mw rate_long_mw rate_short_mw tap shift_deg in_service",
}
_IDS = ("id", "area", "bus", "from_bus", "to_bus")
# Further fields that describe equipment or limits, and so would change a result.
_EQUIPMENT = ("dcline", "storage", "switch", "if.lims", "ne_branch", "convdc", "branchdc")
_POLYNOMIAL = 2


def recognises(file: File) -> bool:
    return file.name.lower().endswith(".m") or bool(re.search(r"^\s*\w+\.bus\s*=", file.text, re.M))


def read(title: str, file: File) -> Draft:
    fields = assignments(file)
    refuse(
        Problem(file.name, name, "is missing; a MATPOWER case of version 2 sets it")
        for name in ("baseMVA", *_COLUMNS)
        if name not in fields
    )
    draft = Draft(title, lacks_outage_data=True)
    for _, (base_mva, *_) in _matrix(file, "baseMVA", fields["baseMVA"], 1, draft):
        draft.base_mva = base_mva
    for row in _rows(file, "bus", fields, draft):
        _add_bus(row, draft)
    for table, name, prefix in [("generators", "gen", "G"), ("branches", "branch", "L")]:
        for number, row in enumerate(_rows(file, name, fields, draft), start=1):
            row.cells["id"] = f"{prefix}{number}"
            draft.tables[table].append(row)
    if "gencost" in fields:
        _add_costs(file, fields["gencost"], draft)
    _turn_consumers_into_loads(draft)
    draft.notes += [
        f"The MATPOWER table {name} is not modelled."
        for name in _EQUIPMENT
        if name in fields and any(fields[name].rows())
    ]
    return draft


def _matrix(file: File, name: str, literal: Literal, least: int, draft: Draft) -> Iterator[tuple[str, list[float]]]:
    """Each row's place and numbers. A row that cannot be read is reported, and is all NaN."""
    width = 0
    for line, words in literal.rows():
        # A stray word would move every later column, so all rows must agree.
        width = max(least, width or len(words)) if name != "gencost" else max(least, len(words))
        wrong = next((word for word in words if not NUMBER.fullmatch(word) and word.lower() != "nan"), None)
        if wrong or len(words) != width:
            message = f"{wrong!r} is not a number" if wrong else f"the row has {len(words)} columns, not {width}"
            draft.problems.append(Problem(file.at(line), name, message))
            first = float(words[0]) if NUMBER.fullmatch(words[0]) else math.nan
            yield "", [first] + [math.nan] * (width - 1)
        else:
            yield file.at(line), [float(word) for word in words]


def _rows(file: File, name: str, fields: dict[str, Literal], draft: Draft) -> Iterator[Row]:
    columns = _COLUMNS[name].split()
    for where, numbers in _matrix(file, name, fields[name], len(columns), draft):
        if not where:
            # Reported already. A bus keeps its id, or all that connects to it would be reported too.
            yield Row(file.name, {"id": _id(numbers[0])}, frozenset(columns))
            continue
        cells: dict[str, Any] = {}
        for column, value in zip(columns, numbers, strict=False):
            if column in (*_IDS, "type", "in_service") and not value.is_integer():
                draft.problems.append(Problem(where, column, f"{value:g} is not a whole number"))
            cells[column] = _id(value) if column in _IDS else value > 0 if column == "in_service" else value
        yield Row(where, cells)


def _id(number: float) -> str:
    return f"{number:.0f}"


def _add_bus(row: Row, draft: Draft) -> None:
    draft.tables["buses"].append(row)
    for table, names in [("loads", ("pd_mw", "qd_mvar")), ("shunts", ("gs_mw", "bs_mvar"))]:
        cells = {name: row.cells.pop(name, 0.0) for name in names}
        if any(cells.values()):
            draft.tables[table].append(Row(row.where, {"id": row.cells["id"], "bus": row.cells["id"], **cells}))


def _add_costs(file: File, literal: Literal, draft: Draft) -> None:
    # Rows past the generators' price reactive power.
    costs = _matrix(file, "gencost", literal, 4, draft)
    for unit, (where, (model, _, _, count, *terms)) in zip(draft.tables["generators"], costs, strict=False):
        if where and model == _POLYNOMIAL and count in (1, 2, 3) and count <= len(terms):
            padded = [0.0, 0.0, *terms[: int(count)]][-3:]
            unit.cells |= dict(zip(("cost_c2", "cost_c1", "cost_c0"), padded, strict=True))


def _turn_consumers_into_loads(draft: Draft) -> None:
    """MATPOWER writes a pump or a motor as a generator whose output is always negative."""
    consumers = [row for row in draft.tables["generators"] if row.cells.get("pmax_mw", 0) < 0]
    for row in consumers:
        cells = row.cells
        if cells["in_service"]:
            load = {"id": cells["id"], "bus": cells["bus"], "pd_mw": -cells["pmax_mw"]}
            draft.tables["loads"].append(Row(row.where, load))
        cells |= {"pg_mw": cells["pg_mw"] - cells["pmax_mw"], "pmin_mw": cells["pmin_mw"] - cells["pmax_mw"]}
        cells["pmax_mw"] = 0.0
    if consumers:
        names = some(row.cells["id"] for row in consumers)
        draft.notes.append(f"Generators with a negative maximum are taken as loads of that size: {names}.")
