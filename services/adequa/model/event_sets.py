"""Sets of outage events, each of different chains."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from adequa.model.arrays import Floats, Ints
from adequa.model.outage_states import OutageStates
from adequa.model.outages import Outages

_BETWEEN_NAMES = "\t"


@dataclass(frozen=True, eq=False)
class EventSets:
    outages: Outages
    members: sparse.csr_array  # Sets by events.

    @classmethod
    def of(cls, outages: Outages, events: Ints) -> Self:
        """From a table with a row for each set."""
        starts = np.arange(len(events) + 1) * events.shape[1]
        return cls(
            outages, sparse.csr_array((np.ones(events.size), events.ravel(), starts), (len(events), len(outages)))
        )

    @classmethod
    def named(cls, outages: Outages, names: list[str]) -> tuple[Self, Ints]:
        """Those that can hold with these outages, and their places among the names."""
        number = {name: event for event, name in enumerate(outages.name)}
        sets = [[number.get(part, -1) for part in name.split(_BETWEEN_NAMES)] for name in names]
        known = [place for place, own in enumerate(sets) if min(own) >= 0 and len(set(outages.chain[own])) == len(own)]
        events = np.array([event for place in known for event in sets[place]], dtype=np.int64)
        starts = np.cumsum([0, *(len(sets[place]) for place in known)])
        members = sparse.csr_array((np.ones(len(events)), events, starts), (len(known), len(outages)))
        return cls(outages, members), np.array(known, dtype=np.int64)

    def __len__(self) -> int:
        return self.members.shape[0]

    def names(self) -> list[str]:
        parts = np.split(self.outages.name[self.members.indices], self.members.indptr[1:-1])
        return [_BETWEEN_NAMES.join(own) for own in parts[: len(self)]]

    def take(self, rows: Ints) -> Self:
        return type(self)(self.outages, self.members[rows])

    def joined(self, later: Self) -> Self:
        return type(self)(self.outages, sparse.vstack([self.members, later.members], format="csr"))

    @cached_property
    def probability(self) -> Floats:
        """That all of a set's events hold, whatever else does."""
        return np.exp(self.members @ np.log(self.outages.probability))

    def as_states(self, rows: Ints) -> OutageStates:
        """Some of the sets, each with nothing else out."""
        state, event = self.members[rows].nonzero()
        return OutageStates(self.outages, state.astype(np.int64), event.astype(np.int64), np.ones(len(rows)))

    @cached_property
    def _by_event(self) -> sparse.csr_array:
        return sparse.csr_array(self.members.T)

    def within(self, states: OutageStates) -> tuple[Ints, Ints]:
        """Each state and set for which the state holds all of the set's events."""
        matters = np.diff(self._by_event.indptr)[states.event] > 0
        cells = states.state[matters], states.event[matters]
        holds = sparse.csr_array((np.ones(len(cells[0])), cells), shape=(len(states), len(self.outages)))
        shared = (holds @ self._by_event).tocoo()
        is_whole = shared.data == np.diff(self.members.indptr)[shared.col]
        return shared.row[is_whole].astype(np.int64), shared.col[is_whole].astype(np.int64)
