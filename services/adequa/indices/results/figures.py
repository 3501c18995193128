"""Estimates as messages."""

import math

from adequa.indices.estimates import Estimates
from adequa.v1.result_pb2 import Estimate


def estimate(index: Estimates, place: int | tuple = ()) -> Estimate | None:
    """None where there is no value."""
    parts = {name: number for name, part in vars(index).items() if math.isfinite(number := float(part[place]))}
    return Estimate(**parts) if "value" in parts else None
