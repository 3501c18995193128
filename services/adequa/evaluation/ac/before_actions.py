"""The cheap check: an exact power flow with generation following the load. A state that then violates
nothing sheds nothing, and needs no LP."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from adequa.evaluation.controls import Controls
from adequa.model.arrays import Flags, Floats, in_slices, sum_into
from adequa.model.case import Case
from adequa.model.states import StateBatch
from adequa.model.tuning import CACHED_CELLS
from adequa.network import ac, newton
from adequa.network.newton import Flow
from adequa.network.powerflow import SetPoints, following_load, operating_point

_TOLERANCE_PU = 1e-7
_MISMATCH_PU = 1e-5
# A flow that needs more steps than this is near collapse, and would hardly pass.
_MOST_STEPS = 5


@dataclass(frozen=True, eq=False)
class Checked:
    """States' power flows, and what limits apply to. Powers are MW and MVA."""

    flow: Flow
    unit_mw: Floats
    branch_mva: Floats  # The larger end.
    limit_excess_mw: Floats  # By limit.
    import_mw: Floats  # By area.
    stranded: Flags  # By bus: it has load and no supply.
    short_mw: Floats  # By bus: generation beyond its capacity, or below 0.

    @classmethod
    def of(cls, case: Case, controls: Controls, states: StateBatch, settings: SetPoints, most_steps: int) -> Self:
        schedule, unit_mw = following_load(case, states, settings)
        bus = case.generator_bus
        buses = len(case.buses)
        start = np.tile(_usual_voltage(case, settings), (len(states), 1))
        flow = newton.solve(case, schedule, start, most_steps, _MISMATCH_PU)
        at_from, at_to = ac.branch_powers(case, flow.voltage, schedule.branch_out)
        output_mw = flow.output.real * case.base_mva
        capacity_mw = states.available * case.generators.pmax_mw
        room_mw = capacity_mw - unit_mw + 1e-9 * capacity_mw
        added = (output_mw - schedule.generation * case.base_mva) / np.maximum(sum_into(room_mw, bus, buses), 1e-300)
        demand_mw = states.demand_mw(case)
        net_mw = sum_into(demand_mw, case.load_bus, buses) - output_mw
        monitored = case.monitored
        limits = slice(len(case.branches), None)
        sums_mw = at_from.real @ monitored.on_flows * case.base_mva - net_mw @ monitored.on_injections
        return cls(
            flow=flow,
            limit_excess_mw=np.abs(sums_mw - monitored.middle_mw[limits]) - monitored.limit_mw[limits],
            unit_mw=np.clip(unit_mw + room_mw * np.clip(added[:, bus], -1, 1), 0, capacity_mw),
            branch_mva=np.maximum(np.abs(at_from), np.abs(at_to)) * case.base_mva,
            import_mw=sum_into(net_mw, controls.area_of_bus, len(controls.area_ids)),
            stranded=(schedule.reference < 0) & (sum_into(np.maximum(demand_mw, 0), case.load_bus, buses) > 0),
            short_mw=np.maximum(output_mw - sum_into(capacity_mw, bus, buses), -output_mw),
        )

    def sound(self, case: Case, controls: Controls) -> Flags:
        v = np.abs(self.flow.voltage)
        low, high = case.buses.voltage_range
        excess_mw = np.hstack(
            [
                self.branch_mva - case.branches.limit_mw,
                self.limit_excess_mw,
                self.import_mw - controls.import_limit_mw,
                self.short_mw,
            ]
        )
        within = (np.maximum(low - v, v - high) * (v > 0) < _TOLERANCE_PU) & ~self.stranded
        return self.flow.converged & within.all(axis=1) & (excess_mw < _TOLERANCE_PU * case.base_mva).all(axis=1)


@lru_cache(maxsize=8)
def _usual_voltage(case: Case, settings: SetPoints) -> Floats:
    """With nothing out, where that has a solution."""
    point = operating_point(case)
    start = settings.v_set * np.exp(1j * np.angle(point.flow.voltage[0] * point.converged))
    flow = newton.solve(case, following_load(case, StateBatch.intact(case), settings)[0], start[None])
    return np.where(flow.converged[0] & (flow.voltage[0] != 0), flow.voltage[0], start)


def passes(case: Case, controls: Controls, states: StateBatch, settings: SetPoints) -> Flags:
    batches = in_slices(len(states), 4 * len(case.buses) ** 2, CACHED_CELLS)
    verdicts = [
        Checked.of(case, controls, states.take(rows), settings, _MOST_STEPS).sound(case, controls)
        for rows in batches
        if len(rows)
    ]
    return np.concatenate([np.zeros(0, dtype=bool), *verdicts])
