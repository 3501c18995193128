"""The certificate: a point that meets the exact equations within every limit, while shedding only the load that
nothing can reach, proves that no more need be shed."""

from dataclasses import dataclass

import numpy as np

from adequa.evaluation.ac.algebra import Instance
from adequa.evaluation.ac.equations import EquationSystem
from adequa.evaluation.ac.grid import Grid
from adequa.evaluation.ac.kernels.least_change import Scratch, find_feasible_point
from adequa.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Centre:
    """An operating point of the intact network that is far from every limit, with the bounds under which it was found.
    Every state's solve starts from it."""

    x: Floats
    lower: Floats
    upper: Floats

    def starts(self, grid: Grid, problems: Instance) -> Floats:
        """A starting point for each problem, as states by columns. A bounded column lies at the same share of its new
        range as it did of its old one, and the angles are counted from each island's reference bus."""
        with np.errstate(invalid="ignore"):
            width = self.upper - self.lower
            share = np.where(width > 0, (self.x - self.lower) / np.maximum(width, 1e-300), 0.5)
            new_width = problems.upper - problems.lower
            x = np.where(np.isfinite(new_width + width), problems.lower + share * new_width, self.x)
        rotated = grid.rotated_to_references(np.tile(self.x, (len(x), 1)), problems.reference)
        return np.clip(np.where(np.isinf(self.lower) | (rotated != self.x), rotated, x), problems.lower, problems.upper)


def at_least_cost(problem: Instance) -> Instance:
    """The problem with every column that has a cost fixed at its cheaper bound. Any feasible point of that is an
    optimum of the original."""
    return Instance(
        lower=np.where(problem.cost < 0, problem.upper, problem.lower),
        upper=np.where(problem.cost > 0, problem.lower, problem.upper),
        cost=problem.cost,
        curvature=problem.curvature,
        holds=problem.holds,
        reference=problem.reference,
    )


class FeasiblePoints:
    def __init__(self, equations: EquationSystem, tolerance: float) -> None:
        self._equations = equations
        self._tolerance = tolerance
        unknowns = equations.columns + equations.rows
        self._scratch = Scratch(np.zeros(equations.columns), np.zeros(unknowns), equations.no_multipliers)

    def near(self, problem: Instance, start: Floats) -> Floats | None:
        """Look for a feasible point of one state's problem, near `start`. Returns None if a few Newton steps find none,
        which does not show that there is none."""
        x = np.clip(start, problem.lower, problem.upper)
        self._equations.activate(problem.can_move, problem.holds)
        compiled = self._equations.compiled
        is_found = find_feasible_point(compiled, self._scratch, problem.lower, problem.upper, x, self._tolerance)
        return x if is_found else None
