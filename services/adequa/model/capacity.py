"""The distribution of a sum of independent capacities, by convolution (Billinton and Allan, Reliability Evaluation of
Power Systems, chapters 2 and 3). It serves for capacity that is available and for capacity on outage alike."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.model.arrays import Floats, in_slices
from adequa.model.cancellation import while_wanted

# A table that would pass this many states is rounded.
_MOST_STATES = 20_000


def whole_step(sizes_mw: Floats) -> float:
    """The largest step of which every size is a multiple, to a thousandth of a MW; 0 if there is none."""
    thousandths = np.round(sizes_mw * 1000)
    if np.abs(sizes_mw * 1000 - thousandths).max(initial=0) > 1e-6:
        return 0.0
    return float(np.gcd.reduce(thousandths.astype(np.int64), initial=0)) / 1000 or 1.0


@dataclass(frozen=True, eq=False)
class CapacityTable:
    """In rising order of capacity. With a step it has every multiple of that within its range, possible or not."""

    capacity_mw: Floats
    probability: Floats
    # Summed up to a state, this is how often a year the capacity rises from there or below to above it.
    frequency: Floats
    step_mw: float = 0.0

    @classmethod
    def of(cls, capacity_mw: Floats, probability: Floats, frequency: Floats, step_mw: float = 0.0) -> Self:
        """From states in any order. Rounding shares each between its two neighbours, which keeps the mean."""
        if not step_mw:
            distinct, place = np.unique(np.round(capacity_mw, 7) + 0.0, return_inverse=True)
            if len(distinct) <= _MOST_STATES:
                return cls(distinct, np.bincount(place, probability), np.bincount(place, frequency))
            step_mw = float(10 ** np.ceil(np.log10(np.ptp(distinct) / _MOST_STATES)))
        steps = np.round(capacity_mw / step_mw, 7)
        first = np.floor(steps.min())
        neighbours = (np.append(np.floor(steps), np.ceil(steps)) - first).astype(np.int64)
        shares = np.append(1 - steps % 1, steps % 1)
        chance = np.bincount(neighbours, np.tile(probability, 2) * shares)
        rate = np.bincount(neighbours, np.tile(frequency, 2) * shares)
        return cls((first + np.arange(len(chance))) * step_mw, chance, rate, step_mw)

    @classmethod
    def firm(cls, capacity_mw: float, step_mw: float = 0.0) -> Self:
        return cls.of(np.array([capacity_mw]), np.ones(1), np.zeros(1), step_mw)

    @classmethod
    def pooled(cls, parts: list[Self]) -> Self:
        """Of cases that exclude each other."""
        capacity_mw, chance, rate = np.hstack([[part.capacity_mw, part.probability, part.frequency] for part in parts])
        return cls.of(capacity_mw, chance, rate, max(part.step_mw for part in parts))

    def __add__(self, other: "CapacityTable") -> "CapacityTable":
        """Of two independent providers together."""
        step_mw = max(self.step_mw, other.step_mw)
        if step_mw:
            return self._rounded(step_mw)._plus_on_its_steps(other._rounded(step_mw))
        parts = []
        for rows in while_wanted(in_slices(len(other.probability), len(self.probability))):
            chance = other.probability[rows, None]
            total_mw = self.capacity_mw + other.capacity_mw[rows, None]
            rate = self.frequency * chance + self.probability * other.frequency[rows, None]
            parts.append(self.of(total_mw.ravel(), (self.probability * chance).ravel(), rate.ravel()))
        return self.pooled(parts) if len(parts) > 1 else parts[0]

    def _rounded(self, step_mw: float) -> "CapacityTable":
        return self if self.step_mw == step_mw else self.of(self.capacity_mw, self.probability, self.frequency, step_mw)

    def _plus_on_its_steps(self, other: "CapacityTable") -> "CapacityTable":
        size = len(self.probability)
        chance, rate = np.zeros((2, size + len(other.probability) - 1))
        for step in np.flatnonzero((other.probability != 0) | (other.frequency != 0)):
            chance[step : step + size] += other.probability[step] * self.probability
            rate[step : step + size] += (
                other.probability[step] * self.frequency + other.frequency[step] * self.probability
            )
        first = np.round((self.capacity_mw[0] + other.capacity_mw[0]) / self.step_mw)
        return CapacityTable((first + np.arange(len(chance))) * self.step_mw, chance, rate, self.step_mw)

    def capped(self, states: int) -> "CapacityTable":
        """With no more than so many states. The last also holds all beyond it."""
        if len(self.probability) <= states:
            return self
        starts = np.arange(states)
        chance, rate = (np.add.reduceat(part, starts) for part in (self.probability, self.frequency))
        return CapacityTable(self.capacity_mw[:states], chance, rate, self.step_mw)

    def possible(self) -> "CapacityTable":
        """Without the steps that cannot occur, for showing."""
        kept = self.probability > 0
        return CapacityTable(self.capacity_mw[kept], self.probability[kept], self.frequency[kept], self.step_mw)

    @property
    def mean_mw(self) -> float:
        return float(self.capacity_mw @ self.probability)

    def shortfall_mw(self, load_mw: Floats) -> Floats:
        """The mean by which the capacity falls short of each load."""
        below = np.searchsorted(self.capacity_mw, load_mw)
        chance = np.append(0, np.cumsum(self.probability))[below]
        mean_mw = np.append(0, np.cumsum(self.probability * self.capacity_mw))[below]
        return np.maximum(chance * load_mw - mean_mw, 0)
