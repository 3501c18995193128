"""The electrical system in a network: which buses and components belong to it, their sizes and their hours."""

import math
import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from adequa.formats.readers.equipment import Builder
from adequa.formats.readers.limits import MOST_CELLS
from adequa.formats.readers.pypsa import snapshots
from adequa.formats.readers.pypsa.network import COMPONENTS, NOT_MODELLED, Item, Network, fault
from adequa.formats.readers.weather_years import dated_years
from adequa.model.arrays import Floats
from adequa.model.draft import DEFAULT_BASE_MVA, Draft
from adequa.model.errors import some

_ELECTRICITY = re.compile(r"|ac|dc|hv[ad]c|el|elec|electric\w*|power|(low|medium|high)[ _]voltage", re.IGNORECASE)
_SIZES = {"lines": "s_nom", "transformers": "s_nom", "stores": "e_nom"}
_SIZES |= dict.fromkeys(("generators", "links", "storage_units"), "p_nom")
# Attributes that are results, labels or the terms of investment. Any other that is not read is named in a warning.
_WITHOUT_BEARING = re.compile(
    r"[pq][0-9]*|p_dispatch|p_store|e|state_of_charge|spill|status|start_up|shut_down|mu_.*|marginal_price|v_ang"
    r"|v_mag_pu|.*_opt|[pse]_nom_(min|max|mod)|[rxgb]_pu(_eff)?|v_nom|sub_network|generator|control|type|carrier|unit"
    r"|location|(capital|overnight|fom)_cost|discount_rate|build_year|lifetime|terrain_factor|length|weight|efficiency"
    r"|(up|down)_time_before|num_parallel|.*_per_period"
)


class System:
    def __init__(self, title: str, network: Network) -> None:
        self.network = network
        self.case = Builder(title, DEFAULT_BASE_MVA)
        self.draft = self.case.draft
        self.draft.notes += network.notes
        self.snapshots = snapshots.read(network.snapshots, self.draft.notes)
        # The rows of the buses that carry electricity, by name.
        self.buses: dict[str, dict[str, Any]] = {}

    def add_buses(self) -> None:
        every_bus = self.network.tables["buses"].by_name
        branches = [branch for table in ("lines", "transformers") for branch in self.items(table)]
        wired = {self.bus(branch, end) for branch in branches for end in ("bus0", "bus1")}
        for name, bus in every_bus.items():
            if name in wired or _ELECTRICITY.fullmatch(bus.text("carrier")):
                self.buses[name] = self.case.add("buses", bus.where, _bus_cells(bus))
            else:
                self.case.name(
                    "Carriers other than electricity, whose buses and loads are left out", bus.text("carrier")
                )
        if not self.buses:
            carriers = some(dict.fromkeys(bus.text("carrier") for bus in every_bus.values())) or "none"
            raise fault(self.network.where, "buses", f"no bus has the carrier AC or DC; the carriers are: {carriers}")

    def items(self, table: str) -> Iterator[Item]:
        return iter(self.network.tables[table].by_name.values())

    def active(self, table: str) -> Iterator[Item]:
        return filter(self.is_active, self.items(table))

    def is_active(self, item: Item) -> bool:
        """As in PyPSA, the year of building and the lifetime count only where there are investment periods."""
        period = self.snapshots.period
        if not item.flag("active", True):
            self.case.name("Components that are not active, and take no part", item.name)
            return False
        built = item.number("build_year", 0)
        return period is None or built <= period < built + item.number("lifetime", math.inf)

    def bus(self, item: Item, attribute: str = "bus") -> str:
        if (name := item.text(attribute)) not in self.network.tables["buses"].by_name:
            raise item.fault(attribute, f"there is no bus {name[:60]}" if name else "is missing")
        return name

    def carrier(self, bus: str) -> str:
        return self.network.tables["buses"].by_name[bus].text("carrier")

    @cached_property
    def is_solved(self) -> bool:
        sizes = (item.number(f"{size}_opt", 0) for table, size in _SIZES.items() for item in self.items(table))
        return self.network.has_objective or any(sizes)

    def size(self, item: Item, attribute: str) -> float:
        """Takes p_nom, s_nom or e_nom."""
        given = item.number(attribute, 0.0, low=0)
        if not item.flag(f"{attribute}_extendable"):
            if item.text(attribute).lower() in ("", "nan") and attribute != "s_nom":
                self.case.name(f"Components with no {attribute}, which have no capacity", item.name)
            return given
        if self.is_solved:
            self.case.name("Extendable components, read at their optimised size", item.name)
            # A solver may leave a size just below 0.
            return max(0.0, item.number(f"{attribute}_opt", 0.0, low=-1e-3))
        self.case.name("Extendable components, read at their present size since the network is not solved", item.name)
        return given

    def values(self, item: Item, attribute: str, default: float) -> Floats:
        """Returns a value for each snapshot, or just one if they are all the same."""
        values = np.array([item.number(attribute, default)])
        where = item.where
        if series := item.series(attribute):
            where = series[0]
            values = series[1][self.snapshots.rows]
        if not (is_finite := np.isfinite(values)).all():
            snapshot = f" in snapshot {self.snapshots.rows[np.argmin(is_finite)] + 1}" * bool(series)
            raise fault(where, item.name if series else attribute, f"is empty or not finite{snapshot}")
        return values[:1] if (values == values[0]).all() else values

    def lowest(self, item: Item, attribute: str, default: float) -> float:
        """For a limit or an efficiency that the case cannot vary. Its lowest value is the safe one."""
        return float(self._steadied(item, attribute, default, "lowest").min())

    def highest(self, item: Item, attribute: str, default: float) -> float:
        return float(self._steadied(item, attribute, default, "highest").max())

    def mean(self, item: Item, attribute: str, default: float) -> float:
        return float(self._steadied(item, attribute, default, "mean").mean())

    def _steadied(self, item: Item, attribute: str, default: float, choice: str) -> Floats:
        if len(values := self.values(item, attribute, default)) > 1:
            self.case.name(
                f"Components whose {attribute} varies by snapshot, held at its {choice} throughout", item.name
            )
        return values

    def hourly(self, values: Floats) -> Floats:
        return values if len(values) == 1 else self.snapshots.hourly(values)

    def series(self, item: Item, name: str, fractions: Floats) -> str:
        """Adds a series by hour, and returns its name."""
        if (len(self.draft.series) + 1) * len(fractions) > MOST_CELLS:
            raise item.fault("", f"its series takes the case past the limit of {MOST_CELLS:,} hourly values")
        name = self.case.unique("series", name)
        self.draft.series[name] = fractions.tolist()
        return name

    def finish(self) -> Draft:
        self.case.settle_units()
        self._add_years()
        for name in NOT_MODELLED:
            for item in self.network.tables[name]:
                self.case.name(f"Not modelled: {name.replace('_', ' ')}", item.name)
        for name in COMPONENTS:
            table = self.network.tables[name]
            for attribute in sorted({*table.columns, *table.series} - table.asked_for):
                if not _WITHOUT_BEARING.fullmatch(attribute):
                    self.case.name(f"Attributes of {name.replace('_', ' ')} that are not used", attribute)
        return self.case.finish()

    def _add_years(self) -> None:
        time = self.snapshots
        if time.hours and not self.draft.series:
            self.draft.profile = [1.0] * time.hours
        if time.hours and time.start:
            where = self.network.snapshots.where(int(time.rows[0]))
            dated_years(self.draft, time.start, time.hours, where, skips_leap_day=time.skips_leap_day)


def _bus_cells(bus: Item) -> dict[str, Any]:
    cells: dict[str, Any] = {"id": bus.name, "base_kv": bus.positive("v_nom", 1.0)}
    if country := bus.text("country"):
        cells["area"] = country
    if (low := bus.number("v_mag_pu_min", 0)) > 0:
        cells["vmin"] = low
    if (high := bus.number("v_mag_pu_max", math.inf)) < math.inf:
        cells["vmax"] = high
    longitude, latitude = bus.number("x", 0), bus.number("y", 0)
    if (longitude or latitude) and abs(longitude) <= 180 and abs(latitude) <= 90:
        cells |= {"longitude": longitude, "latitude": latitude}
    return cells
