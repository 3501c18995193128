"""pandapower's buses, and all that draws or supplies power at one bus."""

import math
from itertools import accumulate
from typing import Any

from adequa.formats.readers.equipment import Builder
from adequa.formats.readers.extras import stated
from adequa.formats.readers.pandapower.branches import Buses
from adequa.formats.readers.pandapower.frames import Tables
from adequa.model.tables import ISOLATED_BUS, PQ_BUS, REFERENCE_BUS

_PV_BUS = 2
_FUELS = {"pv": "solar", "wp": "wind", "wt": "wind"}


def add_buses(tables: Tables, case: Builder) -> Buses:
    buses = {}
    for index, where, row in tables.rows("bus"):
        cells = {"id": str(index), "type": PQ_BUS if row["in_service"] else ISOLATED_BUS, "base_kv": row["vn_kv"]}
        if not stated(row["vn_kv"], 0) > 0:
            case.problem(where, "vn_kv", "must be above 0")
        cells |= _given(row, vmin="min_vm_pu", vmax="max_vm_pu", vm_pu="res_vm_pu", va_deg="res_va_degree")
        buses[str(index)] = case.add("buses", where, cells)
    return buses


def add(tables: Tables, buses: Buses, case: Builder) -> None:
    for table in ("load", "motor", "ward", "xward", "asymmetric_load", "asymmetric_sgen", "shunt"):
        for index, where, row in tables.rows(table):
            if row["in_service"]:
                _add_demand(tables, table, f"{table}_{index}", where, row, buses, case)
            elif table == "load":
                case.name("Loads not in service, left out", f"load_{index}")
    units = {}
    for table in ("ext_grid", "gen", "sgen", "storage", "xward"):
        for index, where, row in tables.rows(table):
            unit = {"id": f"{table}_{index}", "bus": str(row["bus"]), "in_service": bool(row["in_service"])}
            units[table, index] = case.add("generators", where, unit)
            if table in ("sgen", "storage"):
                _static(table, row, unit, case)
            else:
                _regulating(table, row, unit, buses, case)
    unset = [unit for unit in units.values() if "pg_mw" not in unit and unit["in_service"]]
    lacking_mw = sum(row.cells["pd_mw"] for row in case.draft.tables["loads"])
    lacking_mw -= sum(unit.get("pg_mw", 0) for unit in units.values() if unit["in_service"])
    case.settle_units()
    for unit in unset:
        unit["pg_mw"] = lacking_mw / len(unset)
    _add_costs(tables, units, case)


def _given(row: dict[str, Any], **columns: str) -> dict[str, float]:
    return {own: value for own, name in columns.items() if not math.isnan(value := stated(row.get(name), math.nan))}


def _add_demand(
    tables: Tables, table: str, name: str, where: str, row: dict[str, Any], buses: Buses, case: Builder
) -> None:
    bus = str(row["bus"])
    scale = stated(row.get("scaling"), 1)
    if table == "load":
        power = complex(row["p_mw"], row["q_mvar"]) * scale
        rest = 0j
        for letter, share in [("i", "current_share"), ("z", "impedance_share")]:
            of_p, of_q = (stated(row.get(f"const_{letter}_{part}_percent"), 0) / 100 for part in "pq")
            rest += (part := complex(power.real * of_p, power.imag * of_q))
            case.load(where, f"{name}_{letter}", bus, part, **{share: 1.0})
        case.load(where, name, bus, power - rest if abs(power - rest) > 1e-12 * abs(power) or power != power else 0j)
    elif table == "motor":
        mw = row["pn_mech_mw"] * row["loading_percent"] / row["efficiency_percent"] * scale
        case.load(where, name, bus, complex(mw, mw * math.tan(math.acos(row["cos_phi"]))))
    elif table.endswith("ward"):
        case.load(where, name, bus, complex(row["ps_mw"], row["qs_mvar"]))
        case.shunt(where, name, bus, complex(row["pz_mw"], -row["qz_mvar"]))
    elif table == "shunt":
        drawn = complex(row["p_mw"], row["q_mvar"]) * row["step"]
        if row.get("step_dependency_table") is True:
            steps = tables.net["shunt_characteristic_table"].set_index(["id_characteristic", "step"])
            drawn = complex(*steps.loc[(row["id_characteristic_table"], row["step"]), ["p_mw", "q_mvar"]])
        bus_kv = buses.get(bus, {}).get("base_kv", 1.0)
        case.shunt(where, name, bus, drawn.conjugate() * (bus_kv / stated(row["vn_kv"], bus_kv)) ** 2)
    else:
        power = sum(complex(row[f"p_{phase}_mw"], row[f"q_{phase}_mvar"]) for phase in "abc") * scale
        case.load(where, name, bus, power if table == "asymmetric_load" else -power)


def _regulating(table: str, row: dict[str, Any], unit: dict[str, Any], buses: Buses, case: Builder) -> None:
    unit |= {"vset_pu": row["vm_pu"]} | _given(row, qmin_mvar="min_q_mvar", qmax_mvar="max_q_mvar")
    is_slack = table == "ext_grid" or row.get("slack") is True
    if table == "xward":
        unit |= {"bus": unit["id"], "pmax_mw": 0.0, "pg_mw": 0.0}
    elif is_slack:
        unit |= _given(row, pg_mw="res_p_mw", qg_mvar="res_q_mvar")
        unit |= {"pmax_mw": stated(row.get("max_p_mw"), math.inf), "pmin_mw": max(stated(row.get("min_p_mw"), 0), 0)}
    else:
        unit |= {"pg_mw": row["p_mw"] * stated(row.get("scaling"), 1)} | _given(row, qg_mvar="res_q_mvar")
        _set_capacity(row, unit, case)
    bus = buses.get(unit["bus"])
    if bus and unit["in_service"] and bus["type"] != ISOLATED_BUS:
        bus["type"] = max(bus["type"], REFERENCE_BUS if is_slack else _PV_BUS)
        if table == "ext_grid":
            bus.setdefault("va_deg", stated(row.get("va_degree"), 0))


def _static(table: str, row: dict[str, Any], unit: dict[str, Any], case: Builder) -> None:
    """A store's power is positive while it charges."""
    power = complex(row["p_mw"], stated(row["q_mvar"], 0)) * stated(row.get("scaling"), 1)
    power *= -1 if table == "storage" else 1
    unit |= {"pg_mw": power.real, **dict.fromkeys(("qg_mvar", "qmin_mvar", "qmax_mvar"), power.imag)}
    if table == "sgen":
        _set_capacity(row, unit, case)
        return
    size_mw = stated(row.get("sn_mva"), abs(power.real))
    energy_mwh = stated(row.get("max_e_mwh"), 0)
    unit["pmax_mw"] = max(-stated(row.get("min_p_mw"), -size_mw), 0)
    unit["charge_mw"] = max(stated(row.get("max_p_mw"), size_mw), 0)
    if unit["in_service"] and len(_given(row, low="min_p_mw", high="max_p_mw")) < 2:
        case.name("Storage with no min_p_mw or max_p_mw, limited by sn_mva or else by its present power", unit["id"])
    if unit["in_service"] and not energy_mwh:
        case.name("Storage with no max_e_mwh, whose energy is not limited", unit["id"])
    least_mwh = stated(row.get("min_e_mwh"), 0)
    share = stated(row.get("soc_percent"), math.nan) / 100
    unit |= {"energy_mwh": max(energy_mwh - least_mwh, 0), "fuel": "storage"}
    if share == share:
        unit["initial_mwh"] = min(max(share * energy_mwh - least_mwh, 0), unit["energy_mwh"])


def _set_capacity(row: dict[str, Any], unit: dict[str, Any], case: Builder) -> None:
    unit |= _given(row, pmax_mw="max_p_mw", pmin_mw="min_p_mw")
    if "pmax_mw" not in unit:
        unit["pmax_mw"] = unit["pg_mw"]
        case.name("Generators with no max_p_mw, whose capacity is taken as their output", unit["id"])
    if fuel := _FUELS.get(str(row.get("type")).lower()):
        unit["fuel"] = fuel


def _add_costs(tables: Tables, units: dict[tuple[str, int], dict[str, Any]], case: Builder) -> None:
    for _, _, row in tables.rows("poly_cost"):
        if row["et"] != "storage" and (unit := units.get((row["et"], row["element"]))):
            unit |= _given(row, cost_c0="cp0_eur", cost_c1="cp1_eur_per_mw", cost_c2="cp2_eur_per_mw2")
    for _, where, row in tables.rows("pwl_cost"):
        if row["power_type"] == "p" and row["et"] != "storage" and (unit := units.get((row["et"], row["element"]))):
            costs = accumulate(((end - start) * price for start, end, price in row["points"]), initial=0.0)
            outputs = [row["points"][0][0], *(end for _, end, _ in row["points"])]
            case.piecewise_cost(where, unit, list(zip(outputs, costs, strict=True)))
