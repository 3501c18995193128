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
from scipy import sparse

from adequa.evaluation.evaluator import Traits
from adequa.indices.columns import (
    CROSSINGS,
)
from adequa.indices.values import summing
from adequa.model.arrays import Flags, Floats, Ints, Words, mixed, ragged_range, random_words, sorted_set
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.loss_rule import ALL, LossRule, by_scope_mw
from adequa.model.outage_states import OutageStates
from adequa.model.outages import NORMAL, Outages
from adequa.model.spans import Spans, span_stops


@dataclass(frozen=True, eq=False)
class Moves:
    """In state[i], one chain goes from the later state of pair[i] to the earlier."""

    outages: Outages
    state: Ints
    pair: Ints
    stands_for: Floats  # How many moves, where only some are looked at.

    @classmethod
    def of(cls, states: OutageStates) -> Self:
        place, pair = states.outages.pairs_of(states.event)
        return cls(states.outages, states.state[place], pair, np.ones(len(pair)))

    @property
    def event(self) -> Ints:
        return self.outages.pair_event[self.pair]

    @property
    def other(self) -> Ints:
        """What takes the event's place."""
        return self.outages.pair_other[self.pair]

    def take(self, rows: Ints | Flags) -> Self:
        return replace(self, state=self.state[rows], pair=self.pair[rows], stands_for=self.stands_for[rows])

    def keys(self, states: OutageStates) -> Words:
        """Of the states that they lead to."""
        return states.keys[self.state] - states.words[self.event] + states.words[self.other]

    def by_event(self, states: OutageStates, values: Floats) -> sparse.csr_array:
        """States by events."""
        kept = np.flatnonzero(values)
        cells = self.state[kept], self.event[kept]
        return sparse.csr_array((values[kept], cells), shape=(len(states), len(self.outages)))

    def that_matter(self, states: OutageStates, sheds: Flags, traits: Traits) -> Self:
        """Those that could start or end shedding somewhere. A unit that can be left idle never makes a
        sound state shed by its repair. A branch can, and so can a change of wind or of derating."""
        outages = states.outages
        in_network = outages.in_network[outages.pair_event]
        repairs_a_unit = ~in_network & (outages.pair_other == NORMAL) & (not traits.units_can_harm)
        is_unseen = ~outages.counted_chains(traits.sees_branches)[outages.chain[outages.pair_event]]
        return self.take(sheds[self.state] | ~(repairs_a_unit | is_unseen)[self.pair])

    def importance(self) -> Floats:
        """How much more often than others each is worth looking at: the faster ones, and those in the network. The move
        to normal gives an event's saving, so it counts for as much as the event ends, even where it has no rate."""
        outages = self.outages
        event = outages.pair_event
        ending_rate = np.nan_to_num(HOURS_PER_YEAR / outages.duration_h[event]) * (outages.pair_other == NORMAL)
        rate = np.maximum(outages.rate_out + outages.rate_in, ending_rate)
        return ((rate + 1) * np.where(outages.in_network[event], 4, 1))[self.pair]

    def thinned(self, states: OutageStates, wanted: Floats, salt: int, is_certain: Flags) -> Self:
        """Those that are certain, and about wanted[state] of each state's other moves, at random."""
        size = self.importance() * ~is_certain
        chance = size * (wanted / np.maximum(np.bincount(self.state, size, len(states)), 1))[self.state] + is_certain
        words = random_words(np.arange(len(self.outages.pair_event)), salt + 2)
        return self.kept_by_chance(chance, (mixed(states.keys[self.state] ^ words[self.pair]) >> 11) * 2.0**-53)

    def kept_by_chance(self, chance: Floats, draw: Floats) -> Self:
        """Each that is kept stands for those left out, so the sums keep their mean."""
        kept = np.flatnonzero(draw < chance)
        return replace(self.take(kept), stands_for=1 / np.minimum(chance[kept], 1))


@dataclass(frozen=True, eq=False)
class Crossings:
    """The inner sum above, averaged over the load levels. Each row is a move, over some levels at which the same buses
    lose load on either side of it. A pair with a solver failure in it adds nothing."""

    rule: LossRule
    spans: Spans
    moves: Moves
    weight: Floats
    before: Ints  # Spans.
    after: Ints
    states: int

    @classmethod
    def of(cls, rule: LossRule, spans: Spans, moves: Moves, neighbour: Ints, states: int) -> Self:
        """`neighbour` numbers the state in the spans that each move leads to."""
        sheds = spans.mean_mw > 0
        either = sheds[moves.state] | sheds[neighbour]
        moves = moves.take(either)
        move, share, before, after = _common_spans(spans, moves.state, neighbour[either])
        kept = np.flatnonzero(~spans.failed[before] & ~spans.failed[after])
        moves = moves.take(move[kept])
        return cls(rule, spans, moves, share[kept] * moves.stands_for, before[kept], after[kept], states)

    def of_scopes(self, rate_in: Floats | None = None) -> Floats:
        """States by scopes. `rate_in` is by pair, in place of the outages' own."""
        outages = self.moves.outages
        loses = by_scope_mw(self.spans.total_mw, self.spans.causes_mw) > self.rule.threshold_mw
        here = loses[self.before]
        pair = self.moves.pair[:, None]
        rate = np.where(here, outages.rate_out[pair], (outages.rate_in if rate_in is None else rate_in)[pair])
        return summing(self.moves.state, self.weight, self.states) @ (rate * (here != loses[self.after]))

    def in_place_of(self, whole: Floats, rate_in: Floats) -> Floats:
        """The system's quantities by states, with the crossings that other rates give."""
        changed = whole.copy()
        changed[CROSSINGS] = self.of_scopes(rate_in)[:, ALL]
        return changed

    def of_places(self) -> sparse.csr_array:
        """States by places."""
        outages = self.moves.outages
        loses = self.rule.places_losing(self.spans.shed_mw)
        change = loses[self.before] - loses[self.after]
        pair = np.repeat(self.moves.pair, np.diff(change.indptr))
        change.data = np.where(change.data > 0, outages.rate_out[pair], outages.rate_in[pair])
        return summing(self.moves.state, self.weight, self.states) @ change


def _common_spans(spans: Spans, one: Ints, other: Ints) -> tuple[Ints, Floats, Ints, Ints]:
    """Pairs of states, with their levels cut wherever either starts a span. Returns each part's pair, its share of the
    time, and its span on either side."""
    levels = len(spans.levels)
    if levels == 1:
        return np.arange(len(one)), np.ones(len(one)), one, other
    first = np.searchsorted(spans.state, np.arange(spans.state_count + 1))
    cuts = []
    for side in (one, other):
        pair, offset = ragged_range(first[side + 1] - first[side])
        cuts.append(pair * levels + spans.start[first[side][pair] + offset])
    pair, start = np.divmod(sorted_set(np.concatenate(cuts)), levels)
    share = spans.levels.share_of(start, span_stops(pair, start, levels))
    key = spans.state * levels + spans.start
    before = np.searchsorted(key, one[pair] * levels + start, side="right") - 1
    after = np.searchsorted(key, other[pair] * levels + start, side="right") - 1
    return pair, share, before, after
