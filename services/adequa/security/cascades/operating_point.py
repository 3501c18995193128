"""The dispatch before an event. It is within every limit, so that only the event can start a cascade."""

from dataclasses import dataclass

import numpy as np

from adequa.evaluation.dc.problem import DcProblem, DcState
from adequa.evaluation.dc.settlement import settle
from adequa.evaluation.dc.solver import ReducedSolver
from adequa.evaluation.remedies import Remedy
from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.outcome import NOISE_MW
from adequa.model.states import StateBatch
from adequa.network.dispatch import Participation
from adequa.security.cascades.flows import Flows

# Of shedding a MW, where raising a unit by a MW costs 1.
_SHEDDING_COST = 1e4


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    state: StateBatch  # Of one row.
    output_mw: Floats  # By generator.
    served_mw: Floats  # By load. A negative entry is an injection.
    sent_mw: Floats  # By link, forward and then back.


class Dispatcher:
    """Each unit has two blocks in the DC problem: up to its scheduled output, and the rest of its capacity."""

    def __init__(self, case: Case) -> None:
        self._case = case
        remedies = frozenset({Remedy.REDISPATCH, Remedy.INTERCHANGE})
        self._problem = DcProblem(case, remedies, np.tile(case.generator_bus, 2))
        self._participation = Participation.of(case)
        self._scheduled = slice(0, len(case.generators))
        self._raised = slice(len(case.generators), 2 * len(case.generators))
        self.flows = Flows(case, self._problem.network)

    def operating_point(self, state: StateBatch) -> OperatingPoint:
        """The case's dispatch, following the load; or where that breaks a limit, the one that raises the fewest MW.
        Raises SolverError."""
        problem = self._problem
        bounds = problem.state(state, 0, np.full(len(self._case.loads), _SHEDDING_COST))
        x = self._schedule(state, bounds)
        if not self._is_within_limits(bounds, x):
            x = self._redispatched(bounds, x)
        output_mw = x[self._scheduled] + x[self._raised]
        return OperatingPoint(state, np.maximum(output_mw, 0), -x[problem.loads], np.maximum(x[problem.links], 0))

    def _schedule(self, state: StateBatch, bounds: DcState) -> Floats:
        """The problem's columns, with the links at their set points."""
        problem = self._problem
        set_point_mw = self._case.links.p_mw
        x = problem.setting.copy()
        x[problem.links] = np.append(set_point_mw, -set_point_mw)
        x[problem.loads] = -state.connected_demand_mw(self._case)[0]
        x = np.clip(x, bounds.lower, bounds.upper)
        island = self.flows.islands(bounds.branch_out)
        wanted_mw = -np.bincount(island, problem.at_buses @ x)
        capacity_mw = bounds.upper[None, self._scheduled]
        x[self._scheduled] = self._participation.output_mw(capacity_mw, island[None], wanted_mw)[0]
        return x

    def _is_within_limits(self, bounds: DcState, x: Floats) -> bool:
        problem = self._problem
        injection_mw = problem.at_buses @ x
        imbalance_mw = np.bincount(self.flows.islands(bounds.branch_out), injection_mw)
        if np.abs(imbalance_mw).max() > NOISE_MW:
            return False
        flow_mw = self.flows.flow_mw(bounds.branch_out, injection_mw, np.ones(len(injection_mw), dtype=bool))
        activity = problem.on_flows @ (flow_mw + problem.held_back @ x) + problem.on_columns @ x
        return bool(((activity >= bounds.row_lower - NOISE_MW) & (activity <= bounds.row_upper + NOISE_MW)).all())

    def _redispatched(self, bounds: DcState, schedule: Floats) -> Floats:
        bounds.upper[self._raised] = np.maximum(bounds.upper[self._scheduled] - schedule[self._scheduled], 0)
        bounds.upper[self._scheduled] = schedule[self._scheduled]
        bounds.cost[self._raised] = 1
        loading = np.ones(self._problem.columns)
        loading[self._raised] = 0
        # A new solver, so that the choice among equally good dispatches does not depend on the hours before.
        return settle(self._problem, bounds, ReducedSolver(self._problem, loading).fair_shedding).x
