"""A primal-dual interior-point method on the exact equations, with their exact second derivatives.

Each step has a predictor and a corrector (S. Mehrotra, SIAM Journal on Optimization 2, 1992). Where the problem curves
downward, as when a network has more reactive power than it can absorb, the matrix is stiffened until it does not.
"""

from dataclasses import dataclass

import numpy as np

from adequa.evaluation.ac.algebra import Instance, Optimum
from adequa.evaluation.ac.equations import EquationSystem
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Floats
from adequa.model.cancellation import check_wanted

# Bounds give way by this much, so that there is an interior even where the equations hold a column on one.
_GIVE = 1e-9
# Within one step a bound yields by this much to each unit of push. A stiffer one would cost the factor its digits.
_SOFTNESS = 1e-7
_NARROW = 0.1  # The bounds of a narrower range yield less.
# Keeps the point from wandering where many are equally good.
_LEAST_STIFFNESS = 1e-6
# The most that a voltage may move in one step, per unit. Angles may swing further.
_LONGEST_STEP = 0.3
_MOST_SWING = 1.0
# In a long flat valley the optimum moves for ever, and the objective hardly at all.
_MOST_LEEWAY = 100


@dataclass(frozen=True)
class Path:
    """How the barrier is to fall."""

    first_barrier: float
    most_steps: int
    fastest_fall: float = 0.01  # The least share of the barrier that a step leaves.
    largest_multiplier: float = np.inf  # One above this is taken to show that there is no solution.


@dataclass(frozen=True, eq=False)
class _Step:
    x: Floats
    y: Floats
    room: Floats
    push: Floats
    primal_length: float
    dual_length: float


class InteriorPoint:
    """Each finite bound leaves some room, and has a multiplier: its push."""

    def __init__(self, equations: EquationSystem, problem: Instance, start: Floats, path: Path) -> None:
        self._equations = equations
        self._problem = problem
        self._path = path
        self._moves = moves = problem.can_move
        below = np.flatnonzero(moves & np.isfinite(problem.lower))
        above = np.flatnonzero(moves & np.isfinite(problem.upper))
        self._column = np.append(below, above)
        self._side = np.repeat([1.0, -1.0], [len(below), len(above)])
        self._bound = np.append(problem.lower[below], problem.upper[above])
        width = (problem.upper - problem.lower)[self._column]
        self._softness = _SOFTNESS * np.minimum(width / _NARROW, 1) ** 2
        margin = np.minimum(0.05 * (problem.upper - problem.lower), 0.05)
        margin = np.minimum(margin, path.first_barrier / np.maximum(np.abs(problem.cost), 1e-9))
        self.x = np.clip(start, problem.lower + margin, problem.upper - margin)
        self._y = np.zeros(equations.rows)
        self._room = self._side * (self.x[self._column] - self._bound) + _GIVE
        self._push = path.first_barrier / self._room
        self._stiffness = 0.0
        self._steps = 0
        self._diagonal = np.zeros(0)

    def _by_column(self, by_bound: Floats) -> Floats:
        return np.bincount(self._column, by_bound, len(self.x))

    @property
    def _softened_room(self) -> Floats:
        return self._room + self._softness * self._push

    def advance_to(
        self, last_barrier: float, imbalance: float, mismatch: float = np.inf, patience: float = np.inf
    ) -> Optimum:
        """A local optimum at that barrier. The slopes balance to `imbalance` of the largest multiplier, and the
        mismatches add up to `mismatch` at most. After `patience` steps a rougher optimum will do. It may be
        called again to go further. Raises SolverError."""
        first_step = self._steps
        equations = self._equations
        problem = self._problem
        path = self._path
        equations.activate(self._moves, problem.holds)
        with np.errstate(all="ignore"):
            while self._steps < path.most_steps:
                check_wanted()
                misses = equations.mismatches(self.x)
                slope = problem.cost + problem.curvature * self.x + equations.gradient(self.x, self._y)
                barrier = float(self._room @ self._push) / max(len(self._room), 1)
                largest = np.abs(self._y).max(initial=0)
                unbalanced = np.abs((slope - self._by_column(self._side * self._push)) * self._moves).max()
                if not largest <= path.largest_multiplier:
                    break
                leeway = np.clip(1.5 ** (self._steps - first_step - patience), 1, _MOST_LEEWAY**2)
                is_level = unbalanced <= leeway * imbalance * max(largest, 1)
                if (
                    is_level
                    and barrier <= 2 * min(leeway, _MOST_LEEWAY) * last_barrier
                    and np.abs(misses).sum() <= mismatch
                ):
                    return self._optimum(slope)
                self._factorise()
                # Where the problem curves downward the point has far to go, and a low barrier would pin it to bounds.
                least_barrier = min(1e-3 * unbalanced, 10 * barrier, path.first_barrier)
                least_barrier *= self._stiffness > 1e-3 and leeway < _MOST_LEEWAY
                self._take(self._corrected_step(slope, misses, barrier, max(last_barrier, least_barrier)))
        raise SolverError("the interior-point method did not converge")

    def _factorise(self) -> None:
        diagonal = self._problem.curvature + self._by_column(self._push / self._softened_room) + _LEAST_STIFFNESS
        stiffness = self._stiffness / 4 * (self._stiffness > 1e-7)
        while not self._equations.factorise(self.x, self._y, diagonal + stiffness):
            stiffness = max(8 * stiffness, 1e-4)
            if stiffness > 1e12:
                raise SolverError("the interior-point method found no step")
        self._stiffness = stiffness
        self._diagonal = diagonal + stiffness

    def _corrected_step(self, slope: Floats, mismatch: Floats, barrier: float, last_barrier: float) -> _Step:
        trial = self._step(slope, mismatch, np.zeros(len(self._room)), refinements=0)
        room_change = trial.primal_length * trial.room
        push_change = trial.dual_length * trial.push
        reachable = (self._room + room_change) @ (self._push + push_change) / max(len(self._room), 1)
        fall = np.clip((reachable / max(barrier, 1e-300)) ** 2, self._path.fastest_fall, 1)
        target = max(fall * barrier, last_barrier)
        return self._step(slope, mismatch, target - room_change * push_change, refinements=3)

    def _step(self, slope: Floats, mismatch: Floats, wanted: Floats, refinements: int) -> _Step:
        """Newton's, toward room · push = wanted."""
        equations = self._equations
        columns = equations.columns
        softened_room = self._softened_room
        drift = self._side * (self.x[self._column] - self._bound) + _GIVE - self._room
        push_if_still = (wanted - self._push * (self._room + drift)) / softened_room
        right = np.append(self._by_column(self._side * (self._push + push_if_still)) - slope, -mismatch)
        step = equations.solve(right[:columns], right[columns:])
        for _ in range(refinements):
            left_over = right - equations.product(self.x, self._y, step)
            left_over[:columns] -= self._diagonal * step[:columns]
            left_over *= equations.compiled.active
            if np.abs(left_over).max() < 1e-9 + 1e-2 * min(wanted.mean() if len(wanted) else 1, 1e-2):
                break
            step += equations.solve(left_over[:columns], left_over[columns:])
        inward = self._side * step[self._column]
        push = push_if_still - self._push * inward / softened_room
        room = inward + drift + self._softness * push
        primal_length = min(_longest_within(self._room, room), self._longest_for_voltages(step))
        return _Step(step[:columns], step[columns:], room, push, primal_length, _longest_within(self._push, push))

    def _longest_for_voltages(self, step: Floats) -> float:
        phasors = self._equations.compiled.phasors
        real = phasors.real[: len(phasors.turn)]
        imaginary = phasors.imaginary[: len(phasors.turn)]
        along = np.abs(self.x[real] * step[real] + self.x[imaginary] * step[imaginary]).max(initial=0)
        across = np.abs(self.x[real] * step[imaginary] - self.x[imaginary] * step[real]).max(initial=0)
        return 1 / max(along / _LONGEST_STEP, across / _MOST_SWING, 1)

    def _take(self, step: _Step) -> None:
        self._steps += 1
        self.x = self._equations.moved(self.x, step.primal_length * step.x)
        self._room = self._room + step.primal_length * step.room
        self._y = self._y + step.dual_length * step.y
        self._push = self._push + step.dual_length * step.push

    def _optimum(self, slope: Floats) -> Optimum:
        """A column that only the barrier keeps off its bound is put on it."""
        problem = self._problem
        presses = self._room < self._push
        x = np.clip(self.x, problem.lower, problem.upper)
        is_close = presses & (self._room < 1e-7)
        x[self._column[is_close]] = self._bound[is_close]
        reduced_cost = np.where(self._moves, self._by_column(self._side * self._push * presses), slope)
        return Optimum(x, -self._y, reduced_cost, problem.objective(x))


def _longest_within(room: Floats, change: Floats) -> float:
    """The share of a change that keeps a little of each room."""
    return float(0.995 / max(0.995, (-change / room).max(initial=0)))
