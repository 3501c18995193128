"""Find the load at which a standard is just met, and the reserve margin there."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from adequa.analyses.declaration import Analysis, Argument, rpc_of
from adequa.analyses.margin import views
from adequa.analyses.margin.search import Found, Question
from adequa.execution.runner import Runner
from adequa.model.case import Case
from adequa.model.columns import is_a_year
from adequa.model.errors import InputError, Problem, some
from adequa.model.tables import ISOLATED_BUS
from adequa.options.messages import (
    changed,
    is_random,
    is_sequential,
)
from adequa.options.parameter import Kind
from adequa.options.table import OF_A_STUDY
from adequa.planning.added_load import check_area
from adequa.planning.pairing import for_a_base_study, own_warnings
from adequa.planning.standards import Standard
from adequa.presentation.blocks import Block
from adequa.v1 import planning_service_pb2 as pb
from adequa.v1.options_pb2 import MODEL_COPPERPLATE, MODEL_ZONAL, SHEDDING_MARKET, StudyOptions
from adequa.v1.result_pb2 import Estimate, Indices, Result

_SCOPES = {
    pb.SCOPE_GENERATION_ONLY: "generation_only",
    pb.SCOPE_NON_CONSEQUENTIAL: "non_consequential",
    pb.SCOPE_SYSTEM: "system",
}
_OF_THE_NETWORK = ("vmin", "vmax", "switch_shunts", "single_linearisation", "sharing", "monitored", "study_area")
# Risk grows about exponentially with load, so this error in it is a far smaller one in the margin.
_SEQUENTIAL_COV = 0.1
_BUSES_LISTED = 10


class Margin(Analysis[pb.ComputeMarginRequest, pb.Margin]):
    """The flat load that just meets one of `standard_days`, `standard_hours` and `standard_ppm`, and the reserve
    margin there."""

    rpc = rpc_of(pb, "PlanningService.ComputeMargin")
    subject = "reserve margin"
    arguments = (
        Argument("standard_days", Kind.NUMBER, "D", "The standard, in days with loss of load."),
        Argument("standard_hours", Kind.NUMBER, "H", "The standard, in hours."),
        Argument("standard_ppm", Kind.NUMBER, "P", "The standard, in parts per million of the energy demanded."),
        Argument(
            "scope",
            Kind.CHOICE,
            "SCOPE",
            "generation-only, non-consequential or system. Default: generation-only, or system in the zonal model.",
        ),
        Argument("area", Kind.TEXT, "AREA", "Find what this area must hold or import."),
    )
    options = OF_A_STUDY
    takes_every_option = True

    def run(self, runner: Runner, case: Case, request: pb.ComputeMarginRequest) -> pb.Margin:
        standard = Standard.of(request)
        _check(case, request)
        scope = _scope(request)
        asked = for_a_base_study(standard.measurable(request.options, case), case, has_stores=False)
        if is_sequential(asked) and not (asked.HasField("years") or asked.HasField("cov")):
            asked = changed(asked, cov=_SEQUENTIAL_COV)
        if scope == pb.SCOPE_GENERATION_ONLY:
            asked = _on_a_copper_plate(asked)
        question = Question(runner, case, asked, standard, _SCOPES.get(scope, ""), request.area)
        found = question.answer()
        margin = _margin(question, found)
        margin.scope = scope
        margin.leaves_out_network = scope == pb.SCOPE_GENERATION_ONLY and _has_a_network(case, request.options)
        is_cut_short = found.is_cut_short
        if request.area:
            is_cut_short |= _add_requirements(margin, question, found).is_cut_short
        if is_cut_short:
            margin.is_rough = True
            margin.warnings.append(runner.out_of_time("the search for the load was stopped, and may lack a bound"))
        margin.warnings.extend([*_cautions(margin, found), *own_warnings(runner, found.result, found.base)])
        margin.options.CopyFrom(changed(margin.options, time_limit=runner.time_limit_s or None))
        return margin

    def tables(self, found: pb.Margin) -> list[Block]:
        return [*views.sentences(found), *views.tables(found)]


def _scope(request: pb.ComputeMarginRequest) -> pb.Scope:
    """Whoever picks the zonal model means the transfer limits to count."""
    if request.area or request.scope:
        return request.scope
    return pb.SCOPE_SYSTEM if request.options.model == MODEL_ZONAL else pb.SCOPE_GENERATION_ONLY


def _has_a_network(case: Case, options: StudyOptions) -> bool:
    """Says whether there is one that the caller did not ask to leave out."""
    return options.model != MODEL_COPPERPLATE and len(case.in_service().buses) > 1


def _margin(question: Question, found: Found) -> pb.Margin:
    added = found.added_mw
    result = found.result
    balance = question.balance
    is_on_a_network = result.options.model != MODEL_COPPERPLATE
    return pb.Margin(
        load_add_mw=added,
        reserve_margin=_falling(added, lambda mw: balance.installed_mw / (balance.peak_mw + mw) - 1),
        unforced_reserve_margin=_falling(added, lambda mw: balance.unforced_mw / (balance.peak_mw + mw) - 1),
        peak_mw=balance.peak_mw,
        installed_mw=balance.installed_mw,
        unforced_mw=balance.unforced_mw,
        standard=question.standard.limit,
        unit=question.standard.unit,
        index=question.standard.index(question.indices(result)),
        risk=question.risk(result, found.at_mw),
        risk_at_mw=found.at_mw,
        area=question.area,
        broken_by_local_shedding=added is None and question.generation_suffices(result, found.at_mw),
        worst_buses=_worst_buses(question.case, result, question.area) if is_on_a_network else (),
        studies=question.studies,
        options=result.options,
        case_title=result.case_title,
        case_hash=result.case_hash,
        product_version=result.product_version,
    )


def _add_requirements(margin: pb.Margin, question: Question, found: Found) -> Found:
    """Adds what an area must hold, and what it must import. Returns the search for the latter, with the area alone."""
    case = _cut_out(question.case, question.area)
    alone = replace(question, case=case, asked=_on_a_copper_plate(question.asked))
    spare = alone.answer()
    requirements = pb.Margin(
        required_capacity_mw=_falling(found.added_mw, lambda mw: question.balance.unforced_mw - mw),
        required_import_mw=_falling(spare.added_mw, lambda mw: 0.0 - mw),
        # `alone` began with a copy of the question's count, so this is the total.
        studies=alone.studies,
    )
    margin.MergeFrom(requirements)
    return spare


def _on_a_copper_plate(options: StudyOptions) -> StudyOptions:
    options = changed(options, model=MODEL_COPPERPLATE, **dict.fromkeys(_OF_THE_NETWORK))
    if options.shedding == SHEDDING_MARKET:
        return changed(options, shedding=None, ignore_minimum_outputs=None)
    return options


def _check(case: Case, request: pb.ComputeMarginRequest) -> None:
    check_area(case, request.options, request.area)
    if request.scope and request.scope not in _SCOPES:
        raise InputError(Problem("", "scope", "is not a known value"))
    if request.area and request.scope:
        raise InputError(Problem("", "scope", "cannot go with an area, where any load shed counts"))
    if request.area and request.options.load_add_mw:
        raise InputError(Problem("", "load_add_mw", "cannot go with an area, which is also studied alone"))
    if request.options.study_area:
        raise InputError(Problem("", "study_area", "an equivalent holds for one load, and a margin varies it"))


def _cut_out(case: Case, area: str) -> Case:
    buses = case.buses
    return replace(case, buses=replace(buses, type=np.where(buses.area == area, buses.type, ISOLATED_BUS)))


def _falling(added: Estimate | None, figure: Callable[[float], float]) -> Estimate | None:
    """Of a figure that falls as the added load rises."""
    if added is None:
        return None
    found = Estimate(value=figure(added.value) if added.HasField("value") else None)
    if added.HasField("upper"):
        found.lower = figure(added.upper)
    if added.HasField("lower"):
        found.upper = figure(added.lower)
    if added.HasField("standard_error"):
        found.standard_error = found.value - figure(added.value + added.standard_error)
    return found


def _worst_buses(case: Case, result: Result, area: str) -> list[Indices]:
    area_of = dict(zip(case.buses.id, case.buses.area, strict=True))
    losing = [one for one in result.buses if one.lolp.value > 0 and area in ("", area_of.get(one.bus))]
    return sorted(losing, key=lambda one: -one.lolp.value)[:_BUSES_LISTED]


def _cautions(margin: pb.Margin, found: Found) -> Iterator[str]:
    result = found.result
    if margin.broken_by_local_shedding:
        less_mw = -found.at_mw
        where = f" It is most frequent at buses {some([one.bus for one in margin.worst_buses])}."
        yield (
            f"Local shedding alone breaks the standard, even with {less_mw:,.0f} MW less load, so there is no margin."
            + (where if margin.worst_buses else "")
        )
    elif not margin.HasField("load_add_mw"):
        yield "The standard is broken even with almost no load, so there is no margin."
    elif not (found.is_cut_short or all(map(margin.load_add_mw.HasField, ("lower", "upper")))):
        yield "The risk is too loosely bounded for the margin's interval to close; raise --samples, --years or --order."
    if margin.leaves_out_network:
        yield (
            "The scope is generation only, so the network model plays no part. The scope system takes the network in, "
            "and the zonal model its transfer limits."
        )
    if not is_random(result.options):
        yield "States that were not listed can only lower the margin, so its value is an upper bound."
    if not is_a_year(result.hours):
        yield f"The standard is applied to the period of {result.hours:,.0f} hours, which is not a year."


ANALYSIS = Margin()
