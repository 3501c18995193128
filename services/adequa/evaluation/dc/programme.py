"""DC least shedding for one state: an LP for the least cost, then a QP among the equally cheap.

    minimise    Σ cost · shed,  then  Σ shed² / load
    subject to  supply + shed − net flow out = load           at each bus
                x · flow − (θ_from − θ_to) = −shift           on each branch in service
                each limit's sum of flows and injections within its range
                0 ≤ supply ≤ available,  0 ≤ shed ≤ load,  |flow| ≤ rating

An outage changes bounds only, so each LP starts from the last one's basis.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import sparse

from adequa.evaluation.shedding import Balance, Rule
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
    flow: Floats  # Of all that is watched; 0 for a branch that is out.


@dataclass(frozen=True, eq=False)
class Answer:
    shed_mw: Floats
    cost_prices: Prices
    # None where the QP had nothing to decide, or an island was blacked out.
    share_prices: Prices | None = None
    blacked_out: bool = False
    # The flows that hold the sharing stage back, where its prices are not given.
    holding: tuple[int, ...] = ()

    def binding(self) -> set[int]:
        stages = [prices for prices in (self.cost_prices, self.share_prices) if prices and self.shed_mw.any()]
        return {
            *self.holding,
            *(flow for prices in stages for flow in np.flatnonzero(np.abs(prices.flow) > TIE).tolist()),
        }


@lru_cache(maxsize=4)
def _by_injection(case: Case) -> sparse.csr_array:
    """The programme's rows by buses: what an injection adds to each."""
    nothing = sparse.csr_array((len(case.branches), len(case.buses)))
    return sparse.vstack([case.entry.T, nothing, case.watched.on_injections.T], format="csr")


@lru_cache(maxsize=4)
def _matrix(case: Case) -> sparse.csc_array:
    """Columns: supply by bus, links, shed by load, flows, limits' sums, angles. Rows: buses, branches, limits."""
    ends = dc.incidence(case)
    injected = [sparse.eye_array(len(case.buses)), dc.link_injections(case), sparse.csr_array(case.load_shares)]
    network = [
        [-ends.T, None, None],
        [sparse.diags_array(dc.reactance_pu(case)), None, -ends],
        [case.watched.on_flows.T, -sparse.eye_array(len(case.limits)), None],
    ]
    return sparse.hstack([_by_injection(case) @ sparse.vstack(injected).T, sparse.block_array(network)], format="csc")


class Programme:
    def __init__(self, case: Case, rule: Rule) -> None:
        self._case, self.limit_mw = case, case.watched.limit_mw
        sources = len(case.buses) + 2 * len(case.links)
        self._shed = slice(sources, sources + len(case.loads))
        self._flow = slice(self._shed.stop, self._shed.stop + len(self.limit_mw))
        self._shift_mw = dc.shift_mw(case)
        cost = np.concatenate([np.zeros(sources), rule.cost, np.zeros(len(self.limit_mw) + len(case.buses))])
        self._lp = LinearProgramme(_matrix(case), cost)

    def bounds(self, state: Balance, branch_out: Flags) -> Bounds:
        """`state` holds one state, as vectors."""
        case, any_angle = self._case, np.full(len(state.supply_mw), np.inf)
        limit_mw = np.where(np.append(branch_out, np.zeros(len(case.limits), dtype=bool)), 0, self.limit_mw)
        wanted_mw = _by_injection(case) @ (state.load_mw @ case.load_shares)
        wanted_mw[len(case.buses) :] += case.watched.middle_mw - np.append(self._shift_mw, np.zeros(len(case.limits)))
        slack = np.concatenate([np.zeros(len(case.buses)), np.where(branch_out, np.inf, 0), np.zeros(len(case.limits))])
        return Bounds(
            lower=np.concatenate([np.zeros(self._flow.start), -limit_mw, -any_angle]),
            upper=np.concatenate([state.supply_mw, state.link_mw, state.load_mw, limit_mw, any_angle]),
            row_lower=wanted_mw - slack,
            row_upper=wanted_mw + slack,
        )

    def least_cost(self, bounds: Bounds) -> Solution:
        """The LP alone: the right total, shared among the buses as the solver happens to."""
        return self._lp.solve(bounds)

    def solve(self, state: Balance, branch_out: Flags, islands: Islands) -> Answer:
        """The one answer for a state. Raises SolverError where there is none to be had."""
        try:
            return self._solve(self.bounds(state, branch_out), islands)
        except InfeasibleError:
            return self._solve_with_blackouts(state, branch_out, islands)

    def _solve(self, bounds: Bounds, islands: Islands) -> Answer:
        cheapest = self.least_cost(bounds)
        load_mw = bounds.upper[self._shed]
        if cheapest.x[self._shed].sum() < NOISE_MW:
            return Answer(np.zeros(len(load_mw)), self._prices(cheapest, bounds))
        # One angle in each island is held, or the QP would have a direction with nothing to stop it.
        lower = bounds.lower.copy()
        upper = bounds.upper.copy()
        anchors = self._flow.stop + np.append(islands.reference, self._case.zones[0])
        lower[anchors] = upper[anchors] = cheapest.x[anchors]
        weight = np.zeros(len(lower))
        weight[self._shed] = 1 / np.maximum(load_mw, NOISE_MW)
        fair = fairest(_matrix(self._case), replace(bounds, lower=lower, upper=upper), cheapest, weight, TIE)
        return Answer(
            np.clip(fair.x[self._shed], 0, load_mw), self._prices(cheapest, bounds), self._prices(fair, bounds)
        )

    def _prices(self, solution: Solution, bounds: Bounds) -> Prices:
        in_service = (bounds.row_lower == bounds.row_upper)[len(self._case.buses) :]
        return Prices(solution.row_dual @ _by_injection(self._case), solution.reduced_cost[self._flow] * in_service)

    def _solve_with_blackouts(self, state: Balance, branch_out: Flags, islands: Islands) -> Answer:
        """A phase shifter can drive more round a loop than any dispatch relieves. Such an island is
        de-energised; the others are solved as usual."""
        case = self._case

        def lit_only(lit: Flags) -> tuple[Bounds, Islands]:
            out = branch_out | ~lit[case.from_bus]
            link_lit = np.tile(lit[case.link_ends].all(axis=0), 2)
            within = Balance(state.supply_mw * lit, state.load_mw * lit[case.load_bus], state.link_mw * link_lit)
            return self.bounds(within, out), Islands.find(case, out)

        lit = np.ones(len(case.buses), dtype=bool)
        for island in np.unique(islands.of_bus[case.from_bus[(self._shift_mw != 0) & ~branch_out]]):
            try:
                self.least_cost(lit_only(islands.of_bus == island)[0])
            except InfeasibleError:
                lit &= islands.of_bus != island
        rest = self._solve(*lit_only(lit))
        return Answer(np.where(lit[case.load_bus], rest.shed_mw, state.load_mw), rest.cost_prices, blacked_out=True)
