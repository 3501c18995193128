"""Which contingencies there are, and how likely each is."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adequa.model.arrays import Ints
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, refuse, suggestion
from adequa.network.failures import outages_of
from adequa.network.failures.common_mode import members_in_service


@dataclass(frozen=True, eq=False)
class Contingency:
    id: str
    members: tuple[int, ...]
    components: Ints  # With those that follow the members.

    def joined(self, other: "Contingency", word: str) -> "Contingency":
        members = tuple(dict.fromkeys(self.members + other.members))
        return Contingency(f"{self.id} {word} {other.id}", members, np.union1d(self.components, other.components))


def single_contingencies(case: Case, listed: bool, only: Sequence[str]) -> list[Contingency]:
    """The case's list, or else each component that follows no other."""
    follower, leader = case.followers
    if listed:
        named = {name: members_in_service(case, row) for row, name in enumerate(case.contingencies.id)}
    else:
        leaders = np.setdiff1d(np.arange(len(case.components.id)), follower).tolist()
        named = {case.components.name[component]: [component] for component in leaders}
    if listed and not named:
        raise InputError(Problem("", "listed", "the case has no contingencies"))
    refuse(
        Problem("", "only", f"no contingency is called {name[:80]}{suggestion(name[:80], named)}")
        for name in only
        if name not in named
    )
    followers: dict[int, list[int]] = defaultdict(list)
    for one, other in zip(follower.tolist(), leader.tolist(), strict=True):
        followers[other].append(one)
    chosen = set(only or named)
    return [
        Contingency(
            name,
            tuple(members),
            np.array(sorted({*members, *(one for own in members for one in followers[own])}), np.int64),
        )
        for name, members in named.items()
        if name in chosen
    ]


class Probabilities:
    """That some components are all out, by any cause and whatever else is out."""

    def __init__(self, case: Case) -> None:
        self._outages = outages = outages_of(case)
        self._leader = dict(zip(*(part.tolist() for part in case.followers), strict=True))
        self._events: dict[int, set[int]] = defaultdict(set)
        takes_out = (outages.effect_fraction == 0) & ~outages.always[outages.effect_event]
        for event, element in zip(outages.effect_event[takes_out], outages.effect_element[takes_out], strict=True):
            self._events[int(element)].add(int(event))

    def of(self, members: Sequence[int]) -> float | None:
        """Chain by chain, it keeps the chance of each set of members that is still in service."""
        outages = self._outages
        needed = frozenset(one for one in members if self._leader.get(one) not in members)
        if not needed or not all(self._events[one] for one in needed):
            return None
        chains: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        last_chain = {}
        for one in needed:
            last_chain[one] = max(outages.chain[event] for event in self._events[one])
            for event in self._events[one]:
                chains[outages.chain[event]][event].add(one)
        chances = {needed: 1.0}
        for chain, events in sorted(chains.items()):
            outcomes = [(taken, float(outages.probability[event])) for event, taken in sorted(events.items())]
            outcomes.append((set(), 1 - sum(chance for _, chance in outcomes)))
            after: dict[frozenset[int], float] = defaultdict(float)
            for left, so_far in chances.items():
                for taken, chance in outcomes:
                    if all(last_chain[one] > chain for one in left - taken):
                        after[left - taken] += so_far * chance
            chances = after
        return chances.get(frozenset())
