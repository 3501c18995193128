"""The LP that stands in for a formulation near a point: its terms linearised, and its cones held up by a
pool of tangent planes. A plane holds in every state, so the pool outlives each solve."""

from contextlib import suppress

import highspy
import numpy as np
from scipy import sparse

from adequa.evaluation.ac.algebra import Formulation, Instance
from adequa.evaluation.ac.structure import structure_of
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


class Relaxation:
    def __init__(self, formulation: Formulation) -> None:
        self.structure = structure = structure_of(formulation)
        self.rows = structure.linear.shape[0]
        self._slopes = np.zeros(len(structure.row))
        self._given = formulation.problem()
        self._highs = new_highs(structure.linear.tocsc(), self._given.cost, _bounds(self._given))
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.setOptionValue("simplex_iteration_limit", 10_000 + 20 * sum(structure.linear.shape))
        # By plane: the number of the last solve that it helped to decide.
        self._last_use = np.zeros(0, dtype=np.int64)
        self.solves = 0

    def drift(self, slopes: Floats, problem: Instance) -> Floats:
        """How stale each slope is, next to the steepest in its row, with both weighed by how far their
        column can move. One in a free row has no effect."""
        row = self.structure.row
        column = self.structure.column
        starts = self.structure.row_starts
        if not len(row):
            return slopes
        reach = np.minimum(problem.upper[column] - problem.lower[column], 1) * np.isfinite(problem.row_lower[row])
        steepest = np.maximum.reduceat(np.abs(slopes) * reach, starts)[self.structure.row_number]
        return np.abs(slopes - self._slopes) * reach / np.maximum(steepest, 1e-12)

    def refresh(self, slopes: Floats, stale: Flags) -> None:
        structure = self.structure
        cells = np.flatnonzero(stale)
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

    def solve(self, problem: Instance) -> Solution:
        highs = self._highs
        last = self._given
        at = np.flatnonzero((problem.lower != last.lower) | (problem.upper != last.upper))
        highs.changeColsBounds(len(at), at, problem.lower[at], problem.upper[at])
        at = np.flatnonzero((problem.row_lower != last.row_lower) | (problem.row_upper != last.row_upper))
        highs.changeRowsBounds(len(at), at, problem.row_lower[at], problem.row_upper[at])
        if len(at := np.flatnonzero(problem.cost != last.cost)):
            highs.changeColsCost(len(at), at, problem.cost[at])
        self._given = problem
        self.solves = self.solves + 1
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


def _bounds(problem: Instance) -> Bounds:
    return Bounds(problem.lower, problem.upper, problem.row_lower, problem.row_upper)
