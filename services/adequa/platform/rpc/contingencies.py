"""The contingency service."""

from typing import Any

from adequa.platform.rpc.planning import PlanningService
from adequa.v1 import contingency_service_pb2 as pb


class ContingencyService(PlanningService):
    """As in the planning service, a call runs as an operation for as long as its caller waits."""

    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["ContingencyService"]

    def AnalyseContingencies(self, request: pb.AnalyseContingenciesRequest, context: Any) -> pb.ContingencyAnalysis:
        return self._response(request, context)
