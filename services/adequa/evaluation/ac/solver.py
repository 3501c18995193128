"""One continuous AC problem, by the first of several methods that settles it."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from adequa.evaluation.ac.algebra import Instance, Optimum
from adequa.evaluation.ac.certificate import Centre, FeasiblePoints, at_least_cost
from adequa.evaluation.ac.equations import EquationSystem
from adequa.evaluation.ac.interior import InteriorPoint, Path
from adequa.evaluation.ac.non_divergent import NonDivergentOpf
from adequa.evaluation.ac.programme import AcProgramme
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Floats

# At this barrier a state that need shed nothing is plain to see, and a certificate finishes it.
_NEARLY = 1e-6
_CENTRE_BARRIER = 1e-3
# Barriers, as shares of the penalty, and the fictitious injection that no such barrier would leave by itself.
_PLAINLY_INFEASIBLE = ((1e-4, 0.05), (1e-7, 1e-4))
# The most that mending the last mismatches may change the objective by.
_MENDING = 1e-5


@dataclass(frozen=True)
class Precision:
    """Per unit."""

    gap: float  # How far the objective may be from the optimum, at a cost of 1.
    mismatch: float  # Of all the equations together.


class OpfSolver:
    """Every solve starts from the centre, or without one from level voltages, and so depends on no earlier state.
    With `by_steps` off, only the interior-point method is used."""

    def __init__(
        self, programme: AcProgramme, precision: Precision, centre: Centre | None = None, *, by_steps: bool = False
    ) -> None:
        self.programme = programme
        self.precision = precision
        self.equations = equations = EquationSystem(programme.formulation)
        formulation = programme.formulation
        unbounded = np.full(len(formulation.start), np.inf)
        self._flat = Centre(formulation.start, -unbounded, unbounded)
        self.centre = centre or self._flat
        self.feasible_points = FeasiblePoints(equations, precision.mismatch)
        self._by_steps = NonDivergentOpf(programme, equations, precision.mismatch, precision.gap) if by_steps else None

    def _start(self, centre: Centre, problem: Instance) -> Floats:
        return centre.starts(self.programme.grid, problem.take(None))[0]

    def solve(self, problem: Instance) -> Optimum:
        """With fictitious injections only where nothing else will do. Raises SolverError."""
        start = self._start(self.centre, problem)
        penalty = problem.cost[self.programme.grid.fictitious].max()
        if self._by_steps:
            with suppress(SolverError):
                return self._by_steps.solve(problem, start)
        with suppress(SolverError):
            path = Path(first_barrier=0.1, most_steps=150, largest_multiplier=2 * penalty)
            return self._finished(InteriorPoint(self.equations, problem, start, path), problem)
        elastic = self.programme.with_fictitious_injections(problem)
        with suppress(SolverError):
            return self._with_fictitious_injections(elastic, start, Path(penalty / 100, most_steps=150))
        cautious = Path(penalty / 10, most_steps=250, fastest_fall=0.4)
        return self._with_fictitious_injections(elastic, self._start(self._flat, problem), cautious)

    def _with_fictitious_injections(self, problem: Instance, start: Floats, path: Path) -> Optimum:
        """Where they are plainly needed, a rough answer shows which buses are to blame."""
        fictitious = self.programme.grid.fictitious
        penalty = problem.cost[fictitious].max()
        method = InteriorPoint(self.equations, problem, start, path)
        for barrier, plain_pu in _PLAINLY_INFEASIBLE:
            rough = method.advance_to(barrier * penalty, imbalance=0.02, mismatch=10 * plain_pu)
            if rough.x[fictitious].max() > plain_pu:
                rough.x[fictitious] *= rough.x[fictitious] > plain_pu / 100
                return rough
        return self._finished(method, problem)

    def _finished(self, method: InteriorPoint, problem: Instance) -> Optimum:
        nearly = method.advance_to(_NEARLY, imbalance=1e-3)
        if problem.cost.min() >= 0 and not problem.curvature[problem.cost == 0].any():
            least = problem.objective(np.where(problem.cost > 0, problem.lower, 0))
            if nearly.objective < least + 10 * np.count_nonzero(problem.cost * problem.can_move) * _NEARLY:
                x = self.feasible_points.near(at_least_cost(problem), nearly.x)
                if x is not None:
                    return Optimum(x, 0 * nearly.row_dual, problem.cost, least)
        last_barrier = np.clip(0.15 * self.precision.gap / len(nearly.x), 1e-10, 1e-8)
        # Controls that the objective does not depend on keep wandering, and leave mismatches that cost nothing to mend.
        for mismatch in (0.1, 1e-3):
            best = method.advance_to(last_barrier, imbalance=1e-6, mismatch=mismatch, patience=6)
            x = self.feasible_points.near(_with_pressed_columns_held(problem, best), best.x)
            if x is not None and abs(problem.objective(x) - best.objective) < _MENDING + 1e-4 * abs(best.objective):
                return replace(best, x=x, objective=problem.objective(x))
        return method.advance_to(last_barrier, imbalance=1e-5, mismatch=self.precision.mismatch, patience=6)

    def find_centre(self, problem: Instance) -> Centre:
        """The barrier keeps the point from every limit, so it stops while that is still high."""
        start = self._start(self._flat, problem)
        elastic = self.programme.with_fictitious_injections(problem)
        for attempt, path in [(problem, Path(1e-1, 80)), (elastic, Path(10, 200, 0.3))]:
            with suppress(SolverError):
                x = (
                    InteriorPoint(self.equations, attempt, start, path)
                    .advance_to(_CENTRE_BARRIER, imbalance=1e-3, mismatch=1e-2)
                    .x
                )
                return Centre(x, problem.lower, problem.upper)
        return self._flat


def _with_pressed_columns_held(problem: Instance, optimum: Optimum) -> Instance:
    """Those that lie on a bound and have a cost."""
    is_held = (problem.cost != 0) & ((optimum.x == problem.lower) | (optimum.x == problem.upper))
    return replace(
        problem, lower=np.where(is_held, optimum.x, problem.lower), upper=np.where(is_held, optimum.x, problem.upper)
    )
