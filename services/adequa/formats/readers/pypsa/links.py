"""Links: DC links between electrical buses, and power plants that burn the fuel of another bus."""

import math
from collections import defaultdict

from adequa.formats.readers.equipment import UNLIMITED_LINK_MW
from adequa.formats.readers.pypsa.generators import add_unit, true_sources
from adequa.formats.readers.pypsa.network import Item
from adequa.formats.readers.pypsa.system import System

# A case's link may lose up to half of what it sends.
_LEAST_EFFICIENCY = 0.5
_DEMAND_NOT_COUNTED = (
    "Links that draw power for another carrier. That demand is not counted, so the risk is understated"
)
_SUPPLY_NOT_COUNTED = "Links that give power from a carrier with a limited supply, left out, so the risk is overstated"


def add(system: System, store_links: set[str]) -> None:
    """`store_links` are already part of a storage unit."""
    links = [link for link in system.items("links") if link.name not in store_links]
    fuel_prices = _ample_fuels(system, links)
    for link in links:
        source, sink = system.bus(link, "bus0"), system.bus(link, "bus1")
        if any(bus in system.buses for bus in further_buses(link)):
            system.case.name("Links with power at a third port, where it is not counted", link.name)
        if source in system.buses and sink in system.buses:
            _add_dc_link(system, link, source, sink)
        elif not system.is_active(link):
            continue
        elif source in system.buses:
            system.case.name(_DEMAND_NOT_COUNTED, link.name)
        elif sink in system.buses and source in fuel_prices:
            _add_plant(system, link, sink, fuel_prices[source])
        elif sink in system.buses:
            system.case.name(_SUPPLY_NOT_COUNTED, link.name)


def further_buses(link: Item) -> list[str]:
    ports = [name for name in link.table.columns if name[:3] == "bus" and name[3:].isdigit()]
    return [bus for port in ports if port not in ("bus0", "bus1") and (bus := link.text(port))]


def _add_dc_link(system: System, link: Item, source: str, sink: str) -> None:
    size_mw = min(system.size(link, "p_nom"), UNLIMITED_LINK_MW)
    efficiency = system.lowest(link, "efficiency", 1)
    if not _LEAST_EFFICIENCY <= efficiency <= 1:
        advice = "If one of them holds fuel or heat, give that bus its carrier"
        raise link.fault("efficiency", f"must be from 0.5 to 1 between electrical buses, not {efficiency:g}. {advice}")
    most, least = system.lowest(link, "p_max_pu", 1), system.highest(link, "p_min_pu", 0)
    if least > 0 or most < 0:
        system.case.name("Links whose least flow is not enforced", link.name)
    if least < 0 and efficiency < 1:
        system.case.name("Links that lose power in reverse too, where in PyPSA they gain it", link.name)
    cells = {"id": link.name, "from_bus": source, "to_bus": sink, "in_service": system.is_active(link)}
    limits = {"max_mw": size_mw * max(0.0, most), "reverse_mw": size_mw * max(0.0, -least)}
    system.case.add("links", link.where, cells | limits | {"loss_share": 1 - efficiency})


def _add_plant(system: System, link: Item, bus: str, fuel_price: float) -> None:
    """A link's size and cost are in terms of the fuel that it takes in."""
    if (efficiency := system.lowest(link, "efficiency", 1)) <= 0:
        system.case.name(_DEMAND_NOT_COUNTED, link.name)
        return
    cells = add_unit(system, link, bus, system.size(link, "p_nom") * efficiency, system.values(link, "p_max_pu", 1))
    cells["cost_c1"] = (system.mean(link, "marginal_cost", 0) + fuel_price) / efficiency
    system.case.name("Links from a fuel's bus, read as generators that never lack fuel", link.name)


def _ample_fuels(system: System, links: list[Item]) -> dict[str, float]:
    """Returns the fuel's price at each bus whose generators can feed all its links and loads at once."""
    spare_mw: dict[str, float] = defaultdict(float)
    prices: dict[str, float] = {}
    for item in true_sources(system):
        if item.number("e_sum_max", math.inf) == math.inf:
            bus = system.bus(item)
            size_mw = item.number("p_nom_max", math.inf) if item.flag("p_nom_extendable") else item.number("p_nom", 0)
            if (share := system.values(item, "p_max_pu", 1).min() * item.number("sign", 1)) > 0:
                spare_mw[bus] += size_mw * share
                prices[bus] = max(prices.get(bus, 0.0), system.mean(item, "marginal_cost", 0))
    for link in filter(system.is_active, links):
        if (bus := system.bus(link, "bus0")) in prices and spare_mw[bus] < math.inf:
            spare_mw[bus] -= system.size(link, "p_nom") * system.values(link, "p_max_pu", 1).max()
    for load in system.active("loads"):
        if (bus := system.bus(load)) in prices:
            spare_mw[bus] -= system.values(load, "p_set", 0).max()
    return {bus: price for bus, price in prices.items() if spare_mw[bus] >= 0}
