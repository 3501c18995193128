"""The equivalent service."""

from typing import Any

from adequa.handlers import load_points, reduction
from adequa.handlers import tables as equivalent_tables
from adequa.platform.operations.library import CaseLibrary
from adequa.v1 import equivalent_service_pb2 as pb


class EquivalentService:
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["EquivalentService"]

    def __init__(self, cases: CaseLibrary) -> None:
        self._cases = cases

    def ScreenCase(self, request: pb.ScreenCaseRequest, context: Any) -> pb.Screening:
        return reduction.screen_case(self._cases.resolve(request.case), request.study_area)

    def ReduceCase(self, request: pb.ReduceCaseRequest, context: Any) -> pb.ReduceCaseResponse:
        case, response = reduction.reduce_case(self._cases.resolve(request.case), request.options, request.settings)
        response.name = self._cases.add(request.case_id, case).name if request.case_id else ""
        return response

    def ComputeCapacityTables(self, request: pb.ComputeCapacityTablesRequest, context: Any) -> pb.CapacityTables:
        return equivalent_tables.capacity_tables(
            self._cases.resolve(request.case), request.step_mw, list(request.generators)
        )

    def ComputeDeliveryTables(self, request: pb.ComputeDeliveryTablesRequest, context: Any) -> pb.DeliveryTables:
        return equivalent_tables.delivery_tables(
            self._cases.resolve(request.case), request.options, request.system_wide
        )

    def ReadDeliveryTables(self, request: pb.ReadDeliveryTablesRequest, context: Any) -> pb.DeliveryIndices:
        return equivalent_tables.read_delivery_tables(request.tables, request.profile, request.weights)

    def ComputeLoadPointIndices(self, request: pb.ComputeLoadPointIndicesRequest, context: Any) -> pb.LoadPointIndices:
        tables = request.tables if request.HasField("tables") else None
        return load_points.load_point_indices(self._cases.resolve(request.case), tables, pooled=request.pooled)

    def ComputeContractRisk(self, request: pb.ComputeContractRiskRequest, context: Any) -> pb.ContractRisk:
        return equivalent_tables.contract_risk(self._cases.resolve(request.case), request.further)
