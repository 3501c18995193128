"""The one rule for which islands are live. `network/live_islands.py` states it, and applies it to states."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine

NO_FEEDER = -1
# A source of less than this is none.
LEAST_SOURCE_MW = 1e-9


@dataclass(frozen=True, eq=False)
class IslandGraph(Bundle):
    """Islands, joined by the directions of links. The caller fills the first five arrays, and the rule the others."""

    # By direction: the island that sends, the one that receives, and the most that can be sent (0 if it is out).
    sender: Ints
    receiver: Ints
    limit_mw: Floats
    # By island.
    has_unit: Flags
    has_injection: Flags
    is_live: Flags
    feeder: Ints  # The direction that feeds it, if it has no unit.
    fed: Ints  # The islands that have a feeder, each after the one that feeds it.

    @classmethod
    def with_room_for(cls, directions: int, islands: int) -> Self:
        sender, receiver = np.zeros((2, directions), dtype=np.int64)
        has_unit, has_injection, is_live = np.zeros((3, islands), dtype=bool)
        feeder, fed = np.full((2, islands), NO_FEEDER)
        return cls(sender, receiver, np.zeros(directions), has_unit, has_injection, is_live, feeder, fed)


@kernel
def find_live_islands(graph: IslandGraph, islands: int) -> int:
    """Returns how many islands are fed through a link."""
    for island in range(islands):
        graph.is_live[island] = graph.has_unit[island]
        graph.feeder[island] = NO_FEEDER
    fed = _spread_along_links(graph, 0)
    # An island with only a negative load takes its voltage from a link if it can, and so comes after those that do.
    for island in range(islands):
        graph.is_live[island] = graph.is_live[island] or graph.has_injection[island]
    return _spread_along_links(graph, fed)


@subroutine
def _spread_along_links(graph: IslandGraph, fed: int) -> int:
    has_spread = True
    while has_spread:
        has_spread = False
        for direction in range(len(graph.sender)):
            receiver = graph.receiver[direction]
            if (
                graph.limit_mw[direction] > 0.0
                and graph.is_live[graph.sender[direction]]
                and not graph.is_live[receiver]
            ):
                graph.is_live[receiver] = True
                graph.feeder[receiver] = direction
                graph.fed[fed] = receiver
                fed += 1
                has_spread = True
    return fed
