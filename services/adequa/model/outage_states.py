"""Selected states, as the events that hold in each. Most chains are in their normal state, so this is far
smaller than a StateBatch, and only the distinct states are ever made into one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from scipy.special import gammaln

from adequa.model.arrays import Floats, Ints, Words, distinct_keys, ragged_range, random_words
from adequa.model.outages import NORMAL, Outages
from adequa.model.states import StateBatch


@lru_cache(maxsize=8)
def event_words(outages: Outages, *, merges_like: bool) -> Words:
    """A random word for each event, and 0 for NORMAL. A state's key is their sum, so that a neighbour's
    follows from it. Two of a chunk's states share a key about once in 10¹⁰ chunks."""
    return np.append(random_words(outages.like if merges_like else np.arange(len(outages))), np.uint64(0))


@dataclass(frozen=True, eq=False)
class OutageStates:
    """In state[i], event[i] holds."""

    outages: Outages
    state: Ints
    event: Ints
    weight: Floats  # By state: a probability, or a sample's likelihood ratio.
    row: Ints | None = None  # By state: its row of the period, where it does not stand for all of them.
    merges_like: bool = False  # States that differ only in which of some like units are out count as one.

    @classmethod
    def of(cls, outages: Outages, states: Sequence[Sequence[int]], *, merges_like: bool = False) -> Self:
        """From each state's events, with its probability for its weight."""
        state = np.repeat(np.arange(len(states)), [len(events) for events in states])
        event = np.array([one for events in states for one in events], dtype=np.int64)
        listed = cls(outages, state, event, np.ones(len(states)), merges_like=merges_like)
        return replace(listed, weight=listed.probability())

    def __len__(self) -> int:
        return len(self.weight)

    @property
    def row_or_first(self) -> Ints:
        """Each state's own row, or else the period's only one."""
        return np.zeros(len(self), dtype=np.int64) if self.row is None else self.row

    @cached_property
    def words(self) -> Words:
        return event_words(self.outages, merges_like=self.merges_like)

    @cached_property
    def keys(self) -> Words:
        keys = np.zeros(len(self), dtype=np.uint64) if self.row is None else random_words(self.row, salt=1)
        np.add.at(keys, self.state, self.words[self.event])
        return keys

    def distinct(self) -> tuple[Self, Ints]:
        """The distinct states, each with its total weight, and for every state which of them it is."""
        first, repeat_of = distinct_keys(self.keys)
        place = np.full(len(self), -1, dtype=np.int32)
        place[first] = np.arange(len(first))
        kept = np.flatnonzero((state := place[self.state]) >= 0)
        weight = np.bincount(repeat_of, self.weight, len(first))
        row = None if self.row is None else self.row[first]
        return replace(
            self, state=state[kept].astype(np.int64), event=self.event[kept], weight=weight, row=row
        ), repeat_of

    @cached_property
    def by_state(self) -> tuple[Ints, Ints]:
        """Where each state's events begin, and the events in the order of their states."""
        order = np.argsort(self.state, kind="stable")
        return np.append(0, np.cumsum(np.bincount(self.state, minlength=len(self)))), self.event[order]

    def take(self, rows: Ints) -> Self:
        starts, events = self.by_state
        state, offset = ragged_range(starts[rows + 1] - starts[rows])
        row = None if self.row is None else self.row[rows]
        return replace(self, state=state, event=events[starts[rows][state] + offset], weight=self.weight[rows], row=row)

    def in_rows(self, rows: Ints) -> Self:
        return replace(self, row=rows)

    def events_of(self, state: int) -> tuple[int, ...]:
        starts, events = self.by_state
        return tuple(sorted(events[starts[state] : starts[state + 1]].tolist()))

    def moved(self, rows: Ints, event: Ints, other: Ints) -> Self:
        """For each i, state rows[i] with other[i] in place of event[i]."""
        taken = self.take(rows)
        events = np.where(taken.event == event[taken.state], other[taken.state], taken.event)
        return replace(taken, state=taken.state[events != NORMAL], event=events[events != NORMAL])

    def total(self, by_event: Floats) -> Floats:
        """By state."""
        return np.bincount(self.state, by_event[self.event], len(self)).astype(float)

    def multiplicity(self) -> Floats:
        """By state: how many it stands for."""
        if not self.merges_like:
            return np.ones(len(self))
        like = self.outages.like
        count = len(self.outages)
        cells, out = np.unique(self.state * count + like[self.event], return_counts=True)
        size = np.bincount(like)[cells % count] if count else out
        ways = gammaln(size + 1) - gammaln(out + 1) - gammaln(size - out + 1)
        return np.round(np.exp(np.minimum(np.bincount(cells // max(count, 1), ways, len(self)), 700)))

    def probability(self) -> Floats:
        return np.exp(self.outages.log_normal + self.total(self.outages.log_odds)) * self.multiplicity()

    @cached_property
    def cause(self) -> Ints:
        """By state: a hidden failure if it has one, or else a common-mode outage, or else independent ones."""
        cause = np.zeros(len(self), dtype=np.int64)
        if self.outages.cause.any():
            np.maximum.at(cause, self.state, self.outages.cause[self.event])
        return cause

    def batch(self) -> StateBatch:
        """At the case's own loads."""
        outages = self.outages
        place, effect = outages.effects_of(self.event)
        parts = self.state[place], outages.effect_element[effect], outages.effect_fraction[effect]
        return replace(StateBatch.with_outages(outages.case, len(self), *parts), weight=self.weight)
