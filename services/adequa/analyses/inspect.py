"""Check a case, and say what it holds."""

from collections.abc import Iterator

from adequa.analyses.declaration import rpc_of
from adequa.analyses.shapes import OneJob
from adequa.model.case import Case
from adequa.presentation.blocks import Block, Table
from adequa.v1 import network_service_pb2 as pb
from adequa.v1.case_pb2 import CaseSummary
from adequa.wire.summaries import summarise


class Inspect(OneJob[pb.InspectCaseRequest, CaseSummary]):
    """What a case holds in service, and what to know about it."""

    rpc = rpc_of(pb, "NetworkService.InspectCase")
    queue = "network"
    subject = "case summary"

    def compute(self, case: Case, request: pb.InspectCaseRequest) -> CaseSummary:
        return summarise(case)

    def tables(self, summary: CaseSummary) -> Iterator[Block]:
        rows = [
            ("Buses", f"{summary.buses:,}"),
            ("Generators", f"{summary.generators:,}"),
            ("Branches", f"{summary.branches:,}"),
            ("Load, MW", f"{summary.load_mw:,.1f}"),
            ("Capacity, MW", f"{summary.capacity_mw:,.1f}"),
            ("Islands", f"{summary.islands:,}"),
            ("Hours of load profile", f"{summary.profile_hours:,}"),
        ]
        yield Table((summary.title, "In service"), rows)
        if summary.weather_years:
            years = [(one.id, one.start, one.end, f"{one.hours:,}") for one in summary.weather_years]
            yield Table(("Weather year", "From", "To", "Hours"), years, 3, title="Weather years")
        if summary.time_zone:
            yield f"Days, months and seasons are by the clock of {summary.time_zone}."


ANALYSIS = Inspect()
