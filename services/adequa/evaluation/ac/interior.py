"""A primal-dual interior-point method on the exact equations, with their exact second derivatives.

Each step has a predictor and a corrector (S. Mehrotra, SIAM Journal on Optimization 2, 1992). Where the problem is not
locally convex, as when a network has more reactive power than it can absorb, a multiple of the identity is added to the
Hessian until it is. That is the inertia correction.
"""

from dataclasses import dataclass

import numpy as np

from adequa.evaluation.ac.algebra import Instance, Optimum
from adequa.evaluation.ac.equations import EquationSystem
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Floats
from adequa.model.cancellation import check_wanted

# Every bound is relaxed by this much, so that there is an interior even where the equations hold a column on a bound.
_BOUND_RELAXATION = 1e-9
# Within one step a bound yields by this much for each unit of change in its multiplier. That caps the barrier's terms
# in the matrix, which would otherwise cost the factor its digits.
_DUAL_REGULARISATION = 1e-7
_NARROW_RANGE = 0.1  # The bounds of a narrower range yield less.
# This is always added to the Hessian's diagonal, to keep the point from drifting where many are equally good.
_PRIMAL_REGULARISATION = 1e-6
# The most that one step may change a voltage's magnitude, in per unit, and its angle, in about radians.
_MOST_MAGNITUDE_STEP = 0.3
_MOST_ANGLE_STEP = 1.0
# In a long flat valley the point moves for ever and the objective hardly at all, so the tolerances are loosened in
# time: by this factor at most for the barrier, and by its square for the dual infeasibility.
_MOST_LOOSENING = 100
# A step goes at most this share of the way to where a slack or its multiplier would be 0.
_FRACTION_TO_BOUNDARY = 0.995


@dataclass(frozen=True)
class BarrierSchedule:
    """How the barrier parameter starts and falls, and when the method gives up."""

    first_barrier: float
    most_steps: int
    fastest_fall: float = 0.01  # The least share of the barrier that a step leaves.
    largest_multiplier: float = np.inf  # One above this is taken to show that there is no solution.


@dataclass(frozen=True, eq=False)
class _Step:
    x: Floats
    y: Floats
    slack: Floats
    z: Floats
    primal_length: float
    dual_length: float


class InteriorPoint:
    """The columns are x, and the equations' multipliers are y. Each finite bound has a slack, which is the distance of
    x from it, and a multiplier z. The barrier parameter is the mean of slack · z."""

    def __init__(self, equations: EquationSystem, problem: Instance, start: Floats, schedule: BarrierSchedule) -> None:
        self._equations = equations
        self._problem = problem
        self._schedule = schedule
        self._moves = moves = problem.can_move
        below = np.flatnonzero(moves & np.isfinite(problem.lower))
        above = np.flatnonzero(moves & np.isfinite(problem.upper))
        self._column = np.append(below, above)
        self._side = np.repeat([1.0, -1.0], [len(below), len(above)])
        self._bound = np.append(problem.lower[below], problem.upper[above])
        width = (problem.upper - problem.lower)[self._column]
        self._dual_regularisation = _DUAL_REGULARISATION * np.minimum(width / _NARROW_RANGE, 1) ** 2
        margin = np.minimum(0.05 * (problem.upper - problem.lower), 0.05)
        margin = np.minimum(margin, schedule.first_barrier / np.maximum(np.abs(problem.cost), 1e-9))
        self.x = np.clip(start, problem.lower + margin, problem.upper - margin)
        self._y = np.zeros(equations.rows)
        self._slack = self._side * (self.x[self._column] - self._bound) + _BOUND_RELAXATION
        self._z = schedule.first_barrier / self._slack
        self._inertia_correction = 0.0
        self._steps = 0
        self._diagonal = np.zeros(0)

    def _by_column(self, by_bound: Floats) -> Floats:
        return np.bincount(self._column, by_bound, len(self.x))

    @property
    def _regularised_slack(self) -> Floats:
        return self._slack + self._dual_regularisation * self._z

    def advance_to(
        self, last_barrier: float, dual_tolerance: float, mismatch: float = np.inf, patience: float = np.inf
    ) -> Optimum:
        """Iterate until the barrier parameter is about `last_barrier`, and return that local optimum.

        The gradient of the Lagrangian must be within `dual_tolerance` times the largest multiplier, and the equations'
        mismatches must add up to `mismatch` at most. After `patience` steps the tests of the gradient and the barrier
        are loosened with each step. A later call goes on from the same point. Raises SolverError.
        """
        first_step = self._steps
        equations = self._equations
        problem = self._problem
        schedule = self._schedule
        equations.activate(self._moves, problem.holds)
        with np.errstate(all="ignore"):
            while self._steps < schedule.most_steps:
                check_wanted()
                mismatches = equations.mismatches(self.x)
                gradient = problem.cost + problem.curvature * self.x + equations.gradient(self.x, self._y)
                barrier = float(self._slack @ self._z) / max(len(self._slack), 1)
                largest = np.abs(self._y).max(initial=0)
                dual_infeasibility = np.abs((gradient - self._by_column(self._side * self._z)) * self._moves).max()
                if not largest <= schedule.largest_multiplier:
                    break
                loosening = np.clip(1.5 ** (self._steps - first_step - patience), 1, _MOST_LOOSENING**2)
                is_stationary = dual_infeasibility <= loosening * dual_tolerance * max(largest, 1)
                if (
                    is_stationary
                    and barrier <= 2 * min(loosening, _MOST_LOOSENING) * last_barrier
                    and np.abs(mismatches).sum() <= mismatch
                ):
                    return self._optimum(gradient)
                self._factorise()
                # Where the problem is not convex the point has far to go, and a low barrier would pin it to its bounds.
                least_barrier = min(1e-3 * dual_infeasibility, 10 * barrier, schedule.first_barrier)
                least_barrier *= self._inertia_correction > 1e-3 and loosening < _MOST_LOOSENING
                self._take(self._corrected_step(gradient, mismatches, barrier, max(last_barrier, least_barrier)))
        raise SolverError("the interior-point method did not converge")

    def _factorise(self) -> None:
        """Factorise the KKT matrix. The inertia correction starts at a quarter of the last one, and rises as needed."""
        diagonal = self._problem.curvature + self._by_column(self._z / self._regularised_slack) + _PRIMAL_REGULARISATION
        inertia_correction = self._inertia_correction / 4 * (self._inertia_correction > 1e-7)
        while not self._equations.factorise(self.x, self._y, diagonal + inertia_correction):
            inertia_correction = max(8 * inertia_correction, 1e-4)
            if inertia_correction > 1e12:
                raise SolverError("the interior-point method found no step")
        self._inertia_correction = inertia_correction
        self._diagonal = diagonal + inertia_correction

    def _corrected_step(self, gradient: Floats, mismatch: Floats, barrier: float, last_barrier: float) -> _Step:
        """Mehrotra's step. The predictor aims at a barrier of 0, and its progress sets the corrector's target."""
        predictor = self._step(gradient, mismatch, np.zeros(len(self._slack)), refinements=0)
        slack_change = predictor.primal_length * predictor.slack
        z_change = predictor.dual_length * predictor.z
        reachable = (self._slack + slack_change) @ (self._z + z_change) / max(len(self._slack), 1)
        centring = np.clip((reachable / max(barrier, 1e-300)) ** 2, self._schedule.fastest_fall, 1)
        target = max(centring * barrier, last_barrier)
        return self._step(gradient, mismatch, target - slack_change * z_change, refinements=3)

    def _step(self, gradient: Floats, mismatch: Floats, target: Floats, refinements: int) -> _Step:
        """The Newton step toward slack · z = target, with at most `refinements` rounds of iterative refinement."""
        equations = self._equations
        columns = equations.columns
        regularised_slack = self._regularised_slack
        slack_residual = self._side * (self.x[self._column] - self._bound) + _BOUND_RELAXATION - self._slack
        z_at_fixed_x = (target - self._z * (self._slack + slack_residual)) / regularised_slack
        right = np.append(self._by_column(self._side * (self._z + z_at_fixed_x)) - gradient, -mismatch)
        step = equations.solve(right[:columns], right[columns:])
        for _ in range(refinements):
            residual = right - equations.product(self.x, self._y, step)
            residual[:columns] -= self._diagonal * step[:columns]
            residual *= equations.compiled.active
            if np.abs(residual).max() < 1e-9 + 1e-2 * min(target.mean() if len(target) else 1, 1e-2):
                break
            step += equations.solve(residual[:columns], residual[columns:])
        inward = self._side * step[self._column]
        z = z_at_fixed_x - self._z * inward / regularised_slack
        slack = inward + slack_residual + self._dual_regularisation * z
        primal_length = min(_step_to_boundary(self._slack, slack), self._longest_for_voltages(step))
        return _Step(step[:columns], step[columns:], slack, z, primal_length, _step_to_boundary(self._z, z))

    def _longest_for_voltages(self, step: Floats) -> float:
        phasors = self._equations.compiled.phasors
        real = phasors.real[: len(phasors.rotation)]
        imaginary = phasors.imaginary[: len(phasors.rotation)]
        radial = np.abs(self.x[real] * step[real] + self.x[imaginary] * step[imaginary]).max(initial=0)
        tangential = np.abs(self.x[real] * step[imaginary] - self.x[imaginary] * step[real]).max(initial=0)
        return 1 / max(radial / _MOST_MAGNITUDE_STEP, tangential / _MOST_ANGLE_STEP, 1)

    def _take(self, step: _Step) -> None:
        self._steps += 1
        self.x = self._equations.moved(self.x, step.primal_length * step.x)
        self._slack = self._slack + step.primal_length * step.slack
        self._y = self._y + step.dual_length * step.y
        self._z = self._z + step.dual_length * step.z

    def _optimum(self, gradient: Floats) -> Optimum:
        """The present point as an answer. A bound is active where its multiplier exceeds its slack, and a column that
        only the barrier keeps off an active bound is put on it."""
        problem = self._problem
        is_active = self._slack < self._z
        x = np.clip(self.x, problem.lower, problem.upper)
        is_close = is_active & (self._slack < 1e-7)
        x[self._column[is_close]] = self._bound[is_close]
        reduced_cost = np.where(self._moves, self._by_column(self._side * self._z * is_active), gradient)
        return Optimum(x, -self._y, reduced_cost, problem.objective(x))


def _step_to_boundary(value: Floats, change: Floats) -> float:
    """The longest step length, up to 1, that keeps every value positive by the fraction-to-boundary rule."""
    return float(_FRACTION_TO_BOUNDARY / max(_FRACTION_TO_BOUNDARY, (-change / value).max(initial=0)))
