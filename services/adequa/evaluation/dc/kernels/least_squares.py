"""The least Σ shed² / load that meets a few linear conditions, called cuts.

With a multiplier z ≥ 0 on each cut, every load sheds the share clip(Σ z · coefficient, 0, 1) of itself. Newton's method
with an exact line search finds the multipliers.
"""

from dataclasses import dataclass

from adequa.evaluation.dc.kernels.basis import add_multiple, dot
from adequa.model.arrays import Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import subroutine
from adequa.network.kernels.topology import fill

_TOLERANCE_MW = 1e-9
_RIDGE = 1e-11
_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class BendersCuts(Bundle):
    """Each says that coefficients @ shed ≥ least_mw."""

    coefficients: Floats  # With room for more cuts, and for every load.
    least_mw: Floats
    multiplier: Floats
    shortfall_mw: Floats
    active: Ints  # The cuts that Newton's method takes as equations.
    hessian: Floats
    direction: Floats  # By active cut.
    # By load.
    load_mw: Floats
    shed_mw: Floats
    share: Floats  # The share of the load that is shed, before it is clipped to the range from 0 to 1.
    slope: Floats


@subroutine
def find_least_squares(cuts: BendersCuts, count: int, loads: int) -> bool:
    """Solve for the first `count` cuts and the first `loads` loads, starting from the present multipliers. Returns
    False if they do not converge."""
    for _ in range(_MOST_STEPS):
        _find_shedding(cuts, count, loads)
        active = _find_active_set(cuts, count)
        if active == 0:
            return True
        _find_direction(cuts, active, loads)
        # The cut that has just been taken in cannot leave again at once; the others must settle first.
        if cuts.multiplier[cuts.active[active - 1]] == 0.0 and cuts.direction[active - 1] < 0.0:
            active -= 1
            _find_direction(cuts, active, loads)
        _step(cuts, active, loads)
    return False


@subroutine
def _find_shedding(cuts: BendersCuts, count: int, loads: int) -> None:
    share = cuts.share[:loads]
    fill(share, 0.0)
    for cut in range(count):
        add_multiple(share, cuts.multiplier[cut], cuts.coefficients[cut])
    for load in range(loads):
        cuts.shed_mw[load] = cuts.load_mw[load] * min(max(share[load], 0.0), 1.0)
    for cut in range(count):
        cuts.shortfall_mw[cut] = cuts.least_mw[cut] - dot(cuts.shed_mw[:loads], cuts.coefficients[cut])


@subroutine
def _find_active_set(cuts: BendersCuts, count: int) -> int:
    """List the cuts that have a positive multiplier, and last the most violated of the rest. Returns their count, or 0
    at the optimum."""
    active = 0
    error_mw = 0.0
    worst = -1
    worst_mw = _TOLERANCE_MW
    for cut in range(count):
        if cuts.multiplier[cut] > 0.0:
            cuts.active[active] = cut
            active += 1
            error_mw = max(error_mw, abs(cuts.shortfall_mw[cut]))
        elif cuts.shortfall_mw[cut] > worst_mw:
            worst = cut
            worst_mw = cuts.shortfall_mw[cut]
    if worst < 0:
        return active if error_mw > _TOLERANCE_MW else 0
    cuts.active[active] = worst
    return active + 1


@subroutine
def _find_direction(cuts: BendersCuts, active: int, loads: int) -> None:
    """Solve for the Newton direction of the active multipliers, by Gaussian elimination. A small ridge on the diagonal
    makes dependent cuts harmless."""
    hessian = cuts.hessian
    weighted = cuts.slope[:loads]
    for row in range(active):
        coefficients = cuts.coefficients[cuts.active[row]]
        size = 0.0
        for load in range(loads):
            is_free = (cuts.share[load] > -1e-12) & (cuts.share[load] < 1.0 + 1e-12)
            weighted[load] = coefficients[load] * cuts.load_mw[load] * is_free
            size += coefficients[load] ** 2 * cuts.load_mw[load]
        for column in range(row, active):
            hessian[row, column] = dot(weighted, cuts.coefficients[cuts.active[column]])
        hessian[row, row] += _RIDGE * size
        cuts.direction[row] = cuts.shortfall_mw[cuts.active[row]]
    for row in range(active):
        for later in range(row + 1, active):
            factor = -hessian[row, later] / hessian[row, row]
            add_multiple(hessian[later, later:active], factor, hessian[row, later:])
            cuts.direction[later] += factor * cuts.direction[row]
    for row in range(active - 1, -1, -1):
        known = dot(hessian[row, row + 1 : active], cuts.direction[row + 1 :])
        cuts.direction[row] = (cuts.direction[row] - known) / hessian[row, row]


@subroutine
def _step(cuts: BendersCuts, active: int, loads: int) -> None:
    """Move the multipliers along the direction for as long as the dual function rises, or until one of them reaches
    0."""
    slope = cuts.slope[:loads]
    fill(slope, 0.0)
    rise = 0.0
    longest = 1e6
    blocking = -1
    for place in range(active):
        cut = cuts.active[place]
        direction = cuts.direction[place]
        add_multiple(slope, direction, cuts.coefficients[cut])
        rise += direction * cuts.shortfall_mw[cut]
        if cuts.multiplier[cut] + longest * direction < 0.0:
            longest = -cuts.multiplier[cut] / direction
            blocking = cut
    length = _line_search(cuts, loads, rise, longest)
    for place in range(active):
        cut = cuts.active[place]
        cuts.multiplier[cut] = max(cuts.multiplier[cut] + length * cuts.direction[place], 0.0)
    if blocking >= 0 and length == longest:
        cuts.multiplier[blocking] = 0.0


@subroutine
def _line_search(cuts: BendersCuts, loads: int, rise: float, longest: float) -> float:
    """The dual function's slope falls piecewise linearly from `rise`, so Newton's method with halving finds its 0."""
    low = 0.0
    high = longest
    length = min(1.0, longest)
    for _ in range(100):
        remaining = rise
        curvature = 0.0
        for load in range(loads):
            share = cuts.share[load] + length * cuts.slope[load]
            remaining -= cuts.slope[load] * (cuts.load_mw[load] * min(max(share, 0.0), 1.0) - cuts.shed_mw[load])
            curvature += cuts.slope[load] ** 2 * cuts.load_mw[load] * ((share > 0.0) & (share < 1.0))
        if abs(remaining) <= 1e-3 * rise and (curvature > 0.0 or length - low < 1e-3 * length):
            break
        if remaining > 1e-3 * rise:
            if length == longest:
                break
            low = length
        else:
            high = length
        newton = length + remaining / curvature if curvature > 0.0 else -1.0
        if low < newton < high:
            length = newton
        else:
            length = min(8 * length, longest) if high == longest and low == length else (low + high) / 2
    return length
