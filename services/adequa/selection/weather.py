"""Samples that were drawn at the case's own outage rates, brought to those of their hours' temperatures.

In a harsher hour some more of the running units fail, and in a milder one some of those that are out run. That turns
the one distribution into the other, so a sample keeps its likelihood ratio however it was drawn.
"""

from dataclasses import replace

import numpy as np

from adequa.model.arrays import Ints, in_slices, ragged_range
from adequa.model.outage_states import OutageStates
from adequa.network.failures.weather import ExposedUnits
from adequa.selection.streams import chain_keys, streams, uniform


def in_their_weather(states: OutageStates, exposed: ExposedUnits | None, seed: str, numbers: Ints) -> OutageStates:
    """The states are the samples of these numbers."""
    if exposed is None:
        return states
    outages = states.outages
    first_event = outages.first_event[exposed.chain]
    is_exposed = exposed.is_own_event[states.event]
    place_of_chain = np.zeros(len(outages.label), dtype=np.int64)
    place_of_chain[exposed.chain] = np.arange(len(exposed.chain))
    plant = place_of_chain[outages.chain[states.event[is_exposed]]]
    count_out = np.zeros((len(states), len(exposed.chain)), dtype=np.int32)
    count_out[states.state[is_exposed], plant] = states.event[is_exposed] - first_event[plant] + 1
    for rows in in_slices(len(states), int(exposed.count.sum())):
        count_out[rows] = _count_out(exposed, count_out[rows], states.row_or_first[rows], seed, numbers[rows])
    state, plant = np.nonzero(count_out)
    event = first_event[plant] + count_out[state, plant] - 1
    return replace(
        states, state=np.append(states.state[~is_exposed], state), event=np.append(states.event[~is_exposed], event)
    )


def _count_out(exposed: ExposedUnits, as_drawn: Ints, rows: Ints, seed: str, numbers: Ints) -> Ints:
    """Samples by plants. Each of a plant's like units has a draw of its own."""
    plant, place = ragged_range(exposed.count)
    key = streams(chain_keys(exposed.outages, f"{seed}/weather")[exposed.chain][plant], place)
    draw = uniform(streams(key, numbers[:, None]))
    steady = exposed.steady[plant]
    wanted = exposed.unavailability(rows)[:, plant]
    was_out = place < as_drawn[:, plant]
    is_out = draw < np.where(was_out, wanted / steady, (wanted - steady) / (1 - steady))
    return np.add.reduceat(is_out.astype(np.int64), np.flatnonzero(place == 0), axis=1)
