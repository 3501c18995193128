"""The islands and the DC flows of a network that loses branches, from one factor that is updated."""

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.network import dc
from adequa.network.elimination import EliminatedNetwork
from adequa.network.kernels.topology import find_flows, set_outages


class Flows:
    def __init__(self, case: Case, network: EliminatedNetwork) -> None:
        if not network.is_regular:
            raise dc.SingularNetworkError
        self._case = case
        self._node_of_bus = network.node_of_bus
        self._topology = network.new_topology()
        self._shift_mw = dc.shift_mw(case) / dc.reactance_pu(case)

    def islands(self, branch_out: Flags) -> Ints:
        """By bus: a number for its island, from 0."""
        self._set(branch_out)
        return self._topology.graph.island[self._node_of_bus].astype(np.int64)

    def flow_mw(self, branch_out: Flags, injection_mw: Floats, energised: Flags) -> Floats:
        """For injections by bus that balance in every island. Nothing flows where a bus is not energised."""
        case = self._case
        buses = len(case.buses)
        self._set(branch_out)
        is_live = energised[case.from_bus] & ~branch_out
        held_back_mw = self._shift_mw * is_live
        by_node = np.empty(buses)
        by_node[self._node_of_bus] = (
            injection_mw
            + np.bincount(case.from_bus, held_back_mw, buses)
            - np.bincount(case.to_bus, held_back_mw, buses)
        )
        flow_mw = np.empty(len(case.branches))
        find_flows(self._topology, by_node, flow_mw)
        return (flow_mw - held_back_mw) * is_live

    def _set(self, branch_out: Flags) -> None:
        if not set_outages(self._topology, np.flatnonzero(branch_out)):
            raise dc.SingularNetworkError
