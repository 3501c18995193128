"""One continuous AC problem, by the first of several methods that settles it."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from adequa.evaluation.ac.algebra import Instance, Optimum
from adequa.evaluation.ac.certificate import Centre, FeasiblePoints, at_least_cost
from adequa.evaluation.ac.equations import EquationSystem
from adequa.evaluation.ac.interior import BarrierSchedule, InteriorPoint
from adequa.evaluation.ac.non_divergent import NonDivergentOpf
from adequa.evaluation.ac.programme import AcProgramme
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Floats

# At this barrier it is plain whether a state need shed nothing. If so, the search for a feasible point finishes it.
_ROUGH_BARRIER = 1e-6
_CENTRE_BARRIER = 1e-3
# Each pair is a barrier, as a share of the penalty, and a fictitious injection in per unit. A larger injection at that
# barrier is too large to be the barrier's doing, and shows that the problem is infeasible.
_PLAINLY_INFEASIBLE = ((1e-4, 0.05), (1e-7, 1e-4))
# The most by which restoring feasibility, after the last interior-point step, may change the objective.
_MOST_RESTORATION_COST = 1e-5


@dataclass(frozen=True)
class Precision:
    """Per unit."""

    gap: float  # How far the objective may be from the optimum, at a cost of 1.
    mismatch: float  # Of all the equations together.


class OpfSolver:
    """Every solve starts from the centre, or without one from a flat start, and so depends on no earlier state. With
    `non_divergent` off, only the interior-point method is used."""

    def __init__(
        self, programme: AcProgramme, precision: Precision, centre: Centre | None = None, *, non_divergent: bool = False
    ) -> None:
        self.programme = programme
        self.precision = precision
        self.equations = equations = EquationSystem(programme.formulation)
        formulation = programme.formulation
        unbounded = np.full(len(formulation.start), np.inf)
        self._flat = Centre(formulation.start, -unbounded, unbounded)
        self.centre = centre or self._flat
        self.feasible_points = FeasiblePoints(equations, precision.mismatch)
        self._non_divergent = (
            NonDivergentOpf(programme, equations, precision.mismatch, precision.gap) if non_divergent else None
        )

    def _start(self, centre: Centre, problem: Instance) -> Floats:
        return centre.starts(self.programme.grid, problem.take(None))[0]

    def solve(self, problem: Instance) -> Optimum:
        """Try the non-divergent method, then the interior-point method, then that with fictitious injections allowed,
        and last the same from a flat start with a slowly falling barrier. Raises SolverError if all fail."""
        start = self._start(self.centre, problem)
        penalty = problem.cost[self.programme.grid.fictitious].max()
        if self._non_divergent:
            with suppress(SolverError):
                return self._non_divergent.solve(problem, start)
        with suppress(SolverError):
            schedule = BarrierSchedule(first_barrier=0.1, most_steps=150, largest_multiplier=2 * penalty)
            return self._finished(InteriorPoint(self.equations, problem, start, schedule), problem)
        elastic = self.programme.with_fictitious_injections(problem)
        with suppress(SolverError):
            return self._with_fictitious_injections(elastic, start, BarrierSchedule(penalty / 100, most_steps=150))
        cautious = BarrierSchedule(penalty / 10, most_steps=250, fastest_fall=0.4)
        return self._with_fictitious_injections(elastic, self._start(self._flat, problem), cautious)

    def _with_fictitious_injections(self, problem: Instance, start: Floats, schedule: BarrierSchedule) -> Optimum:
        """Solve a problem in which fictitious injections are allowed. Where they are plainly needed it stops at a rough
        answer, which is enough to show the buses that need them."""
        fictitious = self.programme.grid.fictitious
        penalty = problem.cost[fictitious].max()
        method = InteriorPoint(self.equations, problem, start, schedule)
        for barrier, plain_pu in _PLAINLY_INFEASIBLE:
            rough = method.advance_to(barrier * penalty, dual_tolerance=0.02, mismatch=10 * plain_pu)
            if rough.x[fictitious].max() > plain_pu:
                rough.x[fictitious] *= rough.x[fictitious] > plain_pu / 100
                return rough
        return self._finished(method, problem)

    def _finished(self, method: InteriorPoint, problem: Instance) -> Optimum:
        """Run the method to the optimum, and remove the mismatches that are left by a search for a feasible point. A
        rough answer that is close to the least possible cost goes straight to that search."""
        rough = method.advance_to(_ROUGH_BARRIER, dual_tolerance=1e-3)
        if problem.cost.min() >= 0 and not problem.curvature[problem.cost == 0].any():
            least = problem.objective(np.where(problem.cost > 0, problem.lower, 0))
            if rough.objective < least + 10 * np.count_nonzero(problem.cost * problem.can_move) * _ROUGH_BARRIER:
                x = self.feasible_points.near(at_least_cost(problem), rough.x)
                if x is not None:
                    return Optimum(x, 0 * rough.row_dual, problem.cost, least)
        last_barrier = np.clip(0.15 * self.precision.gap / len(rough.x), 1e-10, 1e-8)
        # Controls that the objective does not depend on keep drifting, and leave mismatches that cost nothing to
        # remove.
        for mismatch in (0.1, 1e-3):
            best = method.advance_to(last_barrier, dual_tolerance=1e-6, mismatch=mismatch, patience=6)
            x = self.feasible_points.near(_with_active_bounds_fixed(problem, best), best.x)
            allowed_change = _MOST_RESTORATION_COST + 1e-4 * abs(best.objective)
            if x is not None and abs(problem.objective(x) - best.objective) < allowed_change:
                return replace(best, x=x, objective=problem.objective(x))
        return method.advance_to(last_barrier, dual_tolerance=1e-5, mismatch=self.precision.mismatch, patience=6)

    def find_centre(self, problem: Instance) -> Centre:
        """Find a point far from every limit, by stopping the interior-point method while its barrier is still high."""
        start = self._start(self._flat, problem)
        elastic = self.programme.with_fictitious_injections(problem)
        for attempt, schedule in [(problem, BarrierSchedule(1e-1, 80)), (elastic, BarrierSchedule(10, 200, 0.3))]:
            with suppress(SolverError):
                x = (
                    InteriorPoint(self.equations, attempt, start, schedule)
                    .advance_to(_CENTRE_BARRIER, dual_tolerance=1e-3, mismatch=1e-2)
                    .x
                )
                return Centre(x, problem.lower, problem.upper)
        return self._flat


def _with_active_bounds_fixed(problem: Instance, optimum: Optimum) -> Instance:
    """The problem with each column fixed that has a cost and lies on a bound at the optimum, so that restoring
    feasibility cannot move it."""
    is_active = (problem.cost != 0) & ((optimum.x == problem.lower) | (optimum.x == problem.upper))
    return replace(
        problem,
        lower=np.where(is_active, optimum.x, problem.lower),
        upper=np.where(is_active, optimum.x, problem.upper),
    )
