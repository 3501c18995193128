"""The zonal model, with a variable for each unit, each load and each direction of each tie."""

from itertools import product

import numpy as np

from tests.fuzz.brute_force.hours import condition_in, years_of
from tests.fuzz.brute_force.network import load_costs
from tests.fuzz.brute_force.outages import chains_of
from tests.fuzz.brute_force.programme import INFINITY, Programme, Sum


def zonal_indices(system):
    """LOLE and EENS, each for the system and then the buses. The system has no stores."""
    chains = chains_of(system)
    tables = system.tables
    at_bus = np.array([[load["bus"] == bus["id"] for bus in tables["buses"]] for load in tables["loads"]])
    totals = np.zeros((2, 1 + len(tables["buses"])))
    for hour in (hour for year in years_of(system) for hour in year):
        known = {}
        for state in product(*(zip(chain.effects, chain.steady_state(), strict=True) for chain in chains)):
            effects = [
                effect
                for chain, (effect, _) in zip(chains, state, strict=True)
                if chain.faulted not in hour.in_maintenance
            ]
            condition = condition_in(system, hour, effects)
            if condition.key() not in known:
                known[condition.key()] = _shedding(system, condition, hour.series)
            by_bus = known[condition.key()] @ at_bus
            shed_mw = np.append(by_bus.sum(), by_bus)
            totals += hour.duration_h * np.prod([chance for _, chance in state]) * np.array([shed_mw > 1e-3, shed_mw])
    return totals


def _shedding(system, condition, series):
    tables = system.tables
    area_of = {bus["id"]: bus["area"] for bus in tables["buses"]}
    costs = load_costs(system)
    supply_mw = dict.fromkeys(area_of.values(), 0.0)
    for unit in tables["generators"]:
        supply_mw[area_of[unit["bus"]]] += condition.capacity_mw[unit["id"]]
    wanted_mw = {area: {} for area in supply_mw}
    shed_mw = dict.fromkeys(condition.demand_mw, 0.0)
    for load in tables["loads"]:
        mw = condition.demand_mw[load["id"]]
        if f"load:{load['id']}" in condition.out:
            shed_mw[load["id"]] = max(mw, 0)
        elif mw > 0:
            wanted_mw[area_of[load["bus"]]][load["id"]] = mw
        else:
            supply_mw[area_of[load["bus"]]] -= mw
    if all(sum(wanted_mw[area].values()) <= supply_mw[area] for area in supply_mw):
        return np.array(list(shed_mw.values()))
    if system.options["sharing"] == "own-first":
        for area in supply_mw:
            wanted_mw[area], supply_mw[area] = _after_serving_itself(wanted_mw[area], supply_mw[area], costs)

    programme = Programme()
    imports = _imports(programme, system, area_of, condition.out, series)
    for area, loads in wanted_mw.items():
        shed = sum((programme.variable(("shed", name), 0, mw) for name, mw in loads.items()), Sum())
        output = programme.variable(("output", area), 0, supply_mw[area])
        programme.require(output + imports[area] + shed, sum(loads.values()), sum(loads.values()))
    sizes = {name: mw for loads in wanted_mw.values() for name, mw in loads.items()}
    cost = Sum({("shed", name): costs[name] for name in sizes})
    if programme.minimum(cost) > 1e-7:
        point = programme.least_squares_among_optima(cost, Sum({("shed", name): 1 / mw for name, mw in sizes.items()}))
        shed_mw |= {name: point["shed", name] for name in sizes}
    return np.array(list(shed_mw.values()))


def _after_serving_itself(loads, supply_mw, costs):
    """What each load still lacks, and the supply that is left."""
    lacking = {}
    for cost in sorted({costs[name] for name in loads}, reverse=True):
        tier = {name: mw for name, mw in loads.items() if costs[name] == cost}
        total_mw = sum(tier.values())
        if total_mw > supply_mw + 1e-9:
            lacking |= {name: mw * (1 - supply_mw / total_mw) for name, mw in tier.items()}
        supply_mw = max(supply_mw - total_mw, 0)
    return lacking, supply_mw


def _imports(programme, system, area_of, out, series):
    tables = system.tables
    ways = []
    for tie in [*tables["branches"], *tables["links"]]:
        start, end = area_of[tie["from_bus"]], area_of[tie["to_bus"]]
        forward_mw = tie["max_mw"] if "max_mw" in tie else tie["rate_mw"] or INFINITY
        for ends, mw in [((start, end), forward_mw), ((end, start), tie.get("reverse_mw", forward_mw))]:
            if start != end:
                ways.append((ends, 0 if tie["id"] in out else mw, tie.get("loss_share", 0)))
    limits = {(row["from_area"], row["to_area"]): row for row in tables["transfer_limits"]}
    ways += [(ends, INFINITY, 0) for ends in limits.keys() - {way[0] for way in ways}]
    imports = dict.fromkeys(area_of.values(), Sum())
    sent_between = dict.fromkeys(limits, Sum())
    for number, ((start, end), mw, loss_share) in enumerate(ways):
        sent = programme.variable(("sent", number), 0, mw)
        imports[start] -= sent
        imports[end] += sent * (1 - loss_share)
        if (start, end) in limits:
            sent_between[start, end] += sent
    for ends, row in limits.items():
        programme.require(sent_between[ends], high=row["max_mw"] * series.get(row.get("series"), 1))
    for area in tables["areas"]:
        programme.require(imports[area["id"]], high=area["max_import_mw"])
    return imports
