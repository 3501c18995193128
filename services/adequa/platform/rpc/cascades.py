"""The cascade service. A call runs as an operation, for as long as its caller waits."""

from typing import Any

from adequa.platform.rpc.planning import PlanningService
from adequa.v1 import cascade_service_pb2 as pb


class CascadeService(PlanningService):
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["CascadeService"]

    def SimulateCascade(self, request: pb.SimulateCascadeRequest, context: Any) -> pb.Cascade:
        return self._response(request, context)
