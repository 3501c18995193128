"""pypowsybl's loads, shunts, generators and batteries."""

import math

from adequa.formats.readers.extras import stated
from adequa.formats.readers.powsybl.grid import EXCHANGES, Cells, Grid, name_of
from adequa.model.tables import ISOLATED_BUS, REFERENCE_BUS

_PV_BUS = 2
_NO_LIMIT = 1e9


def add(grid: Grid) -> None:
    case = grid.case
    for name, where, row in grid.rows("loads"):
        if row["connected"]:
            case.load(where, name, grid.bus_of(where, row)["id"], complex(row["p0"], row["q0"]))
        else:
            case.name("Loads not in service, left out", name)
    for name, where, row in grid.rows("shunt_compensators"):
        if row["connected"]:
            bus = grid.bus_of(where, row)
            case.shunt(where, name, bus["id"], complex(stated(row["g"], 0), row["b"]) * bus["base_kv"] ** 2)
    for name, where, row in grid.rows("static_var_compensators"):
        if row["connected"]:
            _add_compensator(grid, name, where, row)
    exchanges: dict[str, tuple[str, complex]] = {}
    for table in ("generators", "batteries"):
        for name, where, row in grid.rows(table):
            if row.get("CGMES.originalClass") == "EquivalentInjection":
                bus_id = grid.bus_of(where, row)["id"]
                drawn = complex(stated(row["p"], -row["target_p"]), stated(row["q"], -stated(row["target_q"], 0)))
                exchanges[bus_id] = where, exchanges.get(bus_id, ("", 0))[1] + drawn * row["connected"]
                continue
            case.add("generators", where, _unit(grid, name, grid.bus_of(where, row), row))
            if table == "batteries":
                case.name("Batteries, whose energy the file does not limit", name)
    for bus_id, (where, drawn) in exchanges.items():
        # The two sides of a border cancel.
        if abs(drawn) > 1e-6:
            case.load(where, f"X_{bus_id}", bus_id, drawn)
            case.name(EXCHANGES, f"X_{bus_id}")
    for row in grid.network.get_extensions("slackTerminal").to_dict("records"):
        for unit in case.draft.tables["generators"]:
            if unit.cells["id"] == name_of(row["element_id"]) and unit.cells["in_service"]:
                grid.buses[unit.cells["bus"]]["type"] = REFERENCE_BUS
    case.settle_units()


def _add_compensator(grid: Grid, name: str, where: str, row: Cells) -> None:
    bus = grid.bus_of(where, row)
    mvar = -stated(row["q"], 0) / bus.get("vm_pu", 1) ** 2
    low, *_, high = sorted([mvar, *(row[limit] * bus["base_kv"] ** 2 for limit in ("b_min", "b_max"))])
    cells = {"bs_mvar": mvar, "bs_min_mvar": max(low, -_NO_LIMIT), "bs_max_mvar": min(high, _NO_LIMIT), "is_svc": True}
    grid.case.add("shunts", where, {"id": name, "bus": bus["id"], **cells})
    grid.case.name("Not modelled in the power flow: voltage control by static var compensators", name)


def _unit(grid: Grid, name: str, bus: Cells, row: Cells) -> Cells:
    """A solved p or q is positive where it is drawn."""
    unit = {"id": name, "bus": bus["id"], "in_service": bool(row["connected"])}
    unit |= {"pg_mw": -stated(row["p"], -row["target_p"]), "qg_mvar": -stated(row["q"], -stated(row["target_q"], 0))}
    unit |= {"pmax_mw": row["max_p"] if row["max_p"] < _NO_LIMIT else math.inf, "pmin_mw": row["min_p"]}
    if (source := row.get("energy_source", "STORAGE")) != "OTHER":
        unit["fuel"] = source.lower()
    if not row.get("voltage_regulator_on"):
        return unit | dict.fromkeys(("qmin_mvar", "qmax_mvar"), unit["qg_mvar"])
    for own, limit in [("qmin_mvar", "min_q_at_target_p"), ("qmax_mvar", "max_q_at_target_p")]:
        if abs(row[limit]) < _NO_LIMIT:
            unit[own] = row[limit]
    held = grid.buses.get(name_of(row["regulated_bus_breaker_bus_id"]), bus)
    unit["vset_pu"] = row["target_v"] / held["base_kv"]
    if row["connected"] and row["regulated_bus_id"] != row["bus_id"]:
        unit["vset_pu"] = bus.get("vm_pu", unit["vset_pu"])
        grid.case.name("Generators that regulate a remote bus, which here hold their own at its stored voltage", name)
    if row["connected"] and bus["type"] != ISOLATED_BUS:
        bus["type"] = _PV_BUS
    return unit
