"""Each way to fail as a Markov chain that is written out in full."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product

import numpy as np
from scipy.linalg import expm

YEAR_H = 8760


@dataclass
class Chain:
    # By state: the fraction that is left of each element that it touches.
    effects: list
    # (from, to, rate a year, the series that multiplies the rate or None)
    jumps: list = field(default_factory=list)
    # The component whose faults these are. It has none while it is in maintenance.
    faulted: str | None = None

    def rates(self, hazards=None):
        """The generator matrix. `hazards` gives each series' value."""
        matrix = np.zeros((len(self.effects),) * 2)
        for start, end, rate, series in self.jumps:
            matrix[start, end] += rate * (hazards or {}).get(series, 1)
        return matrix - np.diag(matrix.sum(axis=1))

    def steady_state(self, hazards=None):
        return _balanced(self.rates(hazards))

    def spectral_gap(self):
        """Return the slowest rate, per year, at which the chain forgets the state that it started in."""
        root = np.sqrt(self.steady_state())
        similar = root[:, None] * self.rates() / root
        return -np.linalg.eigvalsh((similar + similar.T) / 2)[-2]

    def through_the_hours(self, hours, moments):
        """By hour and by moment within it, each state's probability, where the same hours repeat for ever."""
        hourly = [self.rates(hazards) / YEAR_H for hazards in hours]
        cycle = np.eye(len(self.effects))
        for rates in hourly:
            cycle = cycle @ expm(rates)
        chance = _balanced(cycle - np.eye(len(cycle)))
        found = []
        for rates in hourly:
            found.append([chance @ expm(rates * moment) for moment in moments])
            chance = chance @ expm(rates)
        return found


def _balanced(rates):
    equations = np.vstack([rates.T[1:], np.ones(len(rates))])
    return np.linalg.solve(equations, np.eye(len(rates))[-1])


def failure_and_repair(row):
    """Per year."""
    if "mttf_h" in row:
        return YEAR_H / row["mttf_h"], YEAR_H / row["mttr_h"]
    return row.get("failure_rate_per_yr", 0), YEAR_H / row.get("repair_h", np.inf)


def hazard_of(row):
    """The name of the series that multiplies its failure rate, or None."""
    return f"temperature:{row['id']}" if "outage_class" in row else row.get("hazard_series")


def hazards_by_temperature(system, series):
    """In an hour with these values of the series: the factors that would keep each class's percentage out."""
    points = [(row["temperature_c"], row["outage_percent"] / 100) for row in system.tables["temperature_outages"]]
    found = {}
    for unit in (unit for unit in system.tables["generators"] if "outage_class" in unit):
        share = np.interp(series[unit["temperature_series"]], *zip(*sorted(points), strict=True))
        failure, repair = failure_and_repair(unit)
        found[hazard_of(unit)] = repair * share / (1 - share) / failure
    return found


def chains_of(system):
    tables = system.tables
    groups = [group for group in tables["contingencies"] if group.get("failure_rate_per_yr")]
    grouped = [name for group in groups if "repair_h" not in group for name in group["members"].split(";")]
    chains = [_common_mode(system, group) for group in groups]
    chains += [_wind(system, wind) for wind in tables["winds"]]
    for row in system.components():
        failure, repair = failure_and_repair(row)
        own_model = _unit_model(system, row)
        if own_model:
            chains.append(own_model)
        if failure and (own_model or row["id"] in grouped):
            chains.append(_trips_beside_its_own_model(system, row))
        elif failure:
            nodes = _nodes_of(system, row["id"])
            fault = _fault(system, nodes, {row["id"]}, failure, repair, hazard_of(row))
            fault.faulted = row["id"]
            chains.append(fault)
    for node in tables["nodes"]:
        if node.get("failure_rate_per_yr"):
            chains.append(_fault(system, {node["id"]}, {node["elements"]}, *failure_and_repair(node), None))
    return [chain for chain in chains if len(chain.effects) > 1]


def _unit_model(system, unit):
    name = unit["id"]
    series = hazard_of(unit)
    failure, repair = failure_and_repair(unit)
    steps = [step for step in system.tables["unit_transitions"] if step["generator"] == name]
    states = [state for state in system.tables["unit_states"] if state["generator"] == name]
    if steps:
        levels = sorted({step["from_mw"] for step in steps}, reverse=True)
        chain = Chain([{name: level / unit["pmax_mw"]} for level in levels])
        for step in steps:
            start, end = levels.index(step["from_mw"]), levels.index(step["to_mw"])
            chain.jumps.append((start, end, step["rate_per_yr"], series if end > start else None))
        return chain
    if states:
        lower = [
            (one["capacity_mw"] / unit["pmax_mw"], one["probability"], YEAR_H / one["duration_h"]) for one in states
        ]
        if failure:
            lower.append((0, failure / (failure + repair), repair))
        at_full = 1 - sum(chance for _, chance, _ in lower)
        chain = Chain([{}] + [{name: left} for left, _, _ in lower])
        for state, (_, chance, back) in enumerate(lower, start=1):
            chain.jumps += [(0, state, back * chance / at_full, series), (state, 0, back, None)]
        return chain
    count = unit.get("units", 1)
    if count > 1 and failure:
        chain = Chain([{name: 1 - out / count} for out in range(count + 1)])
        for out in range(count):
            chain.jumps += [(out, out + 1, (count - out) * failure, series), (out + 1, out, (out + 1) * repair, None)]
        return chain
    return None


def _common_mode(system, group):
    names = group["members"].split(";")
    if "repair_h" in group:
        failure, repair = failure_and_repair(group)
        return Chain([{}, dict.fromkeys(names, 0)], [(0, 1, failure, None), (1, 0, repair, None)])
    members = [row for row in system.components() if row["id"] in names]
    states = list(product([False, True], repeat=len(members)))
    chain = Chain([{row["id"]: 0 for row, out in zip(members, state, strict=True) if out} for state in states])
    chain.jumps.append((0, len(states) - 1, group["failure_rate_per_yr"], None))
    for number, state in enumerate(states):
        for place, row in enumerate(members):
            failure, repair = failure_and_repair(row)
            other = states.index((*state[:place], not state[place], *state[place + 1 :]))
            jump = (repair, None) if state[place] else (failure, hazard_of(row))
            chain.jumps.append((number, other, *jump))
    return chain


def _wind(system, wind):
    """Of two speeds. The mean stay, over both, is the wind's duration."""
    speeds = [row for row in system.tables["wind_speeds"] if row["wind"] == wind["id"]]
    farms = [unit for unit in system.tables["generators"] if unit.get("wind") == wind["id"]]
    chain = Chain([{farm["id"]: min(row["speed_ms"] / farm["rated_ms"], 1) ** 3 for farm in farms} for row in speeds])
    for state, row in enumerate(speeds):
        chain.jumps.append((state, 1 - state, YEAR_H / wind["duration_h"] / 2 / row["probability"], None))
    return chain


def _nodes_of(system, element):
    return {node["id"] for node in system.tables["nodes"] if node["elements"] == element}


def _further_trips(system, faulted_nodes, own):
    """In a ring: each larger set of elements that a fault can take out, with its chance, over every way for the
    breakers to stick."""
    sticky = [breaker for breaker in system.tables["breakers"] if breaker.get("stuck_probability")]
    found = defaultdict(float)
    for sticks in product([False, True], repeat=len(sticky)):
        chance = 1.0
        for breaker, stuck in zip(sticky, sticks, strict=True):
            chance *= breaker["stuck_probability"] if stuck else 1 - breaker["stuck_probability"]
        zone = set(faulted_nodes)
        for breaker, stuck in list(zip(sticky, sticks, strict=True)) * len(sticky):
            ends = {breaker["from_node"], breaker["to_node"]}
            if stuck and ends & zone:
                zone |= ends
        lost = own | {node["elements"] for node in system.tables["nodes"] if node["id"] in zone}
        if lost != own:
            found[frozenset(lost)] += chance
    return found


def _switching_rate(system):
    return YEAR_H / system.tables["breakers"][0]["switching_h"]


def _fault(system, faulted_nodes, own, failure, repair, series):
    trips = _further_trips(system, faulted_nodes, own)
    chain = Chain(
        [{}, dict.fromkeys(own, 0)], [(0, 1, failure * (1 - sum(trips.values())), series), (1, 0, repair, None)]
    )
    for lost, chance in trips.items():
        state = len(chain.effects)
        chain.effects.append(dict.fromkeys(lost, 0))
        chain.jumps += [(0, state, failure * chance, series), (state, 0, repair, None)]
        chain.jumps.append((state, 1, _switching_rate(system), None))
    return chain


def _trips_beside_its_own_model(system, row):
    """Faults come as often as the component's units fail, and what they trip is back by switching or the repair."""
    failure, repair = failure_and_repair(row)
    faults = failure * repair / (failure + repair) * row.get("units", 1)
    chain = Chain([{}], faulted=row["id"])
    for lost, chance in _further_trips(system, _nodes_of(system, row["id"]), {row["id"]}).items():
        state = len(chain.effects)
        chain.effects.append(dict.fromkeys(lost, 0))
        chain.jumps.append((0, state, faults * chance, hazard_of(row)))
        chain.jumps.append((state, 0, repair + _switching_rate(system), None))
    return chain
