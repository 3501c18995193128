"""The LP that stands in for a statement near a point: its terms linearised, and its cones held up by a
pool of tangent planes. A plane holds in every state, so the pool outlives each solve."""

from contextlib import suppress
from functools import lru_cache

import highspy
import numpy as np
from scipy import sparse

from adequa.evaluation.opf.algebra import Kind, Problem, Statement, stacked
from adequa.evaluation.solvers import Bounds, Solution, SolverError, new_highs, run
from adequa.model.arrays import Flags, Floats, Ints

_OPTIONS = {
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-9,
    "presolve": "off",
    # The LP changes between most solves, and exact edge weights would be worked out again each time.
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 0,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}


class Structure:
    """A statement's matrices."""

    def __init__(self, statement: Statement) -> None:
        width = len(statement.cost)
        self.linear = stacked(statement.forms, width)
        self._entries = self.linear.tocoo()
        terms, cones = statement.terms, statement.cones
        self._terms = terms
        self._arguments = stacked([form for term in terms for form in term.arguments], width)
        none = [np.zeros(0, dtype=np.int64)]
        self._term_row = np.concatenate(none + [term.rows for term in terms])
        argument_row = np.concatenate(none + [term.rows for term in terms for _ in term.arguments])
        entries = self._arguments.tocoo()
        cells, slot = np.unique(argument_row[entries.row] * width + entries.col, return_inverse=True)
        # The cells of the matrix that terms touch, what the linear part has there, and their slopes'
        # dependence on the partial derivatives.
        self.row, self.column = np.divmod(cells, width)
        _, self.row_starts, self.row_number = np.unique(self.row, return_index=True, return_inverse=True)
        self.fixed_part = self.linear[self.row, self.column] if len(cells) else np.zeros(0)
        self._slopes = sparse.csr_array((entries.data, (slot, entries.row)), shape=(len(cells), entries.shape[0]))

        kind = np.concatenate(none + [np.full(len(family.gauge), family.kind.value) for family in cones])
        self.is_loss, self.is_limit = kind == Kind.LOSS.value, kind == Kind.LIMIT.value
        self.gauge = np.concatenate(none + [family.gauge for family in cones])
        self.loss_column = np.concatenate(none + [f.t.column[: f.t.size] for f in cones if f.kind is Kind.LOSS])
        self.scale = np.concatenate([np.zeros(0)] + [family.scale for family in cones])
        sides = [stacked([getattr(family, side) for family in cones], width) for side in "tabu"]
        self._sides = sparse.vstack(sides, format="csr")
        pattern = sum(abs(side) for side in sides).tocoo()
        place = np.arange(pattern.nnz) - np.searchsorted(pattern.row, pattern.row)
        self._cone_column = np.zeros((len(kind), place.max(initial=0) + 1), dtype=np.int32)
        self._cone_column[pattern.row, place] = pattern.col
        self._cone_value = np.zeros((4, *self._cone_column.shape))
        for values, side in zip(self._cone_value, sides, strict=True) if len(kind) else ():
            values[pattern.row, place] = side[pattern.row, pattern.col]

    def terms_at(self, x: Floats) -> tuple[Floats, Floats]:
        """What the terms add to each row, and their slopes by cell."""
        arguments, at = self._arguments @ x, 0
        values, partials = [np.zeros(0)], [np.zeros(0)]
        for term in self._terms:
            size = len(term.arguments) * len(term.rows)
            value, by_argument = term.function(*arguments[at : at + size].reshape(len(term.arguments), -1))
            values.append(value)
            partials += by_argument
            at += size
        added = np.bincount(self._term_row, np.concatenate(values), self.linear.shape[0])
        return added, self._slopes @ np.concatenate(partials)

    def cones_at(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """How far each t lies below its cone, and a / u and b / u, which name the tangent plane there."""
        t, a, b, u = (self._sides @ x).reshape(4, -1)
        u = np.maximum(np.where(self.is_limit, np.hypot(a, b), u), 1e-9)
        return self.scale * (a * a + b * b) / u - t, a / u, b / u

    def _plane_values(self, cones: Ints, alpha: Floats, beta: Floats) -> Floats:
        t, a, b, u = self._cone_value[:, cones]
        alpha, beta = alpha[:, None], beta[:, None]
        return t - self.scale[cones, None] * (2 * alpha * a + 2 * beta * b - (alpha**2 + beta**2) * u)

    def planes(self, cones: Ints, alpha: Floats, beta: Floats) -> tuple[Ints, Ints, Floats]:
        """Each cone's height above a tangent plane, as the starts, columns and values of rows."""
        values = self._plane_values(cones, alpha, beta)
        kept = np.abs(values) > 1e-9
        counts = kept.sum(axis=1)
        return (np.cumsum(counts) - counts).astype(np.int32), self._cone_column[cones][kept], values[kept]

    def jacobian(
        self, slopes: Floats, rows: Ints, cones: Ints, alpha: Floats, beta: Floats, scale: Floats
    ) -> sparse.csr_array:
        """Of some rows and then some cones' heights, with each column scaled."""
        place = np.full(self.linear.shape[0], -1)
        place[rows] = np.arange(len(rows))
        heights, entries = self._plane_values(cones, alpha[cones], beta[cones]), self._entries
        row = np.concatenate([place[entries.row], place[self.row], len(rows) + np.indices(heights.shape)[0].ravel()])
        column = np.concatenate([entries.col, self.column, self._cone_column[cones].ravel()])
        value = np.concatenate([entries.data, slopes, heights.ravel()]) * scale[column]
        kept = (row >= 0) & (value != 0)
        return sparse.csr_array((value[kept], (row[kept], column[kept])), shape=(len(rows) + len(cones), len(scale)))

    def heights(self, cones: Ints, alpha: Floats, beta: Floats, weight: Floats) -> Floats:
        """The weighted sum of those heights, as costs by column."""
        values = self._plane_values(cones, alpha, beta) * weight[:, None]
        return np.bincount(self._cone_column[cones].ravel(), values.ravel(), self.linear.shape[1])


@lru_cache(maxsize=8)
def structure_of(statement: Statement) -> Structure:
    return Structure(statement)


class Relaxation:
    def __init__(self, statement: Statement) -> None:
        self.structure = structure = structure_of(statement)
        self.rows = structure.linear.shape[0]
        self._slopes = np.zeros(len(structure.row))
        self._given = statement.problem()
        self._highs = new_highs(structure.linear.tocsc(), self._given.cost, _bounds(self._given))
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.setOptionValue("simplex_iteration_limit", 10_000 + 20 * sum(structure.linear.shape))
        # By plane: the number of the last solve that it helped to decide.
        self._last_use = np.zeros(0, dtype=np.int64)
        self.solves = 0

    def drift(self, slopes: Floats, problem: Problem) -> Floats:
        """How stale each slope is, next to the steepest in its row, with both weighed by how far their
        column can move. One in a free row has no effect."""
        row, column, starts = self.structure.row, self.structure.column, self.structure.row_starts
        if not len(row):
            return slopes
        reach = np.minimum(problem.upper[column] - problem.lower[column], 1) * np.isfinite(problem.row_lower[row])
        steepest = np.maximum.reduceat(np.abs(slopes) * reach, starts)[self.structure.row_number]
        return np.abs(slopes - self._slopes) * reach / np.maximum(steepest, 1e-12)

    def refresh(self, slopes: Floats, stale: Flags) -> None:
        structure, cells = self.structure, np.flatnonzero(stale)
        self._slopes[cells] = slopes[cells]
        values = structure.fixed_part[cells] + slopes[cells]
        for cell in zip(structure.row[cells].tolist(), structure.column[cells].tolist(), values.tolist(), strict=True):
            self._highs.changeCoeff(*cell)

    def intercepts(self, added: Floats, x: Floats) -> Floats:
        """By row: what makes the linearised terms exact at x."""
        return added - np.bincount(self.structure.row, self._slopes * x[self.structure.column], self.rows)

    def add_planes(self, cones: Ints, alpha: Floats, beta: Floats, *, exact: bool = False) -> None:
        if count := len(cones):
            starts, columns, values = self.structure.planes(cones, alpha, beta)
            upper = np.full(count, 0.0 if exact else np.inf)
            self._highs.addRows(count, np.zeros(count), upper, len(values), starts, columns, values)
            self._last_use = np.append(self._last_use, np.full(count, self.solves))

    def thin(self, most: int) -> None:
        """Past `most` planes, drop the third that have gone longest without use."""
        if len(self._last_use) > most:
            idle = np.sort(np.argsort(self._last_use, kind="stable")[: len(self._last_use) - 2 * most // 3])
            idle = idle[self._last_use[idle] < self.solves]
            self._highs.deleteRows(len(idle), (self.rows + idle).astype(np.int32))
            self._last_use = np.delete(self._last_use, idle)

    def solve(self, problem: Problem) -> Solution:
        highs, last = self._highs, self._given
        at = np.flatnonzero((problem.lower != last.lower) | (problem.upper != last.upper))
        highs.changeColsBounds(len(at), at, problem.lower[at], problem.upper[at])
        at = np.flatnonzero((problem.row_lower != last.row_lower) | (problem.row_upper != last.row_upper))
        highs.changeRowsBounds(len(at), at, problem.row_lower[at], problem.row_upper[at])
        if len(at := np.flatnonzero(problem.cost != last.cost)):
            highs.changeColsCost(len(at), at, problem.cost[at])
        self._given, self.solves = problem, self.solves + 1
        solution = self._run()
        self._last_use[solution.row_dual[self.rows :] != 0] = self.solves
        return solution

    def _run(self) -> Solution:
        with suppress(SolverError):
            return run(self._highs)
        # From cold, scaled, and at HiGHS's own tolerances.
        second = highspy.Highs()
        second.silent()
        second.setOptionValue("parallel", "off")
        second.setOptionValue("simplex_iteration_limit", 100_000 + 50 * self._highs.getNumRow())
        second.passModel(self._highs.getLp())
        self._highs.clearSolver()
        solution = run(second)
        self._highs.setBasis(second.getBasis())
        return solution

    def last_programme(self) -> tuple[sparse.csc_array, Bounds]:
        self._highs.ensureColwise()
        lp = self._highs.getLp()
        entries = lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_
        bounds = Bounds(*map(np.array, (lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_)))
        return sparse.csc_array(entries, shape=(lp.num_row_, lp.num_col_)), bounds


def _bounds(problem: Problem) -> Bounds:
    return Bounds(problem.lower, problem.upper, problem.row_lower, problem.row_upper)
