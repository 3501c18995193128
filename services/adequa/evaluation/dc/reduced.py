"""DC least shedding for one state of a large network, as a small LP: the islands' balances, and only the
flows that turn out to be violated, in distribution factors.

Each source moves up or down from a dispatch that is nearly feasible already, so that the simplex method
moves few of them, and few further flows are violated on the way.
"""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from adequa.evaluation.dc.dispatch import TOLERANCE_MW, Grid
from adequa.evaluation.dc.programme import TIE, Answer, Prices
from adequa.evaluation.separable import least_squares_with_few_rows
from adequa.evaluation.shedding import Balance, Rule
from adequa.evaluation.solvers import Bounds, SolverError, new_highs, run
from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.model.outcome import NOISE_MW

_MOST_ROUNDS, _ROWS_A_ROUND = 60, 10
# HiGHS drops entries below 1e-9 unless it is told not to, which over a thousand loads is more than the tolerance.
_OPTIONS = {
    "presolve": "off",
    "small_matrix_value": 1e-12,
    "dual_feasibility_tolerance": 1e-9,
    "primal_feasibility_tolerance": 1e-8,
    "simplex_scale_strategy": 0,
    "simplex_iteration_limit": 20_000,
}


@dataclass(eq=False)
class _Rows:
    """The rows so far, on x = (each source's change, each load's shedding)."""

    case: Case
    grid: Grid
    start_mw: Floats  # The injection at x = 0.
    start_flows_mw: Floats
    by_bus: Floats
    flows: Ints
    lower: Floats
    upper: Floats

    def on_x(self, by_bus: Floats) -> Floats:
        return np.hstack([self.grid.sources.onto(by_bus), by_bus.take(self.case.load_bus, axis=1)])

    def add(self, flows: Ints) -> None:
        limit_mw = self.grid.limit_mw[flows]
        self.by_bus = np.vstack([self.by_bus, self.grid.topologies.ptdf(self.grid.which, flows[None])[0]])
        self.flows = np.append(self.flows, flows)
        self.lower = np.append(self.lower, -limit_mw - self.start_flows_mw[flows])
        self.upper = np.append(self.upper, limit_mw - self.start_flows_mw[flows])

    def violated(self, x: Floats) -> Ints:
        """With any of them come those that are nearly so, which saves rounds."""
        change_mw, shed_mw = np.hsplit(x[None], [len(x) - len(self.case.loads)])
        return self.worst(
            self.grid.flows_mw(self.grid.sources.added_to(self.start_mw + shed_mw @ self.case.load_shares, change_mw))[
                0
            ]
        )

    def worst(self, flows_mw: Floats) -> Ints:
        limit_mw = self.grid.limit_mw
        flows_mw = np.abs(flows_mw)
        if (flows_mw[self.flows] > limit_mw[self.flows] + 100 * TOLERANCE_MW).any():
            raise SolverError("the answer violates its own rows")
        flows_mw[self.flows] = 0
        if not (flows_mw > limit_mw + TOLERANCE_MW).any():
            return self.flows[:0]
        near = np.flatnonzero(flows_mw > 0.97 * limit_mw)
        return near[
            np.argsort(-flows_mw[near] / np.maximum(limit_mw[near], 1e-9), kind="stable")[
                : _ROWS_A_ROUND + len(self.flows)
            ]
        ]


class ReducedProgramme:
    def __init__(self, case: Case, rule: Rule) -> None:
        self._case, self._rule = case, rule
        self._highs = new_highs(sparse.csc_array((0, 0)), np.zeros(0), Bounds(*np.zeros((4, 0))))
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)

    def solve(self, grid: Grid, state: Balance, output_mw: Floats) -> Answer:
        """For one state, from any dispatch. Raises SolverError, and the plain programme is then the one to ask."""
        case, load_mw, most_mw = self._case, state.load_mw[0], grid.sources.most_mw(state)[0]
        start_mw = grid.sources.added_to(-state.load_mw @ case.load_shares, output_mw[None])
        owed_mw, flows_mw = -grid.parts.sums(start_mw)[0], grid.flows_mw(start_mw)[0]
        rows = _Rows(
            case, grid, start_mw, flows_mw, grid.parts.members[0], np.zeros(0, dtype=np.int64), owed_mw, owed_mw
        )
        rows.add(rows.worst(flows_mw))
        lower, upper = np.append(-output_mw, 0 * load_mw), np.append(most_mw - output_mw, load_mw)
        x, dual = self._cheapest(rows, lower, upper)
        flow_price = np.bincount(rows.flows, dual[grid.parts.count :], len(grid.limit_mw))
        prices, shed = Prices(dual @ rows.by_bus, flow_price), slice(len(output_mw), None)
        holding = rows.flows[:0]
        if x[shed].sum() > NOISE_MW:
            cost = np.append(0 * output_mw, self._rule.cost)
            undecided = (np.abs(cost - rows.on_x(prices.bus[None])[0]) <= TIE) & (upper > lower)
            if (fair := _fairest(rows, x, lower, upper, undecided, dual, load_mw)) is not x:
                x, activity = fair, rows.on_x(rows.by_bus) @ fair
                holding = rows.flows[
                    (np.minimum(activity - rows.lower, rows.upper - activity) < 1e-5)[grid.parts.count :]
                ]
        return Answer(np.clip(x[shed], 0, load_mw), prices, holding=tuple(holding.tolist()))

    def _cheapest(self, rows: _Rows, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Loads join the LP only as they become worth shedding, since nearly all of them never do."""
        highs, sources = self._highs, len(lower) - len(self._case.loads)
        cost, matrix = np.append(np.zeros(sources), self._rule.cost), rows.on_x(rows.by_bus)
        highs.clearModel()
        highs.addRows(
            len(matrix), rows.lower, rows.upper, 0, np.zeros(len(matrix), np.int32), np.zeros(0, np.int32), np.zeros(0)
        )
        column = np.concatenate([np.flatnonzero(upper[:sources] > 0), np.flatnonzero(lower < 0)])
        sign = np.repeat([1.0, -1.0], [np.count_nonzero(upper[:sources] > 0), np.count_nonzero(lower < 0)])
        _add_columns(highs, matrix[:, column] * sign, 0 * sign, np.where(sign > 0, upper[column], -lower[column]))
        waiting = (cost > 0) & (upper > 0)
        # At first, the loads that relieve each violated row the most.
        need = (rows.lower > TOLERANCE_MW).astype(float) - (rows.upper < -TOLERANCE_MW)
        islands = rows.grid.parts.count
        need[:islands] = rows.lower[:islands] > np.maximum(matrix[:islands, :sources], 0) @ upper[:sources]
        gain = _best_of(matrix[need != 0] * need[need != 0, None] * waiting / np.maximum(cost, 1))
        for _ in range(_MOST_ROUNDS):
            if len(joining := np.flatnonzero(gain & waiting)):
                _add_columns(highs, matrix[:, joining], cost[joining], upper[joining])
                column = np.append(column, joining)
                sign = np.append(sign, np.ones(len(joining)))
                waiting[joining] = False
            try:
                found = run(highs)
            except SolverError:
                if not waiting.any():
                    raise
                gain = waiting
                continue
            x = np.bincount(column, found.x * sign, len(lower))
            gain = found.row_dual @ matrix > cost - 10 * TIE
            if len(flows := rows.violated(x)):
                rows.add(flows)
                new = rows.on_x(rows.by_bus[-len(flows) :])
                entries, matrix = _entries(new[:, column] * sign), np.vstack([matrix, new])
                highs.addRows(len(flows), rows.lower[-len(flows) :], rows.upper[-len(flows) :], *entries)
                gain |= _best_of(
                    new * np.sign(rows.lower + rows.upper)[-len(flows) :, None] * waiting / np.maximum(cost, 1)
                )
            elif not (waiting & (found.row_dual @ matrix > cost + TIE / 100)).any():
                return x, found.row_dual
        raise SolverError("the violated flows did not run out")


def _best_of(relief: Floats) -> np.ndarray:
    """By column: it is among those that do the most for some row."""
    return ((relief > 0.7 * relief.max(axis=1, keepdims=True, initial=0)) & (relief > 0)).any(axis=0)


def _entries(matrix: Floats) -> tuple[int, Ints, Ints, Floats]:
    """As HiGHS takes them."""
    kept = np.abs(matrix) > 1e-12
    counts = kept.sum(axis=1)
    return (
        int(counts.sum()),
        (np.cumsum(counts) - counts).astype(np.int32),
        np.nonzero(kept)[1].astype(np.int32),
        matrix[kept],
    )


def _add_columns(highs: highspy.Highs, matrix: Floats, cost: Floats, upper: Floats) -> None:
    highs.addCols(len(cost), cost, 0 * cost, upper, *_entries(matrix.T))


def _fairest(
    rows: _Rows, x: Floats, lower: Floats, upper: Floats, undecided: np.ndarray, dual: Floats, load_mw: Floats
) -> Floats:
    """The least Σ shed² / load over the LP's optima: the points that move only the undecided variables, and
    keep each priced row where it is."""
    islands, sources = rows.grid.parts.count, len(x) - len(load_mw)
    tight = np.flatnonzero((np.abs(dual) > TIE) | (np.arange(len(dual)) < islands))
    matrix, is_load = rows.on_x(rows.by_bus), np.arange(len(x)) >= sources
    # Where nothing can move in an island, its loads are all shed whatever the price.
    stuck = ~matrix[:islands, :sources][:, upper[:sources] > lower[:sources]].any(axis=1)
    free = np.flatnonzero(undecided & ~matrix[:islands][stuck].any(axis=0))
    face = matrix[np.ix_(tight, free)]
    rank, of_sources = (
        np.linalg.matrix_rank(part, 1e-9) if part.size else 0 for part in (face, face[:, ~is_load[free]])
    )
    if rank - of_sources == is_load[free].sum():
        return x
    # A slight pull on the sources keeps them near a dispatch that is known to be feasible.
    weight = np.append(1e-10 / np.maximum(upper - lower, 1)[:sources], 1 / np.maximum(load_mw, NOISE_MW))[free]
    origin = x[free] * ~is_load[free]
    for _ in range(_MOST_ROUNDS):
        activity, low, high = matrix @ x, rows.lower.copy(), rows.upper.copy()
        low[tight] = high[tight] = activity[tight]
        rest = activity - matrix[:, free] @ (x[free] - origin)
        moves = np.abs(matrix[:, free]).max(axis=1) > 1e-10
        bounds = Bounds(
            lower[free] - origin,
            upper[free] - origin,
            np.minimum(low, activity)[moves] - rest[moves],
            np.maximum(high, activity)[moves] - rest[moves],
        )
        fair = x.copy()
        fair[free] = origin + least_squares_with_few_rows(matrix[np.ix_(moves, free)], weight, bounds)
        if not len(flows := rows.violated(fair)):
            return fair
        rows.add(flows)
        matrix = np.vstack([matrix, rows.on_x(rows.by_bus[-len(flows) :])])
    raise SolverError("the violated flows did not run out")
