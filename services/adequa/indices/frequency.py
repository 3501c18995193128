"""The frequency of loss of load: the rate of crossing from shedding to not shedding (F. Yang, A
Comprehensive Approach for Bulk Power System Reliability Assessment, Georgia Tech, 2007, equation 3.26).

That sum runs over pairs of states that differ in one chain. Each pair is counted once, from its side that
is further from normal, and in whichever direction ends the shedding:

    frequency = Σ_state p(state) · Σ_neighbour (rate out · [only the state sheds] + rate in · [only the neighbour does])

This takes in failures that end a bus's shedding, yet needs only the few repairs of each state and
not its many failures. Every term is positive, so a truncated enumeration gives a lower bound.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from adequa.indices.columns import loses_load, sum_by
from adequa.model.arrays import Flags, Floats, Ints, mixed, ragged_range, random_words, sorted_set
from adequa.model.case import Case
from adequa.model.outcome import Traits
from adequa.model.picks import Picks
from adequa.model.spans import Spans, span_stops


@dataclass(frozen=True, eq=False)
class Moves:
    """In state[i], event[i] gives way to other[i]. Rates are per year, as in Outages."""

    state: Ints
    event: Ints
    other: Ints
    rate_out: Floats
    rate_in: Floats
    stands_for: Floats  # How many moves, where only some are looked at.

    @classmethod
    def of(cls, picks: Picks) -> Self:
        outages = picks.outages
        place, pair = outages.pairs_of(picks.event)
        columns = (outages.pair_event, outages.pair_other, outages.rate_out, outages.rate_in)
        return cls(picks.state[place], *(column[pair] for column in columns), np.ones(len(pair)))  # type: ignore[call-arg]

    def take(self, rows: Flags) -> Self:
        return type(self)(**{name: part[rows] for name, part in vars(self).items()})

    def that_matter(self, picks: Picks, sheds: Flags, traits: Traits) -> Self:
        """Those that could start or end shedding somewhere. A unit that can be left idle never makes a
        sound state shed by its repair. A branch can, and so can a change of wind or of derating."""
        in_network = picks.outages.in_network[self.event]
        repairs_unit = ~in_network & (self.other < 0) & (not traits.units_can_harm)
        unseen = in_network & (picks.outages.lost_mw(np.ones(len(picks.outages.case.generators)))[self.event] == 0)
        return self.take((sheds[self.state] | ~repairs_unit) & (sheds[self.state] | ~unseen | traits.sees_branches))

    def thinned(self, picks: Picks, wanted: Floats, salt: int) -> Self:
        """About wanted[state] of each state's moves, at random and the faster ones more often. Each stands
        for those left out, so the sums keep their mean."""
        size = (self.rate_out + self.rate_in + 1) * np.where(picks.outages.in_network[self.event], 4, 1)
        chance = np.minimum(size * (wanted / np.maximum(np.bincount(self.state, size, len(picks)), 1))[self.state], 1)
        key = picks.keys[self.state] ^ random_words(self.event * len(picks.outages) + self.other + 1, salt + 2)
        kept = (mixed(key) >> 11) * 2.0**-53 < chance
        return replace(self.take(kept), stands_for=1 / chance[kept])


def crossings(case: Case, spans: Spans, moves: Moves, neighbour: Ints) -> tuple[Ints, Floats]:
    """The states with any crossing, and for each the inner sum above, for the system and the buses and
    averaged over the load levels. `neighbour` numbers the state in the spans that each move leads to.
    A pair with a solver failure in it adds nothing."""
    count, sheds = len(spans.levels), np.bincount(spans.state, spans.total_mw, spans.state_count) > 0
    either = sheds[moves.state] | sheds[neighbour]
    moves, neighbour = moves.take(either), neighbour[either]
    if count == 1:
        pair = np.arange(len(neighbour))
        share = np.ones(len(neighbour))
        before = moves.state
        after = neighbour
    else:
        first = np.searchsorted(spans.state, np.arange(spans.state_count + 1))
        # Cut each pair's levels wherever either state starts a span.
        cuts = []
        for side in (moves.state, neighbour):
            pair, offset = ragged_range(first[side + 1] - first[side])
            cuts.append(pair * count + spans.start[first[side][pair] + offset])
        pair, start = np.divmod(sorted_set(np.concatenate(cuts)), count)
        share = spans.levels.share_of(start, span_stops(pair, start, count))
        key = spans.state * count + spans.start
        before, after = (
            np.searchsorted(key, side[pair] * count + start, side="right") - 1 for side in (moves.state, neighbour)
        )
    loses = loses_load(case, spans.shed_mw)
    here, there = loses[before], loses[after]
    kept = np.flatnonzero((here != there).any(axis=1) & ~spans.failed[before] & ~spans.failed[after])
    states, row = np.unique(moves.state[pair[kept]], return_inverse=True)
    weight, here, there = (share * moves.stands_for[pair])[kept], here[kept], there[kept]
    outward = sum_by(row, weight * moves.rate_out[pair[kept]], here & ~there, len(states))
    return states, outward + sum_by(row, weight * moves.rate_in[pair[kept]], there & ~here, len(states))
