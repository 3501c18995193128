"""The reduced LP for one state at a time, for the work that Python steers: the market, blackouts, series compensation
and sensitivities."""

from dataclasses import replace

import numpy as np

from adequa.evaluation.dc.kernels.basis import ROWS, UPDATES
from adequa.evaluation.dc.kernels.fair_split import TIE, share_fairly
from adequa.evaluation.dc.kernels.reduced import begin, find_node_prices, minimise
from adequa.evaluation.dc.kernels.simplex import OPTIMAL
from adequa.evaluation.dc.plain_solver import PlainSolver
from adequa.evaluation.dc.problem import DcAnswer, DcProblem, DcState
from adequa.evaluation.dc.workspace import new_reduced, new_sharing, set_row_bounds
from adequa.model.arrays import Floats, Ints
from adequa.model.outcome import NOISE_MW
from adequa.network.kernels.topology import set_outages

# If rounding stops the exact fair split, each load may differ from its fair share by this much. It is half of the least
# that counts as a loss of load.
_LEEWAY_MW = 5e-4


class ReducedSolver:
    """A solver with the methods of `PlainSolver`, to which it falls back whenever it finds no optimum itself. `loading`
    is by column: the share of its upper bound from which the search for a dispatch starts."""

    def __init__(self, problem: DcProblem, loading: Floats | float = 0.5) -> None:
        self.problem = problem
        self._loading = loading
        self.reduced = new_reduced(problem)
        self._sharing = new_sharing(problem)
        self._solved: DcState | None = None  # The state whose basis the LP holds.
        self._plain_solver = PlainSolver(problem)
        self.plain_solves = 0
        self._row_effects = problem.on_buses.T

    def _plain(self) -> PlainSolver:
        self.plain_solves += 1
        return self._plain_solver

    def least_cost(self, state: DcState) -> DcAnswer:
        """Any dispatch of least cost. Raises InfeasibleError, or SolverError."""
        return self._answer(state) if self.optimise(state) else self._plain().least_cost(state)

    def fair_shedding(self, state: DcState) -> DcAnswer:
        """The dispatch of least cost that has the least Σ shed² / load. Raises as `least_cost` does."""
        problem = self.problem
        if not self.optimise(state):
            return self._plain().fair_shedding(state)
        answer = self._answer(state)
        if problem.shed_mw(state, answer.x).sum() < NOISE_MW:
            return answer
        if not (self._share(0.0) or (self.optimise(state) and self._share(_LEEWAY_MW))):
            return self._plain().fair_shedding(state)
        rows = self.reduced.rows
        places, own = self.lp_rows()
        answer.binds[own] = rows.binds[places]
        return replace(answer, x=self.reduced.lp.x[: problem.columns].copy(), activity=rows.activity.copy())

    def _share(self, leeway_mw: float) -> bool:
        """Move to the fairest optimum, and return whether that succeeded. The basis is no longer valid afterwards."""
        self._solved = None
        self._sharing.leeway_mw[0] = leeway_mw
        return share_fairly(self.reduced, self._sharing, self.problem.loads.start) == OPTIMAL

    def optimise(self, state: DcState) -> bool:
        """Leave an optimal basis in the LP, and return whether one was found. It is warm-started from the last basis
        where the network is the same."""
        last = self._solved
        self._solved = None
        is_warm = last is not None and _have_the_same_rows(last, state)
        if (is_warm and self._minimise(state)) or (self._start_afresh(state) and self._minimise(state)):
            self._solved = state
        return self._solved is not None

    def go_on_from(self, other: "ReducedSolver") -> None:
        """Take over the basis of another solver of the same problem."""
        self._solved = other._solved
        if self._solved is None:
            return
        set_outages(self.reduced.topology, np.flatnonzero(self._solved.branch_out))
        mine = self.reduced
        theirs = other.reduced
        rows = theirs.lp.counts[ROWS]
        mine.lp.matrix[:rows] = theirs.lp.matrix[:rows]
        mine.lp.inverse[:rows, :rows] = theirs.lp.inverse[:rows, :rows]
        mine.lp.counts[[ROWS, UPDATES]] = theirs.lp.counts[[ROWS, UPDATES]]
        for name in ("basic", "is_basic", "lower", "upper", "x", "tolerance_mw"):
            getattr(mine.lp, name)[:] = getattr(theirs.lp, name)
        mine.rows.is_in_lp[:] = theirs.rows.is_in_lp
        mine.rows.of_lp_row[:] = theirs.rows.of_lp_row

    def _start_afresh(self, state: DcState) -> bool:
        problem = self.problem
        start = np.where(state.upper > 0, state.upper * self._loading, 0)
        supply_mw = start[problem.sources].sum() + start[problem.loads].sum()
        start *= min(-state.lower[problem.loads].sum() / max(supply_mw, NOISE_MW), 1)
        start[problem.links.start : problem.loads.start] = problem.setting[problem.links.start : problem.loads.start]
        self.reduced.lp.x[: problem.columns] = start
        branches_out = np.flatnonzero(state.branch_out)
        return problem.network.is_regular and set_outages(self.reduced.topology, branches_out) and begin(self.reduced)

    def _minimise(self, state: DcState) -> bool:
        rows = self.reduced.rows
        lp = self.reduced.lp
        columns = self.problem.columns
        lp.lower[:columns] = state.lower
        lp.upper[:columns] = state.upper
        lp.cost[:columns] = state.cost
        set_row_bounds(rows, state.row_lower, state.row_upper)
        places, own = self.lp_rows()
        lp.lower[columns + places] = rows.lower[own]
        lp.upper[columns + places] = rows.upper[own]
        return minimise(self.reduced, 0) == OPTIMAL

    def lp_rows(self) -> tuple[Ints, Ints]:
        """The LP's rows but for the balances: their places, and which of the problem's they are."""
        of_lp_row = self.reduced.rows.of_lp_row[: self.reduced.lp.counts[ROWS]]
        places = np.flatnonzero(of_lp_row >= 0)
        return places, of_lp_row[places]

    def _answer(self, state: DcState) -> DcAnswer:
        problem = self.problem
        rows = self.reduced.rows
        lp = self.reduced.lp
        places, own = self.lp_rows()
        row_dual = np.zeros(len(state.row_lower))
        row_dual[own] = lp.reduced_cost[problem.columns + places]
        binds = np.abs(row_dual) > TIE
        find_node_prices(self.reduced)
        bus_price = problem.entry @ rows.by_node[problem.network.node_of_bus] + self._row_effects @ row_dual
        return DcAnswer(
            state, lp.x[: problem.columns].copy(), rows.activity.copy(), -row_dual * binds, bus_price, binds
        )


def _have_the_same_rows(one: DcState, other: DcState) -> bool:
    sides = [(one.row_lower, other.row_lower), (one.row_upper, other.row_upper)]
    same_sides = all(np.array_equal(np.isinf(mine), np.isinf(theirs)) for mine, theirs in sides)
    return same_sides and np.array_equal(one.branch_out, other.branch_out)
