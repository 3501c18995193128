"""The equivalent service's RPC that takes no case, and so is no analysis."""

from typing import Any

from adequa.analyses.delivery import delivery_indices
from adequa.platform.rpc.analyses import StandaloneService
from adequa.v1 import equivalent_service_pb2 as pb


class EquivalentService(StandaloneService):
    def ReadDeliveryTables(self, request: pb.ReadDeliveryTablesRequest, context: Any) -> pb.DeliveryIndices:
        return delivery_indices(request.tables, request.profile, request.weights)
