"""Simulated years laid end to end, in hours."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, Words, ragged_range
from adequa.model.calendar import Calendar
from adequa.model.outage_states import OutageStates, event_words
from adequa.model.outages import Outages
from adequa.model.period import Period

# The stays that are under way are listed at the start of every so many segments.
_SEGMENTS_A_BLOCK = 32


@dataclass(frozen=True, eq=False)
class Pieces:
    """Stretches of time within one segment and one row of the period, in order."""

    start: Floats
    end: Floats
    segment: Ints
    row: Ints

    def __len__(self) -> int:
        return len(self.start)

    def take(self, rows: Ints | Flags | slice) -> Self:
        return type(self)(**{name: part[rows] for name, part in vars(self).items()})

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in vars(parts[0])})


@dataclass(frozen=True, eq=False)
class Timeline:
    """Nothing fails or is repaired within a segment, which runs from edges[i] to edges[i + 1]. A stay is a spell in
    which one event holds. Only the stays are kept, so the memory follows their number."""

    period: Period
    outages: Outages
    edges: Floats
    year_edges: Floats
    first_row: Ints  # By year.
    # By stay, in order of their starts.
    event: Ints
    first_segment: Ints
    stop_segment: Ints

    @classmethod
    def of(
        cls, period: Period, outages: Outages, year_edges: Floats, first_row: Ints, event: Ints, spell: Floats
    ) -> Self:
        """`spell` is the stays' starts and ends."""
        times = np.append(spell, year_edges)
        order = np.argsort(times)
        is_new = np.diff(times[order], prepend=-1) > 0
        segment = np.empty(len(times), dtype=np.int64)
        segment[order] = np.cumsum(is_new) - 1
        by_start = order[order < len(event)]
        first = segment[by_start]
        stop = segment[len(event) + by_start]
        return cls(period, outages, times[order[is_new]], year_edges, first_row, event[by_start], first, stop)

    @property
    def segments(self) -> int:
        return len(self.edges) - 1

    @property
    def is_hourly(self) -> bool:
        return self.period.slot is not None

    def total(self, by_event: np.ndarray) -> np.ndarray:
        """By segment: the sum over the events that hold."""
        changes = np.zeros(len(self.edges), dtype=by_event.dtype)
        np.add.at(changes, self.first_segment, by_event[self.event])
        np.subtract.at(changes, self.stop_segment, by_event[self.event])
        return np.cumsum(changes)[:-1]

    @cached_property
    def keys(self) -> Words:
        """By segment: the same wherever the state is."""
        return self.total(event_words(self.outages, merges_like=True))

    @cached_property
    def edges_of_units_alone(self) -> tuple[Flags, Flags]:
        """By edge: nothing happens there but that units fail; and nothing but that units return."""
        in_network = self.outages.in_network[self.event]
        begins, ends, touches_network = np.zeros((3, len(self.edges)), dtype=bool)
        begins[self.first_segment] = True
        ends[self.stop_segment] = True
        touches_network[self.first_segment[in_network]] = True
        touches_network[self.stop_segment[in_network]] = True
        return begins & ~ends & ~touches_network, ends & ~begins & ~touches_network

    @cached_property
    def _under_way(self) -> tuple[Ints, Ints]:
        """The stays that begin before a block and last into it, block by block; and where each block's begin."""
        first_block = self.first_segment // _SEGMENTS_A_BLOCK + 1
        stop_block = (self.stop_segment - 1) // _SEGMENTS_A_BLOCK + 1
        stay, offset = ragged_range(np.maximum(stop_block - first_block, 0))
        block = first_block[stay] + offset
        order = np.argsort(block, kind="stable")
        return stay[order], np.searchsorted(block[order], np.arange(self.segments // _SEGMENTS_A_BLOCK + 2))

    @cached_property
    def _begun_before(self) -> Ints:
        """By edge: how many stays have."""
        return np.append(0, np.cumsum(np.bincount(self.first_segment, minlength=len(self.edges))))

    def states_in(self, segment: Ints, row: Ints) -> OutageStates:
        """Each in its row of the period."""
        under_way, block_start = self._under_way
        block = segment // _SEGMENTS_A_BLOCK
        carried = block_start[block + 1] - block_start[block]
        first_new = self._begun_before[block * _SEGMENTS_A_BLOCK]
        state, offset = ragged_range(carried + self._begun_before[segment + 1] - first_new)
        stay = (first_new - carried)[state] + offset
        is_carried = np.flatnonzero(offset < carried[state])
        stay[is_carried] = under_way[block_start[block][state[is_carried]] + offset[is_carried]]
        holds = np.flatnonzero(self.stop_segment[stay] > segment[state])
        return OutageStates(
            self.outages, state[holds], self.event[stay[holds]], np.ones(len(row)), row, merges_like=True
        )

    def year_of(self, time: Floats) -> Ints:
        return np.searchsorted(self.year_edges, time, side="right") - 1

    def row_at(self, time: Floats, year: Ints) -> Ints:
        return self.first_row[year] + (time - self.year_edges[year]).astype(np.int64) * self.is_hourly

    @property
    def calendar(self) -> Calendar:
        return self.period.calendar

    def slot_at(self, time: Floats, year: Ints) -> Ints:
        """Returns the places of some times in the calendar."""
        hour = (time - self.year_edges[year]).astype(np.int64)
        return hour if self.period.slot is None else self.period.slot[self.first_row[year] + hour]

    def day_at(self, time: Floats, year: Ints) -> Ints:
        """Of that year, from 0."""
        return self.calendar.day[self.slot_at(time, year)]

    def pieces(self, segments: Ints, *, by_hour: bool) -> Pieces:
        start = self.edges[segments]
        end = self.edges[segments + 1]
        year = self.year_of(start)
        if by_hour:
            owner, start, end = cut_at_hours(start, end)
            segments = segments[owner]
            year = year[owner]
        return Pieces(start, end, segments, self.row_at(start, year))

    def piece_at(self, time: Floats) -> Pieces:
        """Up to the next change, or the end of the hour."""
        segment = np.searchsorted(self.edges, time, side="right") - 1
        end = np.minimum(self.edges[segment + 1], np.floor(time) + 1)
        return Pieces(time, end, segment, self.row_at(time, self.year_of(time)))


def cut_at_hours(start: Floats, end: Floats) -> tuple[Ints, Floats, Floats]:
    """Each part's stretch, start and end."""
    first = np.floor(start)
    owner, offset = ragged_range((np.ceil(end) - first).astype(np.int64))
    hour = first[owner] + offset
    return owner, np.maximum(hour, start[owner]), np.minimum(hour + 1, end[owner])
