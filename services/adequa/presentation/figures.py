"""The one way to write a figure: with only its meaningful digits, its standard error and its bounds."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from adequa.v1.result_pb2 import Estimate

UNSET = "-"
# The headings of the last two cells of `with_bounds`.
BOUNDS = ("95 % from", "to")
_OUTWARDS = {"lower": ROUND_FLOOR, "upper": ROUND_CEILING}


def number(value: float, error: float = 0.0, rounding: str = ROUND_HALF_EVEN) -> str:
    """To the second digit of its error; with no error, or one too small for six digits to reach, to five."""
    if value == 0:
        return "0"
    size = math.floor(math.log10(abs(value)))
    # An error of 0.997 shows as 1.0, and its second digit is then the tenths.
    second = math.floor(math.log10(float(f"{error:.2g}"))) - 1 if error > 0 else size - 4
    last = min(second, size) if second >= size - 5 else size - 4
    # Twelve digits, so that the noise of arithmetic is not rounded outwards.
    value = float(Decimal(f"{value:.12g}").quantize(Decimal(1).scaleb(last), rounding))
    return f"{value:.{size - last}e}" if size < -5 else f"{value:,.{max(-last, 0)}f}"


def rough(value: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """Two digits, for a figure that comes from samples and has no error of its own."""
    return number(value, abs(value), rounding)


def with_error(estimate: Estimate) -> str:
    if not estimate.HasField("value"):
        return UNSET
    # Anything smaller is the noise of arithmetic on an exact figure.
    error = estimate.standard_error * (estimate.standard_error > 1e-7 * abs(estimate.value))
    return number(estimate.value, error) + (f" ± {number(error, error)}" if error else "")


def with_bounds(estimate: Estimate) -> tuple[str, str, str]:
    """Returns three cells: the value with its error, and the two bounds."""
    return with_error(estimate), bound(estimate, "lower"), bound(estimate, "upper")


def as_percent(share: Estimate) -> Estimate:
    return Estimate(**{field.name: 100 * value for field, value in share.ListFields()})


def bound(estimate: Estimate, side: str) -> str:
    if not estimate.HasField(side):
        return UNSET
    if estimate.value or estimate.standard_error:
        return number(getattr(estimate, side), estimate.standard_error)
    return loose_bound(estimate, side)


def loose_bound(estimate: Estimate, side: str) -> str:
    """To the digits that the gap between the bounds leaves, and rounded outwards so that it still holds."""
    value = getattr(estimate, side)
    return number(value, min(abs(estimate.upper - estimate.lower), abs(value)), _OUTWARDS[side])


def coverage(probability: float) -> str:
    """Rounded down, so that only the whole state space shows as 1."""
    return f"{math.floor(probability * 1e6 + 1e-6) / 1e6:.6f}"
