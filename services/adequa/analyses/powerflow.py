"""Solve the AC power flow at the case's operating point."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from adequa.analyses.declaration import OUT, Argument, rpc_of
from adequa.analyses.invocation import GivenCase, Invocation
from adequa.analyses.shapes import OneJob
from adequa.model.case import Case
from adequa.model.errors import StudyError
from adequa.network.ac import branch_powers
from adequa.network.powerflow import power_flow
from adequa.network.review import power_flow_cautions
from adequa.network.zones import without_zones
from adequa.options.parameter import Kind
from adequa.presentation.blocks import Block, Table
from adequa.presentation.findings import Findings
from adequa.v1 import network_service_pb2 as pb
from adequa.v1.state_pb2 import State
from adequa.wire.columns import rows
from adequa.wire.states import state_from_message, state_with


class PowerFlow(OneJob[pb.SolvePowerFlowRequest, pb.SolvePowerFlowResponse]):
    """The AC power flow at the case's operating point, with no remedial action."""

    rpc = rpc_of(pb, "NetworkService.SolvePowerFlow")
    queue = "network"
    subject = "power flow"
    arguments = (
        OUT,
        Argument("load_scale", Kind.NUMBER, "X", "Multiply every load by this factor.", default=1),
        Argument("reactive_limits", Kind.SWITCH, "", "Hold units to their MVAr limits.", default=True, has_flag=False),
        Argument(
            "ignore_reactive_limits",
            Kind.SWITCH,
            "",
            "Hold every voltage set point, whatever MVAr that takes.",
            has_keyword=False,
        ),
    )
    main_table = "buses"
    state_path = "state"

    def fill(self, request: pb.SolvePowerFlowRequest, case: GivenCase, arguments: dict[str, Any]) -> None:
        request.state.CopyFrom(state_with(arguments["out"], arguments["load_scale"]))
        request.ignore_reactive_limits = not arguments["reactive_limits"]

    def compute(self, case: Case, request: pb.SolvePowerFlowRequest) -> pb.SolvePowerFlowResponse:
        return _solve(case, request.state, reactive_limits=not request.ignore_reactive_limits)

    def command(self, call: Invocation) -> Findings:
        keywords = dict(call.flags)
        flow = call.ask(reactive_limits=not keywords.pop("ignore_reactive_limits", False), **keywords)
        failure = None if flow.converged else StudyError("the power flow has no solution")
        return replace(self.findings(flow, call.case, call.flags), failure=failure)

    def tables(self, flow: pb.SolvePowerFlowResponse) -> Iterator[Block]:
        if not flow.converged:
            yield "The power flow did not converge."
            return
        yield f"Converged, with {flow.losses_mw:,.2f} MW of losses in the branches. The export has the flows."
        voltages = [(bus.bus, f"{bus.vm_pu:.4f}", f"{bus.va_deg:.3f}") for bus in flow.buses]
        yield Table(("Bus", "Voltage pu", "Angle deg"), voltages, title="Voltages")
        if flow.links:
            ends = [(one.link, f"{one.from_mw:,.2f}", f"{0.0 - one.to_mw:,.2f}") for one in flow.links]
            yield Table(("Link", "Sent MW", "Received MW"), ends, title="DC links")


def _solve(given: Case, state: State, *, reactive_limits: bool) -> pb.SolvePowerFlowResponse:
    case = without_zones(given.in_service().sorted())
    states = state_from_message(case, state, "state")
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
        links=rows(pb.LinkEnds, link=case.links.id, from_mw=point.into_links_mw[0], to_mw=point.into_links_mw[1]),
        losses_mw=(at_from + at_to).real.sum(),
        warnings=warnings,
    )


ANALYSIS = PowerFlow()
