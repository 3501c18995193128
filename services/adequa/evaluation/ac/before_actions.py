"""The exact power flow of a state before any remedial action, with generation following the load."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from adequa.evaluation.controls import Controls
from adequa.model.arrays import Floats, sum_into
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.network import ac, newton
from adequa.network.newton import Flow
from adequa.network.powerflow import SetPoints, following_load, operating_point

_MISMATCH_PU = 1e-5
_MOST_STEPS = 40


@dataclass(frozen=True, eq=False)
class Checked:
    """States' power flows, and what limits apply to. Powers are MW and MVA."""

    flow: Flow
    unit_mw: Floats
    branch_mva: Floats  # The larger end.
    import_mw: Floats  # By area.
    short_mw: Floats  # By bus: generation beyond its capacity, or below 0.

    @classmethod
    def of(cls, case: Case, controls: Controls, states: StateBatch, settings: SetPoints) -> Self:
        schedule, balancer = following_load(case, states, settings)
        unit_mw = balancer.unit_mw()[None]
        bus = case.generator_bus
        buses = len(case.buses)
        start = np.tile(_usual_voltage(case, settings), (len(states), 1))
        flow = newton.solve(case, schedule, start, _MOST_STEPS, _MISMATCH_PU)
        at_from, at_to = ac.branch_powers(case, flow.voltage, schedule.branch_out)
        output_mw = flow.output.real * case.base_mva
        capacity_mw = states.available * case.generators.pmax_mw
        room_mw = capacity_mw - unit_mw + 1e-9 * capacity_mw
        added = (output_mw - schedule.generation * case.base_mva) / np.maximum(sum_into(room_mw, bus, buses), 1e-300)
        demand_mw = states.demand_mw(case)
        net_mw = sum_into(demand_mw, case.load_bus, buses) - output_mw
        # A reference bus with no unit stands in for a link or a negative load, whose limit the balancer has seen to.
        has_units = sum_into(capacity_mw, bus, buses) > 0
        return cls(
            flow=flow,
            unit_mw=np.clip(unit_mw + room_mw * np.clip(added[:, bus], -1, 1), 0, capacity_mw),
            branch_mva=np.maximum(np.abs(at_from), np.abs(at_to)) * case.base_mva,
            import_mw=sum_into(net_mw, controls.area_of_bus, len(controls.area_ids)),
            short_mw=np.maximum(output_mw - sum_into(capacity_mw, bus, buses), -output_mw) * has_units,
        )


@lru_cache(maxsize=8)
def _usual_voltage(case: Case, settings: SetPoints) -> Floats:
    """With nothing out, where that has a solution."""
    point = operating_point(case)
    start = settings.v_set * np.exp(1j * np.angle(point.flow.voltage[0] * point.converged))
    flow = newton.solve(case, following_load(case, StateBatch.intact(case), settings)[0], start[None])
    return np.where(flow.converged[0] & (flow.voltage[0] != 0), flow.voltage[0], start)
