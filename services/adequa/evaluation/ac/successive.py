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

from adequa.evaluation.ac import interior
from adequa.evaluation.ac.algebra import Formulation, Instance
from adequa.evaluation.ac.projection import project
from adequa.evaluation.ac.relaxation import Relaxation
from adequa.evaluation.ac.structure import structure_of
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
    def of(cls, problem: Instance, solution: Solution, *, vertex: bool = True) -> Self:
        return cls(**vars(solution), objective=float(problem.cost @ solution.x), vertex=vertex)


@dataclass(frozen=True, eq=False)
class _Misses:
    """How an LP's answer falls short of the exact formulation."""

    row: Floats  # By row of the formulation.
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


@dataclass(frozen=True, eq=False)
class _Progress:
    """What an LP's answer says about the next step."""

    objective: float
    size: float  # The objective without the small cost of the losses.
    tolerance: float
    stalls: bool  # The mismatch has not halved.
    lifted: Flags  # By loss: it is above its planes.
    planes_wanted: Flags  # By cone.
    is_optimal: bool


@dataclass(eq=False)
class _Linearisation:
    """Where the next LP is made, and what the LPs so far have added to it."""

    x: Floats
    added: Floats  # By row: the value of what is not linear.
    slopes: Floats
    offset: Floats  # By loss.
    charge: Floats  # By loss: on its height above its tangent.
    charge_cost: Floats  # The same, by column.
    limits: "_MoveLimits"
    stale: float  # How far a slope may drift before it is refreshed.
    last_mismatch: float = np.inf


class SuccessiveLp:
    """Each solve starts from the last one's point, basis and planes."""

    def __init__(self, formulation: Formulation, precision: Precision) -> None:
        self._formulation = formulation
        self._precision = precision
        self._structure = (structure := structure_of(formulation))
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
        formulation = self._formulation
        losses = self._losses
        costs = self._costs
        follows = self._precision.follows_losses
        self._x = formulation.start
        self._offset = np.zeros(len(losses))
        self.relaxation = Relaxation(formulation)
        _, alpha, beta = self._structure.cones_at(formulation.start)
        for factor in (0.5, 1, 1.5) if follows else (1,):
            self.relaxation.add_planes(losses, factor * alpha[losses], factor * beta[losses], exact=not follows)
        self.relaxation.add_planes(costs, alpha[costs], beta[costs])

    def solve(self, given: Instance) -> Optimum:
        """Raises SolverError where neither the LPs nor the interior-point method settle."""
        # A branch that is out has its offset left free.
        live = (given.lower == given.upper)[self._offset_columns] & self._precision.follows_losses
        steps = self._steps(given, live)
        can_switch = len(live) > 0 and self._precision.follows_losses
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
                    given, interior.solve(self._structure, given, self._formulation.start, live), vertex=False
                )
        if answer := next(filter(None, steps), None):
            return answer
        raise SolverError("the successive LPs did not settle")

    def _steps(self, given: Instance, live: Flags) -> Iterator[Optimum | None]:
        """Yields the answer, and before that None for each solve that shows signs of trouble."""
        if self._precision.follows_losses:
            self.relaxation.thin(self._most_planes)
        x = np.clip(self._x, given.lower, given.upper)
        point = _Linearisation(
            x,
            *self._structure.terms_at(x),
            offset=self._offset,
            charge=np.zeros(len(self._losses)),
            charge_cost=np.zeros(len(x)),
            limits=_MoveLimits(self._formulation.settings),
            stale=max(self._precision.slope, 0.3) * (self.relaxation.solves > 0),
        )
        for count in range(_MOST_SOLVES):
            solution, step, misses = self._solve_at(point, given, live)
            progress = self._judge(point, given, solution, misses, live, count)
            if answer := self._answer(given, solution, misses, progress, live):
                self._x = point.x
                self._offset = np.maximum(misses.gap[self._losses], 0)
                yield answer
            if count > 1 and progress.objective > self._precision.ceiling:
                raise AboveCeilingError
            if progress.lifted.any() or count > 2 * _FREE_SOLVES:
                yield None
            self._add_planes(point, misses, progress)
            self._charge_lifted_losses(point, misses, progress, live, count)
            point.last_mismatch = misses.largest
            point.limits.follow(step, damp=count >= _FREE_SOLVES and progress.stalls, grow=count < _MOST_SOLVES // 2)

    def _solve_at(self, point: _Linearisation, given: Instance, live: Flags) -> tuple[Solution, Floats, _Misses]:
        """One LP. The point moves to its answer, and the step that it took is returned too."""
        relaxation = self.relaxation
        relaxation.refresh(point.slopes, relaxation.drift(point.slopes, given) > point.stale)
        intercepts = relaxation.intercepts(point.added, point.x)
        problem = Instance(
            given.lower.copy(),
            given.upper.copy(),
            given.cost + point.charge_cost,
            given.row_lower - intercepts,
            given.row_upper - intercepts,
        )
        problem.bound(self._offset_columns[live], point.offset[live])
        point.limits.apply(problem, point.x)
        solution = relaxation.solve(problem)
        step = solution.x - point.x
        point.x = solution.x
        point.added, point.slopes = self._structure.terms_at(point.x)
        row_miss = relaxation.intercepts(point.added, point.x) - intercepts
        return solution, step, self._misses(problem, solution, row_miss, live)

    def _judge(
        self, point: _Linearisation, given: Instance, solution: Solution, misses: _Misses, live: Flags, count: int
    ) -> _Progress:
        precision = self._precision
        losses = self._losses
        loss_column = self._structure.loss_column
        objective = float(given.cost @ point.x)
        size = abs(objective - float(given.cost[loss_column] @ point.x[loss_column]))
        tolerance = min(precision.gap, precision.gap / 1000 + size / 4) + precision.relative_gap * size
        # Where nothing is shed, any true solution is optimal.
        sheds_nothing = size < 1e-9 and given.cost.min() >= 0
        if sheds_nothing:
            tolerance = np.inf
        stalls = count > 2 and misses.largest > max(point.last_mismatch / 2, precision.mismatch)
        lifted = live & (misses.price[losses] < 1e-12) & (misses.gap[losses] < -precision.mismatch / 2)
        # What the charges and the move limits held back is a measure of what further steps could gain.
        held_back = point.charge_cost @ point.x + point.charge @ misses.gap[losses] + point.limits.cost(solution)
        cannot_gain = sheds_nothing or (
            misses.worth.sum() <= tolerance
            and self.relaxation.drift(point.slopes, given).max(initial=0) <= precision.slope
            and held_back <= tolerance * (0.25 if count < _MOST_SOLVES // 2 else 100)
        )
        wanted = self._planes_wanted(misses, tolerance, stalls)
        return _Progress(objective, size, tolerance, stalls, lifted, wanted, cannot_gain and not lifted.any())

    def _answer(
        self, given: Instance, solution: Solution, misses: _Misses, progress: _Progress, live: Flags
    ) -> Optimum | None:
        """The LP's own, if it meets the exact equations; or else a point near it that Newton's method finds."""
        precision = self._precision
        if not progress.is_optimal:
            return None
        is_closed = misses.largest <= precision.mismatch and 4 * misses.effect <= progress.tolerance
        if is_closed and not progress.planes_wanted[self._structure.is_limit].any():
            return Optimum.of(given, solution)
        if precision.mismatch < _NEAR / 10 and misses.largest < 5 * _NEAR:
            exact = project(self._structure, given, solution.x, live, precision.mismatch / 10)
            if exact is not None and given.cost @ exact <= progress.objective + 2 * progress.tolerance:
                return Optimum.of(given, replace(solution, x=exact))
        return None

    def _add_planes(self, point: _Linearisation, misses: _Misses, progress: _Progress) -> None:
        wanted = progress.planes_wanted.copy()
        wanted[self._losses[progress.lifted]] = True
        self.relaxation.add_planes(np.flatnonzero(wanted), misses.alpha[wanted], misses.beta[wanted])
        point.offset = np.where(wanted[self._losses], 0, np.maximum(misses.gap[self._losses], 0))
        # New planes make HiGHS factorise again anyway, and then fresh slopes are nearly free.
        point.stale = self._precision.slope * (0 if progress.stalls else 0.3 if wanted.any() else 1)

    def _charge_lifted_losses(
        self, point: _Linearisation, misses: _Misses, progress: _Progress, live: Flags, count: int
    ) -> None:
        losses = self._losses
        any_lifted = progress.lifted.any()
        if any_lifted or point.charge.any():
            pull = np.maximum(point.charge - misses.price[losses], 0) * (4 if any_lifted else 1.5)
            least = max(_FIRST_CHARGE, 5 * self._precision.mismatch) * max(1, progress.size / 10) * progress.lifted
            point.charge = live * np.maximum(np.maximum(pull, point.charge / 2), least)
        if progress.stalls and count > 3 * _FREE_SOLVES and count % 8 == 0:
            point.charge = live * np.maximum(4 * point.charge, _FIRST_CHARGE * 2.0 ** (count // 8 - 4))
        if point.charge.any():
            point.charge_cost = self._structure.heights(losses, misses.alpha[losses], misses.beta[losses], point.charge)

    def _misses(self, problem: Instance, solution: Solution, row_miss: Floats, live: Flags) -> _Misses:
        structure = self._structure
        losses = self._losses
        row_miss = row_miss * (problem.row_lower == problem.row_upper)
        gap, alpha, beta = structure.cones_at(solution.x)
        price = np.abs(problem.cost - solution.reduced_cost)[structure.gauge]
        loss_miss = (gap[losses] - solution.x[self._offset_columns]) * live
        gap[losses] *= live
        largest = np.concatenate([np.abs(row_miss), np.abs(loss_miss), gap[structure.is_limit]]).max()
        effect = abs(price[losses] @ loss_miss - solution.row_dual[: len(row_miss)] @ row_miss)
        return _Misses(row_miss, loss_miss, gap, price, alpha, beta, largest, effect)

    def _planes_wanted(self, misses: _Misses, tolerance: float, stalls: bool) -> Flags:
        mismatch = self._precision.mismatch
        worth = misses.worth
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

    def apply(self, problem: Instance, x: Floats) -> None:
        at = self._columns
        self._centre = x[self._columns]
        lower = problem.lower[at]
        upper = problem.upper[at]
        problem.bound(at, np.clip(x[at] - self._limit, lower, upper), np.clip(x[at] + self._limit, lower, upper))

    def cost(self, solution: Solution) -> float:
        """What the limits that bind may be costing."""
        pressed = np.abs(solution.x[self._columns] - self._centre) > 0.999 * self._limit
        return float(np.abs(solution.reduced_cost[self._columns][pressed]) @ np.maximum(self._limit[pressed], 1e-3))

    def follow(self, step: Floats, *, damp: bool, grow: bool) -> None:
        step = step[self._columns]
        last = self._last_step
        turned = (step * last < 0) & (np.abs(step) > np.abs(last) / 2) & (np.abs(step) > 1e-6) & damp
        pressed = np.abs(step) > 0.999 * self._limit
        self._limit = np.where(turned, np.abs(step) / 2, self._limit * np.where(pressed, 1.5 if grow else 0.8, 1))
        self._last_step = step
