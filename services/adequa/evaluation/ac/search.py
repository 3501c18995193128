"""The choices around the continuous programme: which buses hold their set points, which step each shunt
is on, and which buses must be de-energised."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from adequa.evaluation.ac import exact
from adequa.evaluation.ac.algebra import Instance, Optimum
from adequa.evaluation.ac.equations import Budget
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.ac.solver import OpfSolver
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags, Floats, Ints
from adequa.network.powerflow import SetPoints

# The factorisations that a state may take. Most take three, and one that sheds about thirty.
BUDGET = 3000
_MOST_NODES = 60
_CANDIDATE_BUSES = 4
# With more buses to blame than this, a search one bus at a time would use up the budget.
_MOST_BLAMED = 25


@dataclass(frozen=True, eq=False)
class AcAnswer:
    problem: Instance
    optimum: Optimum
    dead: Flags  # By bus.
    blame: Floats  # By bus; all 0 in a true answer.
    forced: bool = False  # Some bus is dead though it could be reached from a source.

    @property
    def feasible(self) -> bool:
        return not self.blame.any()


class DiscreteSearch:
    """With `verifies`, an answer must also pass the check against the exact equations."""

    def __init__(self, solver: OpfSolver, *, verifies: bool, budget: int = BUDGET) -> None:
        self.programme = solver.programme
        self.solver = solver
        self._verifies = verifies
        self._budget = budget

    def answer(self, state: OperatingRanges, problem_for: Callable[[Flags], Instance]) -> AcAnswer:
        """The best that can be done in a state. `problem_for` takes the buses to de-energise. Raises SolverError."""
        self.solver.equations.budget = Budget(self._budget)

        def without(removed: Flags) -> AcAnswer:
            problem, optimum = self._in_steps(problem_for(removed))
            blame = self.programme.blame(optimum.x)
            return AcAnswer(problem, optimum, problem.reference < 0, blame, bool(removed.any()))

        found = without(np.zeros(len(self.programme.case.buses), dtype=bool))
        if not found.feasible:
            found = self._de_energised(found, without)
        if not self.bears_out(state.take(None), found.optimum.x[None], found.dead[None])[0]:
            raise SolverError("the answer does not satisfy the AC equations")
        return found

    def bears_out(self, states: OperatingRanges, x: Floats, dead: Flags) -> Flags:
        if not self._verifies:
            return np.ones(len(x), dtype=bool)
        return exact.AcPoints.of(self.programme, states, x, dead).error(states) <= exact.TOLERANCE_PU

    def hold_discrete_choices(self, problems: Instance) -> None:
        """For a batch: shunts on the steps nearest to the centre's, and set points that may not move where they are."""
        columns, first, size = self._shunt_steps()
        problems.bound(columns, first + size * np.round((self.solver.centre.x[columns] - first) / size))
        if not self.programme.controls.voltage:
            grid = self.programme.grid
            level = grid.level.column[grid.unit_buses]
            held = np.clip(self._set_points(), problems.lower[:, level], problems.upper[:, level])
            problems.bound(level, held, where=problems.can_move[:, grid.reactive.column])

    def _shunt_steps(self) -> tuple[Ints, Floats, Floats]:
        """The columns of the shunts that switch in steps, each one's lowest step, and the size of a step."""
        formulation = self.programme.formulation
        steps = self.programme.case.shunts.bs_steps[self.programme.controls.shunts.rows]
        columns = self.programme.grid.susceptance.column[steps > 0]
        return columns, formulation.lower[columns], (formulation.upper - formulation.lower)[columns] / steps[steps > 0]

    def _set_points(self) -> Floats:
        """By bus with units."""
        grid = self.programme.grid
        return grid.level_of(SetPoints.of(self.programme.case).v_set[grid.unit_buses])

    def _de_energised(self, found: AcAnswer, without: Callable[[Flags], AcAnswer]) -> AcAnswer:
        """Remove the best of the buses most to blame until a solution exists, then restore what can be."""
        case = self.programme.case
        own = np.arange(len(found.dead))
        removed = np.zeros(len(own), dtype=bool)

        def rank(answer: AcAnswer) -> tuple[float, float, int]:
            return round(answer.blame.sum(), 4), round(answer.optimum.objective, 2), int(answer.dead.sum())

        if np.count_nonzero(found.blame) > _MOST_BLAMED:
            raise SolverError("too much of the network has no solution")

        while not found.feasible:
            worst = np.argsort(-found.blame, kind="stable")[: min(_CANDIDATE_BUSES, np.count_nonzero(found.blame))]
            beside = np.concatenate([case.to_bus[case.from_bus == worst[0]], case.from_bus[case.to_bus == worst[0]]])
            singles = dict.fromkeys([*worst, *beside[~found.dead[beside]][: 2 * _CANDIDATE_BUSES]])
            choices = [own == bus for bus in singles]
            # Otherwise two faulty spurs would be cured at once only by blacking out the bus that feeds both.
            if len(worst) > 1:
                choices.append(found.blame > 0)
            tried = []
            for choice in choices:
                with suppress(SolverError):
                    tried.append((without(removed | choice), choice))
            if not tried:
                raise SolverError("no part of the network could be de-energised")
            found, choice = min(tried, key=lambda pair: (not pair[0].feasible, rank(pair[0])))
            removed |= choice
        for bus in np.flatnonzero(removed) if removed.sum() > 1 else ():
            with suppress(SolverError):
                if (fewer := without(removed & (own != bus))).feasible and rank(fewer) <= rank(found):
                    found = fewer
                    removed[bus] = False
        return found

    def _in_steps(self, problem: Instance) -> tuple[Instance, Optimum]:
        """Branch and bound over the shunts that switch in steps, within a budget."""
        columns, first, size = self._shunt_steps()
        if not len(columns):
            return self._at_set_points(problem)
        best: tuple[Instance, Optimum] | None = None
        waiting = [(problem, -np.inf)]
        nodes = 0
        while waiting and (best is None or (nodes < _MOST_NODES and self.solver.equations.budget.left > BUDGET / 2)):
            node, bound = waiting.pop()
            if best and bound > best[1].objective - self.solver.precision.gap - 1e-4:
                continue
            nodes += 1
            solved = self._at_set_points(node)
            objective = solved[1].objective
            place = (solved[1].x[columns] - first) / size
            between = np.abs(place - np.round(place))
            if between.max() < 1e-6:
                best = solved if best is None or objective < best[1].objective else best
                continue
            pick = between.argmax()
            below = node.copy()
            above = node.copy()
            rounded = node.copy()
            below.upper[columns[pick]] = first[pick] + size[pick] * np.floor(place[pick])
            above.lower[columns[pick]] = first[pick] + size[pick] * np.ceil(place[pick])
            rounded.bound(columns, first + size * np.round(place))
            nearest_last = [above, below] if place[pick] % 1 < 0.5 else [below, above]
            waiting += [(child, objective) for child in (*nearest_last, *[rounded] * (nodes == 1))]
        assert best
        return best

    def _at_set_points(self, problem: Instance) -> tuple[Instance, Optimum]:
        """Where set points may not move, a bus holds its own until its units run out of range."""
        grid = self.programme.grid
        if self.programme.controls.voltage:
            return problem, self.solver.solve(problem)
        q = grid.reactive.column
        regulates = problem.can_move[q]
        buses = grid.unit_buses[regulates]
        q = q[regulates]
        w = grid.level.column[buses]
        w_set = np.clip(self._set_points()[regulates], problem.lower[w], problem.upper[w])
        side = np.zeros(len(buses), dtype=np.int64)
        tried = []
        seen: set[bytes] = set()
        while side.tobytes() not in seen and len(seen) < 20:
            seen.add(side.tobytes())
            held = problem.copy()
            held.bound(w, np.where(side > 0, problem.lower[w], w_set), np.where(side < 0, problem.upper[w], w_set))
            held.bound(
                q,
                np.where(side > 0, problem.upper[q], problem.lower[q]),
                np.where(side < 0, problem.lower[q], problem.upper[q]),
            )
            tried.append((held, optimum := self.solver.solve(held)))
            x = optimum.x
            at_limit = (x[q] > problem.upper[q] - 1e-8).astype(np.int64) - (x[q] < problem.lower[q] + 1e-8)
            # At the corner, the reduced cost says which way the better answer lies.
            leaves = at_limit * optimum.reduced_cost[w] > 1e-6
            returns = (np.abs(x[w] - w_set) < 1e-8) & (side * optimum.reduced_cost[q] > 1e-6)
            side = np.where(side == 0, at_limit * leaves, side * ~returns)
        return min(tried, key=lambda pair: pair[1].objective)
