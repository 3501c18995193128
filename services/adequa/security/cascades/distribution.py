"""The distribution of blackout size, from independent samples. Intervals are of 95 %."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.special import bdtr, betaincinv, ndtri

from adequa.model.arrays import Floats
from adequa.model.outcome import LOSS_MW

_EACH_TAIL = 0.025
QUANTILES = (0.9, 0.99, 0.999, 0.9999)


@dataclass(frozen=True)
class Interval:
    value: float
    standard_error: float | None
    lower: float | None
    upper: float | None


def proportion(hits: int, solved: int, unsolved: int) -> Interval:
    """With Clopper and Pearson's exact interval. An unsolved sample is a miss for one end, and a hit for the other."""
    total = solved + unsolved
    most = hits + unsolved
    share = hits / solved
    lower = betaincinv(hits, total - hits + 1, _EACH_TAIL) if hits else 0.0
    upper = betaincinv(most + 1, total - most, 1 - _EACH_TAIL) if most < total else 1.0
    return Interval(share, np.sqrt(share * (1 - share) / solved), lower, upper)


def mean(shed_mw: Floats) -> Interval:
    """By the normal approximation, which says nothing where no blackout was seen."""
    value = float(shed_mw.mean())
    if len(shed_mw) < 2 or not value:
        return Interval(value, None, None, None)
    error = shed_mw.std(ddof=1) / np.sqrt(len(shed_mw))
    reach = ndtri(1 - _EACH_TAIL) * error
    return Interval(value, error, max(value - reach, 0), value + reach)


def quantile(shed_mw: Floats, probability: float) -> Interval:
    """Between two order statistics, which assumes nothing of the tail's shape."""
    ordered = np.sort(shed_mw)
    size = len(ordered)
    at_most = bdtr(np.arange(size + 1), size, probability)
    low = int(np.searchsorted(at_most, _EACH_TAIL)) - 1
    high = int(np.searchsorted(at_most, 1 - _EACH_TAIL))
    value = np.quantile(ordered, probability, method="inverted_cdf")
    return Interval(value, None, ordered[low] if low >= 0 else 0.0, ordered[high] if high < size else None)


def thresholds_mw(largest_mw: float) -> Iterator[float]:
    """Any loss, and then 1, 2, 5, 10 and so on, up to the first that no sample exceeds."""
    yield LOSS_MW
    if largest_mw <= LOSS_MW:
        return
    for power in count():
        for digit in (1.0, 2.0, 5.0):
            yield digit * 10**power
            if digit * 10**power >= largest_mw:
                return
