"""An LP of many bounded columns and a few dense rows, with the inverse of its basis.

    minimise cost · x   subject to   matrix @ x − activity = 0,   with bounds on x and on each row's activity

The variables are the columns and then the rows' activities.

A row's activity is the value of its left-hand side, and serves as its slack variable. A place is a position in the
basis.
"""

from dataclasses import dataclass

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import subroutine
from adequa.network.kernels.topology import copy_into, fill

# The places in `Lp.counts`. Only the first MOVABLE columns can change. LEAVING is the place in the basis that
# `tableau_row` belongs to. UPDATES counts the pivots since the inverse was made afresh.
ROWS, MOVABLE, PIVOTS, LEAVING, UPDATES = range(5)

PRIMAL_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Lp(Bundle):
    matrix: Floats  # With room for more rows.
    inverse: Floats  # Of the basis.
    basic: Ints  # By place in the basis: the variable that is basic there.
    # By variable.
    is_basic: Flags
    lower: Floats
    upper: Floats
    cost: Floats
    x: Floats
    reduced_cost: Floats
    perturbation: Floats  # The cost of moving a nonbasic variable either way, which breaks ties. See `simplex.py`.
    perturbation_weight: Floats  # A fixed pseudo-random factor, from 1 to 1.5, that makes the perturbations differ.
    tableau_row: Floats
    change: Floats  # All 0 between pivots.
    # The ratio test's candidates: each one's variable, its ratio, and its relief, which is how much of the leaving
    # variable's violation it would remove by moving to its bound.
    candidate: Ints
    ratio: Floats
    relief: Floats
    by_row: Floats  # Two vectors to work in.
    counts: Ints
    tolerance_mw: Floats  # One number: how far a basic variable may be out of its bounds.


@subroutine
def clear(lp: Lp) -> None:
    lp.counts[ROWS] = 0
    lp.tolerance_mw[0] = PRIMAL_TOLERANCE
    lp.counts[UPDATES] = 0
    for column in range(lp.matrix.shape[1]):
        lp.is_basic[column] = False


@subroutine
def append_row(lp: Lp, lower: float, upper: float) -> None:
    """Add the row whose coefficients the caller has written after the last row of `matrix`. Its activity joins the
    basis."""
    row = lp.counts[ROWS]
    columns = lp.matrix.shape[1]
    coefficients = lp.matrix[row]
    new_inverse = lp.inverse[row]
    fill(new_inverse[:row], 0.0)
    for place in range(row):
        lp.inverse[place, row] = 0.0
        if lp.basic[place] < columns:
            add_multiple(new_inverse[:row], coefficients[lp.basic[place]], lp.inverse[place])
    new_inverse[row] = -1.0
    activity = columns + row
    lp.basic[row] = activity
    lp.is_basic[activity] = True
    lp.lower[activity] = lower
    lp.upper[activity] = upper
    lp.x[activity] = dot(coefficients, lp.x)
    lp.reduced_cost[activity] = 0.0
    lp.perturbation[activity] = 0.0
    lp.counts[ROWS] = row + 1


@subroutine
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    if factor != 0.0:
        for place in range(len(target)):
            target[place] += factor * source[place]


@subroutine
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for place in range(len(first)):
        total += first[place] * second[place]
    return total


@subroutine
def combine_rows(lp: Lp, weights: Floats, columns: int, combined: Floats) -> None:
    """Write the weighted sum of the equations into `combined`, by variable. Only the first `columns` columns and the
    activities are computed."""
    fill(combined[:columns], 0.0)
    for row in range(lp.counts[ROWS]):
        weight = weights[row] if abs(weights[row]) > 1e-13 else 0.0
        add_multiple(combined[:columns], weight, lp.matrix[row])
        combined[lp.matrix.shape[1] + row] = -weight


@subroutine
def variable_count(lp: Lp) -> int:
    return lp.matrix.shape[1] + lp.counts[ROWS]


@subroutine
def update_basics(lp: Lp) -> None:
    """Recompute the basic variables so that the equations hold again."""
    rows = lp.counts[ROWS]
    residual = lp.by_row[0, :rows]
    for row in range(rows):
        residual[row] = dot(lp.matrix[row], lp.x) - lp.x[lp.matrix.shape[1] + row]
    correct_basics(lp, residual)


@subroutine
def correct_basics(lp: Lp, residual: Floats) -> None:
    """Move the basic variables so as to cancel this residual of the equations."""
    for place in range(len(residual)):
        lp.x[lp.basic[place]] -= dot(residual, lp.inverse[place])


@subroutine
def add_column(lp: Lp, variable: int, factor: float, by_row: Floats) -> None:
    columns = lp.matrix.shape[1]
    if variable >= columns:
        by_row[variable - columns] -= factor
    else:
        for row in range(len(by_row)):
            by_row[row] += factor * lp.matrix[row, variable]


@subroutine
def find_tableau_column(lp: Lp, variable: int) -> None:
    """Write the variable's column of the tableau into by_row[1]: how far each basic variable falls as this one
    rises."""
    column = lp.by_row[0, : lp.counts[ROWS]]
    fill(column, 0.0)
    add_column(lp, variable, 1.0, column)
    for place in range(len(column)):
        lp.by_row[1, place] = dot(column, lp.inverse[place])


@subroutine
def update_inverse(lp: Lp, place: int) -> None:
    """Update the inverse for a pivot at this place, from the entering variable's tableau column in by_row[1]."""
    rows = lp.counts[ROWS]
    effect = lp.by_row[1]
    pivot_row = lp.inverse[place, :rows]
    for row in range(rows):
        pivot_row[row] /= effect[place]
    for other in range(rows):
        if other != place:
            add_multiple(lp.inverse[other, :rows], -effect[other], pivot_row)


@subroutine
def move_row(lp: Lp, source: int, target: int) -> None:
    """Copy row `source` over row `target`. The basis must then be inverted afresh."""
    columns = lp.matrix.shape[1]
    copy_into(lp.matrix[target], lp.matrix[source])
    lp.is_basic[columns + target] = lp.is_basic[columns + source]
    lp.lower[columns + target] = lp.lower[columns + source]
    lp.upper[columns + target] = lp.upper[columns + source]
    lp.x[columns + target] = lp.x[columns + source]
    lp.reduced_cost[columns + target] = lp.reduced_cost[columns + source]
    lp.perturbation[columns + target] = lp.perturbation[columns + source]


@subroutine
def invert_afresh(lp: Lp) -> bool:
    """Invert the basis from scratch, since rounding builds up in an inverse that is only updated. It starts from the
    basis of all activities, and pivots each basic column in with partial pivoting. Returns False if the basis is
    singular."""
    rows = lp.counts[ROWS]
    columns = lp.matrix.shape[1]
    for place in range(rows):
        fill(lp.inverse[place, :rows], 0.0)
        lp.inverse[place, place] = -1.0
        lp.basic[place] = columns + place
    for column in range(columns):
        if lp.is_basic[column]:
            find_tableau_column(lp, column)
            best = -1
            largest = 1e-12
            for place in range(rows):
                if not lp.is_basic[lp.basic[place]] and abs(lp.by_row[1, place]) > largest:
                    best = place
                    largest = abs(lp.by_row[1, place])
            if best < 0:
                return False
            update_inverse(lp, best)
            lp.basic[best] = column
    lp.counts[UPDATES] = 0
    update_basics(lp)
    return True
