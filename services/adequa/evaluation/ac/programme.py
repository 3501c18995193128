"""The AC optimal power flow. Everything is per unit.

    minimise    Σ cost · shed + Σ price · output + penalty · fictitious injections
    subject to  the balance of every bus, each area's import limit, the branch equations,
                and the range of every control

A state changes only bounds and costs.
"""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from adequa.evaluation.ac.ac_network import AcNetwork
from adequa.evaluation.ac.algebra import Cones, Formulation, Instance, Kind, Linear
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.ac.successive import Optimum
from adequa.evaluation.controls import controls_for
from adequa.evaluation.remedies import Remedies
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.network import dc

# A fictitious MW or MVAr costs as much as this many MW of the dearest load.
PENALTY = 1e3
# Fictitious injections below this are rounding.
FEASIBLE_PU = 1e-6


@dataclass(frozen=True)
class Sources:
    """The buses of the columns that inject MW, and which of them have a quadratic cost."""

    bus: tuple[int, ...]
    sloped: tuple[int, ...] = field(default=())


class AcProgramme:
    def __init__(self, case: Case, remedies: Remedies, sources: Sources) -> None:
        self.case = case
        self.controls = controls = controls_for(case, remedies)
        self.formulation = formulation = Formulation()
        self.source_bus = np.array(sources.bus, dtype=np.int64)
        generation = self._add_generation()
        served, served_bus, served_load = self._add_demand()
        net_injection = generation - served.into(served_bus, len(case.buses))
        self._add_import_limits(net_injection)
        self.network = AcNetwork(case, controls, formulation, generation, served, served_bus, served_load)
        self._add_interface_limits(net_injection)
        if self.pickup.size:
            formulation.rows(_total(self.pickup) - _total(self.network.losses), -np.inf, 0)
        self._add_curved_costs(np.array(sources.sloped, dtype=np.int64))

    def _add_generation(self) -> Linear:
        """Returns what the sources and the links inject, by bus."""
        case = self.case
        sources = len(self.source_bus)
        self.output = self.formulation.columns(sources)
        # What units add to their share for the losses, where they may not be redispatched.
        self.pickup = self.formulation.columns(0 if self.controls.redispatch else sources)
        self.links = self.formulation.columns(2 * len(case.links), 0, dc.link_limits_mw(case) / case.base_mva)
        by_source = self.output + self.pickup.into(np.arange(self.pickup.size), sources)
        return by_source.into(self.source_bus, len(case.buses)) + self.links.through(dc.link_injections(case))

    def _add_demand(self) -> tuple[Linear, Ints, Ints]:
        """Returns what is served, at which bus and of which load: each load at home, then the transferred parts."""
        case = self.case
        loads = len(case.loads)
        transfers = self.controls.transfers
        self.demand = self.formulation.columns(loads)
        self.cut = self.formulation.columns(loads)
        self.moved = self.formulation.columns(len(transfers), 0, transfers.high / case.base_mva)
        at_home = self.demand - self.cut - self.moved.into(transfers.rows, loads)
        self._home_rows = self.formulation.rows(at_home[transfers.rows], 0, np.inf)
        parts = loads + len(transfers)
        served = at_home.into(np.arange(loads), parts) + self.moved.into(np.arange(loads, parts), parts)
        return served, np.append(case.load_bus, self.controls.transfer_bus), np.append(np.arange(loads), transfers.rows)

    def _add_import_limits(self, net_injection: Linear) -> None:
        controls = self.controls
        over_branches = -net_injection.into(controls.area_of_bus, len(controls.area_ids))
        self.imports = over_branches + self.links.through(controls.link_imports)
        self._limited = np.isfinite(controls.import_limit_mw)
        most = controls.import_limit_mw[self._limited] / self.case.base_mva
        self._import_rows = self.formulation.rows(self.imports[self._limited], -np.inf, most)

    def _add_interface_limits(self, net_injection: Linear) -> None:
        case = self.case
        monitored = case.monitored
        sums = self.network.p.through(monitored.on_flows) + net_injection.through(monitored.on_injections)
        middle = monitored.middle_mw[len(case.branches) :] / case.base_mva
        reach = monitored.limit_mw[len(case.branches) :] / case.base_mva
        self._limit_rows = self.formulation.rows(sums, middle - reach, middle + reach)

    def _add_curved_costs(self, sloped: Ints) -> None:
        self.square = self.formulation.columns(len(sloped))
        gauge = self.formulation.columns(len(sloped), 0, 0)
        zero = Linear.constant(0, len(sloped))
        one = Linear.constant(1, len(sloped))
        self.formulation.cones.append(
            Cones(Kind.COST, gauge.column, one.value, self.square - gauge, self.output[sloped], zero, one)
        )

    def problem(self, state: OperatingRanges, load_cost: Floats, dead: Flags) -> Instance:
        """For one state, with the buses `dead` de-energised."""
        case = self.case
        problem = self.formulation.problem()
        transfers = self.controls.transfers
        lit = ~dead[self.source_bus]
        problem.bound(self.output.column, state.least_output * lit, state.most_output * lit)
        if self.pickup.size:
            problem.bound(self.pickup.column, 0, state.headroom * lit)
        ends = case.element_buses[len(case.generators) + len(case.branches) : len(case.components.id)]
        problem.bound(self.links.column[np.tile(state.link_out | dead[ends].any(axis=1), 2)], 0)
        problem.bound(self.demand.column, state.demand)
        problem.bound(self.cut.column, np.minimum(state.demand, 0), np.maximum(state.demand, 0))
        problem.cost[self.cut.column] = load_cost * (state.demand > 0)
        if len(transfers):
            stuck = dead[self.controls.transfer_bus] | (state.demand[transfers.rows] <= 0)
            problem.bound(self.moved.column[stuck], 0)
            problem.drop(self._home_rows[stuck])
            problem.row_upper[self._home_rows[~stuck & dead[case.load_bus[transfers.rows]]]] = 0
        stranded = dead[case.load_bus]
        stranded[transfers.rows[problem.upper[self.moved.column] > 0]] = False
        problem.bound(self.cut.column[stranded], state.demand[stranded])
        problem.cost[self.network.fictitious] = PENALTY * load_cost.max(initial=1)
        self.network.restrict(problem, state, state.branch_out | dead[case.from_bus] | dead[case.to_bus], dead)
        return problem

    def outputs(self, x: Floats) -> Floats:
        return x[self.output.column] + (x[self.pickup.column] if self.pickup.size else 0)

    def prices(self, row_dual: Floats) -> Floats:
        """By bus: the objective's rate of change with demand."""
        by_area = np.zeros(len(self.controls.area_ids))
        by_area[self._limited] = row_dual[self._import_rows]
        by_limits = self.case.monitored.on_injections @ row_dual[self._limit_rows] if len(self._limit_rows) else 0
        return self.case.entry @ row_dual[self.network.balance_rows] - by_area[self.controls.area_of_bus] + by_limits

    def multiplier(self, problem: Instance, optimum: Optimum) -> Floats:
        """For the branches and then the limits, with the sign of the flow."""
        on_limits = -optimum.row_dual[self._limit_rows] if len(self._limit_rows) else np.zeros(len(self.case.limits))
        return np.append(self.network.multiplier(problem, optimum), on_limits * (np.abs(on_limits) > 1e-6))

    def blame(self, problem: Instance, x: Floats) -> Floats:
        """By bus: the fictitious injections at it, or on its branches."""
        columns: Ints = self.network.fictitious
        amount = x[columns] * (problem.cost[columns] > 0) * (x[columns] > FEASIBLE_PU)
        return np.bincount(self.network.fictitious_bus, amount, len(self.case.buses))


def _total(forms: Linear) -> Linear:
    return forms.into(np.zeros(forms.size, dtype=np.int64), 1)


@lru_cache(maxsize=8)
def programme_for(case: Case, remedies: Remedies, sources: Sources) -> AcProgramme:
    return AcProgramme(case, remedies, sources)
