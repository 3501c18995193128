"""Shedding over the load levels of a period, in stretches where it is linear."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.outcome import LOSS_MW, Outcome


@dataclass(frozen=True, eq=False)
class Levels:
    """The distinct load levels of a period, ascending, with the share of its time at each."""

    scale: Floats
    share: Floats

    @classmethod
    def of(cls, scale: Floats, share: Floats | None = None) -> Self:
        distinct, level = np.unique(scale, return_inverse=True)
        total = np.bincount(level, share)
        return cls(distinct[total > 0], total[total > 0] / total.sum())

    def __len__(self) -> int:
        return len(self.scale)

    def share_of(self, start: Ints, stop: Ints | int) -> Floats:
        return self._above[0, start] - self._above[0, stop]

    def mean_scale(self, start: Ints, stop: Ints) -> Floats:
        mean = (self._above[1, start] - self._above[1, stop]) / np.maximum(self.share_of(start, stop), 1e-300)
        return np.clip(mean, self.scale[start], self.scale[stop - 1])

    def excess(self, load_mw: Floats, supply_mw: Floats) -> tuple[Floats, Floats]:
        """For a load at level 1: the share of time in which it loses load to a fixed supply, and its mean shortfall."""
        size_mw = np.maximum(load_mw, 1e-12)
        over, past = (np.searchsorted(self.scale, (supply_mw + more) / size_mw, "right") for more in (0.0, LOSS_MW))
        return self._above[0, past], np.maximum(self._above[1, over] * load_mw - self._above[0, over] * supply_mw, 0)

    @cached_property
    def _above(self) -> Floats:
        """Summed from the top, where the shares are smallest and matter most."""
        return np.pad(np.cumsum([self.share[::-1], (self.share * self.scale)[::-1]], axis=1)[:, ::-1], ((0, 0), (0, 1)))


# For states that are evaluated at their own load alone.
OWN_LOAD = Levels(np.ones(1), np.ones(1))
# What a span, or a point of a curve, keeps of an outcome.
FINDINGS = ("shed_mw", "causes_mw", "failed", "de_energised")


@dataclass(frozen=True, eq=False)
class Spans:
    """Row i says: from level start[i] up to the next row's, state[i] sheds shed_mw[i] on average, and
    the same buses lose load throughout. Rows are sorted, and each state's begin at level 0."""

    levels: Levels
    state: Ints
    start: Ints
    shed_mw: sparse.csr_array  # Spans by loads.
    causes_mw: Floats
    failed: Flags
    de_energised: Flags
    solves: int

    @classmethod
    def at_own_load(cls, outcome: Outcome) -> Self:
        state = np.arange(len(outcome.failed))
        findings = {name: getattr(outcome, name) for name in FINDINGS}
        findings["shed_mw"] = sparse.csr_array(outcome.shed_mw)
        return cls(OWN_LOAD, state, np.zeros_like(state), solves=int(outcome.solved.sum()), **findings)

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """With each part's states numbered after the last one's."""
        if len(parts) == 1:
            return parts[0]
        firsts = np.cumsum([0, *(part.state_count for part in parts)])
        state = np.concatenate([part.state + first for part, first in zip(parts, firsts, strict=False)])
        columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in ("start", *FINDINGS[1:])}
        columns["shed_mw"] = sparse.vstack([part.shed_mw for part in parts], format="csr")
        return cls(parts[0].levels, state, solves=sum(part.solves for part in parts), **columns)

    def take(self, rows: Ints) -> Self:
        """For spans at their own load."""
        findings = {name: getattr(self, name)[rows] for name in FINDINGS}
        return type(self)(self.levels, np.arange(len(rows)), self.start[rows], solves=self.solves, **findings)

    @property
    def state_count(self) -> int:
        return int(self.state[-1]) + 1 if len(self.state) else 0

    @cached_property
    def stop(self) -> Ints:
        return span_stops(self.state, self.start, len(self.levels))

    @cached_property
    def share(self) -> Floats:
        return self.levels.share_of(self.start, self.stop)

    @cached_property
    def total_mw(self) -> Floats:
        return self.shed_mw @ np.ones(self.shed_mw.shape[1])

    @cached_property
    def mean_mw(self) -> Floats:
        """By state."""
        return np.bincount(self.state, self.share * self.total_mw, self.state_count)


def span_stops(owner: Ints, start: Ints, level_count: int) -> Ints:
    """Where each span ends: at the next one's start, or past the top level for an owner's last."""
    stop = np.full(len(start), level_count)
    continues = owner[1:] == owner[:-1]
    stop[:-1][continues] = start[1:][continues]
    return stop
