"""Array types, and the few array idioms that several packages need."""

from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from adequa.model.tuning import TABLE_CELLS

# These tell the reader what an array holds. NumPy's stubs lose track of that in arithmetic, so the
# type checker is told only that they are arrays.
Floats = NDArray[Any]
Ints = NDArray[Any]
Flags = NDArray[Any]
Texts = NDArray[Any]
Words = NDArray[Any]  # Unsigned, of 64 bits.


def ragged_range(counts: Ints) -> tuple[Ints, Ints]:
    """For counts [2, 0, 3], the owners [0, 0, 2, 2, 2] and the offsets [0, 1, 0, 1, 2]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def in_slices(count: int, width: int, cells: int = TABLE_CELLS) -> list[Ints]:
    """The numbers below `count`, in parts whose tables of `width` columns have about `cells` entries. There is always
    one part, if only an empty one."""
    step = max(1, cells // max(width, 1))
    return np.split(np.arange(count), range(step, count, step))


def selector(columns: Ints, width: int) -> sparse.csr_array:
    """Row i has a 1 in columns[i]."""
    return sparse.csr_array((np.ones(len(columns)), columns, np.arange(len(columns) + 1)), shape=(len(columns), width))


def sorted_set(values: Ints) -> Ints:
    """Like np.unique, whose hashing is many times slower on keys that are nearly in order."""
    ordered = np.sort(values, axis=None, kind="stable")
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0]


def mixed(word: Words) -> Words:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    word = word ^ (word >> 30)
    word *= np.uint64(0xBF58476D1CE4E5B9)
    word ^= word >> 27
    word *= np.uint64(0x94D049BB133111EB)
    word ^= word >> 31
    return word


def random_words(numbers: Ints, salt: int = 0) -> Words:
    """A word for each number, with no pattern that sums of them could show. One mixing is not enough for
    that: it nearly doubles the word of a small number that is doubled."""
    return mixed(mixed((numbers.astype(np.uint64) + np.uint64(1 + (salt << 32))) * np.uint64(0x9E3779B97F4A7C15)))


def distinct_keys(keys: Words) -> tuple[Ints, Ints]:
    """For random keys: each distinct one's first position, and for every key which of those it equals.
    The position rides in the low bits of one plain sort, which is several times faster than an argsort."""
    low = np.uint64(2 ** len(keys).bit_length() - 1)
    packed = (keys & ~low) | np.arange(len(keys), dtype=np.uint64)
    packed.sort()
    position = (packed & low).view(np.int64)
    begins = np.ones(len(keys), dtype=bool)
    np.greater(packed[1:] ^ packed[:-1], low, out=begins[1:])
    first = position[begins]
    group = np.empty(len(keys), dtype=np.int64)
    group[position] = np.repeat(np.arange(len(first)), np.diff(np.flatnonzero(begins), append=len(keys)))
    if (keys[first][group] != keys).any():
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    return first, group


def distinct_rows(*blocks: np.ndarray) -> tuple[Ints, Ints]:
    """Each distinct row's first position, ascending, and for every row which of those it equals.

    The blocks are matrices read side by side. Rows are grouped by a hash, which is many times faster
    than sorting them, and then compared, so a collision cannot pass for a repeat.
    """
    blocks = tuple(np.packbits(block, axis=1) if block.dtype == bool else block for block in blocks)
    position = np.arange(len(blocks[0]))
    key = sum(_hash(block, salt) for salt, block in enumerate(blocks))
    first, group = distinct_keys(mixed(np.asarray(key)))
    twin = first[group]
    if any((block != block.take(twin, axis=0)).any() for block in blocks):
        _, first, group = np.unique(np.hstack(blocks), axis=0, return_index=True, return_inverse=True)
        twin = first[group.ravel()]
    is_first = twin == position
    return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[twin]


def _hash(block: np.ndarray, salt: int) -> NDArray[np.uint64]:
    """In whole numbers, since a floating-point sum may round two equal rows differently."""
    words = np.ascontiguousarray(block).view(np.uint32) if block.dtype == float else block
    return np.einsum("ij,j->i", words, _hash_weights(salt, words.shape[1]))


@cache
def _hash_weights(salt: int, width: int) -> NDArray[np.uint64]:
    return np.random.default_rng(salt).integers(2**64, size=width, dtype=np.uint64)


def sum_into(values: np.ndarray, owner: Ints, count: int) -> np.ndarray:
    """Rows by elements into rows by their `count` owners. The values may be complex or infinite."""
    if np.iscomplexobj(values):
        return sum_into(values.real, owner, count) + 1j * sum_into(values.imag, owner, count)
    cell = (np.arange(len(values))[:, None] * count + owner).ravel()
    return np.bincount(cell, values.ravel(), len(values) * count).astype(float).reshape(len(values), count)


def keep_freed_memory() -> None:
    """glibc hands each large array back to the system, and pays page faults for the next, until it has once
    freed a larger one. In a virtual machine those faults can be a third of a study's time."""
    np.empty(31 * 2**20, dtype=np.uint8)


def cells_of(flags: Flags) -> tuple[Ints, Ints]:
    """`np.nonzero` of a table, which is several times slower where few are set."""
    return np.divmod(np.flatnonzero(flags), max(flags.shape[1], 1))


def each_row_through(matrix: sparse.csr_array | sparse.csc_array, rows: np.ndarray) -> Floats:
    """rows @ matrix.T. Where they are long, transposing them costs more than a product for each."""
    if rows.ndim == 1 or max(matrix.shape) < 2000:
        return (matrix @ rows.T).T
    products = np.empty((len(rows), matrix.shape[0]), np.result_type(matrix.dtype, rows.dtype))
    for own, row in zip(products, rows, strict=True):
        own[:] = matrix @ row
    return products


class RightFactor(sparse.csr_array):
    """For `dense @ this`. SciPy builds the transpose anew each time, which is most of a small product's cost."""

    @cached_property
    def _transposed(self) -> sparse.csc_array:
        return sparse.csc_array(self.T)

    def __rmatmul__(self, other: Any) -> Any:
        return (
            each_row_through(self._transposed, other) if isinstance(other, np.ndarray) else super().__rmatmul__(other)
        )
