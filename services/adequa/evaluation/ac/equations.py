"""A formulation made ready for the kernels: an order of elimination and the pattern of the factor, found once."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from adequa.evaluation.ac.algebra import Formulation, Stage
from adequa.evaluation.ac.kernels import equations as kernels
from adequa.evaluation.ac.kernels.block_factor import WIDTH, BlockFactor
from adequa.evaluation.ac.kernels.equations import Equations, Phasors, Terms
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.cancellation import check_wanted
from adequa.network.elimination import INDEX, ordered_pattern


class Budget:
    """The work that one state may take. It is counted in factorisations, so that no result depends on a clock."""

    def __init__(self, factorisations: float = np.inf) -> None:
        self.left = factorisations

    def spend(self) -> None:
        check_wanted()
        if self.left < 1:
            raise SolverError("the state has used up its budget of work")
        self.left -= 1


@dataclass(frozen=True, eq=False)
class _Layout:
    terms: Terms
    slot: Ints
    column_start: Ints
    row: Ints


class EquationSystem:
    """One solver's workspace for the equations G(x) = 0 and their KKT matrix (see `kernels/equations.py`). A vector of
    unknowns has an entry for each column x, and then one for each row's multiplier y."""

    def __init__(self, formulation: Formulation) -> None:
        layout = _layout(formulation)
        self.columns = len(formulation.cost)
        self.rows = len(formulation.state)
        self.budget = Budget()
        nodes = len(layout.column_start) - 1
        blocks = np.zeros((len(layout.row) + 1, WIDTH, WIDTH))
        by_node = np.zeros((nodes + 1, WIDTH))
        real, imaginary, bus = (part.astype(INDEX) for part in formulation.phasors)
        self.compiled = Equations(
            terms=layout.terms,
            phasors=Phasors(real, imaginary, bus, np.zeros((len(np.unique(bus)), 2))),
            factor=BlockFactor(layout.column_start, layout.row, blocks, np.zeros(nodes, dtype=bool)),
            entries=blocks.ravel(),
            slot=layout.slot,
            active=np.zeros(self.columns + self.rows),
            by_node=by_node,
            by_slot=by_node.ravel(),
        )
        self.no_multipliers = np.zeros(self.rows)

    def activate(self, columns: Flags, rows: Flags) -> None:
        self.compiled.active[: self.columns] = columns
        self.compiled.active[self.columns :] = rows

    def mismatches(self, x: Floats) -> Floats:
        mismatch = np.empty(self.rows)
        kernels.find_mismatches(self.compiled, x, mismatch)
        return mismatch

    def product(self, x: Floats, y: Floats, vector: Floats) -> Floats:
        product = np.empty(len(vector))
        kernels.multiply(self.compiled.terms, x, y, vector, product)
        return product

    def gradient(self, x: Floats, y: Floats) -> Floats:
        """The gradient of y · G(x) in the columns, which is the transposed Jacobian times y."""
        return self.product(x, self.no_multipliers, np.append(np.zeros(self.columns), y))[: self.columns]

    def jacobian_times(self, x: Floats, step: Floats) -> Floats:
        """The Jacobian times a step of the columns: the first-order change in each row."""
        return self.product(x, self.no_multipliers, np.append(step, self.no_multipliers))[self.columns :]

    def factorise(self, x: Floats, y: Floats, diagonal: Floats) -> bool:
        """Factorise the KKT matrix. Returns whether its inertia is right, which means that the Hessian is positive
        definite on the null space of the Jacobian."""
        self.budget.spend()
        return kernels.factorise(self.compiled, x, y, diagonal) == 0

    def solve(self, by_column: Floats, by_row: Floats) -> Floats:
        vector = np.concatenate([by_column, by_row])
        kernels.solve(self.compiled, vector)
        return vector

    def moved(self, x: Floats, step: Floats) -> Floats:
        x = x.copy()
        kernels.move(self.compiled.phasors, x, step)
        return x


@lru_cache(maxsize=8)
def _layout(formulation: Formulation) -> _Layout:
    columns = len(formulation.cost)
    row, left, right, coefficient = _merged_terms(formulation)
    column_slot, nodes = _column_slots(formulation)
    slot = np.append(column_slot, column_slot[formulation.state] + 1)
    pairs = [(columns + row, left), (columns + row, right), (left, right)]
    first, second = np.moveaxis(np.sort(slot[np.array(pairs)], axis=1), 1, 0)
    is_used = second < nodes * WIDTH
    ends = np.unique((first // WIDTH * nodes + second // WIDTH)[is_used])
    earlier, later = np.divmod(ends, nodes)
    _, below = ordered_pattern(nodes, earlier[earlier < later], later[earlier < later], "NATURAL")
    pattern = sparse.csc_array(abs(below) + sparse.eye_array(nodes))
    pattern.sort_indices()
    keys = np.repeat(np.arange(nodes), np.diff(pattern.indptr)) * nodes + pattern.indices
    block = np.where(is_used, np.searchsorted(keys, first // WIDTH * nodes + second // WIDTH), len(keys))
    entry = (block * WIDTH + second % WIDTH) * WIDTH + first % WIDTH
    terms = Terms(
        row_start=np.searchsorted(row, np.arange(len(formulation.state) + 1)).astype(INDEX),
        left=left.astype(INDEX),
        right=right.astype(INDEX),
        coefficient=coefficient,
        entry=np.ascontiguousarray(entry.T, dtype=INDEX),
    )
    return _Layout(terms, slot.astype(INDEX), pattern.indptr.astype(INDEX), pattern.indices.astype(INDEX))


def _merged_terms(formulation: Formulation) -> tuple[Ints, Ints, Ints, Floats]:
    """The terms of all the equations, sorted by row, with like terms added up. Returns each term's row, its two columns
    and its coefficient."""
    forms = formulation.forms
    first_row = np.cumsum([0, *(one.size for one in forms)])
    row = np.concatenate([first + one.row for first, one in zip(first_row, forms, strict=False)])
    left, right, value = (
        np.concatenate([getattr(one, part) for one in forms]) for part in ("column", "other", "value")
    )
    order = np.lexsort((right, left, row))
    keys = np.array([row, left, right])[:, order]
    starts = np.flatnonzero(np.diff(keys, prepend=-1).any(axis=0))
    total = np.add.reduceat(value[order], starts)
    row, left, right = keys[:, starts[total != 0]]
    return row, left, right, total[total != 0]


def _column_slots(formulation: Formulation) -> tuple[Ints, int]:
    """Lay the columns out in the order of elimination, in nodes of WIDTH slots. Returns each column's slot and the
    number of nodes. The slot after a state variable is kept for its row's multiplier, so that the two share a block."""
    stage, bus, far_bus, part = formulation.sites
    buses = int(max(bus.max(), far_bus.max())) + 1
    rank_of_bus, _ = ordered_pattern(buses, bus[bus != far_bus], far_bus[bus != far_bus])
    rank = np.where(stage >= Stage.SYSTEM, buses, np.minimum(rank_of_bus[bus], rank_of_bus[far_bus]))
    width = np.ones(len(stage), dtype=np.int64)
    width[formulation.state] = 2
    order = np.lexsort((-width, part, stage, rank))
    order = order[stage[order] != Stage.GIVEN]
    begins_a_group = np.diff(np.array([rank, stage, part])[:, order], prepend=-1).any(axis=0)
    group = np.cumsum(begins_a_group) - 1
    before = np.cumsum(width[order]) - width[order]
    nodes_of_group = -(-np.bincount(group, width[order]).astype(np.int64) // WIDTH)
    nodes = int(nodes_of_group.sum())
    slot = np.full(len(stage), nodes * WIDTH)
    slot[order] = (np.cumsum(nodes_of_group) - nodes_of_group)[group] * WIDTH + before - before[begins_a_group][group]
    return slot, nodes
