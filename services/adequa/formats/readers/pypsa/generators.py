"""Generators, without those that only stand for load shedding."""

import math
import re
from collections import Counter
from typing import Any

import numpy as np

from adequa.formats.readers.pypsa.loads import add_demand
from adequa.formats.readers.pypsa.network import Item
from adequa.formats.readers.pypsa.system import System
from adequa.model.arrays import Floats
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.tables import REFERENCE_BUS

_SHEDDING_WORDS = re.compile(
    r"(?<![a-z])((load.?)?shed(ding)?|voll|lost.?load|unserved|unmet|not.?served|non.?served)(?![a-z])", re.IGNORECASE
)
_SHEDDING_CARRIERS = ("load", "ens", "eens")
# Per MWh, in euros or dollars. Fuel costs less than this, and values of lost load start here.
_SCARCITY_PRICE = 1000.0
_LEFT_OUT = "Generators that stand for load shedding, left out since they would hide all shortage"
_MOST_UNITS = 2000


def add(system: System) -> None:
    generators = [item for item in system.items("generators") if system.bus(item) in system.buses]
    shedding = _load_shedding(system, generators)
    has_dispatch = not system.snapshots.hours and any(item.number("p_set", 0) for item in generators)
    for item in generators:
        if item.name in shedding:
            system.case.name(_LEFT_OUT, item.name)
        elif (sign := item.number("sign", 1)) <= 0:
            system.case.name("Generators with a negative sign, whose demand is not counted as load", item.name)
        else:
            _add_generator(system, item, sign, has_dispatch)


def _add_generator(system: System, item: Item, sign: float, has_dispatch: bool) -> None:
    bus = system.bus(item)
    size_mw = system.size(item, "p_nom") * sign
    available = system.values(item, "p_max_pu", 1)
    if is_active := system.is_active(item):
        _add_what_it_draws(system, item, size_mw, available)
    limit_mwh = item.number("e_sum_max", math.inf, low=0) * sign
    is_limited = limit_mwh < size_mw * available.max() * system.snapshots.weighted_h
    if is_limited:
        available = np.array([system.lowest(item, "p_max_pu", 1)])
    cells = add_unit(system, item, bus, size_mw, available)
    cells |= {"in_service": is_active, "cost_c1": system.mean(item, "marginal_cost", 0) / sign}
    cells["cost_c2"] = system.mean(item, "marginal_cost_quadratic", 0) / sign / sign
    if is_limited:
        cells["energy_mwh"] = limit_mwh * _share_in_a_year(system)
        system.case.name("Generators with an e_sum_max, read as reservoirs that start each year full", item.name)
    if has_dispatch:
        cells["pg_mw"] = item.number("p_set", 0) * sign
    if item.text("control") == "Slack" and is_active:
        system.buses[bus]["type"] = REFERENCE_BUS
    if (vset_pu := system.mean(system.network.tables["buses"].by_name[bus], "v_mag_pu_set", 1)) != 1:
        cells["vset_pu"] = vset_pu


def _add_what_it_draws(system: System, item: Item, size_mw: float, available: Floats) -> None:
    """A negative p_max_pu forces a generator to draw power, and a negative p_min_pu only allows it."""
    least = system.values(item, "p_min_pu", 0)
    if available.min() < 0:
        add_demand(system, item, -size_mw * np.minimum(available, 0), np.zeros(1))
        system.case.name("Generators with a negative p_max_pu, which counts as load", item.name)
    if (least < np.minimum(available, 0)).any():
        system.case.name("Generators that may draw power, which is not counted as load to be served", item.name)
    if least.max() > 0:
        system.case.name("Generators whose p_min_pu is not enforced", item.name)


def _share_in_a_year(system: System) -> float:
    """Returns the share of a sum over all snapshots that falls in one weather year."""
    time = system.snapshots
    hours = time.hours if 0 < time.hours <= HOURS_PER_YEAR + 24 or (time.hours and not time.start) else HOURS_PER_YEAR
    return hours / time.weighted_h


def add_unit(system: System, item: Item, bus: str, size_mw: float, available: Floats) -> dict[str, Any]:
    """Takes the share of its size that is available in each snapshot."""
    name = system.case.unique("generators", item.name)
    available = system.hourly(np.maximum(available, 0))
    top = float(available[0] if len(available) == 1 else max(1, available.max()))
    cells: dict[str, Any] = {"id": name, "bus": bus, "pmax_mw": size_mw * top if top else 0.0}
    if len(available) > 1 and size_mw:
        cells["series"] = system.series(item, f"{name} p_max_pu", available / top)
    if fuel := item.text("carrier"):
        cells["fuel"] = fuel
    if module := item.number("p_nom_mod", 0, low=0):
        count = system.size(item, "p_nom") / module
        if 1 <= count <= _MOST_UNITS and math.isclose(count, round(count), rel_tol=1e-6):
            cells["units"] = round(count)
    return system.case.add("generators", item.where, cells)


def _load_shedding(system: System, generators: list[Item]) -> set[str]:
    """They are known by name or carrier; or as the dearest, at a scarcity price, and able to serve their whole bus."""
    found = {item.name for item in generators if _is_named_for_shedding(item)}
    prices = {item.name: _price(system, item) for item in generators}
    highest = max(prices.values(), default=0)
    peak_mw: Counter[str] = Counter()
    for row in system.draft.tables["loads"]:
        peak_mw[row.cells["bus"]] += max(0, row.cells["pd_mw"])
    for item in generators:
        if item.name in found or prices[item.name] < _SCARCITY_PRICE:
            continue
        size_mw = item.number("p_nom", 0) * item.number("sign", 1)
        serves_its_bus = item.flag("p_nom_extendable") or size_mw >= peak_mw[system.bus(item)]
        if size_mw >= peak_mw.total() * 10 or (serves_its_bus and prices[item.name] == highest):
            found.add(item.name)
        else:
            what = f"Generators that cost {_SCARCITY_PRICE:,g} a MWh or more, counted as capacity"
            system.case.name(f"{what}; remove any that stand for load shedding", item.name)
    return found


def true_sources(system: System) -> list[Item]:
    """Returns the active generators of other carriers, without those that stand for shedding there.

    Some models put one at every bus, a battery's included, where it would pass for an endless supply.
    """
    others = (item for item in system.active("generators") if system.bus(item) not in system.buses)
    return [item for item in others if not _is_named_for_shedding(item) and _price(system, item) < _SCARCITY_PRICE]


def _is_named_for_shedding(item: Item) -> bool:
    carrier = item.text("carrier")
    return carrier.lower() in _SHEDDING_CARRIERS or bool(_SHEDDING_WORDS.search(f"{item.name} {carrier}"))


def _price(system: System, item: Item) -> float:
    sign = item.number("sign", 1)
    return float(system.values(item, "marginal_cost", 0).min()) / sign if sign > 0 else 0.0
