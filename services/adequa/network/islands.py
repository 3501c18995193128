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
        live = slice(None) if branch_out is None else ~branch_out
        ends = case.from_bus[live], case.to_bus[live]
        graph = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(len(case.buses),) * 2)
        _, of_bus = connected_components(graph, directed=False)
        candidates = np.argsort(case.buses.type != REFERENCE_BUS, kind="stable")
        _, first = np.unique(of_bus[candidates], return_index=True)
        return cls(of_bus.astype(np.int64), candidates[first])

    @classmethod
    def one_node(cls, case: Case) -> Self:
        return cls(np.zeros(len(case.buses), dtype=np.int64), np.zeros(1, dtype=np.int64))

    def __len__(self) -> int:
        return len(self.reference)

    @cached_property
    def members(self) -> Floats:
        """Islands by buses: 1 where the bus belongs."""
        return (self.of_bus == np.arange(len(self))[:, None]).astype(float)
