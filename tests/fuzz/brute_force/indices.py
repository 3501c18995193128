"""Indices as sums over every joint state of the chains, in every hour."""

from dataclasses import dataclass, replace
from functools import reduce
from itertools import product

import numpy as np

from tests.fuzz.brute_force.hours import condition_in, years_of
from tests.fuzz.brute_force.market import network_of
from tests.fuzz.brute_force.outages import YEAR_H, chains_of

LOSS_MW = 1e-3


@dataclass(frozen=True)
class Indices:
    """Each for the system and then the buses."""

    lole_h: np.ndarray
    eens_mwh: np.ndarray
    interruption_cost: np.ndarray
    lolf: np.ndarray

    def __add__(self, other):
        return Indices(*(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))


def by_column(system, by_load):
    """The total, and then each bus's."""
    loads = system.tables["loads"]
    by_bus = [sum(by_load[load["id"]] for load in loads if load["bus"] == bus["id"]) for bus in system.tables["buses"]]
    return np.array([sum(by_bus), *by_bus], dtype=float)


def summed(system, duration_h, chance, sheddings, rates=None):
    """For one hour, from each state's chance and shedding by load. `rates` leads from each state to each."""
    values = {load["id"]: load.get("voll_per_mwh", 0) for load in system.tables["loads"]}
    shed_mw = np.array([by_column(system, shed) for shed in sheddings])
    cost = np.array([by_column(system, {name: mw * values[name] for name, mw in shed.items()}) for shed in sheddings])
    loses = shed_mw > LOSS_MW
    recoveries = 0 * shed_mw if rates is None else loses * (rates @ ~loses) / YEAR_H
    return Indices(*(duration_h * chance @ part for part in (loses, shed_mw, cost, recoveries)))


def _sheddings(system, network, chains, hour, *, stores_run):
    found = []
    for effects in product(*(chain.effects for chain in chains)):
        live = [
            effect for chain, effect in zip(chains, effects, strict=True) if chain.faulted not in hour.in_maintenance
        ]
        condition = condition_in(system, hour, live)
        if not stores_run:
            inflow_mw = {
                unit["id"]: condition.capacity_mw[unit["id"]] * min(unit.get("inflow_mw", 0) / unit["pmax_mw"], 1)
                for unit in system.stores()
            }
            condition = replace(condition, capacity_mw=condition.capacity_mw | inflow_mw)
        found.append(network.shedding(condition))
    return found


def _joint(chances):
    return reduce(np.kron, chances, np.ones(1))


def _joint_rates(chains):
    rates = np.zeros((1, 1))
    for chain in chains:
        rates = np.kron(rates, np.eye(len(chain.effects))) + np.kron(np.eye(len(rates)), chain.rates())
    return rates - np.diag(np.diag(rates))


def state_count(system):
    return int(np.prod([len(chain.effects) for chain in chains_of(system)]))


def in_steady_state(system, network=None, *, with_levels=True):
    """What enumeration and sampling estimate. A `network` may be shared by systems that differ only in their rates."""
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
