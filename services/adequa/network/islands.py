"""The connected parts of a network."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.model.tables import REFERENCE_BUS


@dataclass(frozen=True, eq=False)
class Islands:
    of_bus: Ints
    reference: Ints  # By island: its first reference bus, or else its first bus.

    @classmethod
    def find(cls, case: Case, branch_out: Flags | None = None) -> Self:
        of_bus = labels_without(case, np.zeros(len(case.branches), bool) if branch_out is None else branch_out)
        candidates = np.lexsort((case.buses.type != REFERENCE_BUS, np.isin(np.arange(len(of_bus)), case.zones[0])))
        _, first = np.unique(of_bus[candidates], return_index=True)
        return cls(of_bus, candidates[first])

    @classmethod
    def one_node(cls, case: Case) -> Self:
        return cls(np.zeros(len(case.buses), dtype=np.int64), np.zeros(1, dtype=np.int64))

    def __len__(self) -> int:
        return len(self.reference)


@lru_cache(maxsize=4)
def _edges(case: Case) -> tuple[Ints, Ints, Ints]:
    """Where each starts and ends, and which branch it is. A zone hangs on a bus by a branch that is never out."""
    zone, anchor = case.zones
    start = np.concatenate([case.from_bus, zone])
    end = np.concatenate([case.to_bus, anchor])
    branch = np.append(np.arange(len(case.branches)), np.full(len(zone), len(case.branches)))
    return start, end, branch


def island_labels(case: Case, branch_out: Flags) -> Ints:
    """States by buses, from states by branches: a number for each island, unique across the states, and
    rising in the order of the islands' first buses."""
    count = len(branch_out)
    start, end, branch = _edges(case)
    if not count:
        return np.zeros((0, len(case.buses)), dtype=np.int64)
    # What holds together in every state is one node of a much smaller graph.
    varies = np.append(branch_out.any(axis=0), False)[branch]
    node = connected(start[~varies], end[~varies], len(case.buses))
    nodes = node.max(initial=0) + 1
    state, edge = np.nonzero(~branch_out[:, branch[varies]])
    ends = (node[side[varies]][edge] + state * nodes for side in (start, end))
    return connected(next(ends), next(ends), count * nodes).reshape(count, nodes)[:, node]


def connected(start: Ints, end: Ints, nodes: int) -> Ints:
    """By node: the number of its part of a graph, in order of the parts' first nodes."""
    graph = sparse.csr_array((np.ones(len(start)), (start, end)), shape=(nodes, nodes))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def labels_without(case: Case, branch_out: Flags) -> Ints:
    """The same, for one state, and numbered in order of each island's first bus."""
    start, end, branch = _edges(case)
    in_service = ~np.append(branch_out, False)[branch]
    return connected(start[in_service], end[in_service], len(case.buses))


def island_sums(labels: Ints, bus: Ints | slice, values: Floats) -> Floats:
    """By island: the sum of `values`, which are states by elements at the buses `bus`."""
    return np.bincount(labels[:, bus].ravel(), values.ravel(), labels.max(initial=-1) + 1)
