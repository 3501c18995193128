"""The pairs of branches that split a network, though neither does alone.

Each branch outside a spanning forest gets a random 64-bit word. Each branch in the forest gets the XOR of the words of
the branches whose fundamental cycles pass through it. Two branches then form a cut set exactly when their words are
equal, barring a collision (D. Pritchard and R. Thurimella, ACM Transactions on Algorithms 7, 2011).
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from adequa.model.arrays import Ints, Words, ragged_range, random_words
from adequa.model.case import Case
from adequa.network.islands import connected

_MOST_PARTNERS = 50


def two_branch_cuts(case: Case) -> Ints:
    """The cut sets of two branches, with a row for each. Any two branches of a ring are one, so in a long ring each is
    paired only with the next _MOST_PARTNERS."""
    words = _loop_words(len(case.buses), case.from_bus, case.to_bus)
    in_a_loop = np.flatnonzero(words)
    ordered = in_a_loop[np.argsort(words[in_a_loop], kind="stable")]
    places = np.arange(len(ordered))
    later_ones = np.searchsorted(words[ordered], words[ordered], side="right") - places - 1
    first, offset = ragged_range(np.minimum(later_ones, _MOST_PARTNERS))
    return np.column_stack([ordered[first], ordered[first + 1 + offset]])


def _loop_words(buses: int, from_bus: Ints, to_bus: Ints) -> Words:
    """Each branch's word. That of a bridge, which lies on no cycle, is 0."""
    # One more node is joined to a bus of each island, so that one search spans them all.
    roots = np.unique(connected(from_bus, to_bus, buses), return_index=True)[1]
    ends = np.append(from_bus, roots), np.append(to_bus, np.full(len(roots), buses))
    graph = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(buses + 1, buses + 1))
    order, parent = breadth_first_order(graph, buses, directed=False)
    child = np.where(parent[to_bus] == from_bus, to_bus, np.where(parent[from_bus] == to_bus, from_bus, buses))
    children, in_forest = np.unique(child, return_index=True)
    in_forest = in_forest[children < buses]

    words = random_words(np.arange(len(from_bus)))
    words[in_forest] = 0
    below = np.zeros(buses + 1, dtype=np.uint64)
    np.bitwise_xor.at(below, from_bus, words)
    np.bitwise_xor.at(below, to_bus, words)
    for bus in order[:0:-1].tolist():
        below[parent[bus]] ^= below[bus]
    words[in_forest] = below[child[in_forest]]
    return words
