"""The same outages with some cause taken away.

Taking a cause away changes how likely the states are, and never what a state sheds. So one study's states also give
the study without that cause, each weighted by its probability there over its probability here.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import sparse

from adequa.model.arrays import Flags, Floats, Ints, selector
from adequa.model.outage_states import OutageStates
from adequa.model.outages import COMMON_MODE, HIDDEN_FAILURE, NORMAL, Chain, Outages


@dataclass(frozen=True, eq=False)
class Counterfactual:
    """A study without some kinds of dependent outage."""

    log_normal_ratio: float  # The logarithm of the likelihood ratio of the state with no event.
    log_odds_ratio: Floats  # What each event adds to that.
    rate_in: Floats  # By pair, as in Outages.

    def likelihood_ratio(self, states: OutageStates) -> Floats:
        return np.exp(self.log_normal_ratio + states.total(self.log_odds_ratio))


def _events_of(outages: Outages, chain: int) -> Ints:
    return np.arange(outages.first_event[chain], outages.first_event[chain + 1])


def _probability_under(model: Chain, rates: Floats) -> Floats:
    """The chain's stationary probabilities under other rates: that of its normal state, and then those of its
    events."""
    return replace(model, rates=rates).stationary()[model.likely_states()]


@lru_cache(maxsize=4)
def nested_studies(outages: Outages, *, branches: bool) -> tuple[Counterfactual, ...]:
    """Two counterfactuals: one with independent outages alone, and one with common-mode outages too. The result is
    empty if the case has no dependent outages. Without `branches`, chains that touch only branches are left as they
    are."""
    if not outages.cause.any():
        return ()
    counted = outages.counted_chains(branches)
    return _without(outages, {COMMON_MODE, HIDDEN_FAILURE}, counted), _without(outages, {HIDDEN_FAILURE}, counted)


def _without(outages: Outages, causes: set[int], counted: Flags) -> Counterfactual:
    log_normal_ratio = 0.0
    odds_ratio = np.ones(len(outages))
    rate_in = outages.rate_in.copy()
    for chain, model in outages.models.items():
        for cause in causes & model.rates_without.keys() if counted[chain] else ():
            events = _events_of(outages, chain)
            probability = _probability_under(model, model.rates_without[cause])
            normal_ratio = probability[0] / outages.normal[chain]
            log_normal_ratio += np.log(normal_ratio)
            odds_ratio[events] = probability[1:] / outages.probability[events] / normal_ratio

            place, pairs = outages.pairs_of(events)
            later = place + 1
            earlier = np.where(outages.pair_other[pairs] == NORMAL, 0, outages.pair_other[pairs] - events[0] + 1)
            states = model.likely_states()
            flow_in = probability[earlier] * model.rates_without[cause][states[earlier], states[later]]
            rate_in[pairs] = flow_in / np.maximum(probability[later], 1e-300)
    with np.errstate(divide="ignore"):
        return Counterfactual(log_normal_ratio, np.log(odds_ratio), rate_in)


@dataclass(frozen=True, eq=False)
class Culprits:
    """The causes of outage to which risk is attributed. A culprit is anything that could be made never to fail: a
    component, a common cause or a busbar. What that would save in a state is a sum over the state's events: the saving
    from ending the event, times the share of the event that is due to the culprit."""

    outages: Outages
    name: list[str]
    # Both are events by culprits. `own_share` is the share of the event's probability that would go with the culprit.
    # `trips` marks the events in which a component's fault has tripped others, where those have a chain apart from the
    # component's own outages.
    own_share: sparse.csr_array
    trips: sparse.csr_array
    no_trip: Floats  # By culprit: the probability that none of its trips holds.
    is_steady_only: Flags  # By culprit: a hazard changes its shares, so they hold only at constant rates.

    def savings(self, states: OutageStates, by_ending: sparse.csr_array) -> sparse.csr_array:
        """What each culprit's removal would save, as states by culprits. `by_ending` is what ending each event would
        save, as states by events. A component's own outages and its trips are independent, so the states in which it
        has tripped nothing stand for all states with its trips ended."""
        outages = self.outages
        if states.merges_like:
            like = selector(outages.like, len(outages))
            by_ending = by_ending @ like @ sparse.diags_array(1 / np.maximum(like.sum(axis=0), 1)) @ like.T
        own = by_ending @ self.own_share
        if not self.trips.nnz:
            return sparse.csr_array(own)
        holds = sparse.csr_array((np.ones(len(states.event)), (states.state, states.event)), shape=by_ending.shape)
        untripped = own - own * (holds @ self.trips)
        return sparse.csr_array(untripped @ sparse.diags_array(1 / self.no_trip) + by_ending @ self.trips)


@lru_cache(maxsize=4)
def culprits_of(outages: Outages) -> Culprits:
    """List the culprits. The first are the chains, in their order, and then come the components that have no chain to
    themselves."""
    components = outages.case.components
    position = components.position
    names = [components.name[position[label]] if label in position else label for label in outages.label]
    number = {name: place for place, name in enumerate(names)}
    share = np.ones(len(outages))
    members: list[tuple[Ints, int, Floats]] = []
    steady_only = []

    def share_of(chain: int, rates: Floats) -> Floats:
        return (
            1 - _probability_under(outages.models[chain], rates)[1:] / outages.probability[_events_of(outages, chain)]
        )

    for chain, model in outages.models.items():
        if model.rates_without_member:
            share[_events_of(outages, chain)] = share_of(chain, model.rates_without[COMMON_MODE])
            group = [chain]
            for component, rates in model.rates_without_member.items():
                group.append(number.setdefault(components.name[component], len(number)))
                members.append((_events_of(outages, chain), group[-1], share_of(chain, rates)))
            steady_only += group if model.hazards else []

    tripping = []
    no_trip = {}
    for chain, model in outages.models.items():
        if model.only_trips:
            culprit = number.setdefault(components.name[model.faulted], len(number))
            share[_events_of(outages, chain)] = 0
            tripping.append((_events_of(outages, chain), culprit, 1.0))
            no_trip[culprit] = outages.normal[chain]
    shape = len(outages), len(number)
    return Culprits(
        outages=outages,
        name=list(number),
        own_share=sparse.csr_array((share, (np.arange(len(outages)), outages.chain)), shape) + _table(members, shape),
        trips=_table(tripping, shape),
        no_trip=np.array([no_trip.get(culprit, 1.0) for culprit in range(len(number))]),
        is_steady_only=np.isin(np.arange(len(number)), steady_only),
    )


def _table(blocks: list, shape: tuple[int, int]) -> sparse.csr_array:
    """Build a sparse table of events by culprits. Each block is some events, a culprit, and their values."""
    table = sparse.lil_array(shape)
    for events, culprit, values in blocks:
        table[events, np.full(len(events), culprit)] = values
    return sparse.csr_array(table)
