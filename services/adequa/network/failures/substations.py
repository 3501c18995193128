"""What a fault trips in breaker-oriented substations (F. Yang, A Comprehensive Approach for Bulk Power
System Reliability Assessment, Georgia Tech, 2007, sections 4.3 to 4.6).

A fault is cleared by the breakers around its nodes. Where one is stuck, the node beyond joins the
faulted zone, and that node's breakers open in turn. Lost are the elements in the zone, and those that it
cuts off from the largest part of their substation.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR, given, members
from adequa.model.outage_tables import TripGroups
from adequa.network.failures.layouts import with_layouts_drawn

# A set of stuck breakers that is less likely than this, given the fault, is taken to open.
CUT_OFF = 1e-7


def stuck_probability(table: TripGroups) -> Floats:
    """The probability that each breaker or trip group fails to open. Unless the table gives it, it is that of equations
    4.4 and 4.5: at the given time since the last test, or else in the steady state."""
    failure = np.nan_to_num(table.failure_rate_per_yr)
    fails = table.failure_rate_per_yr > 0
    total = np.where(fails, failure + HOURS_PER_YEAR / np.where(fails, table.repair_h, 1), 1)
    grown = -np.expm1(-total * given(table.hours_since_test, np.inf) / HOURS_PER_YEAR)
    return given(table.stuck_probability, failure / total * grown)


@dataclass(frozen=True)
class Clearance:
    """One way in which a fault may be cleared."""

    probability: float
    stuck: tuple[int, ...]
    lost: frozenset[int]  # Elements.
    switching_h: float  # Until what is sound is back. Infinite where that waits for the repair.


class Switchgear:
    def __init__(self, given_case: Case) -> None:
        case = with_layouts_drawn(given_case)
        self._case = case
        self.nodes = case.nodes
        self.breakers = case.breakers
        position = case.element_position
        breakers = case.breakers
        self._elements = [
            {position[name] for name in members(cell) if name in position} for cell in case.nodes.elements
        ]
        self.nodes_of: dict[int, list[int]] = defaultdict(list)
        self._at_bus: dict[str, set[int]] = defaultdict(set)
        for node, elements in enumerate(self._elements):
            self._at_bus[case.nodes.bus[node]].add(node)
            for element in elements:
                self.nodes_of[element].append(node)
        self._beside: list[list[tuple[int, int]]] = [[] for _ in case.nodes.id]
        ends = zip(
            case.nodes.positions(breakers.from_node).tolist(),
            case.nodes.positions(breakers.to_node).tolist(),
            strict=True,
        )
        for breaker, (one, other) in enumerate(ends):
            self._beside[one].append((breaker, other))
            self._beside[other].append((breaker, one))
        # A breaker sticks by a defect of its own, or of its group's. Defects are independent.
        self._chance = np.append(stuck_probability(breakers), stuck_probability(case.trip_groups)).tolist()
        groups = case.trip_groups.position
        self._defects = [
            [own, *([len(breakers) + groups[name]] if name else [])] for own, name in enumerate(breakers.trip_group)
        ]
        self._switching_h = given(breakers.switching_h, np.inf).tolist()

    @staticmethod
    @lru_cache(maxsize=4)
    def of(case: Case) -> "Switchgear":
        return Switchgear(case)

    def unplaced(self) -> list[str]:
        case = self._case
        if not self._at_bus:
            return []
        return [
            f"{case.element_names[element]} at bus {bus}"
            for element, ends in enumerate(case.buses.id[case.element_buses])
            for bus in dict.fromkeys(ends)
            if bus in self._at_bus and not self._at_bus[bus].intersection(self.nodes_of.get(element, ()))
        ]

    def clearances(self, faulted: Iterable[int]) -> Iterator[Clearance]:
        """Yield each way in which a fault on these nodes may be cleared, by walking the event tree of the defects of
        the breakers around it. The first has no breaker stuck, and the probabilities add up to 1."""
        waiting: list[tuple[frozenset[int], dict[int, bool], tuple[int, ...], float]] = [
            (frozenset(faulted), {}, (), 1.0)
        ]
        while waiting:
            zone, defective, stuck, probability = waiting.pop()
            around = [
                (breaker, node) for one in sorted(zone) for breaker, node in self._beside[one] if node not in zone
            ]
            defects = [(defect, breaker, node) for breaker, node in around for defect in self._defects[breaker]]
            if spread := next((pair[1:] for pair in defects if defective.get(pair[0])), None):
                waiting.append((zone | {spread[1]}, defective, (*stuck, spread[0]), probability))
                continue
            undecided = (
                one for one, _, _ in defects if one not in defective and probability * self._chance[one] >= CUT_OFF
            )
            if (defect := next(undecided, None)) is None:
                switching_h = max(
                    (self._switching_h[breaker] for breaker in stuck or [one for one, _ in around]), default=np.inf
                )
                yield Clearance(probability, stuck, self.lost(zone), switching_h)
            else:
                chance = self._chance[defect]
                waiting += [
                    (zone, defective | {defect: bad}, stuck, probability * (chance if bad else 1 - chance))
                    for bad in (True, False)
                ]

    def lost(self, zone: frozenset[int]) -> frozenset[int]:
        """The elements that are lost when these nodes are isolated: those on them, and those cut off from the largest
        part of their substation."""
        dark = set(zone)
        for bus in {self.nodes.bus[node] for node in zone}:
            dark |= self._largest_part(self._at_bus[bus]) - self._largest_part(self._at_bus[bus] - zone)
        return frozenset(element for node in dark for element in self._elements[node])

    def _largest_part(self, nodes: set[int]) -> set[int]:
        """The connected part with the most circuits, and then with the most elements."""
        parts = []
        left = set(nodes)
        ends = self._case.element_buses
        while left:
            part = edge = {min(left)}
            while edge := {node for one in edge for _, node in self._beside[one] if node in left} - part:
                part = part | edge
            left -= part
            elements = [element for node in part for element in self._elements[node]]
            parts.append((sum(ends[one, 0] != ends[one, 1] for one in elements), len(elements), part))
        return max(parts, key=lambda entry: entry[:2])[2] if parts else set()
