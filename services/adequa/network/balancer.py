"""How the islands of a state balance before operators act.

Links hold their set points between live islands, and a feeder follows its island. The units of each island then share
its balance by their participation factors. Where they cannot, a link to another island gives way first. After that the
loads share a shortage, and the negative loads a surplus.
"""

import numpy as np

from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network import ac, dc
from adequa.network.ac import Phasors
from adequa.network.dispatch import Participation, level_range
from adequa.network.kernels.balance import BALANCE_ROWS, Balance, balance_islands
from adequa.network.kernels.live_islands import LEAST_SOURCE_MW, IslandGraph
from adequa.network.kernels.sharing import SHARING_ROWS, Sharing


class Balancer:
    """Is for one state, and then for any further outages in it.

    `unit_mw` is the dispatch to start from, where it is not the case's. `losses_mw` is by bus, and so is `node_of_bus`,
    for a caller who numbers the buses otherwise. The owners of terminals are the units, the loads, the links' from-ends
    and to-ends, and the buses' losses.
    """

    def __init__(
        self,
        case: Case,
        state: StateBatch,
        unit_mw: Floats | None = None,
        losses_mw: Floats | None = None,
        node_of_bus: Ints | None = None,
    ) -> None:
        self.case = case
        self.state = state
        self.demand_mw = state.demand_mw(case)[0]
        self.capacity_mw = state.available[0] * case.generators.pmax_mw
        losses_mw = np.zeros(0) if losses_mw is None else losses_mw
        node_of_bus = np.arange(len(case.buses)) if node_of_bus is None else node_of_bus
        # A zone of an equivalent is on the island of the bus that it hangs on.
        self.island_node = node_of_bus.copy()
        self.island_node[case.zones[0]] = node_of_bus[case.zones[1]]
        self.owner_bus = np.concatenate([case.generator_bus, case.load_bus, *case.link_ends, np.arange(len(losses_mw))])
        terminals = case.entry[self.owner_bus].tocoo()
        self.owner = terminals.row.astype(np.int64)
        self.balance = self._workspace(node_of_bus[terminals.col], terminals.data, unit_mw, losses_mw)

    def balanced(self, labels: Ints) -> "Balancer":
        """Balances the islands that `labels` gives by bus, with nothing more out. The other methods report on it."""
        balance_islands(self.balance, labels.astype(np.int64), int(labels.max()) + 1)
        return self

    def injections_mw(self) -> Floats:
        """By owner."""
        return np.bincount(self.owner, self.balance.mw, len(self.owner_bus))

    def unit_mw(self) -> Floats:
        return self.injections_mw()[: len(self.capacity_mw)]

    def served_mw(self) -> Floats:
        """By load. That of a negative load is negative."""
        return -self.injections_mw()[len(self.capacity_mw) :][: len(self.demand_mw)]

    def unserved_mw(self) -> Floats:
        """By load."""
        return np.where(self.demand_mw > 0, self.demand_mw - self.served_mw(), 0)

    def link_injections_mva(self) -> Phasors:
        """Returns what each link injects at its from-end and at its to-end, as 2 by links."""
        mvar = np.imag(ac.link_injections_mva(self.case)) * ~self.state.links_out(self.case)
        return (self.balance.end_mw.reshape(2, -1) + 1j * mvar) * self.balance.link_share

    def _workspace(self, node: Ints, weight: Floats, unit_mw: Floats | None, losses_mw: Floats) -> Balance:
        case = self.case
        links = len(case.links)
        loads = len(case.loads)
        in_service = np.tile(~self.state.links_out(case)[0], 2)
        units = int(np.count_nonzero(self.owner < len(case.generators)))
        other = self.owner[units:] - len(case.generators)
        is_out = np.zeros(len(case.components.id), dtype=bool)
        mw = np.zeros(len(node))
        return Balance(
            first_link=len(case.generators) + len(case.branches),
            is_out=is_out,
            node=node,
            mw=mw,
            units=self._sharing(node[:units], weight[:units], mw[:units], is_out, unit_mw),
            scheduled_mw=np.concatenate([-self.demand_mw, np.ones(2 * links), -losses_mw])[other] * weight[units:],
            link_end=np.concatenate([np.full(loads, -1), np.arange(2 * links), np.full(len(losses_mw), -1)])[other],
            is_injection=np.append(-self.demand_mw >= LEAST_SOURCE_MW, np.zeros(2 * links + len(losses_mw), bool))[
                other
            ],
            end_node=self.island_node[case.link_ends.ravel()],
            limit_mw=np.where(in_service, dc.link_limits_mw(case), 0.0),
            set_point_mw=np.real(ac.link_injections_mva(case)).ravel() * in_service,
            end_mw=np.zeros(2 * links),
            loss_share=np.array(case.links.loss_share, dtype=float),
            no_load_loss_mw=np.array(case.links.loss_mw, dtype=float),
            link_share=np.ones(links),
            graph=IslandGraph.with_room_for(2 * links, len(case.buses)),
            by_island=np.zeros((BALANCE_ROWS, len(case.buses))),
        )

    def _sharing(self, node: Ints, weight: Floats, mw: Floats, is_out: np.ndarray, unit_mw: Floats | None) -> Sharing:
        participation = Participation.of(self.case)
        origin_mw = participation.origin_mw if unit_mw is None else unit_mw
        # A power flow may leave a unit outside its range, and it stays there until the balance moves it back.
        running_mw = np.zeros(len(origin_mw)) if unit_mw is None else unit_mw
        least_mw = np.minimum(running_mw, 0)
        most_mw = np.maximum(running_mw, self.capacity_mw)
        unit = self.owner[: len(node)]
        return Sharing(
            node=node,
            unit=unit,
            weight=weight,
            origin_mw=origin_mw[unit],
            factor=participation.factor[unit],
            least_mw=least_mw[unit],
            most_mw=most_mw[unit],
            mw=mw,
            is_out=is_out,
            levels=level_range(origin_mw, participation.factor, least_mw, most_mw),
            by_island=np.zeros((SHARING_ROWS, len(self.case.buses))),
        )
