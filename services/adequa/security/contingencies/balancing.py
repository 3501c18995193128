"""The balancer, on a factorised network from which contingencies are taken out one after another."""

import numpy as np

from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network import dc
from adequa.network.balancer import Balancer
from adequa.network.elimination import EliminatedNetwork
from adequa.network.kernels.sharing import LEVEL
from adequa.network.kernels.topology import ISLANDS
from adequa.security.contingencies.kernels.balance import OutageBalance, rebalance

NOTHING_OUT = np.zeros(0, dtype=np.int64)


class ContingencyBalancer(Balancer):
    def __init__(self, case: Case, state: StateBatch, unit_mw: Floats | None, losses_mw: Floats | None = None) -> None:
        self.network = EliminatedNetwork(len(case.buses), case.from_bus, case.to_bus, 1 / dc.reactance_pu(case))
        self.topology = self.network.new_topology()
        super().__init__(case, state, unit_mw, losses_mw, self.network.node_of_bus)
        planned = np.flatnonzero(state.branch_out[0])
        branches_out = np.append(planned, np.zeros(len(case.branches), dtype=np.int64))
        self.outages = OutageBalance(len(case.generators), len(planned), branches_out, self.balance)
        if self.apply(NOTHING_OUT):
            # Each contingency's search then starts from the level of the base case's largest island.
            units = self.balance.units
            units.levels[1] = units.by_island[LEVEL, np.bincount(self.labels()).argmax()]

    def apply(self, components: Ints) -> bool:
        """Returns False if reactances cancel. Otherwise the other methods then tell of this contingency."""
        return self.network.is_regular and rebalance(self.topology, self.outages, components)

    def islands(self) -> int:
        return int(self.topology.graph.counts[ISLANDS]) - len(self.case.zones[0])

    def labels(self) -> Ints:
        """Returns each bus's island."""
        return self.topology.graph.island[self.island_node].astype(np.int64)
