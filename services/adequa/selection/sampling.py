"""State sampling (Billinton and Li, Reliability Assessment of Electric Power Systems Using Monte Carlo
Methods, 1994): each chain is in each of its states with that state's probability.

Within a block of samples a chain draws the geometric gaps between its outages, which costs one draw per
outage and not one per sample.
"""

import numpy as np

from adequa.model.arrays import Floats, Ints, in_slices
from adequa.model.outage_states import OutageStates
from adequa.model.outages import Outages
from adequa.model.tuning import CACHED_CELLS
from adequa.selection.kernels.draws import STEP
from adequa.selection.streams import chain_keys, choose_within, streams, uniform

# Part of what a seed means: changing it changes every seeded result.
_BLOCK = 1024


def sample(outages: Outages, seed: int | str, start: int, stop: int) -> OutageStates:
    """Samples start to stop − 1."""
    key = chain_keys(outages, seed)
    first = outages.first_event
    failing = np.flatnonzero(np.diff(first))
    blocks = np.arange(start // _BLOCK, -(-stop // _BLOCK))
    found = [(blocks[:0], blocks[:0])]
    gap_scale: Floats = 1 / np.log(np.clip(outages.normal, 1e-300, 1 - 1e-16))
    # Chains that are out about as often draw about as many gaps, and are taken together.
    likely = np.ceil(_BLOCK * (1 - outages.normal[failing]) + 1.5 * np.sqrt(_BLOCK * (1 - outages.normal[failing])))
    steps = np.ceil(1.3 ** np.ceil(np.log(likely + 1) / np.log(1.3)))
    for count in np.unique(steps).astype(np.int64):
        chain, block = (part.ravel() for part in np.meshgrid(failing[steps == count], blocks, indexing="ij"))
        for rows in in_slices(len(chain), count, CACHED_CELLS // 8):
            number, row = _outages(streams(key[chain[rows]], block[rows]), gap_scale[chain[rows]], count)
            found.append((number + block[rows][row] * _BLOCK - start, chain[rows][row]))
    state, chain = map(np.concatenate, zip(*found, strict=True))
    if start % _BLOCK or stop % _BLOCK:
        wanted = (state >= 0) & (state < stop - start)
        state = state[wanted]
        chain = chain[wanted]
    event = first[chain]
    if len(outages) > len(failing) and len(several := np.flatnonzero((np.diff(first) > 1)[chain])):
        draw = uniform(streams(~key[chain[several]], state[several] + start))
        event[several] = choose_within(outages.probability, first, chain[several], draw)
    return OutageStates(outages, state, event, np.ones(stop - start), merges_like=True)


def _outages(stream: Ints, gap_scale: Floats, count: int) -> tuple[Ints, Ints]:
    """The place in its block of every outage of some streams, and its stream. Gaps are drawn `count` at a time."""
    row = np.arange(len(stream))
    reached = np.full(len(stream), -1.0)
    places = [row[:0]]
    rows = [row[:0]]
    steps = np.arange(1, count + 1, dtype=np.uint64) * STEP
    while len(row):
        gaps = np.floor(np.log(1 - uniform(stream[:, None] + steps)) * gap_scale[:, None]) + 1
        gaps[:, 0] += reached
        place = np.cumsum(gaps, axis=1)
        inside = place < _BLOCK
        places.append(place[inside].astype(np.int64))
        rows.append(np.repeat(row, inside.sum(axis=1)))
        going = inside[:, -1]
        row = row[going]
        reached = place[going, -1]
        stream = stream[going] + steps[-1]
        gap_scale = gap_scale[going]
    return np.concatenate(places), np.concatenate(rows)
