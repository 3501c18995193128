"""A user's own contingency list."""

from functools import lru_cache
from itertools import product

import numpy as np

from adequa.model.errors import InputError, Problem, refuse
from adequa.model.outage_states import OutageStates
from adequa.model.outages import Outages
from adequa.network.failures.common_mode import label_of, members_in_service


@lru_cache(maxsize=2)
def listed_states(outages: Outages) -> OutageStates:
    """The state with nothing out, and each contingency with nothing else out: by its common cause where it
    has a rate, and otherwise by its members' own failures. Each is taken in every state of the wind."""
    case, groups = outages.case, outages.case.contingencies
    taken: list[set[int]] = [set() for _ in range(len(outages))]
    for event, element, fraction in zip(
        outages.effect_event, outages.effect_element, outages.effect_fraction, strict=True
    ):
        taken[event] |= {element if fraction == 0 else -1}
    alone = {
        min(taken[event]): event
        for event in np.flatnonzero(~outages.always & (outages.cause == 0))[::-1]
        if taken[event] and min(taken[event]) >= 0 and len(taken[event] - set(case.followers[0])) == 1
    }
    chain_of = dict(zip(outages.label, range(len(outages.label)), strict=True))
    states: list[tuple[int, ...]] = [()]
    problems = []
    for row, name in enumerate(groups.id):
        inside = set(members_in_service(case, row)) - set(case.followers[0])
        if label_of(name) in chain_of:
            states.append((int(outages.first_event[chain_of[label_of(name)] + 1]) - 1,))
        elif lacking := sorted(inside - alone.keys()):
            problems.append(
                Problem(
                    f"contingencies {name}",
                    "members",
                    f"{case.components.name[lacking[0]]} never fails, so give the contingency a rate",
                )
            )
        elif len({outages.chain[alone[one]] for one in inside}) == len(inside):
            states.append(tuple(sorted(int(alone[one]) for one in inside)))
        else:
            problems.append(
                Problem(
                    f"contingencies {name}",
                    "members",
                    "some are in one common-mode group, so give the contingency a rate",
                )
            )
    refuse(problems)
    first = outages.first_event
    conditions = [range(first[chain], first[chain + 1]) for chain in np.flatnonzero(outages.normal == 0)]
    if np.prod([float(len(events)) for events in conditions]) * len(states) > 1e6:
        raise InputError(Problem("", "method", "the winds have too many states to list; sample instead"))
    return OutageStates.of(
        outages, [(*state, *weather) for state in dict.fromkeys(states) for weather in product(*conditions)]
    )
