"""Indices as sums over every joint state of the chains, in every hour."""

from dataclasses import dataclass, replace
from functools import reduce
from itertools import product

import numpy as np

from tests.fuzz.brute_force.hours import condition_in, years_of
from tests.fuzz.brute_force.market import network_of
from tests.fuzz.brute_force.outages import YEAR_H, Chain, chains_of, failure_and_repair, hazard_of

LOSS_MW = 1e-3
NAMES = ("lole_h", "eens_mwh", "interruption_cost", "lolf")


@dataclass(frozen=True)
class Indices:
    """Each for the system, the buses, the areas, and then generation only and non-consequential. NaN is unknown."""

    lole_h: np.ndarray
    eens_mwh: np.ndarray
    interruption_cost: np.ndarray
    lolf: np.ndarray
    # These two say how widely a sample can vary. Each has a row for each of the NAMES.
    squares: np.ndarray  # This is summed as the index is, from the square of each state's value in an hour.
    largest: np.ndarray  # This is the largest value that any state has in an hour.

    def __add__(self, other):
        sums = [getattr(self, name) + getattr(other, name) for name in (*NAMES, "squares")]
        return Indices(*sums, np.maximum(self.largest, other.largest))


def by_column(system, by_load):
    """The total, each bus's, and each area's."""
    loads = system.tables["loads"]
    by_bus = [sum(by_load[load["id"]] for load in loads if load["bus"] == bus["id"]) for bus in system.tables["buses"]]
    area_of_bus = [bus.get("area", "1") for bus in system.tables["buses"]]
    by_area = [sum(mw for mw, own in zip(by_bus, area_of_bus, strict=True) if own == area) for area in areas_of(system)]
    return np.array([sum(by_bus), *by_bus, *by_area], dtype=float)


def areas_of(system):
    return sorted({bus.get("area", "1") for bus in system.tables["buses"]})


def _narrow_scopes_mw(system, network, condition, shed):
    """What one node would be short of, and what is shed but by loads that are tripped or have no source."""
    tables = system.tables
    demand_mw = {name: 0 if f"load:{name}" in condition.out else mw for name, mw in condition.demand_mw.items()}
    shortage_mw = max(sum(demand_mw.values()) - sum(condition.capacity_mw.values()), 0)
    is_one_node = system.options.get("model") == "copperplate"
    lit = set()
    for island in [{bus["id"] for bus in tables["buses"]}] if is_one_node else network._islands(condition):
        sources = [condition.capacity_mw[unit["id"]] for unit in tables["generators"] if unit["bus"] in island]
        sources += [-demand_mw[load["id"]] for load in tables["loads"] if load["bus"] in island]
        for link in (link for link in tables["links"] if link["id"] not in condition.out):
            if (link["from_bus"] in island) != (link["to_bus"] in island):
                sources.append(link["max_mw"] if link["to_bus"] in island else link.get("reverse_mw", link["max_mw"]))
        lit |= island if max(sources, default=0) > 0 else set()
    reached = [
        load["id"] for load in tables["loads"] if load["bus"] in lit and f"load:{load['id']}" not in condition.out
    ]
    # A market also sheds for the price, on one node too.
    shortage_mw = np.nan if system.options.get("shedding") == "market" else min(shortage_mw, sum(shed.values()))
    return [shortage_mw, sum(shed[name] for name in reached)]


def summed(system, duration_h, chance, sheddings, rates=None):
    """For one hour, from each state's chance and shedding by load. `rates` leads from each state to each."""
    values = {load["id"]: load.get("voll_per_mwh", 0) for load in system.tables["loads"]}
    shed_mw = np.array([[*by_column(system, shed), *scopes_mw] for shed, scopes_mw in sheddings])
    costs = ({name: mw * values[name] for name, mw in shed.items()} for shed, _ in sheddings)
    cost = np.array([[*by_column(system, by_load), 0, 0] for by_load in costs])
    loses = shed_mw > LOSS_MW
    recoveries = 0 * shed_mw if rates is None else loses * (rates @ ~loses) / YEAR_H
    unknown = 0 * shed_mw[0]
    means = [duration_h * chance @ part + unknown for part in (loses, shed_mw, cost, recoveries)]
    # A sample may try one of a state's transitions in place of all, and then counts all their rates or none.
    exit_rate = 0 * chance if rates is None else rates.sum(axis=1) / YEAR_H
    per_state = np.array([loses, shed_mw, cost, loses * exit_rate[:, None]])
    squares = per_state * np.array([loses, shed_mw, cost, recoveries])
    return Indices(*means, squares=duration_h * chance @ squares, largest=per_state.max(axis=1))


def inflow_of(store):
    """An emergency step with no limit on its energy can always give all that it has."""
    return store.get("inflow_mw", 0) if "energy_mwh" in store else store["pmax_mw"]


def _sheddings(system, network, chains, hour, *, stores_run):
    found = []
    for effects in product(*(chain.effects for chain in chains)):
        live = [
            effect for chain, effect in zip(chains, effects, strict=True) if chain.faulted not in hour.in_maintenance
        ]
        condition = condition_in(system, hour, live)
        if not stores_run:
            inflow_mw = {
                unit["id"]: condition.capacity_mw[unit["id"]] * min(inflow_of(unit) / unit["pmax_mw"], 1)
                for unit in system.stores()
            }
            condition = replace(condition, capacity_mw=condition.capacity_mw | inflow_mw)
        shed = network.shedding(condition)
        found.append((shed, _narrow_scopes_mw(system, network, condition, shed)))
    return found


def _joint(chances):
    return reduce(np.kron, chances, np.ones(1))


def _joint_rates(chains, hazards=None):
    rates = np.zeros((1, 1))
    for chain in chains:
        rates = np.kron(rates, np.eye(len(chain.effects))) + np.kron(np.eye(len(rates)), chain.rates(hazards))
    return rates - np.diag(np.diag(rates))


def state_count(system):
    return int(np.prod([len(chain.effects) for chain in chains_of(system)]))


def in_steady_state(system, network=None, *, with_levels=True):
    """What enumeration estimates. A `network` may be shared by systems that differ only in their rates."""
    network = network or network_of(system)
    chains = chains_of(system)
    chance = _joint(chain.steady_state() for chain in chains)
    rates = _joint_rates(chains)
    parts = [
        summed(system, hour.duration_h, chance, _sheddings(system, network, chains, hour, stores_run=False), rates)
        for year in years_of(system, with_levels=with_levels)
        for hour in year
    ]
    return reduce(Indices.__add__, parts)


def risk_by_day_and_hour(system, network):
    """For each weather year, which is shorter than a day: each hour's weighted chance of loss of load, by column."""
    chains = chains_of(system)
    chance = _joint(chain.steady_state() for chain in chains)

    def risk(hour):
        return summed(system, hour.duration_h, chance, _sheddings(system, network, chains, hour, stores_run=False))

    return [np.array([risk(hour).lole_h for hour in year]) for year in years_of(system)]


def in_sampling(system, network=None):
    """Each hour is a steady state, in which a unit with an outage class is out as much as it is over that hour."""
    exposed = [unit for unit in system.tables["generators"] if "outage_class" in unit]
    if not exposed:
        return in_steady_state(system, network)
    network = network or network_of(system)
    chains = chains_of(system)
    parts = []
    for year in years_of(system):
        by_unit = {hazard_of(unit): _steady_hazards(unit, year) for unit in exposed}
        for number, hour in enumerate(year):
            hazards = {name: hourly[number] for name, hourly in by_unit.items()}
            chance = _joint(chain.steady_state(hazards) for chain in chains)
            sheddings = _sheddings(system, network, chains, hour, stores_run=False)
            parts.append(summed(system, hour.duration_h, chance, sheddings, _joint_rates(chains, hazards)))
    return reduce(Indices.__add__, parts)


def _steady_hazards(unit, year):
    failure, repair = failure_and_repair(unit)
    alone = Chain([{}, {}], [(0, 1, failure, hazard_of(unit)), (1, 0, repair, None)])
    moments, weights = np.polynomial.legendre.leggauss(4)
    running, out = (
        weights / 2 @ np.array(alone.through_the_hours([hour.series for hour in year], (moments + 1) / 2))
    ).T
    return out / running * repair / failure


def can_be_sampled(system):
    """Not where the temperature drives a chain that takes out more than its own unit."""
    exposed = {hazard_of(unit): unit["id"] for unit in system.tables["generators"] if "outage_class" in unit}
    return all(
        effect.keys() <= {exposed[series]}
        for chain in chains_of(system)
        for *_, series in chain.jumps
        if series in exposed
        for effect in chain.effects
    )


def in_sequence(system, network=None):
    """Over hours, with hazards, and with stores that never run out. It gives no frequency."""
    network = network or network_of(system)
    chains = chains_of(system)
    moments, weights = np.polynomial.legendre.leggauss(4)
    parts = []
    for year in years_of(system):
        by_chain = [chain.through_the_hours([hour.series for hour in year], (moments + 1) / 2) for chain in chains]
        for number, hour in enumerate(year):
            at_moments = [_joint(own[number][moment] for own in by_chain) for moment in range(len(moments))]
            sheddings = _sheddings(system, network, chains, hour, stores_run=True)
            parts.append(summed(system, hour.duration_h, weights / 2 @ at_moments, sheddings))
    return reduce(Indices.__add__, parts)
