"""A contingency analysis's request: checked, and with its defaults."""

from collections.abc import Iterator

from adequa.model.case import Case
from adequa.model.errors import Problem, refuse
from adequa.options.messages import only, word
from adequa.options.parameter import Topic
from adequa.options.resolution import resolve
from adequa.options.table import OPTIONS, chosen
from adequa.v1 import options_pb2 as pb
from adequa.v1.contingency_service_pb2 import AnalyseContingenciesRequest
from adequa.v1.state_pb2 import Violation

_DEFAULT_MOST_PAIRS = 25_000
_MOST_PAIRS = 1_000_000
OF_CONTINGENCIES = chosen(
    Topic.NETWORK,
    Topic.RATINGS,
    Topic.HOUR,
    Topic.DEPENDENCE,
    "time_limit",
    OPTIONS["model"].reworded("The network model. Default: dc.", "dc|ac"),
    OPTIONS["shedding"].reworded("Shed the fewest MW (the default), or by value.", "pro-rata|priority"),
)
OPTIONS_READ = tuple(option.name for option in OF_CONTINGENCIES)


def resolved_request(given: AnalyseContingenciesRequest, case: Case) -> AnalyseContingenciesRequest:
    request = AnalyseContingenciesRequest(order=2 if given.redispatch_between else 1, most_pairs=_DEFAULT_MOST_PAIRS)
    request.MergeFrom(given)
    request.ClearField("case")
    request.options.CopyFrom(only(resolve(given.options, case), *OPTIONS_READ, "load"))
    refuse(Problem("", field, fault) for field, fault in _faults(request))
    return request


def _faults(request: AnalyseContingenciesRequest) -> Iterator[tuple[str, str]]:
    options = request.options
    if options.model not in (pb.MODEL_DC, pb.MODEL_AC):
        yield "model", f"must be dc or ac, not {word(options, 'model')}"
    if options.shedding == pb.SHEDDING_MARKET:
        yield "shedding", "must be pro-rata or priority"
    if request.order not in (1, 2):
        yield "order", f"must be 1 or 2, not {request.order}"
    if not 0 <= request.most_pairs <= _MOST_PAIRS:
        yield "most_pairs", f"must be from 0 to {_MOST_PAIRS:,}, not {request.most_pairs}"
    if request.ignore_reactive_limits and options.model != pb.MODEL_AC:
        yield "ignore_reactive_limits", "applies only to the model ac"
    if request.redispatch_between and request.order == 1:
        yield "redispatch_between", "applies only to pairs, which are of order 2"
    if request.redispatch_between and pb.REMEDY_REDISPATCH in options.without:
        yield "redispatch_between", "cannot go without redispatch"


def excess(violation: Violation) -> float:
    """How far beyond its limit, as a share of the limit, or of 1 MW where that is smaller."""
    return abs(violation.value - violation.limit) / max(abs(violation.limit), 1)
