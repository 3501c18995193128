"""The search for any point that meets the equations within all bounds.

It takes Newton steps of least norm with affine scaling: each column's change is measured against its distance from its
bounds, so a column near a bound moves little.
"""

from dataclasses import dataclass

from adequa.evaluation.ac.kernels.equations import Equations, factorise, find_mismatches, move, solve
from adequa.model.arrays import Floats
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine
from adequa.network.kernels.topology import fill

_MOST_FACTORISATIONS = 8
_MOST_STEPS = 16
# The weight of a column with no bounds, and the least distance from a bound that is used in a weight.
_LEAST_WEIGHT = 1e-3
_LEAST_ROOM = 1e-5
# A column that would pass a bound goes this share of the way to it. One that passes by rounding stops on it.
_SHARE_OF_ROOM = 0.8
_ROUNDING = 1e-7
# A factor is used again after a step that leaves less than this share of the mismatch.
_GOOD_STEP = 0.1
# After this many factorisations, the search gives up at a step that leaves this share of the mismatch or more.
_TRIAL_FACTORISATIONS = 3
_SLOW_STEP = 0.8


@dataclass(frozen=True, eq=False)
class Scratch(Bundle):
    weight: Floats  # By column.
    step: Floats  # By unknown.
    no_multipliers: Floats  # By row.


@kernel
def find_feasible_point(
    equations: Equations, scratch: Scratch, lower: Floats, upper: Floats, x: Floats, tolerance: float
) -> bool:
    """Move x, which starts within its bounds, in place. Returns whether its mismatches came within `tolerance`."""
    step = scratch.step
    factorisations = 0
    last = 0.0
    was_clipped = True
    for _ in range(_MOST_STEPS):
        mismatch = find_mismatches(equations, x, step[len(x) :])
        if mismatch <= tolerance:
            return True
        if was_clipped or not mismatch < _GOOD_STEP * last:
            is_stuck = factorisations >= _TRIAL_FACTORISATIONS and not mismatch < _SLOW_STEP * last
            if is_stuck or factorisations == _MOST_FACTORISATIONS:
                return False
            _weigh(lower, upper, x, scratch.weight)
            factorise(equations, x, scratch.no_multipliers, scratch.weight)
            factorisations += 1
        last = mismatch
        fill(step[: len(x)], 0.0)
        solve(equations, step)
        was_clipped = _keep_within(lower, upper, x, step)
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
    """Negate the solution in `step`, so that it removes the mismatch, and shorten each entry that would pass a bound.
    Returns whether any was shortened."""
    clipped = 0
    for column in range(len(x)):
        wanted = -step[column]
        allowed = min(max(wanted, lower[column] - x[column]), upper[column] - x[column])
        passes = abs(wanted - allowed) > _ROUNDING
        step[column] = allowed * _SHARE_OF_ROOM if passes else allowed
        clipped += passes
    return clipped > 0
