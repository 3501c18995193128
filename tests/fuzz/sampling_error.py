"""The largest error that a sound sampled figure can have, from the brute force and the number of samples alone.

Take the mean of n independent values, each within b of their expectation and with a mean square of at most v.
By Bernstein's inequality, its error passes e with a chance of at most 2 exp(-n e² / (2 v + 2 b e / 3)).
That holds for any distribution, however rare its events are.
Setting the chance to 2 exp(-L) gives e = a + sqrt(a² + 2 v L / n), where a = b L / (3 n).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tests.fuzz.brute_force.hours import is_hourly, years_of
from tests.fuzz.brute_force.indices import NAMES, Indices
from tests.fuzz.brute_force.outages import chains_of
from tests.fuzz.systems import System

# `make fuzz` checks some 10⁵ figures, so that chance fails about one run of it in a thousand.
CHANCE_OF_A_FALSE_ALARM = 1e-8
# One in eight of an importance sampler's states is drawn plainly, so no likelihood ratio passes 8 (docs/methods.md).
MOST_WEIGHT = 8
_SYSTEM = 0


def bernstein_error(mean_square: np.ndarray, largest: np.ndarray, count: float) -> np.ndarray:
    exponent = np.log(2 / CHANCE_OF_A_FALSE_ALARM)
    linear = largest * exponent / (3 * count)
    return linear + np.sqrt(linear**2 + 2 * mean_square * exponent / count)


@dataclass(frozen=True)
class Sampling:
    """A study, as the number of independent samples that it is worth."""

    hours: float
    count: float
    reduces_variance: bool = False

    @classmethod
    def of_states(cls, system: System, samples: int, *, reduces_variance: bool) -> Self:
        return cls(_hours(system), samples, reduces_variance)

    @classmethod
    def of_years(cls, system: System, years: int) -> Self:
        """A year's mean has no larger a mean square than one moment's value, so a year is worth at least one sample.

        Under constant conditions it is worth many, since the outages forget their past at the rate g, the spectral gap.
        Over a time T, Bernstein's inequality for Markov processes has the exponent -g T e² / (4 v + 2 b e).
        That is at least as strong as the one for g T / 3 independent samples.
        """
        chains = [] if is_hourly(system) else chains_of(system)
        gap_per_yr = min((chain.spectral_gap() for chain in chains), default=0)
        return cls(_hours(system), years * max(gap_per_yr / 3, 1))

    def most_errors(self, truth: Indices, index: str) -> np.ndarray:
        """Return the largest error of each column of an index."""
        if not self.reduces_variance:
            return self._errors(truth, index, weight=1)
        # A sample is then a weight times the difference between a column's value and a control's.
        # Both lie between 0 and the system's value, which so bounds their difference in every column.
        errors = np.full(len(truth.lole_h), self._errors(truth, index, MOST_WEIGHT)[_SYSTEM])
        # The sampler is fitted to these two figures of the system, and must do no worse on them than a plain one.
        if index in ("lole_h", "eens_mwh"):
            errors[_SYSTEM] = self._errors(truth, index, weight=1)[_SYSTEM]
        return errors

    def most_error_of_difference(self, studies: list[Indices], index: str) -> float:
        """A difference between the system's figures in two studies errs by no more than the sum of their errors."""
        weight = MOST_WEIGHT if self.reduces_variance else 1
        return sum(self._errors(truth, index, weight)[_SYSTEM] for truth in studies)

    def _errors(self, truth: Indices, index: str, weight: float) -> np.ndarray:
        """Weights of at most w multiply both the largest value and the mean square by at most w."""
        row = NAMES.index(index)
        return self.hours * bernstein_error(truth.squares[row] / self.hours, truth.largest[row], self.count / weight)


def _hours(system: System) -> float:
    return sum(hour.duration_h for year in years_of(system) for hour in year)
