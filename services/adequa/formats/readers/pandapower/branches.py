"""pandapower's lines, transformers, impedances, switches and DC lines. pandapower works out the per-unit values."""

import math
from typing import Any

import numpy as np

from adequa.formats.readers.equipment import FIXED_CONVERTERS, INNER_BUS, UNRATED_LINKS, Builder
from adequa.formats.readers.extras import stated
from adequa.formats.readers.pandapower.frames import Tables
from adequa.model.tables import ISOLATED_BUS

_ENDS = {
    "line": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
    "impedance": ("from_bus", "to_bus"),
    "xward": ("bus",),
}
_SWITCHED = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_PYPOWER_COLUMNS = {"r": 2, "x": 3, "b": 4, "tap": 8, "shift": 9}
_FURTHER_COLUMNS = ("g", "r_asym", "x_asym", "g_asym", "b_asym")
_MOST_CIRCUITS = 100
Buses = dict[str, dict[str, Any]]


def add(tables: Tables, buses: Buses, case: Builder) -> None:
    for table, columns in _ENDS.items():
        for _, where, row in tables.rows(table):
            for column in (column for column in columns if str(row[column]) not in buses):
                case.problem(where, column, f"there is no bus {row[column]}")
    if case.draft.problems:
        return
    switches = [row for _, _, row in tables.rows("switch") if not row["closed"]]
    opened = {(_SWITCHED.get(row["et"]), row["element"], str(row["bus"])) for row in switches}
    isolated = {name for name, bus in buses.items() if bus["type"] == ISOLATED_BUS}
    for table, values in _per_unit(tables, case).items():
        for position, (index, where, row) in enumerate(tables.rows(table)):
            name = f"{table}_{index}"
            ends = [str(row[column]) for column in _ENDS[table]]
            closed = [bool(row["in_service"]) and (table, index, end) not in opened for end in ends]
            closed = [own and end not in isolated for own, end in zip(closed, ends, strict=True)]
            if table in ("trafo3w", "xward"):
                inner = {"id": name, "type": 1 if any(closed) else ISOLATED_BUS, **INNER_BUS}
                inner["vm_pu"] = stated(row.get("res_vm_internal_pu"), 1)
                inner["va_deg"] = stated(row.get("res_va_internal_degree"), 0)
                buses[name] = case.add("buses", where, inner)
            if table == "trafo3w":
                legs = []
                for leg, (side, own) in enumerate(
                    zip(("hv", "mv", "lv"), values[position :: len(values) // 3], strict=True)
                ):
                    order = 1 if side == "hv" else -1
                    cells = _cells(
                        f"{name}_{side}", [ends[leg], name][::order], "transformer", row, row[f"sn_{side}_mva"]
                    )
                    legs.append(_section(case, where, cells, own, [closed[leg], any(closed)][::order]))
                case.fail_together(legs, isolated)
            elif table == "xward":
                # It stands for a network outside, so it has no outage rate.
                cells = _cells(name, [ends[0], name], "line", row, 0) | {"failure_rate_per_yr": 0.0}
                _section(case, where, cells, values[position], closed * 2)
            else:
                _add_circuits(case, where, table, name, row, buses[ends[0]]["base_kv"], values[position], closed)
    _add_switches(tables, buses, case)
    _add_links(tables, case)


def _per_unit(tables: Tables, case: Builder) -> dict[str, Any]:
    """By table, its rows of pandapower's branch matrix, with everything in service."""
    import pandapower
    from pandapower.converter.pypower import to_ppc

    source = tables.net
    net = pandapower.create_empty_network(sn_mva=case.draft.base_mva, f_hz=tables.net.f_hz)
    for table in ("bus", *_ENDS):
        net[table] = source[table].assign(in_service=True)
        if "tap_dependent_impedance" in net[table]:
            varies = net[table].pop("tap_dependent_impedance").eq(True)
            for column in net[table].filter(regex="^vk.*_characteristic$"):
                for index, curve in net[table].pop(column)[varies].dropna().items():
                    at_tap = tables.characteristic(curve, net[table].tap_pos[index])
                    net[table].loc[index, column.removesuffix("_characteristic")] = at_tap
    if "trafo_characteristic_table" in source:
        net["trafo_characteristic_table"] = source["trafo_characteristic_table"]
    pandapower.create_ext_grid(net, net.bus.index[0])
    model = source.user_pf_options.get("trafo_model", "t")
    ppc = to_ppc(net, trafo_model=model, init="flat", mode="pf", check_connectivity=False)
    columns = {name: ppc["branch"][:, index] for name, index in _PYPOWER_COLUMNS.items()}
    columns |= {name: ppc.get(f"branch_{name}", 0 * columns["r"]) for name in _FURTHER_COLUMNS}
    rows = [dict(zip(columns, row, strict=True)) for row in np.real([*columns.values()]).T.tolist()]
    return {table: rows[start:end] for table, (start, end) in net._pd2ppc_lookups["branch"].items()}


def _cells(name: str, ends: list[str], kind: str, row: dict[str, Any], rating_mva: float) -> dict[str, Any]:
    rating_mva *= stated(row.get("df"), 1) * (stated(row.get("max_loading_percent"), 0) or 100) / 100
    return {"id": name, "from_bus": ends[0], "to_bus": ends[1], "kind": kind, "rate_mw": stated(rating_mva, 0)}


def _add_circuits(
    case: Builder, where: str, table: str, name: str, row: dict[str, Any], kv: float, values: Any, closed: list[bool]
) -> None:
    """Parallel circuits fail one by one."""
    if (count := stated(row.get("parallel"), 1)) not in range(1, _MOST_CIRCUITS + 1):
        case.problem(where, "parallel", f"must be a whole number from 1 to {_MOST_CIRCUITS}")
        return
    kind = "transformer" if table == "trafo" else "line"
    ends = [str(row[column]) for column in _ENDS[table]]
    rating_mva = math.sqrt(3) * kv * row["max_i_ka"] if table == "line" else row["sn_mva"] if table == "trafo" else 0
    for circuit in range(1, int(count) + 1):
        cells = _cells(name + f"_{circuit}" * (count > 1), ends, kind, row, rating_mva)
        if table == "line":
            cells["length_mi"] = row["length_km"] / 1.609344
        elif table == "impedance":
            cells["kind"] = ""
        _section(case, where, {key: cell for key, cell in cells.items() if cell != ""}, values, closed, count)


def _section(
    case: Builder, where: str, cells: dict[str, Any], values: Any, closed: list[bool], count: float = 1
) -> dict[str, Any]:
    if values["r_asym"] or values["x_asym"]:
        case.name("Not modelled: a different impedance in the reverse direction, for", cells["id"])
    charging = complex(values["g"], values["b"])
    ends = charging / 2 / count, (charging + complex(values["g_asym"], values["b_asym"])) / 2 / count
    cells |= {"tap": values["tap"] or 1.0, "shift_deg": math.remainder(values["shift"], 360)}
    return case.section(where, cells, complex(values["r"], values["x"]) * count, ends, closed)


def _add_switches(tables: Tables, buses: Buses, case: Builder) -> None:
    ratio = tables.net.user_pf_options.get("switch_rx_ratio", 2)
    for index, where, row in tables.rows("switch"):
        if row["et"] == "b" and row["bus"] != row["element"]:
            ends = [str(row["bus"]), str(row["element"])]
            kv = buses.get(ends[0], {}).get("base_kv", 1.0)
            cells = _cells(f"switch_{index}", ends, "switch", {}, math.sqrt(3) * kv * stated(row.get("in_ka"), 0))
            size_pu = max(stated(row.get("z_ohm"), 0), 0) * case.draft.base_mva / kv**2
            impedance = size_pu * complex(ratio, 1) / math.hypot(ratio, 1)
            case.section(where, cells, impedance, (0j, 0j), [bool(row["closed"])] * 2)
        elif row["et"] != "b" and row["element"] not in getattr(tables.net.get(_SWITCHED.get(row["et"])), "index", ()):
            case.problem(where, "element", f"there is no element {row['element']} of type {row['et']}")


def _add_links(tables: Tables, case: Builder) -> None:
    for index, where, row in tables.rows("dcline"):
        limit_mw = stated(row.get("max_p_mw"), abs(row["p_mw"]))
        cells = {"id": f"dcline_{index}", "from_bus": str(row["from_bus"]), "to_bus": str(row["to_bus"])}
        link = {"p_mw": row["p_mw"], "loss_mw": row["loss_mw"], "loss_share": row["loss_percent"] / 100}
        # As in pandapower, power flows only the way that it is scheduled.
        link |= {"max_mw": limit_mw * (row["p_mw"] >= 0), "reverse_mw": limit_mw * (row["p_mw"] < 0)}
        link |= {f"{end}_mvar": -stated(row.get(f"res_q_{end}_mvar"), 0) for end in ("from", "to")}
        case.add("links", where, {**cells, **link, "in_service": bool(row["in_service"])})
        if row["in_service"]:
            case.name(FIXED_CONVERTERS, cells["id"])
            if math.isnan(stated(row.get("max_p_mw"), math.nan)):
                case.name(UNRATED_LINKS, cells["id"])
            case.name("DC lines that carry power only in the direction of their schedule", cells["id"])
