"""Figures with how sure they are."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import gammaincinv

from adequa.model.arrays import Floats

_TAIL = 0.025
NORMAL_QUANTILE = 1.959964


@dataclass(frozen=True, eq=False)
class Estimates:
    """NaN marks what cannot be given."""

    value: Floats
    standard_error: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def normal(cls, value: Floats, error: Floats) -> Self:
        return cls(value, error, value - NORMAL_QUANTILE * error, value + NORMAL_QUANTILE * error)

    @classmethod
    def unbounded(cls, value: Floats, error: Floats | float = 0.0) -> Self:
        return cls(value, value * 0 + error, value * np.nan, value * np.nan)

    def __mul__(self, factor: float | Floats) -> Self:
        return type(self)(**{name: part * factor for name, part in vars(self).items()})

    def at_most(self, most: float) -> Self:
        value, lower, upper = np.minimum([self.value, self.lower, self.upper], most)
        return type(self)(value, self.standard_error, lower, upper)

    def __getitem__(self, place: int) -> Self:
        return type(self)(**{name: part[place] for name, part in vars(self).items()})

    def fields(self, place: int | tuple = ()) -> dict[str, float] | None:
        """Of an Estimate in a result, or None where there is no value."""
        parts = {name: float(part[place]) for name, part in vars(self).items()}
        return (
            {name: part for name, part in parts.items() if math.isfinite(part)}
            if math.isfinite(parts["value"])
            else None
        )


def mean_and_variance(sums: Floats, squares: Floats, count: float) -> tuple[Floats, Floats]:
    """The sample means, and the variances of those means."""
    mean = sums / count
    return mean, np.maximum(squares / count - mean**2, 0) / (count - 1 if count > 1 else np.nan)


def sample_mean(
    moments: Sequence[Floats] | Floats, count: float, worst: Floats, least: Floats | float = 0.0
) -> Estimates:
    """Gamma intervals (Fay and Feuer, Statistics in Medicine 16, 1997). With many events they are the
    usual ± 1.96 standard errors. With few they are skewed as a sum of rare events is, and allow for
    one more event than was seen: a typical one, of at least `least`, or the worst possible if none was seen. Where
    values have either sign, the wider side holds for both. `moments` is the sums of the values, of their
    squares and of their sizes."""
    sums, squares, sizes = moments
    mean, variance = mean_and_variance(sums, squares, count)
    size = sizes / count
    one_more = (
        np.where(sizes > 0, np.maximum(squares / np.where(sizes > 0, sizes, 1), least), np.maximum(worst, least))
        / count
    )
    below = size - _gamma_quantile(size, np.maximum(variance, one_more**2), _TAIL)
    above = _gamma_quantile(size + one_more, variance + one_more**2, 1 - _TAIL) - size
    below = np.where(sizes > sums * (1 + 1e-9), above, below)
    # Where a control is taken off, the event that was not seen may be one that lowers the mean.
    below = np.maximum(below, NORMAL_QUANTILE * least / count)
    return Estimates(mean, np.sqrt(variance), mean - below, mean + above)


def _gamma_quantile(mean: Floats, variance: Floats, probability: float) -> Floats:
    quantile = mean * 0
    some = mean > 0
    with np.errstate(divide="ignore", invalid="ignore"):
        quantile[some] = gammaincinv(mean[some] ** 2 / variance[some], probability) * variance[some] / mean[some]
    return quantile
