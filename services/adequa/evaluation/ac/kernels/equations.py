"""The quadratized equations G(x) = 0, their derivatives, and the KKT matrix that every AC method solves with:

    [ diagonal + Hessian of y · G    Jacobianᵀ ]
    [ Jacobian                       −ridge    ]

Its unknowns are the columns and then the rows. One that is not active takes no part, and its step is 0.
"""

from dataclasses import dataclass
from math import cos, sin

from adequa.evaluation.ac.kernels import block_factor
from adequa.evaluation.ac.kernels.block_factor import WIDTH, BlockFactor
from adequa.model.arrays import Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel
from adequa.network.kernels.topology import fill

# Keeps the matrix regular where equations depend on each other.
RIDGE = 1e-9


@dataclass(frozen=True, eq=False)
class Terms(Bundle):
    """Each adds coefficient · x[left] · x[right] to its row, and x[0] is 1."""

    row_start: Ints
    left: Ints
    right: Ints
    coefficient: Floats
    # Terms by 3: the entries of the matrix for its slope in the left column, in the right one, and for its curvature.
    entry: Ints


@dataclass(frozen=True, eq=False)
class Phasors(Bundle):
    """The complex variables, as pairs of columns, that rotate with a bus's voltage. The first are the bus voltages
    themselves."""

    real: Ints
    imaginary: Ints
    bus: Ints
    rotation: Floats  # Buses by 2, to work in.


@dataclass(frozen=True, eq=False)
class Equations(Bundle):
    terms: Terms
    phasors: Phasors
    factor: BlockFactor
    entries: Floats  # The factor's blocks, flat, and a spare one for what belongs nowhere.
    slot: Ints  # By unknown: its place among the nodes. Columns that can never move share a spare node.
    active: Floats  # By unknown: 1 or 0.
    by_node: Floats  # Nodes by 4, to work in.
    by_slot: Floats  # The same memory, flat.


@kernel
def find_mismatches(equations: Equations, x: Floats, mismatch: Floats) -> float:
    """Write G(x) into `mismatch`, with 0 for the rows that are not active. Returns the sum of the absolute values."""
    terms = equations.terms
    total = 0.0
    for row in range(len(mismatch)):
        value = 0.0
        for term in range(terms.row_start[row], terms.row_start[row + 1]):
            value += terms.coefficient[term] * x[terms.left[term]] * x[terms.right[term]]
        mismatch[row] = value * equations.active[len(x) + row]
        total += abs(mismatch[row])
    return total


@kernel
def multiply(terms: Terms, x: Floats, y: Floats, vector: Floats, product: Floats) -> None:
    """Multiply `vector` by the KKT matrix without its diagonal and its ridge. Inactive unknowns are included."""
    fill(product, 0.0)
    columns = len(x)
    for row in range(len(y)):
        along_row = 0.0
        for term in range(terms.row_start[row], terms.row_start[row + 1]):
            left = terms.left[term]
            right = terms.right[term]
            coefficient = terms.coefficient[term]
            along_row += coefficient * (x[left] * vector[right] + x[right] * vector[left])
            product[left] += coefficient * (x[right] * vector[columns + row] + y[row] * vector[right])
            product[right] += coefficient * (x[left] * vector[columns + row] + y[row] * vector[left])
        product[columns + row] = along_row


@kernel
def factorise(equations: Equations, x: Floats, y: Floats, diagonal: Floats) -> int:
    """Assemble and factorise the KKT matrix. Returns its negative eigenvalues less its active rows, which is 0 where
    the Hessian is positive definite on the null space of the Jacobian."""
    terms = equations.terms
    entries = equations.entries
    active = equations.active
    factor = equations.factor
    fill(entries, 0.0)
    rows = 0
    for row in range(len(y)):
        if active[len(x) + row]:
            rows += 1
            for term in range(terms.row_start[row], terms.row_start[row + 1]):
                left = terms.left[term]
                right = terms.right[term]
                on_left = terms.coefficient[term] * active[left]
                entries[terms.entry[term, 0]] += on_left * x[right]
                entries[terms.entry[term, 1]] += terms.coefficient[term] * active[right] * x[left]
                entries[terms.entry[term, 2]] += on_left * active[right] * y[row] * (1 + (left == right))
    for node in range(len(factor.is_idle)):
        factor.is_idle[node] = True
        for place in range(WIDTH):
            equations.by_node[node, place] = 1.0
    for unknown in range(len(active)):
        if active[unknown]:
            slot = equations.slot[unknown]
            factor.is_idle[slot // WIDTH] = False
            equations.by_slot[slot] = diagonal[unknown] if unknown < len(x) else -RIDGE
    for node in range(len(factor.is_idle)):
        for place in range(WIDTH):
            factor.blocks[factor.column_start[node], place, place] += equations.by_node[node, place]
    return block_factor.factorise(factor) - rows


@kernel
def solve(equations: Equations, vector: Floats) -> None:
    """Overwrite the right-hand side `vector` with the solution of the factorised system."""
    fill(equations.by_slot, 0.0)
    for unknown in range(len(vector)):
        equations.by_slot[equations.slot[unknown]] = vector[unknown] * equations.active[unknown]
    block_factor.solve(equations.factor, equations.by_node)
    for unknown in range(len(vector)):
        vector[unknown] = equations.by_slot[equations.slot[unknown]]


@kernel
def move(phasors: Phasors, x: Floats, step: Floats) -> None:
    """Add a step to x, applying each voltage's part of it in polar form. A straight step along the tangent would raise
    every magnitude in an area whose angle swings. The other phasors are rotated with their bus's voltage."""
    for bus in range(len(phasors.rotation)):
        real = phasors.real[bus]
        imaginary = phasors.imaginary[bus]
        square = max(x[real] ** 2 + x[imaginary] ** 2, 1e-4)
        growth = 1.0 + (x[real] * step[real] + x[imaginary] * step[imaginary]) / square
        angle = (x[real] * step[imaginary] - x[imaginary] * step[real]) / square
        # From V (growth + j angle) to V growth exp(j angle).
        scale = growth / max(growth**2 + angle**2, 1e-4)
        phasors.rotation[bus, 0] = scale * (growth * cos(angle) + angle * sin(angle))
        phasors.rotation[bus, 1] = scale * (growth * sin(angle) - angle * cos(angle))
    for column in range(len(x)):
        x[column] += step[column]
    for pair in range(len(phasors.bus)):
        rotation = phasors.rotation[phasors.bus[pair]]
        real_part = x[phasors.real[pair]]
        imaginary_part = x[phasors.imaginary[pair]]
        x[phasors.real[pair]] = real_part * rotation[0] - imaginary_part * rotation[1]
        x[phasors.imaginary[pair]] = real_part * rotation[1] + imaginary_part * rotation[0]
