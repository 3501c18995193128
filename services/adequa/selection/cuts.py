"""Small sets of outages that leave some load on an island with too little supply. They are far too rare for a
pilot to find them all, and yet can be most of what the network adds."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, in_slices
from adequa.model.outage_states import OutageStates
from adequa.model.outages import Outages
from adequa.model.period import Period
from adequa.model.states import StateBatch
from adequa.model.tuning import CACHED_CELLS
from adequa.network.islands import labels_without
from adequa.selection.ranking import margins

# Past this many sets times elements they are not looked for. Islanding is then common anyway.
_MOST_CELLS = 2e7
_MOST_UNITS_OUT = 3
_MOST_UNIT_EVENTS = 10
_MOST_CHANCE = 0.8


@dataclass(frozen=True)
class Cuts:
    probability: float = 0.0
    # On the odds of each event, so that it holds as often as it does among the cuts.
    factors: dict[str, float] = field(default_factory=dict)


@lru_cache(maxsize=2)
def likely_cuts(outages: Outages, period: Period) -> Cuts:
    share = np.zeros(len(outages))
    total = 0.0
    for sets in _cuts(outages, period):
        chance = outages.probability[sets].prod(axis=1)
        share = share + np.bincount(sets.ravel(), chance.repeat(sets.shape[1]), len(outages))
        total = total + chance.sum()
    wanted = np.minimum(share / max(total, 1e-300), _MOST_CHANCE)
    factor = wanted / (1 - wanted) / outages.probability
    return Cuts(total, named_factors(outages, factor, factor > 2))


def named_factors(outages: Outages, factor: Floats, wanted: Flags) -> dict[str, float]:
    """Factors on some events' odds as a sampler records them: by name, and to four digits."""
    return {str(outages.name[one]): float(f"{factor[one]:.4g}") for one in np.flatnonzero(wanted)}


def _cuts(outages: Outages, period: Period) -> Iterator[Ints]:
    """Sets by events: those in the network, their pairs, and one that islands with some of the island's units."""
    events = np.flatnonzero(outages.in_network)
    most = _MOST_CELLS / outages.case.width
    if not 0 < len(events) <= most:
        return
    short, splits = _judged(outages, period, events[:, None])
    yield events[short, None]
    rest = events[~short]
    spurs = {one: _island_unit_events(outages, one) for one in events[splits & ~short].tolist()}
    candidates = [rest[np.column_stack(np.triu_indices(len(rest), 1))]] if len(rest) ** 2 <= 2 * most else []
    for count in range(1, _MOST_UNITS_OUT + 1):
        candidates.append(np.array([(one, *out) for one, units in spurs.items() for out in combinations(units, count)]))
    for sets in (sets for sets in candidates if 0 < len(sets) <= most):
        apart = (np.diff(np.sort(outages.chain[sets]), axis=1) > 0).all(axis=1)
        yield sets[_judged(outages, period, sets)[0] & apart]


def _states(outages: Outages, sets: Ints) -> StateBatch:
    return OutageStates(outages, np.arange(sets.size) // sets.shape[1], sets.ravel(), np.ones(len(sets))).batch()


def _judged(outages: Outages, period: Period, sets: Ints) -> tuple[Flags, Flags]:
    """Which cut off load at the peak, and which split the network."""
    found = []
    for part in (sets[rows] for rows in in_slices(len(sets), outages.case.width, CACHED_CELLS)):
        states = period.at(_states(outages, part), np.full(len(part), period.total_mw.argmax()))
        margin_mw, splits = margins(period.case, states)
        found.append([(margin_mw < 0) & (splits | (states.load_out is not None)), splits])
    short, splits = np.hstack(found)
    return short, splits


def _island_unit_events(outages: Outages, event: int) -> list[int]:
    """For the small part that an event splits off, if that has load and few units."""
    case, labels = outages.case, labels_without(outages.case, _states(outages, np.array([[event]])).branch_out[0])
    inside = labels != np.bincount(labels).argmax()
    touches = np.isin(outages.effect_element, np.flatnonzero(inside[case.generator_bus]))
    units = np.unique(outages.effect_event[touches & ~outages.in_network[outages.effect_event]])
    return units.tolist() if len(units) <= _MOST_UNIT_EVENTS and inside[case.load_bus].any() else []
