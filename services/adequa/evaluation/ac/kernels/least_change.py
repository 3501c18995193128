"""The search for any point that meets the equations within all bounds: Newton steps, each the least change when every
column is measured against its distance from its bounds."""

from dataclasses import dataclass

from adequa.evaluation.ac.kernels.equations import Equations, factorise, find_mismatches, move, solve
from adequa.model.arrays import Floats
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine
from adequa.network.kernels.topology import fill

_MOST_FACTORISATIONS = 8
_MOST_STEPS = 16
# What moving a column with no bounds weighs, and the least room that one with bounds is taken to have.
_LEAST_WEIGHT = 1e-3
_LEAST_ROOM = 1e-5
# A column that would pass a bound goes this share of the way to it. One that passes by rounding stops on it.
_SHARE_OF_ROOM = 0.8
_ROUNDING = 1e-7
# A factor is used again after a step that leaves less than this share of the mismatch.
_GOOD_STEP = 0.1


@dataclass(frozen=True, eq=False)
class Scratch(Bundle):
    weight: Floats  # By column.
    step: Floats  # By unknown.
    no_multipliers: Floats  # By row.


@kernel
def find_feasible_point(
    equations: Equations, scratch: Scratch, lower: Floats, upper: Floats, x: Floats, tolerance: float
) -> bool:
    """In place, from an x within the bounds."""
    step = scratch.step
    factorisations = 0
    last = 0.0
    was_held = True
    for _ in range(_MOST_STEPS):
        mismatch = find_mismatches(equations, x, step[len(x) :])
        if mismatch <= tolerance:
            return True
        if was_held or not mismatch < _GOOD_STEP * last:
            is_stuck = factorisations >= 3 and not mismatch < 0.8 * last
            if is_stuck or factorisations == _MOST_FACTORISATIONS:
                return False
            _weigh(lower, upper, x, scratch.weight)
            factorise(equations, x, scratch.no_multipliers, scratch.weight)
            factorisations += 1
        last = mismatch
        fill(step[: len(x)], 0.0)
        solve(equations, step)
        was_held = _keep_within(lower, upper, x, step)
        move(equations.phasors, x, step)
    return False


@subroutine
def _weigh(lower: Floats, upper: Floats, x: Floats, weight: Floats) -> None:
    for column in range(len(x)):
        below = max(x[column] - lower[column], _LEAST_ROOM)
        above = max(upper[column] - x[column], _LEAST_ROOM)
        weight[column] = _LEAST_WEIGHT + 1.0 / below**2 + 1.0 / above**2


@subroutine
def _keep_within(lower: Floats, upper: Floats, x: Floats, step: Floats) -> bool:
    """Turn the solution into the step against the mismatch. Says whether a bound held any of it back."""
    held = 0
    for column in range(len(x)):
        wanted = -step[column]
        allowed = min(max(wanted, lower[column] - x[column]), upper[column] - x[column])
        passes = abs(wanted - allowed) > _ROUNDING
        step[column] = allowed * _SHARE_OF_ROOM if passes else allowed
        held += passes
    return held > 0
