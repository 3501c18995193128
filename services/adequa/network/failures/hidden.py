"""Faults in substations, as Markov chains.

A fault leads either to the plain outage of the faulted component, or first to a state in which more has tripped. That
state ends by switching, which leaves the plain outage, or by the repair. So a stuck breaker does not change the faulted
component's own unavailability, and all that a fault trips is one event.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from adequa.model.arrays import Flags, Floats
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.outages import HIDDEN_FAILURE, INDEPENDENT, Chain, Event
from adequa.network.failures.substations import Switchgear


def chains(case: Case, plain: Flags) -> Iterator[Chain]:
    if not len(case.nodes) and not len(case.substations):
        return
    gear = Switchgear.of(case)
    components = case.components
    follower, leader = case.followers
    for one in np.flatnonzero(components.failure_rate > 0).tolist():
        own = frozenset([one, *follower[leader == one].tolist()])
        nodes = [node for element in sorted(own) for node in gear.nodes_of.get(element, ())]
        fault = _fault(
            gear, components.name[one], nodes, own, components.failure_rate[one], components.repair_rate[one]
        )
        if len(fault.events) == 1:
            continue
        fault = replace(fault, label=components.label[one], of_units=one < len(case.generators), faulted=one)
        yield (fault if plain[one] else _only_trips(case, fault)).with_hazard(case.hazard_series[one])
        plain[one] = False
    busbars = gear.nodes
    for node in np.flatnonzero(busbars.failure_rate_per_yr > 0).tolist():
        rates = busbars.failure_rate_per_yr[node], HOURS_PER_YEAR / busbars.repair_h[node]
        yield _fault(gear, f"node:{busbars.id[node]}", [node], gear.lost(frozenset([node])), *rates)


def _only_trips(case: Case, fault: Chain) -> Chain:
    """Remove the plain outage from a fault's chain, for a component whose outages another chain already models. What is
    left adds only the states in which its faults have tripped something else."""
    units = case.generators.units[fault.faulted] if fault.of_units else 1
    units_in_service = (1 - case.components.unavailability[fault.faulted]) * units

    def without_the_plain_outage(given: Floats) -> Floats:
        rates = given.copy()
        rates[2:, 0] += rates[2:, 1]
        rates[0] *= units_in_service
        return np.delete(np.delete(rates, 1, axis=0), 1, axis=1)

    return replace(
        fault,
        label=f"trips:{fault.label}",
        events=fault.events[1:],
        rates=without_the_plain_outage(fault.rates),
        rates_without={HIDDEN_FAILURE: without_the_plain_outage(fault.rates_without[HIDDEN_FAILURE])},
        only_trips=True,
    )


def _fault(
    gear: Switchgear, name: str, faulted: list[int], own: frozenset[int], failure: float, repair: float
) -> Chain:
    """The chain for a fault on the nodes `faulted`. State 0 is normal, state 1 is the plain outage of the elements in
    `own`, and each later state is a way of clearing the fault that trips more."""
    found: dict[tuple[frozenset[int], float], list] = {}
    for way in sorted(gear.clearances(faulted), key=lambda way: (len(way.stuck), -way.probability, way.stuck)):
        if way.lost - own and way.probability > 0:
            found.setdefault((way.lost | own, way.switching_h), [way.stuck, 0.0])[1] += way.probability
    events = [Event(name, dict.fromkeys(sorted(own), 0.0))]
    rates = np.zeros((len(found) + 2,) * 2)
    for state, ((lost, switching_h), (stuck, probability)) in enumerate(found.items(), start=2):
        title = (
            f"{name} with {' and '.join(gear.breakers.id[list(stuck)])} stuck" if stuck else f"{name} before switching"
        )
        events.append(Event(title, dict.fromkeys(sorted(lost), 0.0), HIDDEN_FAILURE if stuck else INDEPENDENT))
        rates[0, state] = failure * probability
        rates[state, 1] = HOURS_PER_YEAR / switching_h
    rates[0, 1] = max(failure - rates[0].sum(), 0)
    rates[1:, 0] = repair
    # With no breaker stuck, every fault goes the one way.
    sound_rates = rates.copy()
    sound_rates[0] = 0
    sound_rates[0, 2 if found and events[1].cause == INDEPENDENT else 1] = failure
    return Chain(name, events, rates, of_units=False, rates_without={HIDDEN_FAILURE: sound_rates})
