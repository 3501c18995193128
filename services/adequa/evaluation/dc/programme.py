"""DC least shedding for one state: an LP for the least cost, then a QP among the equally cheap.

    minimise    Σ cost · shed,  then  Σ shed² / load
    subject to  supply + shed − net flow out = load           at each bus
                x · flow − (θ_from − θ_to) = −shift           on each branch in service
                0 ≤ supply ≤ available,  0 ≤ shed ≤ load,  |flow| ≤ rating

An outage changes bounds only, so each LP starts from the last one's basis.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import sparse

from adequa.evaluation.shedding import Rule
from adequa.evaluation.solvers import Bounds, InfeasibleError, LinearProgramme, Solution, fairest
from adequa.model.arrays import Flags, Floats
from adequa.model.case import Case
from adequa.model.outcome import NOISE_MW
from adequa.network import dc
from adequa.network.islands import Islands

# A reduced cost below this is a tie.
TIE = 1e-7


@dataclass(frozen=True, eq=False)
class Prices:
    """A stage's multipliers: its objective's rate of change with each bus's load and each flow."""

    bus: Floats
    branch: Floats


@dataclass(frozen=True, eq=False)
class Answer:
    shed_mw: Floats
    cost_prices: Prices
    # None where the QP had nothing to decide, or an island was blacked out.
    share_prices: Prices | None = None
    blacked_out: bool = False


@lru_cache(maxsize=4)
def _matrix(case: Case) -> sparse.csc_array:
    """Columns: supply by bus, shed by load, flows, angles. Rows: buses, branches."""
    ends = dc.incidence(case)
    blocks = [
        [sparse.eye_array(len(case.buses)), sparse.csr_array(case.load_shares).T, -ends.T, None],
        [None, None, sparse.diags_array(dc.reactance_pu(case)), -ends],
    ]
    return sparse.block_array(blocks, format="csc")


class Programme:
    def __init__(self, case: Case, rule: Rule) -> None:
        self._case = case
        buses, loads, branches = len(case.buses), len(case.loads), len(case.branches)
        self._shed = slice(buses, buses + loads)
        self._flow = slice(buses + loads, buses + loads + branches)
        self._shift_mw = dc.shift_mw(case)
        cost = np.concatenate([np.zeros(buses), rule.cost, np.zeros(branches + buses)])
        self._lp = LinearProgramme(_matrix(case), cost)

    def bounds(self, supply_mw: Floats, load_mw: Floats, branch_out: Flags) -> Bounds:
        limit_mw = np.where(branch_out, 0, self._case.branches.limit_mw)
        any_angle = np.full(len(supply_mw), np.inf)
        wanted_mw = load_mw @ self._case.load_shares
        ohm_slack = np.where(branch_out, np.inf, 0)
        return Bounds(
            lower=np.concatenate([np.zeros(self._flow.start), -limit_mw, -any_angle]),
            upper=np.concatenate([supply_mw, load_mw, limit_mw, any_angle]),
            row_lower=np.concatenate([wanted_mw, -self._shift_mw - ohm_slack]),
            row_upper=np.concatenate([wanted_mw, -self._shift_mw + ohm_slack]),
        )

    def least_cost(self, bounds: Bounds) -> Solution:
        """The LP alone: the right total, shared among the buses as the solver happens to."""
        return self._lp.solve(bounds)

    def solve(self, supply_mw: Floats, load_mw: Floats, branch_out: Flags, islands: Islands) -> Answer:
        """The one answer for a state. Raises SolverError where there is none to be had."""
        try:
            return self._solve(self.bounds(supply_mw, load_mw, branch_out), islands)
        except InfeasibleError:
            return self._solve_with_blackouts(supply_mw, load_mw, branch_out, islands)

    def _solve(self, bounds: Bounds, islands: Islands) -> Answer:
        cheapest = self.least_cost(bounds)
        load_mw = bounds.upper[self._shed]
        if cheapest.x[self._shed].sum() < NOISE_MW:
            return Answer(np.zeros(len(load_mw)), self._prices(cheapest))
        # One angle in each island is held, or the QP would have a direction with nothing to stop it.
        lower, upper, anchors = bounds.lower.copy(), bounds.upper.copy(), self._flow.stop + islands.reference
        lower[anchors] = upper[anchors] = cheapest.x[anchors]
        weight = np.zeros(len(lower))
        weight[self._shed] = 1 / np.maximum(load_mw, NOISE_MW)
        fair = fairest(_matrix(self._case), replace(bounds, lower=lower, upper=upper), cheapest, weight, TIE)
        return Answer(np.clip(fair.x[self._shed], 0, load_mw), self._prices(cheapest), self._prices(fair))

    def _prices(self, solution: Solution) -> Prices:
        return Prices(solution.row_dual[: self._shed.start], solution.reduced_cost[self._flow])

    def _solve_with_blackouts(self, supply_mw: Floats, load_mw: Floats, branch_out: Flags, islands: Islands) -> Answer:
        """A phase shifter can drive more round a loop than any dispatch relieves. Such an island is
        de-energised; the others are solved as usual."""
        case = self._case

        def lit_only(lit: Flags) -> tuple[Bounds, Islands]:
            out = branch_out | ~lit[case.from_bus]
            return self.bounds(supply_mw * lit, load_mw * lit[case.load_bus], out), Islands.find(case, out)

        lit = np.ones(len(case.buses), dtype=bool)
        for island in np.unique(islands.of_bus[case.from_bus[(self._shift_mw != 0) & ~branch_out]]):
            try:
                self.least_cost(lit_only(islands.of_bus == island)[0])
            except InfeasibleError:
                lit &= islands.of_bus != island
        rest = self._solve(*lit_only(lit))
        return Answer(np.where(lit[case.load_bus], rest.shed_mw, load_mw), rest.cost_prices, blacked_out=True)
