"""The choices around the continuous programme: which buses hold their set points, which step each shunt
is on, and which buses must be de-energised."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from adequa.evaluation.ac.algebra import Instance
from adequa.evaluation.ac.programme import AcProgramme
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.ac.successive import Optimum, Precision, SuccessiveLp
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags, Floats
from adequa.network.islands import labels_without
from adequa.network.powerflow import SetPoints

_MOST_NODES = 60
_CANDIDATE_BUSES = 4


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
    def __init__(self, programme: AcProgramme, precision: Precision) -> None:
        self.programme = programme
        self._precision = precision
        self.solver = SuccessiveLp(programme.formulation, precision)

    def answer(self, state: OperatingRanges, problem_for: Callable[[Flags], Instance]) -> AcAnswer:
        """The best that can be done in a state. `problem_for` takes the dead buses."""
        nothing = np.zeros(len(self.programme.case.buses), dtype=bool)

        def without(removed: Flags) -> AcAnswer:
            dead = self._unreached(state, removed)
            problem, optimum = self._in_steps(problem_for(dead))
            return AcAnswer(problem, optimum, dead, self.programme.blame(problem, optimum.x), bool(removed.any()))

        found = without(nothing)
        return found if found.feasible else self._de_energised(found, without)

    def _unreached(self, state: OperatingRanges, removed: Flags) -> Flags:
        """The removed buses, and the islands that nothing can energise."""
        case = self.programme.case
        buses = len(removed)
        cut_off = state.branch_out | removed[case.from_bus] | removed[case.to_bus]
        supply = np.bincount(self.programme.source_bus, state.most_output + state.headroom, buses)
        supply = supply + np.bincount(case.load_bus, np.maximum(-state.demand, 0), buses)
        labels = labels_without(case, cut_off)
        return removed | (np.bincount(labels, supply * ~removed)[labels] == 0)

    def _de_energised(self, found: AcAnswer, without: Callable[[Flags], AcAnswer]) -> AcAnswer:
        """Remove the best of the buses most to blame until a solution exists, then restore what can be."""
        case = self.programme.case
        own = np.arange(len(found.dead))
        removed = np.zeros(len(own), dtype=bool)

        def rank(answer: AcAnswer) -> tuple[float, float, int]:
            return round(answer.blame.sum(), 4), round(answer.optimum.objective, 2), int(answer.dead.sum())

        while not found.feasible:
            worst = np.argsort(-found.blame, kind="stable")[: min(_CANDIDATE_BUSES, np.count_nonzero(found.blame))]
            beside = np.concatenate([case.to_bus[case.from_bus == worst[0]], case.from_bus[case.to_bus == worst[0]]])
            tried = []
            for bus in dict.fromkeys([*worst, *beside[~found.dead[beside]][: 2 * _CANDIDATE_BUSES]]):
                with suppress(SolverError):
                    tried.append((without(removed | (own == bus)), bus))
            if not tried:
                raise SolverError("no part of the network could be de-energised")
            found, bus = min(tried, key=lambda pair: (not pair[0].feasible, rank(pair[0])))
            removed[bus] = True
        for bus in np.flatnonzero(removed) if removed.sum() > 1 else ():
            with suppress(SolverError):
                if (fewer := without(removed & (own != bus))).feasible and rank(fewer) <= rank(found):
                    found = fewer
                    removed[bus] = False
        return found

    def _in_steps(self, problem: Instance) -> tuple[Instance, Optimum]:
        """Branch and bound over the shunts that switch in steps, within a budget."""
        network = self.programme.network
        shunts = self.programme.controls.shunts
        steps = self.programme.case.shunts.bs_steps[shunts.rows]
        if not steps.any():
            return self._at_set_points(problem)
        columns = network.susceptance.column[steps > 0]
        first = problem.lower[columns]
        size = (problem.upper - problem.lower)[columns] / steps[steps > 0]
        best: tuple[Instance, Optimum] | None = None
        waiting = [(problem, -np.inf)]
        nodes = 0
        while waiting and (nodes < _MOST_NODES or best is None):
            node, bound = waiting.pop()
            if best and bound > best[1].objective - self._precision.gap - 1e-4:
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
        network = self.programme.network
        case = self.programme.case
        if self.programme.controls.voltage:
            return problem, self.solve(problem)
        q = network.reactive.column
        buses = np.unique(case.generator_bus)[regulates := problem.lower[q] < problem.upper[q]]
        q = q[regulates]
        w = network.w.column[buses]
        w_set = np.clip(SetPoints.of(case).v_set[buses] ** 2, problem.lower[w], problem.upper[w])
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
            tried.append((held, optimum := self.solve(held)))
            x = optimum.x
            at_limit = (x[q] > problem.upper[q] - 1e-8).astype(np.int64) - (x[q] < problem.lower[q] + 1e-8)
            # At the corner, the reduced cost says which way the better answer lies.
            leaves = at_limit * optimum.reduced_cost[w] > 1e-9
            returns = (np.abs(x[w] - w_set) < 1e-8) & (side * optimum.reduced_cost[q] > 1e-9)
            side = np.where(side == 0, at_limit * leaves, side * ~returns)
        return min(tried, key=lambda pair: pair[1].objective)

    def solve(self, problem: Instance) -> Optimum:
        """A failure is tried again without what earlier states left behind."""
        if not self._precision.follows_losses:
            network = self.programme.network
            # Far from its point, a tangent falls below 0.
            problem.lower[network.loss.column[problem.upper[network.loss.column] > 0]] = -np.inf
        try:
            return self.solver.solve(problem)
        except SolverError:
            self.solver = SuccessiveLp(self.programme.formulation, self._precision)
            return self.solver.solve(problem)
