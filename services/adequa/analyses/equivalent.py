"""Reduce the network outside a study area, and measure the error of that."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from adequa.analyses.declaration import Argument, rpc_of
from adequa.analyses.invocation import GivenCase, Invocation
from adequa.analyses.screen import STUDY_AREA
from adequa.analyses.shapes import OneJob
from adequa.execution.reduction import reduce_case
from adequa.execution.runner import Runner
from adequa.formats.writers import write_case
from adequa.model.case import Case
from adequa.options.messages import filled
from adequa.options.parameter import Kind, Topic
from adequa.options.table import OPTIONS, chosen
from adequa.presentation import tables
from adequa.presentation.blocks import Block
from adequa.presentation.findings import Findings
from adequa.v1 import equivalent_service_pb2 as pb
from adequa.wire.cases import case_from_message


class Equivalent(OneJob[pb.ReduceCaseRequest, pb.ReduceCaseResponse]):
    """The case with the outside reduced, and the error of that."""

    rpc = rpc_of(pb, "EquivalentService.ReduceCase")
    kind = "reduce"
    queue = "equivalents"
    subject = "network equivalent"
    arguments = (
        STUDY_AREA,
        Argument(
            "output",
            Kind.TEXT,
            "FOLDER",
            "The folder, or the workbook, to write the equivalent to.",
            is_required=True,
            has_keyword=False,
        ),
        Argument(
            "tolerance",
            Kind.NUMBER,
            "X",
            "Retain more until the study area's mean error in EENS is this small. Default: 0.01.",
        ),
        Argument(
            "reliable_outside", Kind.SWITCH, "", "Take low-ranked elements as fully reliable, as first published."
        ),
        Argument("keep_generators", Kind.COUNT, "N", "Keep this many of the ranked generator buses."),
        Argument("keep_loads", Kind.COUNT, "N", "Keep this many of the ranked load buses."),
        Argument("keep_branches", Kind.COUNT, "N", "Keep this many of the ranked branches."),
    )
    options = chosen(Topic.NETWORK, Topic.RATINGS, Topic.LOAD, "shedding", "samples", "seed")
    takes_every_option = True
    time_limit = OPTIONS["time_limit"].reworded("Refine the equivalent no further once this long has passed.")

    def fill(self, request: pb.ReduceCaseRequest, case: GivenCase, arguments: dict[str, Any]) -> None:
        filled(request.options, study_area=arguments.pop("study_area"))
        filled(request.settings, **arguments)

    def compute(self, case: Case, request: pb.ReduceCaseRequest) -> pb.ReduceCaseResponse:
        return reduce_case(case, request.options, request.settings)

    def run(self, runner: Runner, case: Case, request: pb.ReduceCaseRequest) -> pb.ReduceCaseResponse:
        response = super().run(runner, case, request)
        if request.case_id:
            response.name = runner.store_case(request.case_id, case_from_message(response.equivalent))
        return response

    def returned(self, response: pb.ReduceCaseResponse) -> tuple[Case, pb.ReduceCaseResponse]:
        return case_from_message(response.equivalent), response

    def command(self, call: Invocation) -> Findings:
        keywords = dict(call.flags)
        call.keep_inputs(output := keywords.pop("output"))
        reduced, response = self.returned(call.ask(**keywords))
        write_case(reduced, output)
        response.ClearField("equivalent")
        findings = self.findings(response, call.case, keywords)
        return replace(findings, blocks=[*findings.blocks, f"It is in {output}."])

    def tables(self, found: pb.ReduceCaseResponse) -> Iterator[Block]:
        yield tables.reduction(found.reduction)
        yield f"Its states took {found.reduction.speed_up:.1f} times less time."


ANALYSIS = Equivalent()
