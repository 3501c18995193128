"""The selection service."""

from collections.abc import Iterator
from typing import Any

from adequa.handlers.outages import list_outages, rank_outages
from adequa.handlers.selection import stream_states
from adequa.platform.operations.library import CaseLibrary
from adequa.v1 import selection_service_pb2 as pb


class SelectionService:
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["SelectionService"]

    def __init__(self, cases: CaseLibrary) -> None:
        self._cases = cases

    def StreamStates(self, request: pb.StreamStatesRequest, context: Any) -> Iterator[pb.StreamStatesResponse]:
        yield from stream_states(self._cases.resolve(request.case), request)

    def ListOutages(self, request: pb.ListOutagesRequest, context: Any) -> pb.ListOutagesResponse:
        return list_outages(self._cases.resolve(request.case), request.options)

    def RankOutages(self, request: pb.RankOutagesRequest, context: Any) -> pb.RankOutagesResponse:
        return rank_outages(self._cases.resolve(request.case), request)
