"""Figures with only their meaningful digits."""

import math

from adequa.v1.result_pb2 import Estimate

UNSET = "-"


def number(value: float, error: float = 0.0) -> str:
    """To the second digit of its error; with no error, to five digits."""
    if value == 0:
        return "0"
    size = math.floor(math.log10(abs(value)))
    last = max(size - 4, math.floor(math.log10(error)) - 1) if error > 0 else size - 4
    last = min(last, size)
    return f"{value:.{size - last}e}" if size < -5 else f"{round(value, -last):,.{max(-last, 0)}f}"


def with_error(estimate: Estimate) -> str:
    if not estimate.HasField("value"):
        return UNSET
    error = estimate.standard_error
    return number(estimate.value, error) + (f" ± {number(error, error)}" if error else "")


def bound(estimate: Estimate, side: str) -> str:
    return number(getattr(estimate, side), estimate.standard_error) if estimate.HasField(side) else UNSET
