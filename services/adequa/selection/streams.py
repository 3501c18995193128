"""Random numbers keyed by a seed, a label and a number, so that no other component, no order of rows and
no size of chunk can change a draw. The generator is SplitMix64 (Steele, Lea and Flood, 2014), since
NumPy's cannot run thousands of keyed streams in one array operation."""

from collections.abc import Iterable
from functools import lru_cache
from hashlib import blake2b

import numpy as np

from adequa.model.arrays import Floats, Ints, Words, mixed
from adequa.model.outages import Outages
from adequa.selection.kernels.draws import STEP


def keys(seed: int | str, labels: Iterable[str]) -> Words:
    digests = (blake2b(f"{seed}/{label}".encode(), digest_size=8).digest() for label in labels)
    return np.frombuffer(b"".join(digests), dtype="<u8")


@lru_cache(maxsize=8)
def chain_keys(outages: Outages, seed: int | str) -> Words:
    return keys(seed, outages.label).copy()


def streams(key: Words, number: Ints) -> Words:
    """The starting point of an independent stream for each key and number. The arguments broadcast."""
    return mixed(key ^ mixed(number.astype(np.uint64) * STEP + STEP))


def uniform(stream: Words) -> Floats:
    """A number in [0, 1) for each stream, from the top 53 bits of its mixed value."""
    return (mixed(stream) >> 11).view(np.int64) * 2.0**-53


def draws(seed: int | str, label: str, number: Ints) -> Floats:
    return uniform(streams(keys(seed, [label]), number))


def choose(chance: Floats, draw: Floats) -> Ints:
    """Turn each uniform draw into a position, with probabilities in proportion to `chance`."""
    running = np.cumsum(chance)
    return np.minimum(np.searchsorted(running, draw * running[-1], side="right"), len(chance) - 1)


def choose_within(chance: Floats, first: Ints, group: Ints, draw: Floats) -> Ints:
    """As `choose`, but each draw picks within its own group. Group g has the positions from first[g] up to first[g +
    1]."""
    low = first[group]
    high = first[group + 1] - 1
    if (low == high).all():
        return low
    owner = np.repeat(np.arange(len(first) - 1), np.diff(first))
    running = np.append(0, np.cumsum(chance / np.maximum(np.bincount(owner, chance), 1e-300)[owner]))
    return np.clip(np.searchsorted(running, running[low] + draw, side="right") - 1, low, high)
