"""A MATPOWER case's tables as ours. By their rows, generators are named G1, G2, ..., branches L1, L2, ...
and DC lines DC1, DC2, ..."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from adequa.formats.readers.equipment import FIXED_CONVERTERS, PLACEHOLDER_MW, UNLIMITED_LINK_MW, Builder, name_bus
from adequa.formats.readers.matpower.fields import Field
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import File
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem, refuse

# The leading columns of each table, under our names.
COLUMNS = {
    "bus": "id type pd_mw qd_mvar gs_mw bs_mvar area vm_pu va_deg base_kv _zone vmax vmin",
    "gen": "bus pg_mw qg_mvar qmax_mvar qmin_mvar vset_pu _mbase in_service pmax_mw pmin_mw",
    "branch": "from_bus to_bus r_pu x_pu b_pu rate_mw rate_long_mw rate_short_mw tap shift_deg in_service",
    "dcline": "from_bus to_bus in_service pf _pt from_mvar to_mvar _vf _vt pmin pmax _q _q _q _q loss_mw loss_share",
    # PowerModels' extension.
    "switch": "from_bus to_bus _p _q closed rate_mw in_service",
}
_IDS = ("id", "area", "bus", "from_bus", "to_bus")
_FLAGS = ("in_service", "closed")
_PIECEWISE = 1
_POLYNOMIAL = 2
_HIGHEST_PU = 2.0
# How many columns MATPOWER defines, a solver's results included.
_WIDEST = {"bus": 17, "gen": 25, "branch": 21, "dcline": 23}
# Fields that describe, or that hold a solver's results.
_HARMLESS = {"version", "baseMVA", "gencost", "genfuel", "gentype", "areas", "f", "et", "success", "iterations"}
_HARMLESS |= {"order", "om", "x", "mu", "var", "lin", "nle", "nli", "qdc", "nlc", "raw", "cost", "internal"}


def read(title: str, file: File, fields: dict[str, Field]) -> Draft:
    refuse(
        Problem(file.name, name, "is missing; a MATPOWER case sets it")
        for name in ("baseMVA", "bus", "gen", "branch")
        if name not in fields
    )
    if (base := _numbers(file, "baseMVA", fields["baseMVA"])).size != 1:
        raise InputError(Problem(fields["baseMVA"].place(file, "baseMVA", 0), "baseMVA", "must be one number"))
    case = Builder(title, float(base.item()))

    def rows(name: str) -> Iterator[tuple[int, str, dict[str, Any]]]:
        return _rows(file, name, fields[name], case) if name in fields else iter(())

    for _, where, cells in rows("bus"):
        case.load(where, cells["id"], cells["id"], complex(cells.pop("pd_mw"), cells.pop("qd_mvar")))
        case.shunt(where, cells["id"], cells["id"], complex(cells.pop("gs_mw"), cells.pop("bs_mvar")))
        cells["type"] = int(cells["type"])
        if cells["vmax"] == math.inf or cells["vmin"] == -math.inf:
            cells |= {"vmin": max(cells["vmin"], 0.0), "vmax": min(cells["vmax"], _HIGHEST_PU)}
            case.name(f"Buses with an infinite voltage limit, given 0 or {_HIGHEST_PU:g} pu", cells["id"])
        case.add("buses", where, cells)
    if len(buses := case.draft.tables["buses"]):
        zones = _numbers(file, "bus", fields["bus"])[:, COLUMNS["bus"].split().index("_zone")].tolist()
        case.draft.groups.of_buses["ZONE"] = {bus.cells["id"]: zone for bus, zone in zip(buses, zones, strict=True)}
    units = [case.add("generators", where, cells | {"id": f"G{number}"}) for number, where, cells in rows("gen")]
    for number, where, cells in rows("branch"):
        cells["id"] = f"L{number}"
        case.add("branches", where, cells)
    angle_limits = np.abs(_numbers(file, "branch", fields["branch"])[:, 11:13])
    for index in np.flatnonzero(((angle_limits > 0) & (angle_limits < 90)).any(axis=1)):
        case.name("Branches whose angle limits are not modelled", f"L{index + 1}")
    for number, where, cells in rows("switch"):
        cells["in_service"] &= cells.pop("closed")
        case.add("branches", where, cells | {"id": f"S{number}", "x_pu": 0.0, "kind": "switch"})
    for number, where, cells in rows("dcline"):
        case.add("links", where, _link(cells | {"id": f"DC{number}"}, case))
    for row in case.draft.tables["generators"]:
        _take_as_load(row.where, row.cells, case)
    case.settle_units()
    _note_further_columns(file, fields, case)
    if "bus_name" in fields:
        _add_bus_names(fields["bus_name"], case)
    if "genfuel" in fields:
        _add_fuels(fields["genfuel"], units, case)
    for name, letter in [("gen_name", "G"), ("branch_name", "L")]:
        _note_misleading_names(name, fields[name].value if name in fields else None, letter, case)
    if "gencost" in fields:
        _add_costs(file, fields["gencost"], units, case)
    for name, field in fields.items():
        is_table = len(field.value) > 0 if isinstance(field.value, list) else np.size(field.value) > 1
        if is_table and name not in COLUMNS and name.split(".")[0] not in _HARMLESS and "name" not in name:
            case.name("MATPOWER tables that are not modelled", name)
    return case.finish()


def _take_as_load(where: str, unit: dict[str, Any], case: Builder) -> None:
    """A dispatchable load asks for -PMIN, at the power factor that its reactive limit gives. Its generator stays,
    with no capacity, and in the power flow makes up what the load was not dispatched."""
    if not (unit["in_service"] and unit["pmax_mw"] == 0 and -PLACEHOLDER_MW < unit["pmin_mw"] < 0):
        return
    limits = unit["qmin_mvar"], unit["qmax_mvar"]
    mvar = -sum(limits) if 0 in limits and math.isfinite(sum(limits)) else 0.0
    case.load(where, unit["id"], unit["bus"], complex(-unit["pmin_mw"], mvar))
    case.name("Dispatchable loads, counted in full as load to be served", f"{unit['id']} ({-unit['pmin_mw']:g} MW)")
    unit |= {"pg_mw": unit["pg_mw"] - unit["pmin_mw"], "pmin_mw": 0.0}
    if mvar:
        unit |= dict.fromkeys(("qg_mvar", "qmin_mvar", "qmax_mvar"), unit["qg_mvar"] + mvar)


def _note_further_columns(file: File, fields: dict[str, Field], case: Builder) -> None:
    for name, widest in _WIDEST.items():
        if name in fields and np.nan_to_num(further := _numbers(file, name, fields[name])[:, widest:]).any():
            note = f"Not modelled: columns {widest + 1} to {widest + further.shape[1]} of {name}, past MATPOWER's own."
            if name == "branch":
                note += " If they describe converters, those and their DC lines are read as ordinary AC branches."
            case.draft.notes.append(note)


def _add_bus_names(field: Field, case: Builder) -> None:
    buses = case.draft.tables["buses"]
    names = [cell for row in field.value for cell in row] if isinstance(field.value, list) else []
    if len(names) != len(buses) or not all(isinstance(name, str) for name in names):
        case.draft.notes.append("bus_name does not list one name for each bus, and is not used.")
        return
    for bus, name in zip(buses, names, strict=True):
        name_bus(bus.cells, name)


def _numbers(file: File, name: str, field: Field) -> np.ndarray:
    if not isinstance(field.value, np.ndarray):
        raise InputError(Problem(file.at(field.line) if field.line else file.name, name, "must hold real numbers"))
    return field.value * 1.0 if field.value.size else np.zeros((0, 0))


def _rows(file: File, name: str, field: Field, case: Builder) -> Iterator[tuple[int, str, dict[str, Any]]]:
    """Each row's number, place and cells."""
    values = _numbers(file, name, field)
    check_rows(file.name, len(values))
    names = COLUMNS[name].split()
    if not len(values):
        return
    if field.widths or values.shape[1] < len(names):
        # A stray or missing number would move every later column, so all rows must agree.
        widths = field.widths or [values.shape[1]]
        usual = max(Counter(widths).most_common(1)[0][0], len(names))
        odd = [(row, width) for row, width in enumerate(widths) if width != usual][:100]
        refuse(Problem(field.place(file, name, row), name, f"the row has {n} columns, not {usual}") for row, n in odd)
    columns: dict[str, list] = {}
    for column, numbers in zip(names, values.T, strict=False):
        if column[0] == "_":
            continue
        whole = column in (*_IDS, *_FLAGS, "type")
        wrong = ~(np.abs(numbers) < 1e15) | (numbers != np.floor(numbers)) if whole else np.isnan(numbers)
        for row in np.flatnonzero(wrong).tolist():
            case.problem(field.place(file, name, row), column, f"is not a {'whole ' * whole}number")
        refuse(case.draft.problems)
        if column in _IDS:
            columns[column] = list(map(str, numbers.astype(np.int64).tolist()))
        else:
            columns[column] = (numbers > 0 if column in _FLAGS else numbers).tolist()
    for row, cells in enumerate(zip(*columns.values(), strict=True)):
        yield row + 1, field.place(file, name, row), dict(zip(columns, cells, strict=True))


def _link(cells: dict[str, Any], case: Builder) -> dict[str, Any]:
    """MATPOWER's formula makes the loss negative in reverse. Here the from end receives what the case says,
    and the other end sends that and the loss."""
    flow_mw, least_mw, most_mw = (cells.pop(name) for name in ("pf", "pmin", "pmax"))
    if flow_mw < 0 and cells["loss_share"] < 1:
        flow_mw = (flow_mw - cells["loss_mw"]) / (1 - cells["loss_share"])
    if cells["in_service"]:
        case.name(FIXED_CONVERTERS, cells["id"])
        if least_mw > 0 or most_mw < 0:
            case.name("DC lines whose least flow is not enforced", cells["id"])
        if cells["loss_mw"]:
            case.name("DC lines whose no-load loss counts only in the power flow", cells["id"])
    forward_mw, reverse_mw = (min(max(limit_mw, 0.0), UNLIMITED_LINK_MW) for limit_mw in (most_mw, -least_mw))
    return cells | {"p_mw": flow_mw, "max_mw": forward_mw, "reverse_mw": reverse_mw}


def _note_misleading_names(field: str, names: object, letter: str, case: Builder) -> None:
    """An outage table made for such names would match other rows, and no error would show it."""
    for number, row in enumerate(names if isinstance(names, list) else (), start=1):
        name = row[0] if isinstance(row, list) and row else row
        if isinstance(name, str) and re.fullmatch(f"{letter}[1-9][0-9]*", name) and name != f"{letter}{number}":
            case.name(f"Ids go by row here, whatever {field} says", f"{letter}{number} (not {name})")


def _add_fuels(field: Field, units: list[dict[str, Any]], case: Builder) -> None:
    fuels = [cell for row in field.value for cell in row] if isinstance(field.value, list) else []
    if len(fuels) != len(units):
        case.draft.notes.append("genfuel does not list one fuel for each generator, and is not used.")
        return
    for unit, fuel in zip(units, fuels, strict=True):
        if isinstance(fuel, str) and fuel.strip():
            unit["fuel"] = fuel.strip()


def _add_costs(file: File, field: Field, units: list[dict[str, Any]], case: Builder) -> None:
    costs = _numbers(file, "gencost", field).tolist()
    # Rows past the generators' price reactive power.
    if costs and len(costs) not in (len(units), 2 * len(units)):
        case.draft.notes.append(f"gencost has {len(costs)} rows for {len(units)} generators; they are paired in order.")
    for row, (unit, cost) in enumerate(zip(units, costs, strict=False)):
        where = field.place(file, "gencost", row)
        model, _, _, count, *terms = cost + [math.nan] * (4 - len(cost))
        needed = count * (2 if model == _PIECEWISE else 1)
        if model not in (_PIECEWISE, _POLYNOMIAL):
            case.problem(where, "gencost", f"the model must be 1 or 2, not {model:g}")
        elif not (0 <= needed <= len(terms) and count == int(count) and all(map(math.isfinite, terms[: int(needed)]))):
            case.problem(where, "gencost", f"the row does not hold the {needed:g} numbers that it declares")
        elif model == _PIECEWISE:
            terms = terms[: int(needed)]
            case.piecewise_cost(where, unit, list(zip(terms[::2], terms[1::2], strict=True)))
        else:
            padded = [0.0, 0.0, 0.0, *terms[: int(count)]]
            if any(padded[:-3]):
                case.name("Generators whose cost terms above the square are not modelled", unit["id"])
            unit |= dict(zip(("cost_c2", "cost_c1", "cost_c0"), padded[-3:], strict=True))
