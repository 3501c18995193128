"""One statement of the optimal power flow, over three network models. Everything is per unit.

    minimise    Σ cost · shed + Σ price · output + penalty · fictitious injections
    subject to  the balance of every bus, each area's import limit, the model's branch equations,
                and the range of every control

A state changes only bounds and costs.
"""

from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache

import numpy as np

from adequa.evaluation.opf.ac_network import AcNetwork
from adequa.evaluation.opf.algebra import Cones, Kind, Linear, Problem, Statement
from adequa.evaluation.opf.controls import controls_for
from adequa.evaluation.opf.dc_network import DcNetwork, OneNode
from adequa.evaluation.opf.situation import Situation
from adequa.evaluation.opf.successive import Optimum
from adequa.evaluation.remedies import Remedies
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.network import dc

# A fictitious MW or MVAr costs as much as this many MW of the dearest load.
PENALTY = 1e3
# Fictitious injections below this are rounding.
FEASIBLE_PU = 1e-6


class Physics(Enum):
    ONE_NODE = auto()
    DC = auto()
    AC = auto()


_NETWORKS: dict[Physics, type[OneNode | DcNetwork | AcNetwork]] = {
    Physics.ONE_NODE: OneNode,
    Physics.DC: DcNetwork,
    Physics.AC: AcNetwork,
}


@dataclass(frozen=True)
class Sources:
    """The buses of the columns that inject MW, and which of them have a quadratic cost."""

    bus: tuple[int, ...]
    sloped: tuple[int, ...] = field(default=())


class Programme:
    def __init__(self, case: Case, physics: Physics, remedies: Remedies, sources: Sources) -> None:
        self.case, self.controls = case, (controls := controls_for(case, remedies))
        self.statement = statement = Statement()
        buses, loads, transfers = len(case.buses), len(case.loads), controls.transfers
        self.source_bus = np.array(sources.bus, dtype=np.int64)
        self.output = statement.columns(len(sources.bus))
        # What units add to their share for the losses, where they may not be redispatched.
        self.pickup = statement.columns(0 if controls.redispatch else len(sources.bus))
        generation = (self.output + self.pickup.into(np.arange(self.pickup.size), self.output.size)).into(
            self.source_bus, buses
        )
        self.links = statement.columns(2 * len(case.links), 0, dc.link_limits_mw(case) / case.base_mva)
        generation += self.links.through(dc.link_injections(case))
        self.demand, self.cut = statement.columns(loads), statement.columns(loads)
        self.moved = statement.columns(len(transfers), 0, transfers.high / case.base_mva)
        at_home = self.demand - self.cut - self.moved.into(transfers.rows, loads)
        self._home_rows = statement.rows(at_home[transfers.rows], 0, np.inf)
        # Each load where it is, and then the parts that have been transferred.
        owner = np.append(np.arange(loads), transfers.rows)
        served = at_home.into(np.arange(loads), len(owner)) + self.moved.into(
            loads + np.arange(len(transfers)), len(owner)
        )
        served_bus = np.append(case.load_bus, controls.transfer_bus)

        self.imports = (served.into(served_bus, buses) - generation).into(controls.area_of_bus, len(controls.area_ids))
        self._limited = limited = np.isfinite(controls.import_limit_mw) & (physics is not Physics.ONE_NODE)
        self._import_rows = statement.rows(
            self.imports[limited], -np.inf, controls.import_limit_mw[limited] / case.base_mva
        )

        self.network = network = _NETWORKS[physics](case, controls, statement, generation, served, served_bus, owner)
        watched, self._limit_rows = case.watched, np.zeros(0, dtype=np.int64)
        if not isinstance(network, OneNode):
            sums = network.p.through(watched.on_flows) + (generation - served.into(served_bus, buses)).through(
                watched.on_injections
            )
            ends = (
                (watched.middle_mw + side * watched.limit_mw)[len(case.branches) :] / case.base_mva for side in (-1, 1)
            )
            self._limit_rows = statement.rows(sums, *ends)
        if self.pickup.size:
            statement.rows(_total(self.pickup) - _total(network.losses), -np.inf, 0)

        sloped = np.array(sources.sloped, dtype=np.int64)
        self.square, gauge = statement.columns(len(sloped)), statement.columns(len(sloped), 0, 0)
        zero, one = Linear.constant(0, len(sloped)), Linear.constant(1, len(sloped))
        statement.cones.append(
            Cones(Kind.COST, gauge.column, one.value, self.square - gauge, self.output[sloped], zero, one)
        )

    def problem(self, state: Situation, load_cost: Floats, dead: Flags) -> Problem:
        """For one state, with the buses `dead` de-energised."""
        case, problem, transfers = self.case, self.statement.problem(), self.controls.transfers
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
        by_limits = self.case.watched.on_injections @ row_dual[self._limit_rows] if len(self._limit_rows) else 0
        return self.case.entry @ row_dual[self.network.balance_rows] - by_area[self.controls.area_of_bus] + by_limits

    def multiplier(self, problem: Problem, optimum: Optimum) -> Floats:
        """For all that is watched, with the sign of the flow."""
        on_limits = -optimum.row_dual[self._limit_rows] if len(self._limit_rows) else np.zeros(len(self.case.limits))
        return np.append(self.network.multiplier(problem, optimum), on_limits * (np.abs(on_limits) > 1e-6))

    def blame(self, problem: Problem, x: Floats) -> Floats:
        """By bus: the fictitious injections at it, or on its branches."""
        columns: Ints = self.network.fictitious
        amount = x[columns] * (problem.cost[columns] > 0) * (x[columns] > FEASIBLE_PU)
        return np.bincount(self.network.fictitious_bus, amount, len(self.case.buses))


def _total(forms: Linear) -> Linear:
    return forms.into(np.zeros(forms.size, dtype=np.int64), 1)


@lru_cache(maxsize=8)
def programme_for(case: Case, physics: Physics, remedies: Remedies, sources: Sources) -> Programme:
    return Programme(case, physics, remedies, sources)
