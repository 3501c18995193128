"""A contingency analysis's request: from keywords, checked, and with its defaults."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from adequa.model.case import Case
from adequa.model.errors import Problem, refuse
from adequa.v1 import options_pb2 as pb
from adequa.v1.contingency_service_pb2 import AnalyseContingenciesRequest
from adequa.v1.state_pb2 import Violation
from adequa.wire.keywords import Conditions, Names
from adequa.wire.options import filled, listed, only, options_from_keywords, resolve, word

_DEFAULT_MOST_PAIRS = 25_000
_MOST_PAIRS = 1_000_000
_OWN = ("order", "redispatch_between", "listed", "flows_only", "ignore_reactive_limits", "most_pairs")
_OPTIONS_READ = (
    *("model", "monitored", "shedding", "without", "rating", "rating_scale", "vmin", "vmax", "switch_shunts"),
    *("load_scale", "hour", "ignore", "hours_since_test"),
)


class ContingencyOptions(Conditions, total=False):
    hour: Annotated[int | None, "The hour of the case's series, from 1. Default: the case's own loads."]
    order: Annotated[int | None, "1 for single contingencies (the default), or 2 for their pairs as well."]
    redispatch_between: Annotated[bool | None, "N-1-1: redispatch between the two of a pair."]
    listed: Annotated[bool | None, "Take the case's contingencies, in place of every single component."]
    only: Annotated[Names | None, "Take only the contingencies with these ids."]
    flows_only: Annotated[bool | None, "Leave out the remedial actions, and so the shedding."]
    ignore_reactive_limits: Annotated[bool | None, "In AC, the power flows hold every voltage set point."]
    most_pairs: Annotated[int | None, "List at most this many pairs. Default: 25000."]


def contingency_request(keywords: Mapping[str, Any]) -> AnalyseContingenciesRequest:
    rest = dict(keywords)
    own = {name: rest.pop(name, None) for name in _OWN}
    ids = listed(rest.pop("only", None) or ())
    refuse(
        Problem("", name, "is not an option of contingency analysis")
        for name, value in rest.items()
        if name not in _OPTIONS_READ and value is not None
    )
    return filled(AnalyseContingenciesRequest(options=options_from_keywords(**rest), only=ids), **own)


def resolved_request(given: AnalyseContingenciesRequest, case: Case) -> AnalyseContingenciesRequest:
    request = AnalyseContingenciesRequest(order=2 if given.redispatch_between else 1, most_pairs=_DEFAULT_MOST_PAIRS)
    request.MergeFrom(given)
    request.ClearField("case")
    request.options.CopyFrom(only(resolve(given.options, case), *_OPTIONS_READ, "load"))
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
