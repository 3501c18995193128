"""The evaluation service. It answers in its own process, so that one state costs no trip through a queue."""

from typing import Any

from adequa.handlers.evaluation import evaluate_states
from adequa.handlers.market import clear_market
from adequa.platform.operations.library import CaseLibrary
from adequa.v1 import evaluation_service_pb2 as pb


class EvaluationService:
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["EvaluationService"]

    def __init__(self, cases: CaseLibrary) -> None:
        self._cases = cases

    def EvaluateStates(self, request: pb.EvaluateStatesRequest, context: Any) -> pb.EvaluateStatesResponse:
        case = self._cases.resolve(request.case)
        return evaluate_states(case, request.options, request.states, explain=request.explain, at_peak=request.at_peak)

    def ClearMarket(self, request: pb.ClearMarketRequest, context: Any) -> pb.ClearMarketResponse:
        case = self._cases.resolve(request.case)
        return clear_market(case, request.options, request.intervals, at_peak=request.at_peak)
