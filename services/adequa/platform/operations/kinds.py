"""The kinds of operation. To add one, write its function and list it in KINDS."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from google.protobuf.message import Message

from adequa.handlers.cascades import run_cascade_job, simulate_cascade
from adequa.handlers.contingencies import analyse_job, merged, plan_analysis
from adequa.handlers.load_points import load_point_indices
from adequa.handlers.market import clear_market
from adequa.handlers.outages import rank_outages
from adequa.handlers.reduction import reduce_case
from adequa.handlers.tables import delivery_tables
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.planning.accreditation import accredit_classes
from adequa.planning.comparison import compare_plans
from adequa.planning.credit import capacity_credit
from adequa.planning.margin import capacity_margin
from adequa.v1 import cascade_service_pb2 as cascades
from adequa.v1 import contingency_service_pb2 as contingencies
from adequa.v1 import equivalent_service_pb2 as equivalents
from adequa.v1 import evaluation_service_pb2 as evaluation
from adequa.v1 import planning_service_pb2 as planning
from adequa.v1 import selection_service_pb2 as selection
from adequa.v1.jobs_pb2 import MarketJob
from adequa.wire.cases import case_from_message
from adequa.wire.options import is_ac
from adequa.wire.stage import Stage

if TYPE_CHECKING:
    from adequa.platform.operations.runner import Runner

# A job's intervals times its case's size, for a job of about a second.
_MARKET_JOB_IN_DC = 8192
_MARKET_JOB_IN_AC = 1024


@dataclass(frozen=True)
class Kind:
    """The request has a CaseSource called `case`. `run` gets that case, and the rest of the request. It runs in a
    dispatcher, so it leaves all heavy work to the runner, and it must ask for the same steps each time."""

    name: str
    request: type[Message]
    response: type[Message]
    run: Callable[["Runner", Case, Any], Message]
    steps: tuple[Stage, ...] = ()  # Those that `run` gives to the workers, beside a study's.


def one_job(
    name: str, request: type[Message], response: type[Message], function: Callable[[Case, Any], Any], queue: str
) -> Kind:
    """A kind whose whole function runs on a worker."""
    step = Stage(queue, request, response, function, name)
    return Kind(name, request, response, lambda runner, case, asked: runner.call(step, case, asked), (step,))


def _compare(runner: "Runner", case: Case, request: planning.ComparePlansRequest) -> planning.Comparison:
    return compare_plans(runner.study, case, request.options, request.plans)


def _credit(runner: "Runner", case: Case, request: planning.ComputeCreditRequest) -> planning.Credit:
    return capacity_credit(runner.study, case, request.options, request.resource, request.metric, request.area)


def _margin(runner: "Runner", case: Case, request: planning.ComputeMarginRequest) -> planning.Margin:
    return capacity_margin(runner.study, case, request)


def _accredit(runner: "Runner", case: Case, request: planning.AccreditClassesRequest) -> planning.Accreditation:
    return accredit_classes(runner.study, case, request)


def _delivery(case: Case, request: equivalents.ComputeDeliveryTablesRequest) -> equivalents.DeliveryTables:
    return delivery_tables(case, request.options, request.system_wide)


def _load_points(case: Case, request: equivalents.ComputeLoadPointIndicesRequest) -> equivalents.LoadPointIndices:
    return load_point_indices(case, request.tables if request.HasField("tables") else None, pooled=request.pooled)


def _equivalent(case: Case, request: equivalents.ReduceCaseRequest) -> equivalents.ReduceCaseResponse:
    return reduce_case(case, request.options, request.settings)[1]


_REDUCE = Stage("equivalents", equivalents.ReduceCaseRequest, equivalents.ReduceCaseResponse, _equivalent, "reduce")


def _reduce(runner: "Runner", case: Case, request: equivalents.ReduceCaseRequest) -> equivalents.ReduceCaseResponse:
    response = runner.call(_REDUCE, case, request)
    if request.case_id:
        response.name = runner.store_case(request.case_id, case_from_message(response.equivalent))
    return response


def _clear_some(case: Case, job: MarketJob) -> evaluation.ClearMarketResponse:
    def renumbered(path: str) -> str:
        return re.sub(r"(?<=^intervals\[)\d+", lambda found: str(job.first + int(found[0])), path)

    try:
        return clear_market(case, job.options, job.intervals, at_peak=job.at_peak)
    except InputError as error:
        problems = (replace(one, where=renumbered(one.where), field=renumbered(one.field)) for one in error.problems)
        raise InputError(*problems) from None


_CLEAR = Stage("evaluation", MarketJob, evaluation.ClearMarketResponse, _clear_some, "market")


def _market(runner: "Runner", case: Case, request: evaluation.ClearMarketRequest) -> evaluation.ClearMarketResponse:
    size = max((_MARKET_JOB_IN_AC if is_ac(request.options) else _MARKET_JOB_IN_DC) // max(case.size, 128), 1)
    jobs = [
        MarketJob(
            options=request.options,
            intervals=request.intervals[first : first + size],
            first=first,
            at_peak=request.at_peak,
        )
        for first in range(0, max(len(request.intervals), 1), size)
    ]
    replies = runner.map(_CLEAR, case, jobs)
    return evaluation.ClearMarketResponse(
        clearings=[clearing for reply in replies for clearing in reply.clearings],
        warnings=list(dict.fromkeys(warning for reply in replies for warning in reply.warnings)),
    )


_PLAN_CONTINGENCIES = Stage(
    "evaluation",
    contingencies.AnalyseContingenciesRequest,
    contingencies.ContingencyPlan,
    plan_analysis,
    "plan-contingencies",
)
_ANALYSE_CONTINGENCIES = Stage(
    "evaluation", contingencies.ContingencyJob, contingencies.ContingencyAnalysis, analyse_job, "contingencies"
)


def _contingencies(
    runner: "Runner", case: Case, request: contingencies.AnalyseContingenciesRequest
) -> contingencies.ContingencyAnalysis:
    plan = runner.call(_PLAN_CONTINGENCIES, case, request)
    return merged(plan, runner.map(_ANALYSE_CONTINGENCIES, case, plan.jobs))


_CASCADE = Stage("evaluation", cascades.CascadeJob, cascades.CascadeJobReply, run_cascade_job, "cascade")


def _cascade(runner: "Runner", case: Case, request: cascades.SimulateCascadeRequest) -> cascades.Cascade:
    return simulate_cascade(request, lambda jobs: runner.map(_CASCADE, case, jobs))


KINDS = (
    Kind("compare", planning.ComparePlansRequest, planning.Comparison, _compare),
    Kind("credit", planning.ComputeCreditRequest, planning.Credit, _credit),
    Kind("margin", planning.ComputeMarginRequest, planning.Margin, _margin),
    Kind("accredit", planning.AccreditClassesRequest, planning.Accreditation, _accredit),
    Kind("reduce", equivalents.ReduceCaseRequest, equivalents.ReduceCaseResponse, _reduce, (_REDUCE,)),
    Kind("market", evaluation.ClearMarketRequest, evaluation.ClearMarketResponse, _market, (_CLEAR,)),
    Kind("cascade", cascades.SimulateCascadeRequest, cascades.Cascade, _cascade, (_CASCADE,)),
    one_job("rank", selection.RankOutagesRequest, selection.RankOutagesResponse, rank_outages, "evaluation"),
    one_job("delivery", equivalents.ComputeDeliveryTablesRequest, equivalents.DeliveryTables, _delivery, "equivalents"),
    one_job(
        "load-points",
        equivalents.ComputeLoadPointIndicesRequest,
        equivalents.LoadPointIndices,
        _load_points,
        "equivalents",
    ),
    Kind(
        "contingencies",
        contingencies.AnalyseContingenciesRequest,
        contingencies.ContingencyAnalysis,
        _contingencies,
        (_PLAN_CONTINGENCIES, _ANALYSE_CONTINGENCIES),
    ),
)
STEPS = {step.name: step for kind in KINDS for step in kind.steps}


def kind_named(name: str, field: str = "kind") -> Kind:
    return _one_of({kind.name: kind for kind in KINDS}, name, field)


def kind_taking(type_name: str) -> Kind:
    """By the full name of its request's type."""
    return _one_of({kind.request.DESCRIPTOR.full_name: kind for kind in KINDS}, type_name, "request")


def _one_of(known: dict[str, Kind], name: str, field: str) -> Kind:
    if name not in known:
        raise InputError(Problem("", field, f"must be one of {', '.join(known)}, not {name[:80]!r}"))
    return known[name]
