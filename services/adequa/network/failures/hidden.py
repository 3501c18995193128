"""Faults in substations as chains. A fault leads to the plain outage, or first to a state in which more
has tripped; that ends by switching, or by the repair. So a stuck breaker leaves the faulted
component's own unavailability as it was, and the whole is one event."""

from collections.abc import Iterator

import numpy as np

from adequa.model.arrays import Flags
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.outages import HIDDEN_FAILURE, INDEPENDENT, Chain, Event
from adequa.network.failures.substations import Switchgear


def chains(case: Case, plain: Flags) -> Iterator[Chain]:
    if not len(case.nodes) and not len(case.substations):
        return
    gear, components, (follower, leader) = Switchgear.of(case), case.components, case.followers
    for one in np.flatnonzero(components.failure_rate > 0).tolist():
        own = frozenset([one, *follower[leader == one].tolist()])
        faulted = [node for element in sorted(own) for node in gear.nodes_of.get(element, ())]
        rates = (components.failure_rate[one], components.repair_rate[one])
        of_units = one < len(case.generators)
        events, matrix = _fault(gear, components.name[one], faulted, own, *rates)
        if len(events) == 1:
            continue
        if plain[one]:
            plain[one] = False
            yield Chain(components.label[one], events, matrix, of_units).with_hazard(case.hazard_series[one])
        else:
            # The component's own chain has its outages; this one adds only what else they trip.
            matrix[2:, 0] += matrix[2:, 1]
            matrix[0] *= (1 - components.unavailability[one]) * (case.generators.units[one] if of_units else 1)
            kept = np.delete(np.arange(len(matrix)), 1)
            trips = Chain(f"trips:{components.label[one]}", events[1:], matrix[np.ix_(kept, kept)], of_units)
            yield trips.with_hazard(case.hazard_series[one])
    nodes = gear.nodes
    for node in np.flatnonzero(nodes.failure_rate_per_yr > 0).tolist():
        rates = nodes.failure_rate_per_yr[node], HOURS_PER_YEAR / nodes.repair_h[node]
        name = f"node:{nodes.id[node]}"
        yield Chain(name, *_fault(gear, name, [node], gear.lost(frozenset([node])), *rates), of_units=False)


def _fault(
    gear: Switchgear, name: str, faulted: list[int], own: frozenset[int], failure: float, repair: float
) -> tuple[list[Event], np.ndarray]:
    """The events, the first of which is the plain outage, and the rates among the states."""
    found: dict[tuple[frozenset[int], float], list] = {}
    for way in sorted(gear.clearances(faulted), key=lambda way: (len(way.stuck), -way.probability, way.stuck)):
        if way.lost - own and way.probability > 0:
            found.setdefault((way.lost | own, way.switching_h), [way.stuck, 0.0])[1] += way.probability
    events, rates = [Event(name, dict.fromkeys(sorted(own), 0.0))], np.zeros((len(found) + 2,) * 2)
    for state, ((lost, switching_h), (stuck, probability)) in enumerate(found.items(), start=2):
        title = (
            f"{name} with {' and '.join(gear.breakers.id[list(stuck)])} stuck" if stuck else f"{name} before switching"
        )
        events.append(Event(title, dict.fromkeys(sorted(lost), 0.0), HIDDEN_FAILURE if stuck else INDEPENDENT))
        rates[0, state], rates[state, 1] = failure * probability, HOURS_PER_YEAR / switching_h
    rates[0, 1], rates[1:, 0] = max(failure - rates[0].sum(), 0), repair
    return events, rates
