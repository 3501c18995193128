"""State sampling (Billinton and Li, Reliability Assessment of Electric Power Systems Using Monte Carlo
Methods, 1994): each component is out, independently, with its unavailability.

Every draw is a function of the seed, the component's id and a block of samples, so no other
component, no order of rows and no size of chunk can change it. Within a block a component draws the
geometric gaps between its outages, which costs one draw per outage and not one per sample. The
generator is SplitMix64 (Steele, Lea and Flood, 2014), since NumPy's cannot run thousands of keyed
streams in one array operation.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from hashlib import blake2b

import numpy as np

from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.model.states import StateBatch

# Part of what a seed means: changing it changes every seeded result.
_BLOCK = 128
_STEP = np.uint64(0x9E3779B97F4A7C15)

Words = Ints  # Unsigned, of 64 bits.


def sample(case: Case, seed: int, start: int, stop: int, *, with_hours: bool, heavy_hours: bool = False) -> StateBatch:
    """Samples start to stop − 1. With hours, each also draws an hour of the case's profile; with heavy
    hours, it favours those near the peak and has a weight that makes up for it."""
    number, component = _outages(case, seed, start, stop)
    states = StateBatch.with_outages(case, stop - start, number - start, component)
    if not with_hours:
        return states
    draw, profile = _uniform(_streams(_keys(seed, ["hour"]), np.arange(start, stop))[0]), case.profile
    if not heavy_hours:
        return states.at_scale(profile[(draw * len(profile)).astype(np.int64)])
    tilt = np.exp((profile / max(profile.max(), 1e-9) - 1) / 0.06)
    chance = 0.25 / len(profile) + 0.75 * tilt / tilt.sum()
    hour = np.minimum(np.searchsorted(np.cumsum(chance), draw), len(profile) - 1)
    return replace(states, load_scale=profile[hour], weight=1 / (len(profile) * chance[hour]))


def _outages(case: Case, seed: int, start: int, stop: int) -> tuple[Ints, Ints]:
    """The sample and the component of every outage in the range."""
    failing = np.flatnonzero(case.components.unavailability > 0)
    blocks = np.arange(start // _BLOCK, -(-stop // _BLOCK))
    stream = _streams(_component_keys(case, seed)[failing], blocks).ravel()
    component: Ints = np.repeat(failing, len(blocks))
    gap_scale: Floats = 1 / np.log1p(-np.minimum(case.components.unavailability, 1 - 1e-16)[component])
    number: Floats = np.tile(blocks * _BLOCK, len(failing)) - 1.0
    end = np.minimum(number + 1 + _BLOCK, stop)
    numbers, components = [number[:0]], [component[:0]]
    while len(stream):
        stream = stream + _STEP
        number = number + 1 + np.floor(np.log1p(-_uniform(stream)) * gap_scale)
        going = np.flatnonzero(number < end)
        stream, component, gap_scale, number, end = (
            part[going] for part in (stream, component, gap_scale, number, end)
        )
        numbers.append(number)
        components.append(component)
    number, component = np.concatenate(numbers), np.concatenate(components)
    wanted = number >= start
    return number[wanted].astype(np.int64), component[wanted]


@lru_cache(maxsize=4)
def _component_keys(case: Case, seed: int) -> Words:
    return _keys(seed, case.components.label)


def _keys(seed: int, labels: Iterable[str]) -> Words:
    digests = (blake2b(f"{seed}/{label}".encode(), digest_size=8).digest() for label in labels)
    return np.frombuffer(b"".join(digests), dtype="<u8")


def _streams(keys: Words, blocks: Ints) -> Words:
    """Keys by blocks: unrelated starting points."""
    return _mix(keys[:, None] ^ _mix(blocks.astype(np.uint64) * _STEP + _STEP))


def _mix(word: Words) -> Words:
    word = (word ^ (word >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> 27)) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> 31)


def _uniform(stream: Words) -> Floats:
    """In [0, 1)."""
    return (_mix(stream) >> 11).astype(np.int64) * 2.0**-53
