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
# Branch and bound stops after this many nodes, once it has an answer.
_MOST_NODES = 60
# Each round of de-energising tries this many of the most infeasible buses, and twice as many neighbours of the worst.
_CANDIDATE_BUSES = 4
# With fictitious injections at more buses than this, a search one bus at a time would use up the budget.
_MOST_INFEASIBLE_BUSES = 25
# The most patterns of PV and PQ buses that are tried for one problem.
_MOST_SWITCHINGS = 20


@dataclass(frozen=True, eq=False)
class AcAnswer:
    problem: Instance
    optimum: Optimum
    dead: Flags  # By bus.
    infeasibility: Floats  # By bus: the fictitious injections, which are all 0 in a feasible answer.
    forced: bool = False  # Some bus is dead though it could be reached from a source.

    @property
    def feasible(self) -> bool:
        return not self.infeasibility.any()


class DiscreteSearch:
    """With `verifies`, an answer must also pass the check against the exact equations."""

    def __init__(self, solver: OpfSolver, *, verifies: bool, budget: int = BUDGET) -> None:
        self.programme = solver.programme
        self.solver = solver
        self._verifies = verifies
        self._budget = budget

    def answer(self, state: OperatingRanges, problem_for: Callable[[Flags], Instance]) -> AcAnswer:
        """Solve a state, de-energising buses if it has no solution otherwise. `problem_for` gives the state's problem
        with some buses de-energised. Raises SolverError."""
        self.solver.equations.budget = Budget(self._budget)

        def without(removed: Flags) -> AcAnswer:
            problem, optimum = self._branch_and_bound(problem_for(removed))
            infeasibility = self.programme.infeasibility(optimum.x)
            return AcAnswer(problem, optimum, problem.reference < 0, infeasibility, bool(removed.any()))

        found = without(np.zeros(len(self.programme.case.buses), dtype=bool))
        if not found.feasible:
            found = self._de_energised(found, without)
        if not self.passes_exact_check(state.take(None), found.optimum.x[None], found.dead[None])[0]:
            raise SolverError("the answer does not satisfy the AC equations")
        return found

    def passes_exact_check(self, states: OperatingRanges, x: Floats, dead: Flags) -> Flags:
        if not self._verifies:
            return np.ones(len(x), dtype=bool)
        return exact.AcPoints.of(self.programme, states, x, dead).error(states) <= exact.TOLERANCE_PU

    def hold_discrete_choices(self, problems: Instance) -> None:
        """Fix the discrete choices of a batch of problems, in place. Each stepped shunt goes to the step nearest its
        value at the centre. Where set points may not move, each PV bus is held at its own."""
        columns, first, size = self._shunt_steps()
        problems.bound(columns, first + size * np.round((self.solver.centre.x[columns] - first) / size))
        if not self.programme.controls.voltage:
            grid = self.programme.grid
            voltages = grid.magnitude_variable.column[grid.unit_buses]
            held = np.clip(self._set_points(), problems.lower[:, voltages], problems.upper[:, voltages])
            problems.bound(voltages, held, where=problems.can_move[:, grid.reactive.column])

    def _shunt_steps(self) -> tuple[Ints, Floats, Floats]:
        """The columns of the shunts that switch in steps, each one's lowest step, and the size of a step."""
        formulation = self.programme.formulation
        steps = self.programme.case.shunts.bs_steps[self.programme.controls.shunts.rows]
        columns = self.programme.grid.susceptance.column[steps > 0]
        return columns, formulation.lower[columns], (formulation.upper - formulation.lower)[columns] / steps[steps > 0]

    def _set_points(self) -> Floats:
        """The set point of each bus that has units, as a value of its magnitude variable."""
        grid = self.programme.grid
        return grid.to_magnitude_variable(SetPoints.of(self.programme.case).v_set[grid.unit_buses])

    def _de_energised(self, found: AcAnswer, without: Callable[[Flags], AcAnswer]) -> AcAnswer:
        """De-energise buses greedily until no fictitious injection is needed, and then restore each one that can be.
        Each round tries the most infeasible buses and the neighbours of the worst, and keeps the best trial."""
        case = self.programme.case
        own = np.arange(len(found.dead))
        removed = np.zeros(len(own), dtype=bool)

        def rank(answer: AcAnswer) -> tuple[float, float, int]:
            return round(answer.infeasibility.sum(), 4), round(answer.optimum.objective, 2), int(answer.dead.sum())

        if np.count_nonzero(found.infeasibility) > _MOST_INFEASIBLE_BUSES:
            raise SolverError("too much of the network has no solution")

        while not found.feasible:
            count = min(_CANDIDATE_BUSES, np.count_nonzero(found.infeasibility))
            worst = np.argsort(-found.infeasibility, kind="stable")[:count]
            beside = np.concatenate([case.to_bus[case.from_bus == worst[0]], case.from_bus[case.to_bus == worst[0]]])
            singles = dict.fromkeys([*worst, *beside[~found.dead[beside]][: 2 * _CANDIDATE_BUSES]])
            choices = [own == bus for bus in singles]
            # Otherwise two faulty spurs would be cured at once only by blacking out the bus that feeds both.
            if len(worst) > 1:
                choices.append(found.infeasibility > 0)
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

    def _branch_and_bound(self, problem: Instance) -> tuple[Instance, Optimum]:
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
        """Solve with PV-PQ switching, where set points may not move: a bus holds its voltage until its units reach a
        reactive limit. Returns the cheapest of the patterns tried, with its problem."""
        grid = self.programme.grid
        if self.programme.controls.voltage:
            return problem, self.solver.solve(problem)
        q = grid.reactive.column
        regulates = problem.can_move[q]
        buses = grid.unit_buses[regulates]
        q = q[regulates]
        w = grid.magnitude_variable.column[buses]
        w_set = np.clip(self._set_points()[regulates], problem.lower[w], problem.upper[w])
        # By bus: 0 while it holds its voltage, 1 at its upper reactive limit and −1 at its lower one.
        side = np.zeros(len(buses), dtype=np.int64)
        tried = []
        seen: set[bytes] = set()
        while side.tobytes() not in seen and len(seen) < _MOST_SWITCHINGS:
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
