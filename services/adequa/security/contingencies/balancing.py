"""How a contingency's islands balance before operators act: units follow by their participation factors."""

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network import ac, dc
from adequa.network.dispatch import Participation
from adequa.network.elimination import EliminatedNetwork
from adequa.network.kernels.topology import ISLANDS
from adequa.security.contingencies.kernels.balance import LEVEL, SLOPE, Balance, rebalance

NOTHING_OUT = np.zeros(0, dtype=np.int64)


class Balancer:
    """`unit_mw` is the dispatch to start from, where it is not the case's. `losses_mw` is by bus.

    The owners of terminals are the units, the loads, the links' from-ends and to-ends, and the buses' losses.
    """

    def __init__(self, case: Case, state: StateBatch, unit_mw: Floats | None, losses_mw: Floats | None = None) -> None:
        self.case = case
        self.state = state
        self.network = EliminatedNetwork(len(case.buses), case.from_bus, case.to_bus, 1 / dc.reactance_pu(case))
        self.topology = self.network.new_topology()
        units = len(case.generators)
        links = len(case.links)
        self.demand_mw = state.demand_mw(case)[0]
        self.capacity_mw = state.available[0] * case.generators.pmax_mw
        losses_mw = np.zeros(0) if losses_mw is None else losses_mw
        self.owner_bus = np.concatenate([case.generator_bus, case.load_bus, *case.link_ends, np.arange(len(losses_mw))])
        terminals = case.entry[self.owner_bus].tocoo()
        self.owner = terminals.row.astype(np.int64)
        self._weight = terminals.data
        is_unit = self.owner < units
        unit = self.owner[is_unit]
        other = self.owner[~is_unit] - units
        at_ends_mw = np.real(ac.link_injections_mva(case)) * ~state.links_out(case)
        scheduled_mw = np.concatenate([-self.demand_mw, *at_ends_mw, -losses_mw])
        link = np.concatenate([np.full(len(case.loads), -1), *[np.arange(links)] * 2, np.full(len(losses_mw), -1)])
        participation = Participation.of(case)
        origin_mw = participation.origin_mw if unit_mw is None else unit_mw
        # A power flow may leave a unit outside its range, and it stays there until the balance moves it back.
        running_mw = np.zeros(units) if unit_mw is None else unit_mw
        least_mw = np.minimum(running_mw, 0)
        most_mw = np.maximum(running_mw, self.capacity_mw)
        lowest = ((least_mw - origin_mw) / participation.factor).min(initial=0)
        highest = ((most_mw - origin_mw) / participation.factor).max(initial=0)
        self._node_of_bus = self.network.node_of_bus.copy()
        self._node_of_bus[case.zones[0]] = self._node_of_bus[case.zones[1]]
        link_nodes = self._node_of_bus[case.link_ends]
        is_forward = case.links.p_mw >= 0
        planned = np.flatnonzero(state.branch_out[0])
        self.balance = Balance(
            first_branch=units,
            first_link=units + len(case.branches),
            planned=len(planned),
            branches_out=np.append(planned, np.zeros(len(case.branches), dtype=np.int64)),
            is_out=np.zeros(len(case.components.id), dtype=bool),
            node=self.network.node_of_bus[terminals.col],
            mw=np.zeros(len(self.owner)),
            unit=unit,
            weight=self._weight[is_unit],
            origin_mw=origin_mw[unit],
            factor=participation.factor[unit],
            least_mw=least_mw[unit],
            most_mw=most_mw[unit],
            scheduled_mw=scheduled_mw[other] * self._weight[~is_unit],
            link=link[other],
            link_node=np.ascontiguousarray(np.where(is_forward, link_nodes, link_nodes[::-1])),
            link_mw=np.ascontiguousarray(np.abs(np.where(is_forward, at_ends_mw, at_ends_mw[::-1]))),
            link_share=np.ones(links),
            levels=np.array([lowest - 1, 0, highest + 1]),
            by_island=np.zeros((SLOPE + 1, len(case.buses))),
        )
        if self.apply(NOTHING_OUT):
            self.balance.levels[1] = self.balance.by_island[LEVEL, np.bincount(self.labels()).argmax()]

    def apply(self, components: Ints) -> bool:
        """False if reactances cancel. The other methods then tell of this contingency."""
        return self.network.is_regular and rebalance(self.topology, self.balance, components)

    def islands(self) -> int:
        return int(self.topology.graph.counts[ISLANDS]) - len(self.case.zones[0])

    def labels(self) -> Ints:
        """Each bus's island."""
        return self.topology.graph.island[self._node_of_bus].astype(np.int64)

    def injections_mw(self) -> Floats:
        """By owner."""
        return np.bincount(self.owner, self.balance.mw, len(self.owner_bus))

    def unserved_mw(self) -> Floats:
        """By load."""
        units = len(self.case.generators)
        injected_mw = self.injections_mw()[units : units + len(self.demand_mw)]
        return np.where(self.demand_mw > 0, self.demand_mw + injected_mw, 0)


def has_source(case: Case, state: StateBatch, labels: Ints) -> Flags:
    """By island, for one state, by the rule of `evaluation/consequential.py`."""
    start, end = labels[case.link_ends]
    joins_islands = np.tile(~state.links_out(case)[0] & (start != end), 2)
    island = np.concatenate([labels[case.generator_bus], labels[case.load_bus], end, start])
    supply_mw = [
        state.available[0] * case.generators.pmax_mw,
        np.maximum(-state.demand_mw(case)[0], 0),
        joins_islands * dc.link_limits_mw(case),
    ]
    return np.bincount(island, np.concatenate(supply_mw), labels.max() + 1) >= 1e-9
