"""The management-of-organisation search for likely states (Gholami, Sharifi and Radmanesh, "Development of
Composite Power System Effective Load Duration Curves by Using a New Optimization Method for Assessment
Composite Generation and Transmission Reliability", sections 3 and 4).

A person is a state, with a gene for each chain, and the fitness is its probability. The fittest is the
boss, and the next three are deputies, who move toward the boss as in a particle swarm. Everyone else crosses
over with a deputy. Two things that the paper leaves open keep the search moving: a state that was found
in an earlier generation has no fitness, and each person changes one gene at random.
"""

from functools import lru_cache

import numpy as np

from adequa.model.arrays import Ints
from adequa.model.outage_states import OutageStates
from adequa.model.outages import NORMAL, Outages
from adequa.selection.streams import choose, choose_within

_DEPUTIES = 3
# The acceleration coefficient of the particle swarm, which draws a deputy toward the boss.
_ACCELERATION = 0.5
# A mutation fails a chain with a chance in proportion to its unavailability to this power, so rare outages are tried
# too.
_FAILURE_EXPONENT = 0.3


@lru_cache(maxsize=2)
def search(
    outages: Outages, seed: int, generations: int, population: int, min_probability: float, branches: bool
) -> OutageStates:
    """Run the search, and return each state that it found, once. A state that stands for several of like units has
    their multiplicity in its weight."""
    rng = np.random.default_rng(seed)
    first = outages.first_event
    chains = np.flatnonzero(outages.counted_chains(branches) & (np.diff(first) > 0))
    normal = outages.normal[chains]
    people = np.arange(population)
    ignored = np.log(np.delete(outages.normal, chains)).sum()

    def drawn_events(genes: Ints) -> Ints:
        return choose_within(outages.probability, first, chains[genes], rng.random(genes.shape))

    staff = np.where(
        rng.random((population, len(chains))) < normal, NORMAL, drawn_events(np.indices((population, len(chains)))[1])
    )
    staff[0, normal >= 0.5] = NORMAL
    velocity = np.zeros(staff.shape)
    found: dict[int, tuple[int, ...]] = {}
    for _ in range(generations if len(chains) else 1):
        person, gene = np.nonzero(staff != NORMAL)
        selected = OutageStates(outages, person, staff[person, gene], np.ones(population), merges_like=True)
        fitness = selected.probability() / np.exp(ignored)
        for one, key in enumerate(selected.keys.tolist()):
            if key in found:
                fitness[one] = 0
            elif fitness[one] >= min_probability:
                found[key] = selected.events_of(one)
        if not len(chains):
            break
        order = np.argsort(-fitness, kind="stable")
        staff = staff[order]
        velocity = velocity[order]
        boss = staff[0].copy()
        deputies = slice(1, 1 + _DEPUTIES)
        velocity[deputies] = (velocity[deputies] + _ACCELERATION * rng.random((_DEPUTIES, len(chains)))) * (
            staff[deputies] != boss
        )
        staff[deputies] = np.where(
            rng.random((_DEPUTIES, len(chains))) < np.tanh(velocity[deputies]), boss, staff[deputies]
        )
        partner = staff[rng.integers(1, 1 + _DEPUTIES, population)]
        staff = np.where((rng.random(staff.shape) < 0.5) & (people > _DEPUTIES)[:, None], partner, staff)
        # Half repair something, and the rest fail something, likelier outages more often.
        is_out = (staff != NORMAL) & (normal > 0)
        repairs = (rng.random(population) < 0.5) & is_out.any(axis=1)
        gene = np.where(
            repairs,
            (is_out * rng.random(staff.shape)).argmax(axis=1),
            choose((1 - normal) ** _FAILURE_EXPONENT, rng.random(population)),
        )
        staff[people, gene] = np.where(repairs, NORMAL, drawn_events(gene))
    states = sorted(found.values(), key=lambda events: events[::-1])
    selected = OutageStates.of(outages, states, merges_like=True)
    selected.weight[:] /= np.exp(ignored)
    return selected
