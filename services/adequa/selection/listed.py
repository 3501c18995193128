"""A user's own contingency list."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product

import numpy as np

from adequa.model.errors import InputError, Problem, refuse, some
from adequa.model.outage_states import OutageStates
from adequa.model.outages import Outages
from adequa.network.failures.common_mode import label_of, members_in_service


@lru_cache(maxsize=2)
def listed_states(outages: Outages) -> OutageStates:
    """The state with nothing out, and each contingency with nothing else out: by its common cause where it
    has a rate, and otherwise by its members' own failures. Each is taken in every state of the wind."""
    states, reasons = _states(outages)
    if not any(states):
        refuse(
            Problem(f"contingencies {name}", "members", f"{reason}, so give the contingency a rate")
            for name, reason in reasons.items()
        )
    first = outages.first_event
    conditions = [range(first[chain], first[chain + 1]) for chain in np.flatnonzero(outages.normal == 0)]
    if np.prod([float(len(events)) for events in conditions]) * len(states) > 1e6:
        raise InputError(Problem("", "method", "the winds have too many states to list; sample instead"))
    return OutageStates.of(
        outages, [(*state, *weather) for state in dict.fromkeys(states) for weather in product(*conditions)]
    )


def left_out(outages: Outages) -> Iterator[str]:
    """The warning for the contingencies that have no probability."""
    if reasons := _states(outages)[1]:
        named = some(f"{name} ({reason})" for name, reason in reasons.items())
        yield f"Contingencies left out until they are given a rate: {named}."


def _states(outages: Outages) -> tuple[list[tuple[int, ...]], dict[str, str]]:
    """Each state's events, and by name why a contingency has none."""
    case, groups = outages.case, outages.case.contingencies
    followers = set(case.followers[0])
    taken: list[set[int]] = [set() for _ in range(len(outages))]
    for event, element, fraction in zip(
        outages.effect_event, outages.effect_element, outages.effect_fraction, strict=True
    ):
        taken[event] |= {element if fraction == 0 else -1}
    alone = {
        min(taken[event]): event
        for event in np.flatnonzero(~outages.always & (outages.cause == 0))[::-1]
        if taken[event] and min(taken[event]) >= 0 and len(taken[event] - followers) == 1
    }
    chain_of = dict(zip(outages.label, range(len(outages.label)), strict=True))
    states: list[tuple[int, ...]] = [()]
    reasons = {}
    for row, name in enumerate(groups.id):
        named = set(members_in_service(case, row))
        inside = named - followers
        if label_of(name) in chain_of:
            states.append((int(outages.first_event[chain_of[label_of(name)] + 1]) - 1,))
        elif lacking := sorted(inside - alone.keys() or (set() if inside else named)):
            reasons[name] = f"{case.components.name[lacking[0]]} never fails"
        elif len({outages.chain[alone[one]] for one in inside}) == len(inside):
            states.append(tuple(sorted(int(alone[one]) for one in inside)))
        else:
            reasons[name] = "some are in one common-mode group"
    return states, reasons
