"""A pypowsybl network's buses, and access to its tables. Buses are those of its bus-breaker view."""

import math
from collections.abc import Iterator
from typing import Any

from adequa.formats.readers.equipment import INNER_BUS, Builder
from adequa.formats.readers.extras import stated
from adequa.model.draft import DEFAULT_BASE_MVA
from adequa.model.tables import ISOLATED_BUS

Cells = dict[str, Any]
EXCHANGES = "Exchanges with the network outside, taken as loads (an export counts as load)"


def name_of(text: str) -> str:
    """UCTE pads its codes with blanks."""
    return text.strip().replace(" ", "_").replace(",", "_").replace(";", "_")


class Grid:
    def __init__(self, title: str, source: str, network: Any) -> None:
        self.case = Builder(title, DEFAULT_BASE_MVA)
        self.network = network
        self._source = source
        self.buses: dict[str, Cells] = {}
        self._levels = network.get_voltage_levels().to_dict("index")
        countries = network.get_substations()["country"].to_dict()
        for name, where, row in self.rows("bus_breaker_view_buses"):
            level = self._levels[row["voltage_level_id"]]
            bus = self.add_bus(where, name, level["nominal_v"], row["v_mag"], row["v_angle"])
            bus["area"] = countries.get(level["substation_id"]) or "1"
            for own, limit in [("vmin", "low_voltage_limit"), ("vmax", "high_voltage_limit")]:
                del bus[own]
                if level[limit] > 0:
                    bus[own] = level[limit] / level["nominal_v"]

    def rows(self, table: str) -> Iterator[tuple[str, str, Cells]]:
        """Each row's id, place and cells."""
        for name, cells in getattr(self.network, f"get_{table}")(all_attributes=True).to_dict("index").items():
            yield name_of(name), f"{self._source}, {name}", cells

    def add_bus(self, where: str, name: str, base_kv: float, kv: float = math.nan, angle: float = math.nan) -> Cells:
        cells = {"id": name, "type": 1, "base_kv": base_kv, **INNER_BUS}
        if kv > 0:
            cells |= {"vm_pu": kv / base_kv, "va_deg": stated(angle, 0)}
        self.buses[name] = self.case.add("buses", where, cells)
        return cells

    def bus_of(self, where: str, row: Cells, side: str = "") -> Cells:
        """What is disconnected may have no bus, and is then given an isolated one."""
        level = row[f"voltage_level{side}_id"]
        name = name_of(row[f"bus_breaker_bus{side}_id"] or f"{level}_disconnected")
        if name not in self.buses:
            self.add_bus(where, name, self._levels[level]["nominal_v"])["type"] = ISOLATED_BUS
        return self.buses[name]
