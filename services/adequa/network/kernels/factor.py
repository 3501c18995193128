"""The susceptance matrix as L D Lᵀ, which an outage changes in place.

Buses are numbered in their order of elimination, and called nodes. The last node of each island is its reference:
its pivot is 0, and its angle stays 0.
"""

from dataclasses import dataclass

from adequa.model.arrays import Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine

# A pivot that falls to this share of its terms has lost too many digits.
_WEAK_UPDATE = 1e-5
_SINGULAR = 1e-9


@dataclass(frozen=True, eq=False)
class Factor(Bundle):
    # L's entries below the diagonal, column by column: each one's row, and its place in `value`.
    column_start: Ints
    row: Ints
    place: Ints
    # The same entries, in an order that suits both sweeps of a solve and in which neighbours seldom wait on each other.
    value: Floats
    value_row: Ints
    value_column: Ints
    inverse_pivot: Floats  # 0 at a reference.
    work: Floats  # By node. All 0 between calls.


@subroutine
def solve(factor: Factor, vector: Floats) -> None:
    """Overwrite the injections in `vector` with the angles."""
    value = factor.value
    row = factor.value_row
    column = factor.value_column
    for entry in range(len(value)):
        vector[row[entry]] -= value[entry] * vector[column[entry]]
    for node in range(len(vector)):
        vector[node] *= factor.inverse_pivot[node]
    for entry in range(len(value) - 1, -1, -1):
        vector[column[entry]] -= value[entry] * vector[row[entry]]


@kernel
def factorise(factor: Factor, from_node: Ints, to_node: Ints, susceptance: Floats) -> bool:
    """Factorise the susceptance matrix from scratch. Returns False if it is singular, as when reactances of opposite
    sign cancel."""
    diagonal = factor.inverse_pivot
    for entry in range(len(factor.value)):
        factor.value[entry] = 0.0
    for node in range(len(diagonal)):
        diagonal[node] = 0.0
    for branch in range(len(susceptance)):
        first = min(from_node[branch], to_node[branch])
        second = max(from_node[branch], to_node[branch])
        entry = factor.column_start[first]
        while factor.row[entry] != second:
            entry += 1
        factor.value[factor.place[entry]] -= susceptance[branch]
        factor.work[first] += abs(susceptance[branch])
        factor.work[second] += abs(susceptance[branch])
    is_regular = True
    for node in range(len(diagonal)):
        is_regular &= _eliminate(factor, node, factor.work[node])
        factor.work[node] = 0.0
    return is_regular


@subroutine
def _eliminate(factor: Factor, node: int, size: float) -> bool:
    """Eliminate one node by the star-mesh transform. Each row of the matrix adds up to 0, so the pivot is minus the sum
    of the other entries, which avoids cancellation. Returns False if the pivot is negligible beside `size`."""
    value = factor.value
    start = factor.column_start[node]
    stop = factor.column_start[node + 1]
    if start == stop:
        return True
    pivot = 0.0
    for entry in range(start, stop):
        pivot -= value[factor.place[entry]]
    if abs(pivot) <= _SINGULAR * size:
        return False
    factor.inverse_pivot[node] = 1.0 / pivot
    for entry in range(start, stop):
        multiplier = value[factor.place[entry]] / pivot
        target = factor.column_start[factor.row[entry]]
        for later in range(entry + 1, stop):
            while factor.row[target] != factor.row[later]:
                target += 1
            value[factor.place[target]] -= multiplier * value[factor.place[later]]
        value[factor.place[entry]] = multiplier
    return True


@subroutine
def remove_branch(factor: Factor, from_node: int, to_node: int, susceptance: float) -> bool:
    """Take a branch out of the factor by a rank-one update, which changes only the columns on the path from its ends to
    the root of the elimination tree (method C1 of Gill, Golub, Murray and Saunders, Mathematics of Computation 28,
    1974). Returns False if too many digits were lost, and the factor has to be made afresh."""
    change = factor.work
    change[from_node] = 1.0
    change[to_node] = -1.0
    weight = -susceptance
    is_precise = True
    node = min(from_node, to_node)
    while factor.column_start[node] < factor.column_start[node + 1]:
        own = change[node]
        change[node] = 0.0
        growth = 1.0 + weight * own * own * factor.inverse_pivot[node]
        is_precise &= abs(growth) > _WEAK_UPDATE
        factor.inverse_pivot[node] /= growth
        gain = weight * own * factor.inverse_pivot[node]
        weight /= growth
        for entry in range(factor.column_start[node], factor.column_start[node + 1]):
            row = factor.row[entry]
            change[row] -= own * factor.value[factor.place[entry]]
            factor.value[factor.place[entry]] += gain * change[row]
        node = factor.row[factor.column_start[node]]
    change[node] = 0.0
    return is_precise
