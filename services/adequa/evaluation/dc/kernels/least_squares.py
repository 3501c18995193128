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
    held: Ints  # The cuts that Newton's method takes as equations.
    hessian: Floats
    direction: Floats  # By held cut.
    # By load.
    load_mw: Floats
    shed_mw: Floats
    share: Floats  # Before it is clipped.
    slope: Floats


@subroutine
def find_least_squares(cuts: BendersCuts, count: int, loads: int) -> bool:
    """For the first so many cuts and loads, from the multipliers that there are. False if they do not settle."""
    for _ in range(_MOST_STEPS):
        _find_shedding(cuts, count, loads)
        held = _hold_cuts(cuts, count)
        if held == 0:
            return True
        _find_direction(cuts, held, loads)
        # The cut that has just been taken in cannot leave again at once; the others must settle first.
        if cuts.multiplier[cuts.held[held - 1]] == 0.0 and cuts.direction[held - 1] < 0.0:
            held -= 1
            _find_direction(cuts, held, loads)
        _step(cuts, held, loads)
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
def _hold_cuts(cuts: BendersCuts, count: int) -> int:
    """Those with a multiplier, and last the most violated of the rest. Returns their count, or 0 at the optimum."""
    held = 0
    error_mw = 0.0
    worst = -1
    worst_mw = _TOLERANCE_MW
    for cut in range(count):
        if cuts.multiplier[cut] > 0.0:
            cuts.held[held] = cut
            held += 1
            error_mw = max(error_mw, abs(cuts.shortfall_mw[cut]))
        elif cuts.shortfall_mw[cut] > worst_mw:
            worst = cut
            worst_mw = cuts.shortfall_mw[cut]
    if worst < 0:
        return held if error_mw > _TOLERANCE_MW else 0
    cuts.held[held] = worst
    return held + 1


@subroutine
def _find_direction(cuts: BendersCuts, held: int, loads: int) -> None:
    """Newton's, by Gaussian elimination. The ridge makes dependent cuts harmless."""
    hessian = cuts.hessian
    weighted = cuts.slope[:loads]
    for row in range(held):
        coefficients = cuts.coefficients[cuts.held[row]]
        size = 0.0
        for load in range(loads):
            is_free = (cuts.share[load] > -1e-12) & (cuts.share[load] < 1.0 + 1e-12)
            weighted[load] = coefficients[load] * cuts.load_mw[load] * is_free
            size += coefficients[load] ** 2 * cuts.load_mw[load]
        for column in range(row, held):
            hessian[row, column] = dot(weighted, cuts.coefficients[cuts.held[column]])
        hessian[row, row] += _RIDGE * size
        cuts.direction[row] = cuts.shortfall_mw[cuts.held[row]]
    for row in range(held):
        for later in range(row + 1, held):
            factor = -hessian[row, later] / hessian[row, row]
            add_multiple(hessian[later, later:held], factor, hessian[row, later:])
            cuts.direction[later] += factor * cuts.direction[row]
    for row in range(held - 1, -1, -1):
        known = dot(hessian[row, row + 1 : held], cuts.direction[row + 1 :])
        cuts.direction[row] = (cuts.direction[row] - known) / hessian[row, row]


@subroutine
def _step(cuts: BendersCuts, held: int, loads: int) -> None:
    """As far as the dual function rises, or until a multiplier reaches 0."""
    slope = cuts.slope[:loads]
    fill(slope, 0.0)
    rise = 0.0
    longest = 1e6
    blocking = -1
    for place in range(held):
        cut = cuts.held[place]
        direction = cuts.direction[place]
        add_multiple(slope, direction, cuts.coefficients[cut])
        rise += direction * cuts.shortfall_mw[cut]
        if cuts.multiplier[cut] + longest * direction < 0.0:
            longest = -cuts.multiplier[cut] / direction
            blocking = cut
    length = _line_search(cuts, loads, rise, longest)
    for place in range(held):
        cut = cuts.held[place]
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
