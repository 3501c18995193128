"""The connected parts of a network."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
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


@dataclass(frozen=True, eq=False)
class Parts:
    """The islands of a batch of states, numbered from 0 in each. One row serves states that are all alike."""

    labels: Ints
    count: int  # The most in any state.

    @classmethod
    def of(cls, labels: Ints) -> Self:
        return cls(labels, int(labels.max(initial=0)) + 1)

    def take(self, rows: Ints | Flags) -> Self:
        return self if len(self.labels) == 1 else type(self)(self.labels[rows], self.count)

    @cached_property
    def members(self) -> Floats:
        """States by islands by buses: 1 where the bus belongs."""
        return (self.labels[:, None] == np.arange(self.count)[:, None]).astype(float)

    def sums(self, values: Floats, bus: Ints | slice = slice(None)) -> Floats:
        """States by islands, from states by things at the buses `bus`."""
        if len(self.labels) == 1:
            return values @ self.members[0][:, bus].T
        cell = self._cells(len(values), bus)
        return (
            np.bincount(cell.ravel(), values.ravel(), len(values) * self.count)
            .astype(float)
            .reshape(len(values), self.count)
        )

    def spread(self, by_island: Floats, bus: Ints | slice = slice(None)) -> Floats:
        """The other way, in a shape that broadcasts."""
        return by_island if self.count == 1 else by_island.take(self._cells(len(by_island), bus))

    def _cells(self, states: int, bus: Ints | slice) -> Ints:
        """Where each thing's island is in a flattened table of states by islands."""
        labels = self.labels[:, bus] if isinstance(bus, slice) else self.labels.take(bus, axis=1)
        return labels + self.count * np.arange(states)[:, None]


@lru_cache(maxsize=4)
def _edges(case: Case) -> tuple[Ints, Ints, Ints]:
    """Where each starts and ends, and which branch it is. A zone hangs on a bus by a branch that is never out."""
    zone, anchor = case.zones
    start, end = np.concatenate([case.from_bus, zone]), np.concatenate([case.to_bus, anchor])
    branch = np.append(np.arange(len(case.branches)), np.full(len(zone), len(case.branches)))
    return start, end, branch


def island_labels(case: Case, branch_out: Flags) -> Ints:
    """States by buses, from states by branches: a number for each island, unique across the states, and
    rising in the order of the islands' first buses."""
    count, (start, end, branch) = len(branch_out), _edges(case)
    if not count:
        return np.zeros((0, len(case.buses)), dtype=np.int64)
    # What holds together in every state is one node of a much smaller graph.
    varies = np.append(branch_out.any(axis=0), False)[branch]
    node = _connected(start[~varies], end[~varies], len(case.buses))
    nodes, (state, edge) = node.max(initial=0) + 1, np.nonzero(~branch_out[:, branch[varies]])
    ends = (node[side[varies]][edge] + state * nodes for side in (start, end))
    return _connected(next(ends), next(ends), count * nodes).reshape(count, nodes)[:, node]


def _connected(start: Ints, end: Ints, nodes: int) -> Ints:
    graph = sparse.csr_array((np.ones(len(start)), (start, end)), shape=(nodes, nodes))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def labels_without(case: Case, branch_out: Flags) -> Ints:
    """The same, for one state, and numbered in order of each island's first bus."""
    if len(case.branches) > 300 or len(case.shares):
        return island_labels(case, branch_out[None])[0]
    # On a small network, passing the least label along the branches beats the sparse library's overhead.
    label, f, t = np.arange(len(case.buses)), case.from_bus[~branch_out], case.to_bus[~branch_out]
    while (label[f] != label[t]).any():
        np.minimum.at(label, np.append(label[f], label[t]), np.append(label[t], label[f]))
        while ((onward := label[label]) != label).any():
            label = onward
    return (np.cumsum(label == np.arange(len(label))) - 1)[label]


def island_sums(labels: Ints, bus: Ints | slice, values: Floats) -> Floats:
    """By island: the sum of `values`, which are states by elements at the buses `bus`."""
    return np.bincount(labels[:, bus].ravel(), values.ravel(), labels.max(initial=-1) + 1)
