"""What one more MW of each rating, and of capacity at each bus, would save in a DC state.

Each rating and each bus is called a direction, and its saving is a one-sided derivative. An optimal basis gives that
for every direction in which the basis stays feasible. This is all of them unless the LP is degenerate, as it is when a
line's rating is just what its bus can export. For one of the other directions a small step is then taken, and the new
basis serves more of them. Where the fair split affects what the shedding is worth, the saving is a finite difference of
two answers. Directions that load the binding rows alike share one difference.

Where hundreds of limits tie, that could take hours. So a state has a budget of work, and past it the Lagrange
multipliers are taken as the savings.
"""

from contextlib import suppress
from functools import lru_cache

import numpy as np

from adequa.evaluation.dc.kernels.basis import PIVOTS, ROWS
from adequa.evaluation.dc.kernels.fair_split import TIE
from adequa.evaluation.dc.kernels.reduced import add_row
from adequa.evaluation.dc.margins import usual_loading
from adequa.evaluation.dc.problem import DcAnswer, DcProblem, DcState
from adequa.evaluation.dc.settlement import settle, ties_with_a_flow_reversed
from adequa.evaluation.dc.solver import ReducedSolver
from adequa.evaluation.remedies import Remedies
from adequa.evaluation.shedding import Rule
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.model.outcome import NOISE_MW
from adequa.model.states import StateBatch

STEP_MW = 0.01
_TIGHT_MW = 1e-5
_MOST_PIVOTS = 2000
_MOST_DIFFERENCES = 200


@lru_cache(maxsize=4)
def _with_probes(case: Case, remedies: Remedies, one_node: bool) -> DcProblem:
    """The DC problem with a probe at every bus: a source of 0 MW, listed after the units, whose bound can be raised."""
    return DcProblem(case, remedies, np.append(case.generator_bus, np.arange(len(case.buses))), one_node=one_node)


class Sensitivities:
    """The directions are numbered with the ratings first and then the buses."""

    def __init__(self, case: Case, rule: Rule, remedies: Remedies, *, one_node: bool) -> None:
        self._problem = _with_probes(case, remedies, one_node)
        self._load_cost = rule.cost
        self._ratings = len(case.monitored.id)
        self._directions = self._ratings + len(case.buses)
        self._first_probe = len(case.generators)
        # What a MW of each load is worth: in MW, in $/h, and to the shedding rule.
        self._worth = np.array([np.ones(len(case.loads)), np.nan_to_num(case.loads.voll_per_mwh), rule.cost])
        usual = usual_loading(DcProblem.of(case, remedies, one_node=one_node))
        loading = np.insert(usual, self._first_probe, np.ones(len(case.buses)))
        self._by_basis = ReducedSolver(self._problem, loading)
        self._by_difference = ReducedSolver(self._problem, loading)

    def savings(self, states: StateBatch) -> Floats:
        """The MW and the $/h that one more MW would save, as 2 by states by directions. A state that cannot be solved
        saves 0."""
        first, repeat_of = states.distinct()
        saved = np.zeros((3, len(first), self._directions))
        for place, row in enumerate(first):
            with suppress(SolverError):
                saved[:, place] = self._of_state(self._problem.state(states, row, self._load_cost))
        noise = 1e-4 * np.abs(self._worth).max(axis=1, initial=0)[:, None, None]
        return np.where(np.abs(saved) > noise, saved, 0)[:2, repeat_of]

    def _of_state(self, state: DcState) -> Floats:
        problem = self._problem
        for solver in (self._by_basis, self._by_difference):
            solver.reduced.lp.counts[PIVOTS] = 0
        answer = settle(problem, state, self._fair_shedding)
        if problem.shed_mw(state, answer.x).sum() < NOISE_MW:
            return np.zeros((3, self._directions))
        saved = self._of_answer(answer)
        # Where a compensated flow does as well the other way, one more MW may make that way the better one.
        in_doubt = np.zeros(self._directions, dtype=bool)
        for other in ties_with_a_flow_reversed(problem, answer, self._fair_shedding):
            in_doubt |= ~np.isclose(self._of_answer(other), saved, atol=1e-5).all(axis=0)
        for direction in np.flatnonzero(in_doubt)[:_MOST_DIFFERENCES].tolist():
            after = settle(problem, self._stepped(state, direction), self._fair_shedding)
            saved[:, direction] = self._rate_between(answer, after)
        return saved

    def _fair_shedding(self, state: DcState) -> DcAnswer:
        """Solve a state with the tie-break. That overwrites the basis, so it is done on a copy."""
        self._by_basis.optimise(state)
        self._by_difference.go_on_from(self._by_basis)
        return self._by_difference.fair_shedding(state)

    def _of_answer(self, answer: DcAnswer) -> Floats:
        problem = self._problem
        saved = np.zeros((3, self._directions))
        self._by_difference.plain_solves = 0
        # A rating with room to spare saves nothing, and neither does capacity in an island that is blacked out.
        is_open = np.zeros(self._directions, dtype=bool)
        tight = _tight_rows(answer.state, answer.activity) | answer.binds
        is_open[problem.monitored_rows] = tight[problem.monitored_rows]
        is_open[self._ratings :] = True if answer.dark is None else ~answer.dark
        for _ in range(_MOST_DIFFERENCES):
            if not is_open.any() or self._is_over_budget():
                break
            loading = np.arange(self._directions, dtype=float)
            if self._optimise(answer.state, tight):
                rates, is_served = self._from_basis(answer.state)
                saved[:, is_open & is_served] = rates[:, is_open & is_served]
                is_open &= ~is_served
                loading = self._row_loading(answer.state, tight)
            if is_open.any():
                direction = int(is_open.argmax())
                alike = is_open & (np.abs(loading - loading[direction]) < 1e-10)
                saved[:, alike] = self._difference(answer, direction)[:, None]
                is_open &= ~alike
        return np.where(is_open, self._from_multipliers(answer), saved)

    def _is_over_budget(self) -> bool:
        pivots = sum(solver.reduced.lp.counts[PIVOTS] for solver in (self._by_basis, self._by_difference))
        return pivots > _MOST_PIVOTS or self._by_difference.plain_solves > 0

    def _from_multipliers(self, answer: DcAnswer) -> Floats:
        """The savings that the multipliers give, which can be too large at a degenerate optimum. The load that is saved
        is taken to have the mean worth of the load that is shed."""
        problem = self._problem
        price = np.zeros(self._directions)
        price[problem.monitored_rows] = np.abs(answer.row_price[problem.monitored_rows])
        price[self._ratings :] = np.maximum(answer.bus_price, 0)
        shed = self._worth @ problem.shed_mw(answer.state, answer.x)
        return np.outer(shed / shed[2], price)

    def _stepped(self, state: DcState, direction: int) -> DcState:
        stepped = state.copy()
        if direction < self._ratings:
            stepped.row_lower[direction] -= STEP_MW
            stepped.row_upper[direction] += STEP_MW
        else:
            stepped.upper[self._first_probe + direction - self._ratings] = STEP_MW
        return stepped

    def _difference(self, before: DcAnswer, direction: int) -> Floats:
        after = self._fair_shedding(self._stepped(before.state, direction))
        return self._rate_between(before, after)

    def _rate_between(self, before: DcAnswer, after: DcAnswer) -> Floats:
        relieved_mw = self._problem.shed_mw(before.state, before.x) - self._problem.shed_mw(before.state, after.x)
        return self._worth @ relieved_mw / STEP_MW

    def _optimise(self, state: DcState, tight: Flags) -> bool:
        """Find an optimal basis, and add to its LP every row that is at a bound there or is marked `tight`. Returns
        whether that succeeded."""
        if not self._by_basis.optimise(state):
            return False
        reduced = self._by_basis.reduced
        missing = (tight | _tight_rows(state, reduced.rows.activity)) & ~reduced.rows.is_in_lp
        return all(add_row(reduced, row) for row in np.flatnonzero(missing).tolist())

    def _variables(self) -> tuple[Ints, Ints]:
        """The directions that the LP has a variable for, and those variables."""
        places, rows = self._by_basis.lp_rows()
        is_rating = rows < self._problem.monitored_rows.stop
        buses = np.arange(self._directions - self._ratings)
        directions = np.append(rows[is_rating], self._ratings + buses)
        return directions, np.append(self._problem.columns + places[is_rating], self._first_probe + buses)

    def _tableau(self, by_place: Floats) -> Floats:
        """How some sums of the basic variables fall as each variable rises."""
        lp = self._by_basis.reduced.lp
        rows = lp.counts[ROWS]
        weights = by_place @ lp.inverse[:rows, :rows]
        return np.hstack([weights @ lp.matrix[:rows], -weights])

    def _from_basis(self, state: DcState) -> tuple[Floats, Flags]:
        """The savings that the present basis gives, and the directions for which they are valid."""
        problem = self._problem
        lp = self._by_basis.reduced.lp
        count = problem.columns + lp.counts[ROWS]
        basic = lp.basic[: lp.counts[ROWS]]
        worth = np.zeros((3, count))
        worth[:, problem.loads] = self._worth * (state.lower[problem.loads] < 0)
        rise_in_worth = worth - self._tableau(worth[:, basic])
        reduced_cost = lp.reduced_cost[:count]
        is_tied = np.abs(reduced_cost) <= TIE
        changes_worth = (np.abs(rise_in_worth) > TIE * worth.max(axis=1, keepdims=True)).any(axis=0)

        rates = np.zeros((3, self._directions))
        is_served = np.zeros(self._directions, dtype=bool)
        if (is_tied & changes_worth & (lp.lower[:count] < lp.upper[:count])).any():
            return rates, is_served
        directions, variables = self._variables()
        # A rating moves the way that lowers the cost. Capacity is used only where that does.
        motion = -np.sign(reduced_cost[variables]) * ~is_tied[variables]
        motion = np.where(directions < self._ratings, motion, np.maximum(motion, 0))
        rates[:, directions] = -rise_in_worth[:, variables] * motion
        at_lower = lp.x[basic] < lp.lower[basic] + _TIGHT_MW
        at_upper = lp.x[basic] > lp.upper[basic] - _TIGHT_MW
        at_bound = at_lower | at_upper
        rise = -self._tableau(np.eye(len(basic))[at_bound])[:, variables] * motion
        is_blocked = ((rise < -TIE) & at_lower[at_bound, None]) | ((rise > TIE) & at_upper[at_bound, None])
        is_served[directions] = ~is_blocked.any(axis=0) & ~(is_tied & changes_worth)[variables]
        return rates, is_served

    def _row_loading(self, state: DcState, tight: Flags) -> Floats:
        """A signature for each direction. Two buses have the same one if their coefficients in the balances and in the
        tight rows are the same. Each rating has its own."""
        lp = self._by_basis.reduced.lp
        count = lp.counts[ROWS]
        places, own = self._by_basis.lp_rows()
        mixture = lp.perturbation_weight[:count].copy()
        mixture[places] *= tight[own]
        by_bus = mixture @ lp.matrix[:count, self._first_probe : self._problem.sources.stop]
        return np.append(1e6 + np.arange(self._ratings), by_bus)


def _tight_rows(state: DcState, activity: Floats) -> Flags:
    return np.minimum(activity - state.row_lower, state.row_upper - activity) < _TIGHT_MW
