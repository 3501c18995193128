"""The connected parts of a network."""

from dataclasses import dataclass
from functools import cached_property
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
        candidates = np.argsort(case.buses.type != REFERENCE_BUS, kind="stable")
        _, first = np.unique(of_bus[candidates], return_index=True)
        return cls(of_bus, candidates[first])

    @classmethod
    def one_node(cls, case: Case) -> Self:
        return cls(np.zeros(len(case.buses), dtype=np.int64), np.zeros(1, dtype=np.int64))

    def __len__(self) -> int:
        return len(self.reference)

    @cached_property
    def members(self) -> Floats:
        """Islands by buses: 1 where the bus belongs."""
        return (self.of_bus == np.arange(len(self))[:, None]).astype(float)


def island_labels(case: Case, branch_out: Flags) -> Ints:
    """States by buses, from states by branches: a number for each island, unique across the states."""
    count, buses = len(branch_out), len(case.buses)
    state, branch = np.nonzero(~branch_out)
    ends = state * buses + case.from_bus[branch], state * buses + case.to_bus[branch]
    graph = sparse.csr_array((np.ones(len(state)), ends), shape=(count * buses,) * 2)
    return connected_components(graph, directed=False)[1].astype(np.int64).reshape(count, buses)


def labels_without(case: Case, branch_out: Flags) -> Ints:
    """The same, for one state, and numbered in order of each island's first bus."""
    if len(case.branches) > 300:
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
