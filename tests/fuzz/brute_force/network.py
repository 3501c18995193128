"""The least shedding in one condition of a system, with bus angles as the network's variables."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import brentq

from tests.fuzz.brute_force.programme import Programme, Sum

CLASSES = ("interruptible", "firm", "critical")


@dataclass(frozen=True)
class Condition:
    capacity_mw: dict  # By unit.
    demand_mw: dict  # By load.
    out: frozenset  # Branches, links, and loads as "load:ID".
    charge_mw: dict = field(default_factory=dict)  # By store: the least and the most that it takes.
    unshifted: frozenset = frozenset()  # Branches whose phase shift is taken as 0.

    def key(self):
        return (*self.capacity_mw.values(), *self.demand_mw.values(), self.out)


def load_costs(system):
    """A MW of a class weighs 100 MW of the class before, or twice the range of the values if that is more."""
    loads = system.tables["loads"]
    present = sorted({CLASSES.index(load.get("load_class", "firm")) for load in loads})
    values = [load["voll_per_mwh"] for load in loads if "voll_per_mwh" in load]
    by_value = system.options.get("shedding") == "priority"
    step = max(100, 2 * max(values) / min(values)) if by_value else 100
    return {
        load["id"]: step ** present.index(CLASSES.index(load.get("load_class", "firm")))
        * (load.get("voll_per_mwh", min(values)) / min(values) if by_value else 1)
        for load in loads
    }


class Network:
    def __init__(self, system):
        self._system = system
        self._tables = system.tables
        self._is_one_node = system.options.get("model") == "copperplate"
        self._costs = load_costs(system)
        self._known = {}

    def shedding(self, condition):
        """MW by load."""
        if condition.key() not in self._known:
            self._known[condition.key()] = self._shedding(condition)
        return self._known[condition.key()]

    def _shedding(self, condition):
        connected = self.as_dispatched(condition)
        sheddable = {name: mw for name, mw in connected.demand_mw.items() if mw > 0}
        least = [(programme.minimum(self.cost(connected)), programme) for programme in self.programmes(connected)]
        least = [(cost, programme) for cost, programme in least if cost is not None]
        if not least:
            return self.shedding(self._after_blackouts(condition))
        cheapest = min(cost for cost, _ in least)
        answers = [dict.fromkeys(sheddable, 0.0)]
        if self._may_shed(cheapest):
            weights = Sum({("shed", name): 1 / mw for name, mw in sheddable.items()})
            tied = [programme for cost, programme in least if cost < cheapest + 1e-7]
            points = [programme.least_squares_among_optima(self.cost(connected), weights) for programme in tied]
            answers = [{name: point["shed", name] for name in sheddable} for point in points]
        fairest = min(answers, key=lambda shed: sum(shed[name] ** 2 / mw for name, mw in sheddable.items()))
        return {
            name: max(mw, 0) if f"load:{name}" in condition.out else fairest.get(name, 0.0)
            for name, mw in condition.demand_mw.items()
        }

    def _may_shed(self, least_cost):
        return least_cost > 1e-7

    def as_dispatched(self, condition):
        """Without the loads that are cut off. Where units may not be redispatched, none gives more than its share."""
        demand_mw = {name: 0 if f"load:{name}" in condition.out else mw for name, mw in condition.demand_mw.items()}
        connected = replace(condition, demand_mw=demand_mw)
        if self._is_one_node or self._system.options.get("without") != "redispatch":
            return connected
        shares = {}
        for island in self._islands(condition):
            units = [unit for unit in self._tables["generators"] if unit["bus"] in island]
            wanted_mw = sum(demand_mw[load["id"]] for load in self._tables["loads"] if load["bus"] in island)
            shares |= _equally_loaded(units, condition.capacity_mw, wanted_mw)
        return replace(connected, capacity_mw=shares)

    def cost(self, condition):
        return Sum({("shed", name): self._costs[name] for name, mw in condition.demand_mw.items() if mw > 0})

    def programmes(self, condition):
        """One for each direction of the flow on a branch whose reactance can be changed."""
        compensated = [row for row in self._tables["branches"] if "x_min_pu" in row and row["id"] not in condition.out]
        directions = (1, -1) if compensated and not self._is_one_node else (1,)
        return [self._programme(condition, direction) for direction in directions]

    def _programme(self, condition, direction):
        programme = Programme()
        injection = self._injections(programme, condition)
        if self._is_one_node:
            programme.require(sum(injection.values(), Sum()), 0, 0)
            return programme
        link_injections = self._link_injections(programme, condition)
        flow = self._flows(programme, condition, direction)
        self._limit_imports(programme, injection, link_injections)
        for by_bus in link_injections.values():
            for bus, injected in by_bus.items():
                injection[bus] += injected
        self._limit_interfaces(programme, injection, flow)
        for share in self._tables["shares"]:
            injection[share["bus"]] += injection[share["zone"]] * share["share"]
        for line in self._tables["branches"]:
            injection[line["from_bus"]] -= flow[line["id"]]
            injection[line["to_bus"]] += flow[line["id"]]
        for bus in injection.keys() - {share["zone"] for share in self._tables["shares"]}:
            programme.require(injection[bus], 0, 0)
        return programme

    def _injections(self, programme, condition):
        one = programme.variable("one", 1, 1)
        injection = {bus["id"]: Sum() for bus in self._tables["buses"]}
        for unit in self._tables["generators"]:
            name = unit["id"]
            injection[unit["bus"]] += programme.variable(("output", name), 0, condition.capacity_mw[name])
            if name in condition.charge_mw:
                injection[unit["bus"]] -= programme.variable(("charge", name), *condition.charge_mw[name])
        for load in self._tables["loads"]:
            mw = condition.demand_mw[load["id"]]
            served = one * mw - programme.variable(("shed", load["id"]), min(mw, 0), max(mw, 0))
            if "transfer_bus" in load and mw > 0:
                moved = programme.variable(("moved", load["id"]), 0, load["transfer_mw"])
                injection[load["transfer_bus"]] -= moved
                served -= moved
                programme.require(served, low=0)
            injection[load["bus"]] -= served
        return injection

    def _link_injections(self, programme, condition):
        found = {}
        for link in self._tables["links"]:
            if link["id"] not in condition.out:
                sent = programme.variable(("sent", link["id"]), 0, link["max_mw"])
                returned = programme.variable(("returned", link["id"]), 0, link["reverse_mw"])
                kept = 1 - link["loss_share"]
                found[link["id"]] = {link["from_bus"]: returned * kept - sent, link["to_bus"]: sent * kept - returned}
        return found

    def _flows(self, programme, condition, direction):
        angle = {bus["id"]: programme.variable(("angle", bus["id"])) for bus in self._tables["buses"]}
        flows = {}
        for line in self._tables["branches"]:
            name = line["id"]
            flows[name] = Sum()
            if name in condition.out:
                continue
            rating = line["rate_mw"] or np.inf
            flows[name] = flow = programme.variable(("flow", name), -rating, rating)
            fixed = line.get("shift_deg", 0)
            shift_range = np.radians([line.get("shift_min_deg", fixed), line.get("shift_max_deg", fixed)])
            shift = programme.variable(("shift", name), *shift_range * (name not in condition.unshifted))
            across = angle[line["from_bus"]] - angle[line["to_bus"]] - shift * self._system.base_mva
            if "x_min_pu" in line:
                programme.require((across - flow * line["x_min_pu"]) * direction, low=0)
                programme.require((across - flow * line["x_max_pu"]) * direction, high=0)
            else:
                programme.require(across - flow * line["x_pu"], 0, 0)
        return flows

    def _limit_imports(self, programme, injection, link_injections):
        """An area imports what it draws beyond its own units, with the losses of its own links."""
        for area in self._tables["areas"]:
            inside = {bus["id"] for bus in self._tables["buses"] if bus["area"] == area["id"]}
            surplus = sum((injection[bus] for bus in inside), Sum())
            for by_bus in link_injections.values():
                if inside.issuperset(by_bus):
                    surplus = sum(by_bus.values(), surplus)
            programme.require(surplus, low=-area["max_import_mw"])

    def _limit_interfaces(self, programme, injection, flow):
        for limit in self._tables["limits"]:
            total = Sum()
            for term in self._tables["limit_terms"]:
                if term["limit"] == limit["id"]:
                    total += (flow[term["branch"]] if "branch" in term else injection[term["bus"]]) * term["weight"]
            programme.require(total, limit["min_mw"], limit["max_mw"])

    def _islands(self, condition):
        """A zone goes with the bus that takes its largest share."""
        joined = [
            (row["from_bus"], row["to_bus"]) for row in self._tables["branches"] if row["id"] not in condition.out
        ]
        joined += [(share["zone"], share["bus"]) for share in self._tables["shares"] if share["share"] > 0.5]
        islands = [{bus["id"]} for bus in self._tables["buses"]]
        for ends in joined:
            touched = [island for island in islands if island.intersection(ends)]
            islands = [island for island in islands if island not in touched] + [set().union(*touched)]
        return islands

    def _after_blackouts(self, condition):
        """An island is dark if its own phase shifts overload it whatever is done. All in it is then switched off."""
        connected = self.as_dispatched(condition)
        lines = self._tables["branches"]
        dark = set()
        for island in self._islands(condition):
            elsewhere = frozenset(line["id"] for line in lines if line["from_bus"] not in island)
            if all(one.minimum(Sum()) is None for one in self.programmes(replace(connected, unshifted=elsewhere))):
                dark |= island
        assert dark
        gone = {row["id"] for row in lines + self._tables["links"] if {row["from_bus"], row["to_bus"]} & dark}
        idle = [unit["id"] for unit in self._tables["generators"] if unit["bus"] in dark]
        injecting = [row["id"] for row in self._tables["loads"] if row["bus"] in dark and row["pd_mw"] < 0]
        return replace(
            condition,
            capacity_mw=condition.capacity_mw | dict.fromkeys(idle, 0.0),
            demand_mw=condition.demand_mw | dict.fromkeys(injecting, 0.0),
            out=condition.out | gone,
        )


def _equally_loaded(units, capacity_mw, wanted_mw):
    """Units with no costs all run at one fraction of their size, as far as they can."""

    def outputs(fraction):
        return {unit["id"]: min(fraction * unit["pmax_mw"], capacity_mw[unit["id"]]) for unit in units}

    if sum(outputs(1).values()) <= wanted_mw:
        return outputs(1)
    return outputs(brentq(lambda fraction: sum(outputs(fraction).values()) - max(wanted_mw, 0), 0, 1, xtol=1e-14))
