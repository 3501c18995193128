"""A sparse symmetric matrix of 4 by 4 blocks as L D Lᵀ, made afresh in place on a pattern that never changes.

The matrices of an optimal power flow have zeros on their diagonal. A library either pivots around those, and finds a
new pattern each time, or perturbs them, and loses its digits on branches of low impedance. Here each equation shares
a block with the state that it determines, so that pivoting within the blocks is enough. A block of unknowns is a node.
"""

from dataclasses import dataclass

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import subroutine

WIDTH = 4
# The share of the largest other entry that a diagonal one needs to be a pivot (Bunch and Parlett, 1971).
_PIVOT_SHARE = 0.64

Four = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class BlockFactor(Bundle):
    column_start: Ints  # By node: where its blocks begin. The first is on the diagonal, and holds the inverse of D.
    row: Ints  # By block.
    blocks: Floats
    is_idle: Flags  # By node: none of its unknowns can move, and its blocks are all 0.


@subroutine
def _four(blocks: Floats, block: int, row: int) -> Four:
    return blocks[block, row, 0], blocks[block, row, 1], blocks[block, row, 2], blocks[block, row, 3]


@subroutine
def _rows(blocks: Floats, block: int) -> tuple[Four, Four, Four, Four]:
    return _four(blocks, block, 0), _four(blocks, block, 1), _four(blocks, block, 2), _four(blocks, block, 3)


@subroutine
def _dot(first: Four, second: Four) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2] + first[3] * second[3]


@subroutine
def _times(rows: tuple[Four, Four, Four, Four], vector: Four) -> Four:
    return _dot(rows[0], vector), _dot(rows[1], vector), _dot(rows[2], vector), _dot(rows[3], vector)


@subroutine
def factorise(factor: BlockFactor) -> int:
    """Factorise in place the matrix whose lower triangle is in the blocks. Returns how many of its eigenvalues are
    negative."""
    blocks = factor.blocks
    negatives = 0
    for node in range(len(factor.is_idle)):
        if factor.is_idle[node]:
            continue
        diagonal = factor.column_start[node]
        stop = factor.column_start[node + 1]
        negatives += _invert(blocks[diagonal])
        inverse = _rows(blocks, diagonal)
        for entry in range(diagonal + 1, stop):
            if factor.is_idle[factor.row[entry]]:
                continue
            own = _rows(blocks, entry)
            scaled = _times(inverse, own[0]), _times(inverse, own[1]), _times(inverse, own[2]), _times(inverse, own[3])
            target = factor.column_start[factor.row[entry]]
            for later in range(entry, stop):
                while factor.row[target] != factor.row[later]:
                    target += 1
                for row in range(WIDTH):
                    change = _times(scaled, _four(blocks, later, row))
                    for column in range(WIDTH):
                        blocks[target, row, column] -= change[column]
            for row in range(WIDTH):
                for column in range(WIDTH):
                    blocks[entry, row, column] = scaled[row][column]
    return negatives


@subroutine
def _invert(block: Floats) -> int:
    """Invert a symmetric block in place, by Gauss-Jordan sweeps with complete pivoting. Returns the count of its
    negative eigenvalues."""
    for row in range(WIDTH):
        for column in range(row):
            block[column, row] = block[row, column]
    negatives = 0
    left = 2**WIDTH - 1  # A bit for each place that has not been swept.
    while left:
        pivot = first = second = 0
        largest_pivot = largest_other = -1.0
        for row in range(WIDTH):
            if left >> row & 1:
                if not abs(block[row, row]) <= largest_pivot:
                    pivot = row
                    largest_pivot = abs(block[row, row])
                for column in range(row):
                    if left >> column & 1 and abs(block[row, column]) > largest_other:
                        first = row
                        second = column
                        largest_other = abs(block[row, column])
        if largest_pivot < _PIVOT_SHARE * largest_other:
            _sweep_pair(block, first, second)
            negatives += 1
            left -= (1 << first) + (1 << second)
        else:
            negatives += block[pivot, pivot] < 0.0
            _sweep(block, pivot)
            left -= 1 << pivot
    for row in range(WIDTH):
        for column in range(WIDTH):
            block[row, column] = -block[row, column]
    return negatives


@subroutine
def _sweep(block: Floats, pivot: int) -> None:
    """Apply the sweep operator, which is one symmetric Gauss-Jordan step, at a 1 by 1 pivot. Once every place has been
    swept, the block is minus its inverse."""
    own = block[pivot, 0], block[pivot, 1], block[pivot, 2], block[pivot, 3]
    inverse = 1.0 / block[pivot, pivot]
    for row in range(WIDTH):
        for column in range(WIDTH):
            block[row, column] -= own[row] * own[column] * inverse
    for place in range(WIDTH):
        block[place, pivot] = block[pivot, place] = own[place] * inverse
    block[pivot, pivot] = -inverse


@subroutine
def _sweep_pair(block: Floats, first: int, second: int) -> None:
    """Apply the sweep operator at a 2 by 2 pivot, which has one eigenvalue of each sign."""
    one = block[first, 0], block[first, 1], block[first, 2], block[first, 3]
    other = block[second, 0], block[second, 1], block[second, 2], block[second, 3]
    scale = 1.0 / (block[first, first] * block[second, second] - block[first, second] ** 2)
    at_first = block[second, second] * scale
    at_second = block[first, first] * scale
    off_diagonal = -block[first, second] * scale
    for row in range(WIDTH):
        on_one = one[row] * at_first + other[row] * off_diagonal
        on_other = one[row] * off_diagonal + other[row] * at_second
        for column in range(WIDTH):
            block[row, column] -= on_one * one[column] + on_other * other[column]
    for place in range(WIDTH):
        block[place, first] = block[first, place] = one[place] * at_first + other[place] * off_diagonal
        block[place, second] = block[second, place] = one[place] * off_diagonal + other[place] * at_second
    block[first, first] = -at_first
    block[second, second] = -at_second
    block[first, second] = block[second, first] = -off_diagonal


@subroutine
def solve(factor: BlockFactor, vector: Floats) -> None:
    """Overwrite the right-hand side `vector`, as nodes by 4, with the solution."""
    blocks = factor.blocks
    for node in range(len(factor.is_idle)):
        if factor.is_idle[node]:
            continue
        own = vector[node, 0], vector[node, 1], vector[node, 2], vector[node, 3]
        diagonal = factor.column_start[node]
        for entry in range(diagonal + 1, factor.column_start[node + 1]):
            change = _times(_rows(blocks, entry), own)
            for row in range(WIDTH):
                vector[factor.row[entry], row] -= change[row]
        scaled = _times(_rows(blocks, diagonal), own)
        for row in range(WIDTH):
            vector[node, row] = scaled[row]
    for node in range(len(factor.is_idle) - 1, -1, -1):
        if factor.is_idle[node]:
            continue
        for entry in range(factor.column_start[node] + 1, factor.column_start[node + 1]):
            later = factor.row[entry]
            known = vector[later, 0], vector[later, 1], vector[later, 2], vector[later, 3]
            for column in range(WIDTH):
                own = (
                    blocks[entry, 0, column],
                    blocks[entry, 1, column],
                    blocks[entry, 2, column],
                    blocks[entry, 3, column],
                )
                vector[node, column] -= _dot(own, known)
