"""Which islands are live, in every model and every command.

An island is live if it has a source: an available unit, a connected negative load, or a working DC link that can send
to it from a live island. In an island with no unit, the first such link is its feeder. The feeder's converter holds the
island's voltage, as a voltage-source converter does, and its flow follows the island's balance.

All the load on a dead island is lost, and that is consequential load loss.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network.dc import link_limits_mw
from adequa.network.islands import island_labels, island_sums
from adequa.network.kernels.live_islands import LEAST_SOURCE_MW, IslandGraph, find_live_islands


@dataclass(frozen=True, eq=False)
class LiveIslands:
    case: Case
    labels: Ints  # States by buses: a number for each island, unique across the states.
    is_live: Flags  # By island.
    # The feeders, each after the one that feeds its sending end: its state, and its direction among the links' forward
    # directions and then their reverse ones.
    feeder_state: Ints
    feeder: Ints

    @classmethod
    def of(cls, case: Case, states: StateBatch, labels: Ints | None = None) -> Self:
        """`labels` gives the islands where they are known already, or are not those of the branches."""
        labels = island_labels(case, states.branch_out) if labels is None else labels
        capacity_mw = island_sums(labels, case.generator_bus, states.available * case.generators.pmax_mw)
        injection_mw = island_sums(labels, case.load_bus, np.maximum(-states.connected_demand_mw(case), 0))
        has_unit = capacity_mw >= LEAST_SOURCE_MW
        has_injection = injection_mw >= LEAST_SOURCE_MW
        directions = 2 * len(case.links)
        if not directions:
            none = np.zeros(0, dtype=np.int64)
            return cls(case, labels, has_unit | has_injection, none, none)
        graph = IslandGraph.with_room_for(len(states) * directions, len(has_unit))
        graph.sender[:] = labels[:, case.link_ends.ravel()].ravel()
        graph.receiver[:] = labels[:, case.link_ends[::-1].ravel()].ravel()
        graph.limit_mw[:] = np.where(np.tile(states.links_out(case), 2), 0, link_limits_mw(case)).ravel()
        graph.has_unit[:] = has_unit
        graph.has_injection[:] = has_injection
        fed = graph.fed[: find_live_islands(graph, len(has_unit))]
        return cls(case, labels, graph.is_live, *np.divmod(graph.feeder[fed], directions))

    @property
    def at_buses(self) -> Flags:
        """States by buses: whether each is on a live island."""
        return self.is_live[self.labels]

    @property
    def sending_bus(self) -> Ints:
        """By feeder."""
        return self.case.link_ends.ravel()[self.feeder]

    @property
    def converter_bus(self) -> Ints:
        """By feeder: the bus whose voltage it holds."""
        return self.case.link_ends[::-1].ravel()[self.feeder]

    def converter_mva(self) -> Floats:
        """States by buses: the rating of the feeder's converter there, which is taken as the link's limit in MW."""
        rating_mva = np.zeros(self.labels.shape)
        rating_mva[self.feeder_state, self.converter_bus] = link_limits_mw(self.case)[self.feeder]
        return rating_mva

    def dead_load_mw(self, states: StateBatch) -> Floats:
        """States by loads."""
        return np.maximum(states.demand_mw(self.case), 0) * ~self.at_buses[:, self.case.load_bus]
