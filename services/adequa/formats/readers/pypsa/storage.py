"""Storage units, and stores with the links that charge and discharge them."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from adequa.formats.readers.equipment import UNLIMITED_LINK_MW
from adequa.formats.readers.pypsa.generators import add_unit, true_sources
from adequa.formats.readers.pypsa.links import further_buses
from adequa.formats.readers.pypsa.network import Item
from adequa.formats.readers.pypsa.system import System


@dataclass(frozen=True)
class Converter:
    """What joins stored energy to the network. Its limits are at the network's side."""

    bus: str
    discharge_mw: float
    charge_mw: float
    discharge_efficiency: float = 1.0
    charge_efficiency: float = 1.0


def add_units(system: System) -> None:
    for item in system.active("storage_units"):
        if (bus := system.bus(item)) not in system.buses:
            continue
        size_mw = system.size(item, "p_nom")
        converter = Converter(
            bus,
            discharge_mw=size_mw * max(0.0, system.lowest(item, "p_max_pu", 1)),
            charge_mw=size_mw * max(0.0, -system.highest(item, "p_min_pu", -1)),
            discharge_efficiency=_efficiency(system, item, "efficiency_dispatch"),
            charge_efficiency=_efficiency(system, item, "efficiency_store"),
        )
        is_cyclic = item.flag("cyclic_state_of_charge") or _per_period(system, item, "cyclic_state_of_charge")
        initial_mwh = _solved_end(system, item, "state_of_charge") if is_cyclic else None
        given_mwh = item.number("state_of_charge_initial", 0, low=0)
        energy_mwh = size_mw * item.number("max_hours", 1, low=0)
        _add(system, item, converter, energy_mwh, initial_mwh if is_cyclic else given_mwh)


def add_stores(system: System) -> set[str]:
    """Returns the names of the links that have become part of a storage unit."""
    links_at: dict[str, list[Item]] = defaultdict(list)
    for link in system.active("links"):
        for bus in {system.bus(link, "bus0"), system.bus(link, "bus1"), *further_buses(link)}:
            links_at[bus].append(link)
    tables = ("stores", "loads", "storage_units")
    users = Counter(system.bus(item) for table in tables for item in system.active(table))
    users.update(map(system.bus, true_sources(system)))
    store_links: set[str] = set()
    for store in system.active("stores"):
        bus = system.bus(store)
        size_mwh = system.size(store, "e_nom")
        floor_mwh = size_mwh * system.highest(store, "e_min_pu", 0)
        energy_mwh = max(0.0, size_mwh * system.lowest(store, "e_max_pu", 1) - floor_mwh)
        if bus in system.buses:
            # A store has no limit on its power, so it can fill or empty in an hour.
            converter: Converter | None = Converter(bus, energy_mwh, energy_mwh)
        elif converter := _converter(system, bus, links_at[bus]) if users[bus] == 1 else None:
            store_links |= {link.name for link in links_at[bus]}
        if converter is None:
            system.case.name("Stores that do more than hold power for one electrical bus, left out", store.name)
            continue
        is_cyclic = store.flag("e_cyclic") or _per_period(system, store, "e_cyclic")
        given_mwh = store.number("e_initial", 0)
        initial_mwh = _solved_end(system, store, "e") if is_cyclic else given_mwh
        _add(system, store, converter, energy_mwh, None if initial_mwh is None else initial_mwh - floor_mwh)
    return store_links


def _converter(system: System, store_bus: str, links: list[Item]) -> Converter | None:
    """Finds one link out of a store's bus and at most one into it, or one lossless link that runs both ways."""
    others = {system.bus(link, end) for link in links for end in ("bus0", "bus1")} - {store_bus}
    if len(others) != 1 or (bus := others.pop()) not in system.buses or any(map(further_buses, links)):
        return None
    # Each is a limit on the power taken in, and an efficiency.
    inward: list[tuple[float, float]] = []
    outward: list[tuple[float, float]] = []
    for link in links:
        size_mw = min(system.size(link, "p_nom"), UNLIMITED_LINK_MW)
        efficiency = _efficiency(system, link, "efficiency")
        forward, reverse = (outward, inward) if system.bus(link, "bus0") == store_bus else (inward, outward)
        forward.append((size_mw * max(0.0, system.lowest(link, "p_max_pu", 1)), efficiency))
        if (least := system.highest(link, "p_min_pu", 0)) < 0:
            if efficiency < 1:
                return None
            reverse.append((-least * size_mw, 1.0))
    if len(outward) != 1 or len(inward) > 1:
        return None
    drawn_mw, discharge_efficiency = outward[0]
    charge_mw, charge_efficiency = inward[0] if inward else (0.0, 1.0)
    return Converter(bus, drawn_mw * discharge_efficiency, charge_mw, discharge_efficiency, charge_efficiency)


def _efficiency(system: System, item: Item, attribute: str) -> float:
    if not 0 <= (efficiency := system.lowest(item, attribute, 1)) <= 1:
        raise item.fault(attribute, f"must be from 0 to 1 for storage, not {efficiency:g}")
    return efficiency


def _per_period(system: System, item: Item, flag: str) -> bool:
    return system.snapshots.period is not None and item.flag(f"{flag}_per_period")


def _solved_end(system: System, item: Item, attribute: str) -> float | None:
    """Cyclic storage starts with what it holds at the end, which only a solved network tells."""
    return float(system.values(item, attribute, 0)[-1]) if item.series(attribute) else None


def _add(system: System, item: Item, converter: Converter, energy_mwh: float, initial_mwh: float | None) -> None:
    if item.number("sign", 1) != 1:
        raise item.fault("sign", "must be 1 for storage")
    discharge_mw = converter.discharge_mw if converter.discharge_efficiency else 0.0
    charge_mw = converter.charge_mw if converter.charge_efficiency else 0.0
    discharge_efficiency = converter.discharge_efficiency or 1.0
    charge_efficiency = converter.charge_efficiency or 1.0
    if initial_mwh is None:
        # Storage that can charge is kept full. A full reservoir, though, would be a gift of energy in every year.
        initial_mwh = energy_mwh if charge_mw else 0.0
        system.case.name(
            f"Cyclic storage with no solved level, which starts {'full' if charge_mw else 'empty'}", item.name
        )
    cells = add_unit(system, item, converter.bus, discharge_mw, np.ones(1))
    cells.pop("units", None)
    inflow_mw = system.hourly(system.values(item, "inflow", 0))
    if inflow_mw.min() < 0:
        raise item.fault("inflow", f"must be at least 0, not {inflow_mw.min():g}")
    # A unit with an inflow is stated in the energy that it would generate, with no loss on discharge.
    scale = discharge_efficiency if inflow_mw.any() else 1.0
    cells |= {
        "energy_mwh": energy_mwh * scale,
        "initial_mwh": min(max(initial_mwh, 0.0), energy_mwh) * scale,
        "charge_mw": charge_mw,
        "efficiency": charge_efficiency * scale,
        "discharge_efficiency": discharge_efficiency / scale,
        "self_discharge_per_h": system.highest(item, "standing_loss", 0),
        "inflow_mw": float(inflow_mw.max()) * scale,
        "cost_c1": system.mean(item, "marginal_cost", 0),
    }
    if len(inflow_mw) > 1 and inflow_mw.any():
        cells["inflow_series"] = system.series(item, f"{cells['id']} inflow", inflow_mw / inflow_mw.max())
