"""The network service's work, in terms of messages."""

import numpy as np

from adequa.model.case import Case
from adequa.network.ac import branch_powers
from adequa.network.islands import Islands
from adequa.network.powerflow import power_flow
from adequa.network.review import power_flow_cautions, review
from adequa.network.zones import without_zones
from adequa.v1 import network_service_pb2 as pb
from adequa.v1.case_pb2 import CaseSummary
from adequa.v1.state_pb2 import State
from adequa.wire.columns import rows
from adequa.wire.states import state_from_message


def summarise(case: Case) -> CaseSummary:
    live = case.in_service().sorted()
    return CaseSummary(
        title=case.title,
        buses=len(live.buses),
        generators=len(live.generators),
        branches=len(live.branches),
        load_mw=live.loads.pd_mw.sum(),
        capacity_mw=live.generators.pmax_mw.sum(),
        islands=len(Islands.find(live)),
        profile_hours=case.hours,
        case_hash=case.hash,
        warnings=review(case, live),
    )


def solve_power_flow(
    given: Case, state: State, *, reactive_limits: bool = True, path: str = "state"
) -> pb.SolvePowerFlowResponse:
    case = without_zones(given.in_service().sorted())
    states = state_from_message(case, state, path)
    point = power_flow(case, states, reactive_limits=reactive_limits)
    warnings = [*given.notes, *power_flow_cautions(case, states, point)]
    if not point.converged:
        return pb.SolvePowerFlowResponse(warnings=warnings)
    voltage = point.flow.voltage[0]
    at_from, at_to = (end[0] * case.base_mva for end in branch_powers(case, voltage[None], point.schedule.branch_out))
    return pb.SolvePowerFlowResponse(
        converged=True,
        buses=rows(pb.BusVoltage, bus=case.buses.id, vm_pu=np.abs(voltage), va_deg=np.degrees(np.angle(voltage + 0))),
        generators=rows(pb.GeneratorOutput, generator=case.generators.id, p_mw=point.unit_mw, q_mvar=point.unit_mvar),
        branches=rows(
            pb.BranchFlow,
            branch=case.branches.id,
            from_mw=at_from.real,
            from_mvar=at_from.imag,
            to_mw=at_to.real,
            to_mvar=at_to.imag,
        ),
        losses_mw=(at_from + at_to).real.sum(),
        warnings=warnings,
    )
