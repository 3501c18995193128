"""Successive LPs (F. Yang, A Comprehensive Approach for Bulk Power System Reliability Assessment, Georgia
Tech, 2007, section 3.5.2).

Each LP's answer misses the exact equations by some amount, and is thus a true solution of the network
with fictitious injections of that size. The next LP takes them away. Two things carry the losses:

- Tangent planes give the LP their curvature. More are added where the gap between a loss and its planes,
  at the loss's multiplier, could still improve the objective.
- An offset then closes what is left of each gap.

A loss that the LP lifts above its planes is absorbing reactive power that is not there. It is then
charged for its height above its tangent at the last point, at a rate that grows until it comes down: the
penalty convex-concave procedure. The charge vanishes as the points converge, and it also damps them.
Where that is slow, `interior` takes over.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Self

import numpy as np

from adequa.evaluation.opf import interior
from adequa.evaluation.opf.algebra import Problem, Statement
from adequa.evaluation.opf.projection import project
from adequa.evaluation.opf.relaxation import Relaxation
from adequa.evaluation.opf.structure import structure_of
from adequa.evaluation.solvers import Solution, SolverError
from adequa.model.arrays import Flags, Floats, Ints

_MOST_SOLVES = 200
# Before this many solves, nothing is damped.
_FREE_SOLVES = 12
_FIRST_CHARGE = 1e-2
# A mismatch of about this size is within reach of Newton's method.
_NEAR = 1e-2
# A plane that cuts off less than this changes nothing.
_LP_TOLERANCE = 2e-8


@dataclass(frozen=True)
class Precision:
    """All per unit."""

    gap: float  # What more planes could gain, at a cost of 1.
    relative_gap: float
    mismatch: float
    slope: float  # How stale a term's slope may be.
    planes_per_loss: int
    follows_losses: bool = True  # Otherwise each loss is its tangent at the start.
    ceiling: float = np.inf  # An objective above this is of no interest.


class AboveCeilingError(ArithmeticError):
    """The LPs give up, since their objective is above the ceiling."""


@dataclass(frozen=True, eq=False)
class Optimum(Solution):
    objective: float
    vertex: bool  # It has the multipliers of the last LP.

    @classmethod
    def of(cls, problem: Problem, solution: Solution, *, vertex: bool = True) -> Self:
        return cls(**vars(solution), objective=float(problem.cost @ solution.x), vertex=vertex)


@dataclass(frozen=True, eq=False)
class _Misses:
    """How an LP's answer falls short of the exact statement."""

    row: Floats  # By row of the statement.
    loss: Floats  # By loss, with its offset.
    # By cone: how far it lies above its planes, its multiplier, and its tangent at the answer.
    gap: Floats
    price: Floats
    alpha: Floats
    beta: Floats
    largest: float
    effect: float  # Of taking them away, on the objective.

    @property
    def worth(self) -> Floats:
        """By cone: the most that further planes could gain."""
        return self.price * np.maximum(self.gap - _LP_TOLERANCE, 0)


class SuccessiveLp:
    """Each solve starts from the last one's point, basis and planes."""

    def __init__(self, statement: Statement, precision: Precision) -> None:
        self._statement = statement
        self._precision = precision
        self._structure = (structure := structure_of(statement))
        self._losses = losses = np.flatnonzero(structure.is_loss)
        self._costs = np.flatnonzero(~structure.is_loss & ~structure.is_limit)
        self._offset_columns = structure.gauge[losses]
        curved = len(losses) + 2 * len(self._costs)
        self._most_planes = precision.planes_per_loss * curved + 2 * structure.is_limit.sum() // 3 + 30
        # After this many solves with a loss lifted, or with no end in sight, the interior-point method is
        # tried. On a small network its overhead is that of many LPs.
        self.patience = 4 + 800 // (len(losses) + 10)
        self._restart()

    def _restart(self) -> None:
        statement = self._statement
        losses = self._losses
        costs = self._costs
        follows = self._precision.follows_losses
        self._x = statement.start
        self._offset = np.zeros(len(losses))
        self.relaxation = Relaxation(statement)
        _, alpha, beta = self._structure.cones_at(statement.start)
        for factor in (0.5, 1, 1.5) if follows else (1,):
            self.relaxation.add_planes(losses, factor * alpha[losses], factor * beta[losses], exact=not follows)
        self.relaxation.add_planes(costs, alpha[costs], beta[costs])

    def solve(self, given: Problem) -> Optimum:
        """Raises SolverError where neither the LPs nor the interior-point method settle."""
        # A branch that is out has its offset left free.
        live = (given.lower == given.upper)[self._offset_columns] & self._precision.follows_losses
        steps, can_switch = self._steps(given, live), len(live) > 0 and self._precision.follows_losses
        try:
            if answer := next(filter(None, islice(steps, self.patience if can_switch else None)), None):
                return answer
        except SolverError:
            if not can_switch:
                raise
            self._restart()
        if can_switch:
            with suppress(SolverError):
                return Optimum.of(
                    given, interior.solve(self._structure, given, self._statement.start, live), vertex=False
                )
        if answer := next(filter(None, steps), None):
            return answer
        raise SolverError("the successive LPs did not settle")

    def _steps(self, given: Problem, live: Flags) -> Iterator[Optimum | None]:
        """Yields the answer, and before that None for each solve that shows signs of trouble."""
        relaxation = self.relaxation
        structure = self._structure
        precision = self._precision
        losses = self._losses
        if precision.follows_losses:
            relaxation.thin(self._most_planes)
        x = np.clip(self._x, given.lower, given.upper)
        offset = self._offset
        charge = np.zeros(len(losses))
        limits, (added, slopes) = _MoveLimits(self._statement.settings), structure.terms_at(x)
        stale = max(precision.slope, 0.3) * (relaxation.solves > 0)
        charges = 0 * x
        last_largest = np.inf
        for count in range(_MOST_SOLVES):
            relaxation.refresh(slopes, relaxation.drift(slopes, given) > stale)
            intercepts = relaxation.intercepts(added, x)
            problem = Problem(
                given.lower.copy(),
                given.upper.copy(),
                given.cost + charges,
                given.row_lower - intercepts,
                given.row_upper - intercepts,
            )
            problem.bound(self._offset_columns[live], offset[live])
            limits.apply(problem, x)
            solution = relaxation.solve(problem)
            step, x, optimum = solution.x - x, solution.x, Optimum.of(given, solution)
            added, slopes = structure.terms_at(x)
            misses = self._misses(problem, solution, relaxation.intercepts(added, x) - intercepts, live)

            size = abs(optimum.objective - given.cost[structure.loss_column] @ x[structure.loss_column])
            tolerance = min(precision.gap, precision.gap / 1000 + size / 4) + precision.relative_gap * size
            # Where nothing is shed, any true solution is optimal.
            at_floor = size < 1e-9 and given.cost.min() >= 0
            tolerance = np.inf if at_floor else tolerance
            stalls = count > 2 and misses.largest > max(last_largest / 2, precision.mismatch)
            wanted = self._planes_wanted(misses, tolerance, stalls)
            lifted = live & (misses.price[losses] < 1e-12) & (misses.gap[losses] < -precision.mismatch / 2)
            # What the charges and the move limits held back is a measure of what further steps could gain.
            held_back = charges @ x + charge @ misses.gap[losses] + limits.cost(solution)
            optimal = not lifted.any() and (
                at_floor
                or (
                    misses.worth.sum() <= tolerance
                    and relaxation.drift(slopes, given).max(initial=0) <= precision.slope
                    and held_back <= tolerance * (0.25 if count < _MOST_SOLVES // 2 else 100)
                )
            )
            closed = misses.largest <= precision.mismatch and 4 * misses.effect <= tolerance
            answer = optimum if optimal and closed and not wanted[structure.is_limit].any() else None
            if optimal and not answer and precision.mismatch < _NEAR / 10 and misses.largest < 5 * _NEAR:
                exact = project(structure, given, x, live, precision.mismatch / 10)
                if exact is not None and given.cost @ exact <= optimum.objective + 2 * tolerance:
                    answer = Optimum.of(given, replace(solution, x=exact))
            if answer:
                self._x, self._offset = x, np.maximum(misses.gap[losses], 0)
                yield answer
            if count > 1 and optimum.objective > precision.ceiling:
                raise AboveCeilingError
            if lifted.any() or count > 2 * _FREE_SOLVES:
                yield None
            wanted[losses[lifted]] = True
            relaxation.add_planes(np.flatnonzero(wanted), misses.alpha[wanted], misses.beta[wanted])
            offset = np.where(wanted[losses], 0, np.maximum(misses.gap[losses], 0))
            if lifted.any() or charge.any():
                pull = np.maximum(charge - misses.price[losses], 0)
                least = max(_FIRST_CHARGE, 5 * precision.mismatch) * max(1, size / 10) * lifted
                charge = live * np.maximum(np.maximum((4 if lifted.any() else 1.5) * pull, charge / 2), least)
            if stalls and count > 3 * _FREE_SOLVES and count % 8 == 0:
                charge = live * np.maximum(4 * charge, _FIRST_CHARGE * 2.0 ** (count // 8 - 4))
            charges = (
                structure.heights(losses, misses.alpha[losses], misses.beta[losses], charge)
                if charge.any()
                else charges
            )
            # New planes make HiGHS factorise again anyway, and then fresh slopes are nearly free.
            stale = precision.slope * (0 if stalls else 0.3 if wanted.any() else 1)
            last_largest = misses.largest
            limits.follow(step, damp=count >= _FREE_SOLVES and stalls, grow=count < _MOST_SOLVES // 2)

    def _misses(self, problem: Problem, solution: Solution, row_miss: Floats, live: Flags) -> _Misses:
        structure, losses = self._structure, self._losses
        row_miss = row_miss * (problem.row_lower == problem.row_upper)
        gap, alpha, beta = structure.cones_at(solution.x)
        price = np.abs(problem.cost - solution.reduced_cost)[structure.gauge]
        loss_miss = (gap[losses] - solution.x[self._offset_columns]) * live
        gap[losses] *= live
        largest = np.concatenate([np.abs(row_miss), np.abs(loss_miss), gap[structure.is_limit]]).max()
        effect = abs(price[losses] @ loss_miss - solution.row_dual[: len(row_miss)] @ row_miss)
        return _Misses(row_miss, loss_miss, gap, price, alpha, beta, largest, effect)

    def _planes_wanted(self, misses: _Misses, tolerance: float, stalls: bool) -> Flags:
        mismatch, worth = self._precision.mismatch, misses.worth
        wanted = self._structure.is_limit & (misses.gap > min(mismatch / 2, 1e-3))
        if worth.sum() > tolerance:
            wanted |= worth > tolerance / (2 * np.count_nonzero(worth))
        wanted[self._losses] |= np.abs(misses.loss) > max(_NEAR, mismatch) * 2
        if stalls:
            wanted[self._losses] |= (np.abs(misses.loss) > misses.largest / 5) & (
                misses.gap[self._losses] > mismatch / 4
            )
        return wanted


class _MoveLimits:
    """For the settings that multiply a voltage or a flow. One that turns back gets half its last step,
    and one that presses on against its limit gets more."""

    def __init__(self, columns: Ints) -> None:
        self._columns = columns
        self._limit, self._last_step, self._centre = np.full(len(columns), np.inf), *np.zeros((2, len(columns)))

    def apply(self, problem: Problem, x: Floats) -> None:
        at, self._centre = self._columns, x[self._columns]
        lower, upper = problem.lower[at], problem.upper[at]
        problem.bound(at, np.clip(x[at] - self._limit, lower, upper), np.clip(x[at] + self._limit, lower, upper))

    def cost(self, solution: Solution) -> float:
        """What the limits that bind may be costing."""
        pressed = np.abs(solution.x[self._columns] - self._centre) > 0.999 * self._limit
        return float(np.abs(solution.reduced_cost[self._columns][pressed]) @ np.maximum(self._limit[pressed], 1e-3))

    def follow(self, step: Floats, *, damp: bool, grow: bool) -> None:
        step, last = step[self._columns], self._last_step
        turned = (step * last < 0) & (np.abs(step) > np.abs(last) / 2) & (np.abs(step) > 1e-6) & damp
        pressed = np.abs(step) > 0.999 * self._limit
        self._limit = np.where(turned, np.abs(step) / 2, self._limit * np.where(pressed, 1.5 if grow else 0.8, 1))
        self._last_step = step
