"""The equivalent service."""

from typing import Any

from adequa.equivalents import messages, table_messages
from adequa.network.library import CaseLibrary
from adequa.v1 import equivalent_service_pb2 as pb


class EquivalentService:
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["EquivalentService"]

    def __init__(self, cases: CaseLibrary) -> None:
        self._cases = cases

    def ScreenCase(self, request: pb.ScreenCaseRequest, context: Any) -> pb.Screening:
        return messages.screen_case(self._cases.resolve(request.case), request.study_area)

    def ReduceCase(self, request: pb.ReduceCaseRequest, context: Any) -> pb.ReduceCaseResponse:
        case, response = messages.reduce_case(self._cases.resolve(request.case), request.options, request.settings)
        response.name = self._cases.add(request.case_id, case).name if request.case_id else ""
        return response

    def ComputeCapacityTables(self, request: pb.ComputeCapacityTablesRequest, context: Any) -> pb.CapacityTables:
        return table_messages.capacity_tables(
            self._cases.resolve(request.case), request.step_mw, list(request.generators)
        )

    def ComputeDeliveryTables(self, request: pb.ComputeDeliveryTablesRequest, context: Any) -> pb.DeliveryTables:
        return table_messages.delivery_tables(self._cases.resolve(request.case), request.options, request.system_wide)

    def ReadDeliveryTables(self, request: pb.ReadDeliveryTablesRequest, context: Any) -> pb.DeliveryIndices:
        return table_messages.read_delivery_tables(request.tables, request.profile, request.weights)

    def ComputeContractRisk(self, request: pb.ComputeContractRiskRequest, context: Any) -> pb.ContractRisk:
        return table_messages.contract_risk(self._cases.resolve(request.case), request.further)
