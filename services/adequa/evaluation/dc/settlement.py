"""What lies around the LP in DC, for any solver and any objective: series compensation, and the blackout rule."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from adequa.evaluation.dc.problem import DcAnswer, DcProblem, DcState
from adequa.evaluation.solvers import InfeasibleError
from adequa.model.arrays import Flags
from adequa.network.islands import labels_without

Solve = Callable[[DcState], DcAnswer]


def settle(problem: DcProblem, state: DcState, solve: Solve) -> DcAnswer:
    """Solve a state, choosing the directions of the compensated flows. Raises SolverError if there is no answer.

    A phase shifter can drive a loop flow that no dispatch brings within the ratings. An island whose own shifts do that
    is blacked out whole, and the rest is solved as usual.
    """
    with suppress(InfeasibleError):
        return _with_compensation(problem, state, solve)
    island = labels_without(problem.case, state.branch_out)
    shift_island = island[problem.case.from_bus[problem.shifted]]
    forces_flow = (state.lower[problem.shifts] > 0) | (state.upper[problem.shifts] < 0)
    forcing = np.unique(shift_island[forces_flow])
    overloaded = []
    for own in forcing:
        alone = state.copy()
        alone.switch_off(problem.shifts.start + np.flatnonzero(shift_island != own))
        try:
            _with_compensation(problem, alone, solve)
        except InfeasibleError:
            overloaded.append(own)
    # Islands that can each be saved alone may yet need the same link, or share an interface limit.
    for dark in (np.isin(island, overloaded), np.isin(island, forcing)):
        with suppress(InfeasibleError):
            return replace(_with_compensation(problem, problem.blacked_out(state, dark), solve), dark=dark)
    raise InfeasibleError


def _with_compensation(problem: DcProblem, state: DcState, solve: Solve) -> DcAnswer:
    """Solve with series compensation, by a local search over the directions of the compensated flows. Once those are
    fixed the problem is an LP. They start as they are with no compensation, and are reversed one at a time for as long
    as that helps."""
    if not len(problem.compensated):
        return solve(state)

    def attempt(forward: Flags) -> DcAnswer | None:
        with suppress(InfeasibleError):
            return solve(problem.directed(state, forward))
        return None

    forward = np.ones(len(problem.compensated), dtype=bool)
    with suppress(InfeasibleError):
        forward = solve(state).activity[problem.compensated] >= 0
    best = attempt(forward)
    improved = True
    while improved:
        improved = False
        for branch in np.flatnonzero(~state.branch_out[problem.compensated]):
            reversed_one = forward ^ (np.arange(len(forward)) == branch)
            found = attempt(reversed_one)
            if found and (best is None or _is_better(problem, found, best)):
                best = found
                forward = reversed_one
                improved = True
    if best is None:
        raise InfeasibleError
    return best


def ties_with_a_flow_reversed(problem: DcProblem, best: DcAnswer, solve: Solve) -> Iterator[DcAnswer]:
    """The answers that cost no more, with one compensated flow held to the other direction."""
    compensated = len(problem.compensated)
    forward = np.isfinite(best.state.row_lower[problem.compensation_rows][:compensated])
    for branch in np.flatnonzero(~best.state.branch_out[problem.compensated]):
        with suppress(InfeasibleError):
            other = solve(problem.directed(best.state, forward ^ (np.arange(compensated) == branch)))
            if other.state.cost @ other.x <= best.state.cost @ best.x + _cost_tolerance(best):
                yield replace(other, dark=best.dark)


def _cost_tolerance(answer: DcAnswer) -> float:
    return 1e-7 * max(np.abs(answer.bus_price).max(), 1)


def _is_better(problem: DcProblem, one: DcAnswer, other: DcAnswer) -> bool:
    """Whether `one` is cheaper than `other`, or as cheap with a smaller Σ shed² / load."""
    saving = other.state.cost @ other.x - one.state.cost @ one.x
    if abs(saving) > _cost_tolerance(one):
        return bool(saving > 0)
    load_mw = np.maximum(-one.state.lower[problem.loads], 1e-12)
    mine, theirs = ((problem.shed_mw(answer.state, answer.x) ** 2 / load_mw).sum() for answer in (one, other))
    return bool(mine < theirs - 1e-7)
