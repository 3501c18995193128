"""Available-capacity tables: the equivalent multistate generation provider of Zare and Iranpour, "Evaluating the
Power Systems Reliability by Developing Reliability Network Equivalent Techniques", 2017, section 2.1.

Units that share a cause, such as a wind, are convolved once for each state of that cause.
"""

from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from adequa.model.arrays import Floats, Ints
from adequa.model.errors import InputError, Problem
from adequa.model.outages import NORMAL, Outages

# A table that would pass this many states is rounded.
_MOST_STATES = 20_000
_MOST_CONDITIONS = 20_000


@dataclass(frozen=True, eq=False)
class CapacityTable:
    """In rising order of capacity."""

    capacity_mw: Floats
    probability: Floats
    # Summed up to a state, this is how often a year the capacity rises from there or below to above it.
    frequency: Floats
    step_mw: float = 0.0

    @classmethod
    def of(cls, capacity_mw: Floats, probability: Floats, frequency: Floats, step_mw: float = 0.0) -> Self:
        """From states in any order. Rounding shares each between its two neighbours, which keeps the mean."""
        distinct, place = np.unique(np.round(capacity_mw, 7) + 0.0, return_inverse=True)
        table = cls(distinct, np.bincount(place, probability), np.bincount(place, frequency), step_mw)
        if not step_mw and len(distinct) <= _MOST_STATES:
            return table
        step_mw = step_mw or float(10 ** np.ceil(np.log10(np.ptp(distinct) / _MOST_STATES)))
        below, rest = np.divmod(np.round(distinct / step_mw, 7), 1)
        parts = np.append(1 - rest, rest)
        steps, place = np.unique(np.append(below, below + 1)[parts > 0], return_inverse=True)
        chance, rate = (
            np.bincount(place, (np.tile(column, 2) * parts)[parts > 0])
            for column in (table.probability, table.frequency)
        )
        return cls(steps * step_mw, chance, rate, step_mw)

    @classmethod
    def firm(cls, capacity_mw: float, step_mw: float = 0.0) -> Self:
        return cls.of(np.array([capacity_mw]), np.ones(1), np.zeros(1), step_mw)

    def __add__(self, other: "CapacityTable") -> "CapacityTable":
        """Of two independent providers together."""
        step_mw, parts = max(self.step_mw, other.step_mw), []
        for rows in np.array_split(
            np.arange(len(other.probability)), len(self.probability) * len(other.probability) // 2**22 + 1
        ):
            p, f = other.probability[rows, None], other.frequency[rows, None]
            total_mw, rate = self.capacity_mw + other.capacity_mw[rows, None], self.frequency * p + self.probability * f
            parts.append(self.of(total_mw.ravel(), (self.probability * p).ravel(), rate.ravel(), step_mw))
        return _pooled(parts) if len(parts) > 1 else parts[0]

    @property
    def mean_mw(self) -> float:
        return float(self.capacity_mw @ self.probability)

    def shortfall_mw(self, load_mw: Floats) -> Floats:
        """The mean by which the capacity falls short of each load."""
        below = np.searchsorted(self.capacity_mw, load_mw)
        chance, mean_mw = (
            np.append(0, np.cumsum(part))[below] for part in (self.probability, self.probability * self.capacity_mw)
        )
        return np.maximum(chance * load_mw - mean_mw, 0)


def _pooled(parts: list[CapacityTable]) -> CapacityTable:
    capacity_mw, chance, rate = np.hstack([[part.capacity_mw, part.probability, part.frequency] for part in parts])
    return CapacityTable.of(capacity_mw, chance, rate, max(part.step_mw for part in parts))


@dataclass(frozen=True, eq=False)
class _Chain:
    """A chain as some units see it. Transitions are listed by their two states, with the flow each way."""

    probability: Floats
    left: Floats  # States by units.
    pairs: list[tuple[int, int, float, float]]

    @classmethod
    def of(cls, outages: Outages, chain: int, units: Ints) -> Self:
        first, stop = outages.first_event[chain : chain + 2]
        left = np.ones((stop - first + 1, len(units)))
        (place, effect) = outages.effects_of(np.arange(first, stop))
        for state, element, fraction in zip(
            place + 1, outages.effect_element[effect], outages.effect_fraction[effect], strict=True
        ):
            left[state] = np.minimum(left[state], np.where(units == element, fraction, 1))
        pairs = [
            (
                event - first + 1,
                0 if other == NORMAL else other - first + 1,
                outages.probability[event] * outages.rate_out[pair],
                outages.probability[event] * outages.rate_in[pair],
            )
            for pair in outages.pairs_of(np.arange(first, stop))[1]
            for event, other in [(outages.pair_event[pair], outages.pair_other[pair])]
        ]
        return cls(np.append(outages.normal[chain], outages.probability[first:stop]), left, pairs)

    def rises(self, capacity_mw: Floats) -> Floats:
        """By state: the flow out of it to more capacity, less that into it from less."""
        frequency = np.zeros(len(capacity_mw))
        for one, other, forth, back in self.pairs:
            frequency[[one, other]] += np.array([1, -1]) * (forth if capacity_mw[one] < capacity_mw[other] else -back)
        return frequency


def capacity_table(outages: Outages, capacity_mw: Floats, step_mw: float = 0.0) -> CapacityTable:
    """Of the units that have any `capacity_mw`."""
    case, count = outages.case, len(capacity_mw)
    follower, leader = (part[case.followers[0] < count] for part in case.followers)
    # A follower is part of its leader, unless some event takes it out by name.
    apart = np.isin(follower, outages.effect_element)
    outages, follower, leader = _spelled_out(outages, follower[apart], leader[apart]), follower[~apart], leader[~apart]
    size_mw = np.bincount(leader, capacity_mw[follower], count) + np.where(
        np.isin(np.arange(count), follower), 0, capacity_mw
    )
    touches = np.flatnonzero(np.append(size_mw, 0)[np.minimum(outages.effect_element, count)] > 0)
    ends = outages.effect_element[touches], count + outages.chain[outages.effect_event[touches]]
    graph = sparse.csr_array((np.ones(len(touches)), ends), shape=(count + len(outages.label),) * 2)
    group = connected_components(graph, directed=False)[1]
    fails = np.isin(np.arange(count), ends[0])
    tables = [
        _of_group(
            [_Chain.of(outages, chain, units) for chain in np.flatnonzero(group[count:] == one).tolist()],
            size_mw[units],
            step_mw,
        )
        for one in np.unique(group[:count][fails])
        for units in [np.flatnonzero(group[:count] == one)]
    ]
    return reduce(CapacityTable.__add__, tables, CapacityTable.firm(size_mw[~fails].sum(), step_mw))


def _spelled_out(outages: Outages, follower: Ints, leader: Ints) -> Outages:
    """With each effect on these leaders listed for their followers too."""
    effect, pair = np.nonzero(outages.effect_element[:, None] == leader)
    source = np.append(np.arange(len(outages.effect_event)), effect)
    order = np.argsort(source, kind="stable")
    return replace(
        outages,
        effect_event=outages.effect_event[source[order]],
        effect_element=np.append(outages.effect_element, follower[pair])[order],
        effect_fraction=outages.effect_fraction[source[order]],
    )


def _of_group(chains: list[_Chain], size_mw: Floats, step_mw: float) -> CapacityTable:
    """Each unit's first chain of its own is convolved; the others are conditions."""
    own: dict[int, _Chain] = {}
    for chain in chains:
        if len(touched := np.flatnonzero((chain.left != 1).any(axis=0))) == 1 and chain.probability[0] > 0:
            own.setdefault(int(touched[0]), chain)
    shared = [chain for chain in chains if chain not in own.values()]
    if np.prod([float(len(chain.probability)) for chain in shared]) > _MOST_CONDITIONS:
        raise InputError(
            Problem("", "case", "its units share too many causes of outage for a table; ask for fewer generators")
        )

    def given(states: tuple[int, ...]) -> CapacityTable:
        left_mw = size_mw * np.prod(
            [np.ones(len(size_mw)), *(chain.left[state] for chain, state in zip(shared, states, strict=True))], axis=0
        )
        singles = (
            CapacityTable.of(mw, chain.probability, chain.rises(mw), step_mw)
            for unit, chain in own.items()
            for mw in [left_mw[unit] * chain.left[:, unit]]
        )
        return reduce(CapacityTable.__add__, singles, CapacityTable.firm(np.delete(left_mw, list(own)).sum(), step_mw))

    rises, parts = [chain.rises(chain.left @ size_mw) for chain in shared], []
    for states in product(*(np.flatnonzero(chain.probability).tolist() for chain in shared)):
        table = given(states)
        chances = np.array([chain.probability[state] for chain, state in zip(shared, states, strict=True)])
        rate = sum(rise[state] / chance for rise, state, chance in zip(rises, states, chances, strict=True))
        parts.append(
            CapacityTable(
                table.capacity_mw,
                chances.prod() * table.probability,
                chances.prod() * (table.frequency + rate * table.probability),
                table.step_mw,
            )
        )
    return _pooled(parts)
