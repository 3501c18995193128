"""The indices service."""

from typing import Any

from adequa.handlers.aggregation import aggregate_outcomes
from adequa.platform.operations.library import CaseLibrary
from adequa.v1 import indices_service_pb2 as pb
from adequa.v1.result_pb2 import Result


class IndicesService:
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["IndicesService"]

    def __init__(self, cases: CaseLibrary) -> None:
        self._cases = cases

    def AggregateOutcomes(self, request: pb.AggregateOutcomesRequest, context: Any) -> Result:
        return aggregate_outcomes(self._cases.resolve(request.case), request)
