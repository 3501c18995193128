"""The planning service, whose studies run through the study service beside it."""

from functools import partial
from typing import Any

from adequa.operations.library import CaseLibrary
from adequa.planning.comparison import compare_plans
from adequa.planning.credit import capacity_credit
from adequa.rpc.studies import StudyService
from adequa.v1 import planning_service_pb2 as pb


class PlanningService:
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["PlanningService"]

    def __init__(self, cases: CaseLibrary, studies: StudyService) -> None:
        self._cases = cases
        self._studies = studies

    def ComputeCredit(self, request: pb.ComputeCreditRequest, context: Any) -> pb.Credit:
        run = partial(self._studies.run_to_end, context=context)
        return capacity_credit(
            run, self._cases.resolve(request.case), request.options, request.resource, request.metric
        )

    def ComparePlans(self, request: pb.ComparePlansRequest, context: Any) -> pb.Comparison:
        run = partial(self._studies.run_to_end, context=context)
        return compare_plans(run, self._cases.resolve(request.case), request.options, request.plans)
