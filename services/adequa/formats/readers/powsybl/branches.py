"""pypowsybl's branches, from ohms and siemens to per unit. Its ratio and shift are on side 1, and its
impedances at the voltage of side 2."""

import math
from collections import defaultdict

from adequa.formats.readers.equipment import FIXED_CONVERTERS, PLACEHOLDER_MW, UNRATED_LINKS
from adequa.formats.readers.extras import stated
from adequa.formats.readers.powsybl.grid import EXCHANGES, Cells, Grid, name_of
from adequa.model.draft import DEFAULT_BASE_MVA
from adequa.model.tables import ISOLATED_BUS

_SIDES = {"ONE": "1", "TWO": "2", "THREE": "3"}
_PERMANENT = -1
_NO_LIMIT = 1e9


def add(grid: Grid, converter_mw: dict[str, float]) -> None:
    branches = _Branches(grid)
    for name, where, row in grid.rows("lines"):
        ends = {side: grid.bus_of(where, row, side) for side in "12"}
        shunts = complex(row["g1"], row["b1"]), complex(row["g2"], row["b2"])
        cells = {"id": name, "kind": "line", **branches.ratings(name, ends)}
        closed = [row["connected1"], row["connected2"]]
        branches.section(where, cells, [*ends.values()], complex(row["r"], row["x"]), shunts, closed)
    for name, where, row in grid.rows("2_windings_transformers"):
        ends = {side: grid.bus_of(where, row, side) for side in "12"}
        ratings = branches.ratings(name, ends, row["rated_s"])
        branches.winding(where, name, row, "", [*ends.values()], ratings, [row["connected1"], row["connected2"]])
    for name, where, row in grid.rows("3_windings_transformers"):
        star = grid.add_bus(where, name, row["rated_u0"], *(float(row.get(key) or "nan") for key in ("v", "angle")))
        legs = []
        for side in "123":
            bus = grid.bus_of(where, row, side)
            ratings = branches.ratings(name, {side: bus}, row[f"rated_s{side}"])
            closed = [row[f"connected{side}"], True]
            legs.append(branches.winding(where, f"{name}_w{side}", row, side, [bus, star], ratings, closed))
        star["area"] = bus.get("area", "1")
        if not any(leg["in_service"] for leg in legs):
            star["type"] = ISOLATED_BUS
        grid.case.fail_together(legs, set())
    for name, where, row in grid.rows("switches"):
        start, end = (name_of(row[f"bus_breaker_bus{side}_id"]) for side in "12")
        if row["retained"] and start and end and start != end:
            cells = {"id": name, "kind": "switch", "from_bus": start, "to_bus": end}
            grid.case.section(where, cells, 0j, (0j, 0j), [not row["open"]] * 2)
    branches.add_boundaries()
    _add_links(grid, converter_mw)


class _Branches:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._limits: dict[tuple[str, str], list[Cells]] = defaultdict(list)
        for row in grid.network.get_operational_limits().reset_index().to_dict("records"):
            if 0 < row["value"] < _NO_LIMIT:
                self._limits[name_of(row["element_id"]), _SIDES.get(row["side"], "")].append(row)

    def ratings(self, name: str, ends: dict[str, Cells], rated_mva: float = math.nan) -> Cells:
        """The permanent limit, and the temporary ones that last longest and shortest, at the tighter end."""
        found = []
        for side, bus in ends.items():
            by_kind: dict[str, dict[float, float]] = defaultdict(dict)
            for row in self._limits[name, side]:
                mva = row["value"] * (math.sqrt(3) * bus["base_kv"] / 1000 if row["type"] == "CURRENT" else 1)
                seconds = row["acceptable_duration"]
                by_kind[row["type"]][math.inf if seconds == _PERMANENT else seconds] = mva
            for limits in by_kind.values():
                mva_by_time = [limits[seconds] for seconds in sorted(limits, reverse=True)]
                found.append([mva_by_time[0], mva_by_time[:2][-1], mva_by_time[-1]])
        if not found and stated(rated_mva, 0) > 0:
            self._grid.case.name("Transformers with no operational limit, rated at their nameplate power", name)
        tightest = map(min, zip(*found or [[stated(rated_mva, 0)] * 3], strict=True))
        return dict(zip(("rate_mw", "rate_long_mw", "rate_short_mw"), tightest, strict=True))

    def section(
        self,
        where: str,
        cells: Cells,
        buses: list[Cells],
        ohms: complex,
        siemens: tuple[complex, complex],
        closed: list[bool],
        ratio: float = 1.0,
    ) -> Cells:
        base_ohms = buses[1]["base_kv"] ** 2 / DEFAULT_BASE_MVA
        cells |= {"from_bus": buses[0]["id"], "to_bus": buses[1]["id"]}
        cells["tap"] = buses[1]["base_kv"] / (ratio * buses[0]["base_kv"])
        ends = siemens[0] * base_ohms, siemens[1] * base_ohms
        if cells["from_bus"] == cells["to_bus"]:
            self._grid.case.name("Branches that start and end at one bus, left out", cells["id"])
            return cells
        return self._grid.case.section(where, cells, ohms / base_ohms, ends, [bool(one) for one in closed])

    def winding(
        self, where: str, name: str, row: Cells, side: str, buses: list[Cells], ratings: Cells, closed: list[bool]
    ) -> Cells:
        r, x, g, b = (row[f"{quantity}{side}_at_current_tap"] for quantity in "rxgb")
        cells = {"id": name, "kind": "transformer", "shift_deg": -math.remainder(row[f"alpha{side}"], 360), **ratings}
        return self.section(where, cells, buses, complex(r, x), (complex(g, b), 0j), closed, row[f"rho{side}"])

    def add_boundaries(self) -> None:
        """Half lines to a node on the border. Two that meet fail as one; beyond one that is alone, the
        exchange is a load."""
        grid = self._grid
        halves = defaultdict(list)
        generation = {name: row for name, _, row in grid.rows("boundary_lines_generation")}
        for name, where, row in grid.rows("boundary_lines"):
            near = grid.bus_of(where, row)
            node = f"X_{name_of(row['tie_line_id']) or name}"
            if node not in grid.buses:
                grid.add_bus(where, node, near["base_kv"], row["boundary_v_mag"], row["boundary_v_angle"])
                grid.buses[node] |= {"area": near.get("area", "1"), "type": ISOLATED_BUS}
            if row["connected"]:
                grid.buses[node]["type"] = 1
            cells = {"id": name, "kind": "line", **self.ratings(name, {"": near})}
            ohms = complex(row["r"], row["x"])
            shunts = (complex(row["g"], row["b"]), 0j)
            halves[node].append(
                self.section(where, cells, [near, grid.buses[node]], ohms, shunts, [row["connected"], True])
            )
            if not row["tie_line_id"] and row["connected"]:
                source = generation.get(name, {})
                drawn = complex(stated(row["p0"], 0), stated(row["q0"], 0))
                drawn -= complex(stated(source.get("target_p"), 0), stated(source.get("target_q"), 0))
                grid.case.load(where, node, node, drawn)
                if drawn.real:
                    grid.case.name(EXCHANGES, node)
        for pair in halves.values():
            grid.case.fail_together(pair, set())


def _add_links(grid: Grid, converter_mw: dict[str, float]) -> None:
    """pypowsybl makes its max_p up from the schedule, so the limit is taken from the converters' own ratings."""
    stations = {
        name: (grid.bus_of(where, row)["id"], row)
        for table in ("lcc_converter_stations", "vsc_converter_stations")
        for name, where, row in grid.rows(table)
    }
    for name, where, row in grid.rows("hvdc_lines"):
        ends = [stations[name_of(row[f"converter_station{side}_id"])] for side in "12"]
        forward = row["converters_mode"] == "SIDE_1_RECTIFIER_SIDE_2_INVERTER"
        sent_mw = row["target_p"]
        rectifier, inverter = (1 - end["loss_factor"] / 100 for _, end in ends[:: 1 if forward else -1])
        arriving = rectifier * inverter * (1 - row["r"] * sent_mw * rectifier / row["nominal_v"] ** 2)
        cells = {"id": name, "from_bus": ends[0][0], "to_bus": ends[1][0], "loss_share": 1 - arriving}
        cells |= {"p_mw": sent_mw if forward else -sent_mw, "in_service": row["connected1"] and row["connected2"]}
        converters = (row[f"converter_station{side}_id"].lstrip("_") for side in "12")
        if limits := [converter_mw[one] for one in converters if one in converter_mw]:
            cells["max_mw"] = min(*limits, 100 * PLACEHOLDER_MW)
        else:
            cells |= {"max_mw": sent_mw * forward, "reverse_mw": sent_mw * (not forward)}
            grid.case.name(UNRATED_LINKS, name)
        for column, (_, end), sends in zip(("from_mvar", "to_mvar"), ends, (forward, not forward), strict=True):
            if "power_factor" in end:
                planned_mvar = -sent_mw * (1 if sends else arriving) * abs(math.tan(math.acos(end["power_factor"])))
            else:
                planned_mvar = stated(end["target_q"], 0)
            cells[column] = -stated(end["q"], -planned_mvar)
        grid.case.add("links", where, cells)
        grid.case.name(FIXED_CONVERTERS, name)
    if len(grid.network.get_dc_nodes()):
        grid.case.draft.notes.append("Not modelled: the detailed DC network and its converters.")
