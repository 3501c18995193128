"""Available-capacity tables: the equivalent multistate generation provider of Zare and Iranpour, "Evaluating the
Power Systems Reliability by Developing Reliability Network Equivalent Techniques", 2017, section 2.1.

Units that share a cause, such as a wind, are convolved once for each state of that cause.
"""

from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from typing import Self

import numpy as np

from adequa.model.arrays import Floats, Ints
from adequa.model.cancellation import while_wanted
from adequa.model.capacity import CapacityTable
from adequa.model.errors import InputError, Problem
from adequa.model.outages import NORMAL, Outages
from adequa.network.islands import connected

# The most combinations of states that the shared causes of one group of units may have.
_MOST_CONDITIONS = 20_000


@dataclass(frozen=True, eq=False)
class _Chain:
    """A Markov chain with only its effect on some units. Each pair is two states, and the frequency of the transitions
    each way between them."""

    probability: Floats
    left: Floats  # States by units: the fraction of the unit's capacity that is left.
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

    def frequency_terms(self, capacity_mw: Floats) -> Floats:
        """Each state's incremental frequency: that of its transitions to more capacity, less that of the transitions
        into it from less."""
        frequency = np.zeros(len(capacity_mw))
        for one, other, forth, back in self.pairs:
            frequency[[one, other]] += np.array([1, -1]) * (forth if capacity_mw[one] < capacity_mw[other] else -back)
        return frequency


def capacity_table(outages: Outages, capacity_mw: Floats, step_mw: float = 0.0) -> CapacityTable:
    """The capacity outage probability table, with frequencies, of the units whose `capacity_mw` is above 0."""
    case = outages.case
    count = len(capacity_mw)
    follower, leader = (part[case.followers[0] < count] for part in case.followers)
    # A follower is part of its leader, unless some event takes it out by name.
    apart = np.isin(follower, outages.effect_element)
    outages = _with_followers_listed(outages, follower[apart], leader[apart])
    follower = follower[~apart]
    leader = leader[~apart]
    size_mw = np.bincount(leader, capacity_mw[follower], count) + np.where(
        np.isin(np.arange(count), follower), 0, capacity_mw
    )
    touches = np.flatnonzero(np.append(size_mw, 0)[np.minimum(outages.effect_element, count)] > 0)
    ends = outages.effect_element[touches], count + outages.chain[outages.effect_event[touches]]
    group = connected(*ends, count + len(outages.label))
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


def _with_followers_listed(outages: Outages, follower: Ints, leader: Ints) -> Outages:
    """The outages with each effect on these leaders repeated for their followers."""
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
    """The table of a group of units that share chains. Given the state of every shared chain the units are independent,
    so their own chains are convolved for each such combination, and the results are pooled. A unit's second chain of
    its own is treated as shared."""
    own: dict[int, _Chain] = {}
    for chain in while_wanted(chains):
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
            CapacityTable.of(mw, chain.probability, chain.frequency_terms(mw), step_mw)
            for unit, chain in own.items()
            for mw in [left_mw[unit] * chain.left[:, unit]]
        )
        return reduce(CapacityTable.__add__, singles, CapacityTable.firm(np.delete(left_mw, list(own)).sum(), step_mw))

    frequency_terms = [chain.frequency_terms(chain.left @ size_mw) for chain in shared]
    parts = []
    for states in while_wanted(product(*(np.flatnonzero(chain.probability).tolist() for chain in shared))):
        table = given(states)
        chances = np.array([chain.probability[state] for chain, state in zip(shared, states, strict=True)])
        rate = sum(rise[state] / chance for rise, state, chance in zip(frequency_terms, states, chances, strict=True))
        parts.append(
            CapacityTable(
                table.capacity_mw,
                chances.prod() * table.probability,
                chances.prod() * (table.frequency + rate * table.probability),
                table.step_mw,
            )
        )
    return CapacityTable.pooled(parts)
