"""States as an optimal power flow sees them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, distinct_rows, sum_into
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network.ac import reactive_range_mvar
from adequa.network.dispatch import Participation
from adequa.network.islands import island_labels
from adequa.network.live_islands import LiveIslands
from adequa.network.powerflow import SetPoints


@dataclass(frozen=True, eq=False)
class OperatingRanges:
    """The limits and demands that a state sets. They are per unit, for one state or with states along the first axis. A
    source is a unit, or several at one bus that share a column."""

    least_output: Floats  # By source.
    most_output: Floats
    headroom: Floats  # What a source could add for losses, beyond its most.
    q_min: Floats  # By bus.
    q_max: Floats
    converter: Floats  # By bus: the rating of a converter that holds its island's voltage. The range above has it.
    demand: Floats  # By load.
    only_reactive: Floats  # By bus: the loads that have no MW to shed.
    branch_out: Flags
    link_out: Flags

    @classmethod
    def of(
        cls, case: Case, states: StateBatch, source_of_unit: Ints, *, redispatch: bool = True, voltage: bool = True
    ) -> Self:
        """Without `redispatch`, no unit rises above its participation in the load. Without `voltage`,
        units that have a fixed reactive output keep it."""
        demand_mw = states.demand_mw(case)
        sources = source_of_unit.max(initial=-1) + 1
        most_mw = capacity_mw = states.available * case.generators.pmax_mw
        if not redispatch:
            most_mw = Participation.of(case).following(capacity_mw, island_labels(case, states.branch_out), demand_mw)
        most, headroom = (sum_into(part, source_of_unit, sources) for part in (most_mw, capacity_mw - most_mw))
        reactive = (reactive_range_mvar if voltage else SetPoints.of(case).reactive_range_mvar)(case, states.available)
        only_reactive = sum_into(states.only_demand_mvar(case), case.load_bus, len(case.buses))
        converter_mva = LiveIslands.of(case, states).converter_mva() if len(case.links) else np.zeros(reactive[0].shape)
        reactive = reactive[0] - converter_mva, reactive[1] + converter_mva
        parts = (0 * most, most, headroom, *reactive, converter_mva, demand_mw, only_reactive)
        return cls(*(part / case.base_mva for part in parts), states.branch_out, states.links_out(case))  # type: ignore[call-arg]

    def take(self, rows: Ints | int | None) -> Self:
        """Select some states. As in NumPy, a `rows` of None turns one state into a batch of one."""
        return type(self)(**{name: part[rows] for name, part in vars(self).items()})

    def distinct(self) -> tuple[Ints, Ints]:
        """The first state of each distinct kind, and the kind of every state. Outages of like units at one bus give the
        same ranges, so many states repeat."""
        return distinct_rows(*vars(self).values())
