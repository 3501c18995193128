"""The frequency of loss of load: the rate of crossing from shedding to not shedding (F. Yang, A
Comprehensive Approach for Bulk Power System Reliability Assessment, Georgia Tech, 2007, equation 3.26).

That sum runs over pairs of states that differ in one component. For independent two-state
components a pair is crossed equally often in each direction, p(out) · μ = p(in) · λ, so every pair can
be counted from its side with the component out:

    frequency = Σ_state p(state) · Σ_{component out} μ · [just one of the state and its repair sheds]

This takes in failures that end a bus's shedding, yet needs only the few repairs of each state and
not its many failures. Every term is positive, so a truncated enumeration gives a lower bound.
"""

from dataclasses import dataclass

import numpy as np

from adequa.indices.tallies import loses_load, sum_by
from adequa.model.arrays import Flags, Floats, Ints, ragged_range, sorted_set
from adequa.model.case import Case
from adequa.model.outcome import Traits
from adequa.model.spans import Spans, span_stops
from adequa.model.states import StateBatch


@dataclass(frozen=True, eq=False)
class Repairs:
    """Pairs of states, as their numbers in some spans: `state` becomes `repaired` at `rate` per year."""

    state: Ints
    repaired: Ints
    rate: Floats


def repairs_that_matter(case: Case, states: StateBatch, spans: Spans, traits: Traits) -> tuple[Ints, Ints]:
    """The state and the component of each repair that could start or end shedding somewhere.

    A unit that can be left idle never makes a sound state shed by its repair. A branch can.
    """
    sheds: Flags = np.zeros(len(states), dtype=bool)
    sheds[spans.state[spans.shed_mw.any(axis=1)]] = True
    matters = states.out() & (case.components.repair_rate > 0)
    units = len(case.generators)
    matters[:, :units] &= sheds[:, None] | traits.units_can_harm
    matters[:, units:] &= traits.sees_branches
    state, component = np.nonzero(matters)
    return state, component


def crossings(case: Case, spans: Spans, repairs: Repairs) -> tuple[Ints, Floats]:
    """The states with any crossing, and for each the inner sum above, by a tally's columns and
    averaged over the load levels. A pair with a solver failure in it adds nothing."""
    count = len(spans.levels)
    first = np.searchsorted(spans.state, np.arange(spans.state_count + 1))
    # Cut each pair's levels wherever either state starts a span.
    cuts = []
    for side in (repairs.state, repairs.repaired):
        pair, offset = ragged_range(first[side + 1] - first[side])
        cuts.append(pair * count + spans.start[first[side][pair] + offset])
    pair, start = np.divmod(sorted_set(np.concatenate(cuts)), count)
    share = spans.levels.share_of(start, span_stops(pair, start, count))
    key = spans.state * count + spans.start
    before, after = (
        np.searchsorted(key, side[pair] * count + start, side="right") - 1 for side in (repairs.state, repairs.repaired)
    )
    loses = loses_load(case, spans.shed_mw)
    crosses = loses[before] != loses[after]
    kept = np.flatnonzero(crosses.any(axis=1) & ~spans.failed[before] & ~spans.failed[after])
    states, row = np.unique(repairs.state[pair[kept]], return_inverse=True)
    return states, sum_by(row, repairs.rate[pair[kept]] * share[kept], crosses[kept], len(states))
