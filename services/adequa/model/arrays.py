"""Array types, and the few array idioms that several packages need."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]


def ragged_range(counts: Ints) -> tuple[Ints, Ints]:
    """For counts [2, 0, 3], the owners [0, 0, 2, 2, 2] and the offsets [0, 1, 0, 1, 2]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def distinct_rows(*blocks: np.ndarray) -> tuple[Ints, Ints]:
    """Each distinct row's first position, ascending, and for every row which of those it equals.

    The blocks are matrices read side by side. Rows are grouped by a hash, which is many times faster
    than sorting them, and then compared, so a collision can only leave a repeat unnoticed.
    """
    blocks = tuple(np.packbits(block, axis=1) if block.dtype == bool else block for block in blocks)
    position = np.arange(len(blocks[0]))
    key = np.zeros(len(position))
    for salt, block in enumerate(blocks):
        key += np.einsum("ij,j->i", block, _hash_weights(salt, block.shape[1]))
    keys, group = np.unique(key, return_inverse=True)
    first = np.empty(len(keys), dtype=np.int64)
    first[group[::-1]] = position[::-1]
    twin = first[group]
    for block in blocks:
        differs = block != block.take(twin, axis=0)
        if differs.any():
            twin = np.where(differs.any(axis=1), position, twin)
    is_first = twin == position
    return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[twin]


@cache
def _hash_weights(salt: int, width: int) -> Floats:
    return np.random.default_rng(salt).uniform(1, 2, width)
