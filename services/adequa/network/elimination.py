"""A DC network made ready for the kernels: an order of elimination, the pattern of its factor, and the factor."""

from dataclasses import replace
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from adequa.model.arrays import Floats, Ints
from adequa.network.islands import connected
from adequa.network.kernels.factor import Factor, factorise
from adequa.network.kernels.topology import Graph, Topology

# The kernels index with this type, which needs no check for a negative index.
INDEX = np.uint32


class EliminatedNetwork:
    """The intact network's factor, which never changes. Each solver takes a `new_topology` of its own to apply outages
    to."""

    def __init__(self, buses: int, from_bus: Ints, to_bus: Ints, susceptance: Floats) -> None:
        self.node_of_bus, lower = ordered_pattern(buses, from_bus, to_bus)
        self._from_node = self.node_of_bus[from_bus].astype(INDEX)
        self._to_node = self.node_of_bus[to_bus].astype(INDEX)
        self._susceptance = np.array(susceptance, dtype=float)
        self._island = connected(self._from_node, self._to_node, buses).astype(INDEX)
        self._factor = _empty_factor(lower)
        self.is_regular = factorise(self._factor, self._from_node, self._to_node, self._susceptance)
        ends = np.concatenate([self._from_node, self._to_node])
        order = np.argsort(ends, kind="stable")
        self._branches_start = np.searchsorted(ends[order], np.arange(buses + 1)).astype(INDEX)
        self._branches = (order % max(len(from_bus), 1)).astype(INDEX)

    @classmethod
    def one_node(cls) -> Self:
        nothing = np.zeros(0, dtype=np.int64)
        return cls(1, nothing, nothing, np.zeros(0))

    def new_topology(self) -> Topology:
        nodes = len(self._island)
        islands = int(self._island.max()) + 1
        graph = Graph(
            from_node=self._from_node,
            to_node=self._to_node,
            branches_start=self._branches_start,
            branches=self._branches,
            is_out=np.zeros(len(self._susceptance), dtype=bool),
            in_order_out=np.zeros(len(self._susceptance), dtype=np.int64),
            island=self._island.copy(),
            intact_island=self._island,
            queue=np.zeros((2, nodes), dtype=INDEX),
            reached_in=np.zeros(nodes, dtype=np.int64),
            counts=np.array([islands, islands, 0, 0]),
        )
        intact = self._factor
        factor = replace(
            intact, value=intact.value.copy(), inverse_pivot=intact.inverse_pivot.copy(), work=np.zeros(nodes)
        )
        return Topology(graph, factor, self._susceptance.copy(), self._susceptance, intact.value, intact.inverse_pivot)


def ordered_pattern(
    buses: int, from_bus: Ints, to_bus: Ints, order: str = "MMD_AT_PLUS_A"
) -> tuple[Ints, sparse.csc_array]:
    """Order the buses for elimination with SuperLU, by default by minimum degree. Returns each bus's place in the
    order, and the sparsity pattern of L. The matrix that is factorised is a Laplacian with a slightly larger diagonal,
    in which no entry can cancel, so the pattern has all the fill."""
    links = sparse.coo_array((np.ones(len(from_bus)), (from_bus, to_bus)), shape=(buses, buses))
    links = links + links.T
    matrix = sparse.csc_array(sparse.diags_array(links.sum(axis=0) + 1e-9) - links)
    factors = splu(matrix, order, diag_pivot_thresh=0, relax=1, panel_size=1, options={"SymmetricMode": True})
    lower = sparse.csc_array(sparse.tril(factors.L, -1))
    lower.eliminate_zeros()
    lower.sort_indices()
    return factors.perm_c.astype(np.int64), lower


def _empty_factor(lower: sparse.csc_array) -> Factor:
    nodes = lower.shape[0]
    column = np.repeat(np.arange(nodes), np.diff(lower.indptr))
    rank_in_column = np.arange(lower.nnz) - lower.indptr[column]
    order = np.lexsort((column, rank_in_column, _heights(lower)[column]))
    return Factor(
        column_start=lower.indptr.astype(INDEX),
        row=lower.indices.astype(INDEX),
        place=np.argsort(order).astype(INDEX),
        value=np.zeros(lower.nnz),
        value_row=lower.indices[order].astype(INDEX),
        value_column=column[order].astype(INDEX),
        inverse_pivot=np.zeros(nodes),
        work=np.zeros(nodes),
    )


def _heights(lower: sparse.csc_array) -> Ints:
    """Each column's height in the elimination tree. Columns of one height do not depend on each other."""
    children = np.flatnonzero(np.diff(lower.indptr))
    height = [0] * lower.shape[0]
    for child, parent in zip(children.tolist(), lower.indices[lower.indptr[children]].tolist(), strict=True):
        height[parent] = max(height[parent], height[child] + 1)
    return np.array(height)
