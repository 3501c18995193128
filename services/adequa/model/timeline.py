"""Simulated years laid end to end, in hours, and what was shed in them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, ragged_range
from adequa.model.period import Period
from adequa.model.picks import Picks
from adequa.model.states import StateBatch


@dataclass(frozen=True, eq=False)
class Pieces:
    """Stretches of time with one state and one row of the period, in order."""

    start: Floats
    end: Floats
    state: Ints
    row: Ints

    def __len__(self) -> int:
        return len(self.start)

    def take(self, rows: Ints | Flags | slice) -> Self:
        return type(self)(**{name: part[rows] for name, part in vars(self).items()})

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


@dataclass(frozen=True, eq=False)
class Timeline:
    """Segment i runs from edges[i] to edges[i + 1], in the state numbered state[i] among the picks."""

    period: Period
    picks: Picks
    edges: Floats
    state: Ints
    year_edges: Floats
    first_row: Ints  # By year.

    @cached_property
    def states(self) -> StateBatch:
        return self.picks.states()

    @property
    def is_hourly(self) -> bool:
        return self.period.hour_of_year is not None

    def year_of(self, time: Floats) -> Ints:
        return np.searchsorted(self.year_edges, time, side="right") - 1

    def row_at(self, time: Floats, year: Ints) -> Ints:
        return self.first_row[year] + (time - self.year_edges[year]).astype(np.int64) * self.is_hourly

    def pieces(self, segments: Ints, *, by_hour: bool) -> Pieces:
        start, end = self.edges[segments], self.edges[segments + 1]
        year = self.year_of(start)
        if by_hour:
            owner, start, end = cut_at_hours(start, end)
            segments, year = segments[owner], year[owner]
        return Pieces(start, end, self.state[segments], self.row_at(start, year))

    def piece_at(self, time: Floats) -> Pieces:
        """Up to the next change, or the end of the hour."""
        segment = np.searchsorted(self.edges, time, side="right") - 1
        end = np.minimum(self.edges[segment + 1], np.floor(time) + 1)
        return Pieces(time, end, self.state[segment], self.row_at(time, self.year_of(time)))

    def states_in(self, pieces: Pieces) -> StateBatch:
        return self.period.at(self.states.take(pieces.state), pieces.row)


def cut_at_hours(start: Floats, end: Floats) -> tuple[Ints, Floats, Floats]:
    """Each part's stretch, start and end."""
    first = np.floor(start)
    owner, offset = ragged_range((np.ceil(end) - first).astype(np.int64))
    hour = first[owner] + offset
    return owner, np.maximum(hour, start[owner]), np.minimum(hour + 1, end[owner])
