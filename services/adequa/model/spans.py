"""Shedding over the load levels of a period, in stretches where it is linear."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.outcome import Outcome
from adequa.model.states import StateBatch


@dataclass(frozen=True, eq=False)
class Levels:
    """The distinct load levels of a period, ascending, with the share of its hours at each."""

    scale: Floats
    share: Floats

    @classmethod
    def of(cls, profile: Floats) -> Self:
        scale, hours = np.unique(profile, return_counts=True)
        return cls(scale, hours / len(profile))

    def __len__(self) -> int:
        return len(self.scale)

    def coarse(self, most: int) -> Self:
        """With neighbouring levels merged at their mean, in groups of about equal share."""
        if len(self) <= most:
            return self
        start = np.unique(np.searchsorted(self._running[0, 1:], np.arange(most) / most))
        stop = np.append(start[1:], len(self))
        return type(self)(self.mean_scale(start, stop), self.share_of(start, stop))

    def spread(self, states: StateBatch) -> StateBatch:
        """Every state at every level."""
        state, level = np.divmod(np.arange(len(states) * len(self)), len(self))
        states = states.take(state)
        return replace(
            states, load_scale=states.load_scale * self.scale[level], weight=states.weight * self.share[level]
        )

    def share_of(self, start: Ints, stop: Ints) -> Floats:
        return self._running[0, stop] - self._running[0, start]

    def mean_scale(self, start: Ints, stop: Ints) -> Floats:
        return (self._running[1, stop] - self._running[1, start]) / self.share_of(start, stop)

    @cached_property
    def _running(self) -> Floats:
        return np.pad(np.cumsum([self.share, self.share * self.scale], axis=1), ((0, 0), (1, 0)))


# For states that are evaluated at their own load alone.
OWN_LOAD = Levels(np.ones(1), np.ones(1))


@dataclass(frozen=True, eq=False)
class Spans:
    """Row i says: from level start[i] up to the next row's, state[i] sheds shed_mw[i] on average, and
    the same buses lose load throughout. Rows are sorted, and each state's begin at level 0."""

    levels: Levels
    state: Ints
    start: Ints
    shed_mw: Floats  # Spans by loads.
    failed: Flags
    de_energised: Flags
    solves: int

    @classmethod
    def at_own_load(cls, outcome: Outcome) -> Self:
        state = np.arange(len(outcome.failed))
        solves = int(outcome.solved.sum())
        return cls(OWN_LOAD, state, np.zeros_like(state), outcome.shed_mw, outcome.failed, outcome.de_energised, solves)

    @property
    def state_count(self) -> int:
        return int(self.state[-1]) + 1 if len(self.state) else 0

    @cached_property
    def share(self) -> Floats:
        return self.levels.share_of(self.start, span_stops(self.state, self.start, len(self.levels)))

    def followed_by(self, other: Self) -> Self:
        return type(self)(
            self.levels,
            np.concatenate([self.state, other.state + self.state_count]),
            np.concatenate([self.start, other.start]),
            np.concatenate([self.shed_mw, other.shed_mw]),
            np.concatenate([self.failed, other.failed]),
            np.concatenate([self.de_energised, other.de_energised]),
            self.solves + other.solves,
        )


def span_stops(owner: Ints, start: Ints, level_count: int) -> Ints:
    """Where each span ends: at the next one's start, or past the top level for an owner's last."""
    stop = np.full(len(start), level_count)
    continues = owner[1:] == owner[:-1]
    stop[:-1][continues] = start[1:][continues]
    return stop
