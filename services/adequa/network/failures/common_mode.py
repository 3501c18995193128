"""Common-mode outages: one cause takes out several components at once."""

from collections.abc import Iterator

import numpy as np

from adequa.model.arrays import Flags, Floats
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR, members
from adequa.model.outages import COMMON_MODE, INDEPENDENT, Chain, Event


def members_in_service(case: Case, row: int) -> list[int]:
    position = case.components.position
    return [position[name] for name in members(case.contingencies.members[row]) if name in position]


def label_of(name: str) -> str:
    return f"common-mode:{name}"


def chains(case: Case, plain: Flags) -> Iterator[Chain]:
    """Yield a chain for each contingency that has a failure rate. One with no repair time of its own models its
    members' own outages too, so they are cleared from `plain`."""
    groups = case.contingencies
    for row in np.flatnonzero(groups.failure_rate_per_yr > 0):
        inside = members_in_service(case, int(row))
        rate = groups.failure_rate_per_yr[row]
        if not inside:
            continue
        label = label_of(groups.id[row])
        of_units = max(inside) < len(case.generators)
        if np.isnan(groups.repair_h[row]):
            plain[inside] = False
            yield _repaired_apart(case, label, inside, rate, of_units)
        else:
            # The common cause comes and goes whatever the members do by themselves.
            event = Event(label, dict.fromkeys(inside, 0.0), COMMON_MODE)
            rates = np.array([[0, rate], [HOURS_PER_YEAR / groups.repair_h[row], 0]])
            yield Chain(label, [event], rates, of_units, rates_without={COMMON_MODE: np.tril(rates)})


def _repaired_apart(case: Case, label: str, inside: list[int], rate: float, of_units: bool) -> Chain:
    """The chain for a group whose members fail together and are repaired one by one. It has a state for each set of
    members out, and a common-mode transition from none to all (figure 1.4 of F. Yang, A Comprehensive Approach for Bulk
    Power System Reliability Assessment, Georgia Tech, 2007)."""
    components = case.components
    states = np.arange(2 ** len(inside))
    rates = np.zeros((len(states),) * 2)
    hazards: dict[str, Floats] = {}
    for bit, component in enumerate(inside):
        is_out = states >> bit & 1
        rates[states, states ^ 1 << bit] = np.where(
            is_out, components.repair_rate[component], components.failure_rate[component]
        )
        if series := case.hazard_series[component]:
            up = states[is_out == 0]
            hazards.setdefault(series, 0 * rates)[up, up | 1 << bit] = components.failure_rate[component]
    common_cause = np.zeros(rates.shape)
    common_cause[0, -1] = rate
    without_member = {}
    for bit, component in enumerate(inside):
        without_member[component] = rates + common_cause
        in_service = states[states >> bit & 1 == 0]
        without_member[component][in_service, in_service | 1 << bit] -= components.failure_rate[component]
    events = []
    for state in states[1:]:
        out = [component for bit, component in enumerate(inside) if state >> bit & 1]
        events.append(
            Event(
                " + ".join(components.name[out]), dict.fromkeys(out, 0.0), COMMON_MODE if len(out) > 1 else INDEPENDENT
            )
        )
    return Chain(
        label,
        events,
        rates + common_cause,
        of_units,
        hazards=hazards,
        rates_without={COMMON_MODE: rates},
        rates_without_member=without_member,
    )
