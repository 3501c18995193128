"""Sampling in which one of some sets of events is made to hold, and all else is drawn as usual. A state's likelihood
ratio sums over every set that it holds (R. Karp and M. Luby, Journal of Complexity 1, 1985)."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from adequa.model.arrays import Floats, Ints
from adequa.model.event_sets import EventSets
from adequa.model.outage_states import OutageStates
from adequa.model.outages import Outages

_MOST_SETS = 1000


def chances(sets: EventSets, need: Floats) -> dict[str, float]:
    """As a sampler records them: by name, to three digits, and adding up to just under 1."""
    kept = np.argsort(-need, kind="stable")[: min(_MOST_SETS, np.count_nonzero(need))]
    shares = 0.99 * need[kept] / need[kept].sum()
    return {name: float(f"{share:.3g}") for name, share in zip(sets.take(kept).names(), shares, strict=True)}


@dataclass(frozen=True, eq=False)
class Forcing:
    """With the chance that is left over, nothing is forced. So a set that a plan has done away with forces nothing, and
    the other samples stay as they were."""

    sets: EventSets
    chance: Floats
    stop: Floats  # By set: its part of the draws from 0 to 1 ends here.

    @staticmethod
    @lru_cache(maxsize=16)
    def of(outages: Outages, named: tuple[tuple[str, float], ...]) -> "Forcing":
        chance = np.array([share for _, share in named])
        sets, known = EventSets.named(outages, [name for name, _ in named])
        return Forcing(sets, chance[known], np.cumsum(chance)[known])

    def applied(self, states: OutageStates, rows: Ints, draw: Floats) -> OutageStates:
        if not len(self.sets):
            return states
        own = np.minimum(np.searchsorted(self.stop, draw, side="right"), len(self.sets) - 1)
        is_forced = (self.stop[own] - self.chance[own] <= draw) & (draw < self.stop[own])
        forced = self.sets.as_states(own[is_forced])
        state = rows[is_forced][forced.state]
        chain = states.outages.chain
        chains = len(states.outages.label)
        stays = ~np.isin(states.state * chains + chain[states.event], state * chains + chain[forced.event])
        return replace(
            states, state=np.append(states.state[stays], state), event=np.append(states.event[stays], forced.event)
        )

    def log_ratio(self, states: OutageStates, event_chance: Floats) -> Floats | float:
        """Of each state's probability with the forcing to that without it, where events have these chances."""
        if not len(self.sets):
            return 0.0
        state, own = self.sets.within(states)
        unforced = np.exp(self.sets.members @ np.log(event_chance))
        ratio = 1 - self.chance.sum() + np.bincount(state, (self.chance / unforced)[own], len(states))
        return np.log(np.maximum(ratio, 1e-300))
