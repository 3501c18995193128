"""The manual's rule for stores, hour by hour, in a system where nothing fails at random."""

from dataclasses import replace
from functools import reduce

import numpy as np

from tests.fuzz.brute_force.hours import condition_in, years_of
from tests.fuzz.brute_force.indices import Indices, inflow_of, summed
from tests.fuzz.brute_force.network import Network
from tests.fuzz.brute_force.programme import Sum


class UndefinedError(Exception):
    """The rule is stated for hours in which some dispatch meets the ratings."""


class _Calls:
    """The hours in which a programme has given, in a year that is shorter than a day, and what it owes."""

    def __init__(self, store):
        self.store = store
        self.hours = []
        self.owed_mwh = 0

    def allow(self, hour):
        limit = self.store.get
        if len(self.hours) >= limit("max_h_per_yr", np.inf):
            return False
        starts = [one for one in self.hours if one - 1 not in self.hours]
        if hour - 1 in self.hours:
            return hour - starts[-1] < limit("max_h_per_call", np.inf)
        most_calls = min(limit("max_calls_per_yr", np.inf), limit("max_calls_per_day", np.inf))
        return len(starts) < most_calls and self.owed_mwh < 1e-5


def with_stores(system):
    network = Network(system)
    parts = []
    for year in years_of(system):
        energy_mwh = {store["id"]: store.get("initial_mwh", store.get("energy_mwh", 0)) for store in system.stores()}
        calls = {store["id"]: _Calls(store) for store in system.stores()}
        for number, hour in enumerate(year):
            shed_mw = _operate(system, network, condition_in(system, hour, []), energy_mwh, calls, number)
            parts.append(summed(system, hour.duration_h, np.ones(1), [(shed_mw, [np.nan, np.nan])]))
    return reduce(Indices.__add__, parts)


def _turn(store, usable_mwh):
    """The lowest gives last: emergency steps, then programmes, and then storage by how long it could last."""
    if "emergency_step" in store:
        return 0, -store["emergency_step"]
    is_programme = any(column.startswith(("max_", "payback")) for column in store)
    return 1 if is_programme else 2, usable_mwh / store["pmax_mw"]


def _operate(system, network, condition, energy_mwh, calls, hour):
    """One hour's shedding. `energy_mwh` and `calls` are brought to the hour's end."""
    stores = {store["id"]: store for store in system.stores()}
    for name, store in stores.items():
        energy_mwh[name] -= energy_mwh[name] * store.get("self_discharge_per_h", 0)
        energy_mwh[name] += inflow_of(store)
    usable_mwh = {name: energy_mwh[name] * store.get("discharge_efficiency", 1) for name, store in stores.items()}
    shortest_first = sorted(stores, key=lambda name: _turn(stores[name], usable_mwh[name]))
    callable_mwh = {name: mwh * calls[name].allow(hour) for name, mwh in usable_mwh.items()}
    output_mw = _discharge(network, condition, callable_mwh, shortest_first)
    discharging = replace(condition, capacity_mw=condition.capacity_mw | output_mw)
    shed_mw = network.shedding(discharging)

    room_mw = {
        name: min(store["charge_mw"], (store["energy_mwh"] - energy_mwh[name]) / store["efficiency"])
        for name, store in stores.items()
        if "charge_mw" in store and condition.capacity_mw[name] > 0 and output_mw[name] < 1e-5
    }
    for name, store in stores.items():
        if "payback_mw" in store and output_mw[name] < 1e-5:
            room_mw[name] = min(store["payback_mw"], calls[name].owed_mwh)
    served_mw = {name: mw - max(shed_mw[name] + 1e-7, 0) * (mw > 0) for name, mw in condition.demand_mw.items()}
    emptiest_first = {name: room_mw[name] for name in shortest_first if name in room_mw}
    charge_mw = _charge(network, replace(discharging, demand_mw=served_mw), emptiest_first)
    for name, store in stores.items():
        taken_mwh = charge_mw.get(name, 0)
        if output_mw[name] > 1e-5:
            calls[name].hours.append(hour)
        if "payback_mw" in store:
            calls[name].owed_mwh += output_mw[name] * store["payback_share"] - taken_mwh
            taken_mwh = 0
        gained_mwh = taken_mwh * store.get("efficiency", 1) - output_mw[name] / store.get("discharge_efficiency", 1)
        energy_mwh[name] = min(max(energy_mwh[name] + gained_mwh, 0), store.get("energy_mwh", 0))
    return shed_mw


def _least(network, condition, objective, most_cost=np.inf):
    found = []
    for programme in network.programmes(condition):
        programme.require(network.cost(condition), high=most_cost)
        found.append(programme.minimum(objective))
    return min((value for value in found if value is not None), default=None)


def _discharge(network, condition, energy_mwh, shortest_first):
    """All that they can give, and then each in turn as little as keeps the shedding that low."""

    def giving(output_mw):
        return replace(condition, capacity_mw=condition.capacity_mw | output_mw)

    if _least(network, giving(dict.fromkeys(energy_mwh, 0)), Sum()) is None:
        raise UndefinedError
    output_mw = {name: min(condition.capacity_mw[name], mwh) for name, mwh in energy_mwh.items()}
    least_cost = _least(network, giving(output_mw), network.cost(condition))
    for name in shortest_first:
        needed_mw = _least(network, giving(output_mw), Sum({("output", name): 1}), least_cost + 1e-7)
        output_mw[name] = min(max(needed_mw, 0) + 1e-7 * (needed_mw > 1e-6), output_mw[name])
    return output_mw


def _charge(network, condition, room_mw):
    """All together, as far as generation is spare; or if the network forbids that, each in turn as far as it allows."""
    spare_mw = sum(condition.capacity_mw.values()) - sum(condition.demand_mw.values())
    together_mw = {}
    for name, mw in room_mw.items():
        together_mw[name] = max(min(mw, spare_mw - sum(together_mw.values())), 0)
    all_charging = replace(condition, charge_mw={name: (mw, mw) for name, mw in together_mw.items()})
    if _least(network, all_charging, Sum(), 1e-6) is not None:
        return together_mw
    charge_mw = {}
    for name, mw in room_mw.items():
        ranges = {other: (fixed, fixed) for other, fixed in charge_mw.items()} | {name: (0, max(mw, 0))}
        most = _least(network, replace(condition, charge_mw=ranges), Sum({("charge", name): -1}), 1e-6)
        charge_mw[name] = max(-(most or 0) - 1e-6, 0)
    return charge_mw
