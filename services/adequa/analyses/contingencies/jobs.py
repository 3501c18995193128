"""Contingency analysis in terms of messages: a plan, its jobs, and their merging."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from adequa.analyses.contingencies.checks import excess, resolved_request
from adequa.evaluation.solvers import SolverError
from adequa.evaluation.violations import Violation
from adequa.model.arrays import Ints
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, some
from adequa.model.outcome import LOSS_MW
from adequa.model.period import Period, held_at_peak
from adequa.model.states import StateBatch
from adequa.security.contingencies.analysis import Analysis, Finding
from adequa.security.contingencies.definitions import Contingency, Probabilities, single_contingencies
from adequa.security.contingencies.flows import DcFlows
from adequa.security.contingencies.screening import screened_pairs
from adequa.v1 import contingency_service_pb2 as pb
from adequa.v1 import state_pb2
from adequa.version import __version__
from adequa.wire.settings import as_studied, system_for, warnings_for
from adequa.wire.states import in_their_hour

_JOB_SIZE = 2000
_JOB_SIZE_WITH_OPF = 100
_MOST_UNSCREENED_PAIRS = 1_000_000
_NOTABLY_HIGHER = 1e-3
_ABOUT_INDICES = "Contingencies with no rate have no effect on the indices"


@dataclass(frozen=True)
class _Prepared:
    analysis: Analysis
    singles: list[Contingency]
    probabilities: Probabilities


def _prepared(given: Case, request: pb.AnalyseContingenciesRequest) -> _Prepared:
    options = request.options
    case = as_studied(given, options)
    singles = single_contingencies(case, request.listed, request.only)
    state = in_their_hour(case, StateBatch.intact(case), options, at_peak=True)
    analysis = Analysis(
        system_for(case, options),
        state,
        reactive_limits=not request.ignore_reactive_limits,
        follows_load=bool(options.hour) or options.load_scale != 1 or bool((state.available < 1).any()),
    )
    return _Prepared(analysis, singles, Probabilities(case))


def _below_the_peak(case: Case, load_scale: float) -> Iterator[str]:
    """The warning for an analysis at the case's own loads, where its hourly loads go higher."""
    hours = Period.of_hours(case)
    peak = hours.total_mw.argmax()
    own_mw = case.loads.pd_mw.sum() * load_scale
    _, time = hours.calendar.stamp(int(peak))
    when = f", at {time}" * bool(time)
    if case.hours and hours.total_mw[peak] > own_mw + _NOTABLY_HIGHER * abs(own_mw):
        yield (
            f"This analysis is at the case's own load of {own_mw:,.1f} MW. The hourly load peaks at "
            f"{hours.total_mw[peak]:,.1f} MW{when}; give --hour {hours.hour[peak] + 1} to analyse that."
        )


def plan_analysis(given: Case, asked: pb.AnalyseContingenciesRequest) -> pb.ContingencyPlan:
    """Checks the request, solves the base case and screens the pairs."""
    request = resolved_request(asked, given)
    prepared = _prepared(given, request)
    analysis = prepared.analysis
    if not request.flows_only:
        analysis.remedy([analysis.base])
    heading = pb.ContingencyAnalysis(
        base_case=_result(prepared, analysis.base, order=0),
        request=request,
        case_title=given.title,
        case_hash=given.hash,
        version=__version__,
        warnings=[one for one in warnings_for(given, request.options) if not one.startswith(_ABOUT_INDICES)],
    )
    if not request.options.hour:
        heading.warnings.extend(held_at_peak(analysis.system.case.generators))
        heading.warnings.extend(_below_the_peak(analysis.system.case, request.options.load_scale))
    if idle := [one.id for one in prepared.singles if not one.members]:
        heading.warnings.append(f"These contingencies have no member in service: {some(idle)}.")
    if not analysis.base.converged:
        heading.warnings.append("The base case's power flow has no solution, so no violation is set apart.")
    size = _JOB_SIZE_WITH_OPF if analysis.system.model.is_ac and not request.flows_only else _JOB_SIZE
    places = range(len(prepared.singles))
    jobs = [pb.ContingencyJob(request=request, first=places[start : start + size]) for start in places[::size]]
    if request.order == 2:
        first, second = _pairs(prepared, request, heading).tolist()
        jobs += [
            pb.ContingencyJob(request=request, first=first[start : start + size], second=second[start : start + size])
            for start in range(0, len(first), size)
        ]
    return pb.ContingencyPlan(heading=heading, jobs=jobs)


def _pairs(prepared: _Prepared, request: pb.AnalyseContingenciesRequest, heading: pb.ContingencyAnalysis) -> Ints:
    """2 by the pairs to solve. Those that the screen finds and the list has no room for are counted in the heading."""
    analysis = prepared.analysis
    count = len(prepared.singles)
    heading.pairs_examined = count * (count - 1) // (1 if request.redispatch_between else 2)
    if isinstance(analysis.flows, DcFlows) and not request.redispatch_between:
        pairs, added = screened_pairs(analysis.flows, analysis.criteria, prepared.singles)
        kept = np.sort(np.argsort(-added, kind="stable")[: request.most_pairs])
        heading.pairs_found = len(added) - len(kept)
        return pairs[:, kept]
    if heading.pairs_examined > _MOST_UNSCREENED_PAIRS:
        message = (
            f"in AC, or with redispatch between, every pair is solved, and {heading.pairs_examined:,} are more than "
            f"{_MOST_UNSCREENED_PAIRS:,}; give a shorter list"
        )
        raise InputError(Problem("", "order", message))
    return np.array(np.nonzero(~np.eye(count, dtype=bool)) if request.redispatch_between else np.triu_indices(count, 1))


def analyse_job(given: Case, job: pb.ContingencyJob) -> pb.ContingencyAnalysis:
    """Only the contingencies and the warnings are set."""
    request = job.request
    prepared = _prepared(given, request)
    analysis = prepared.analysis
    reply = pb.ContingencyAnalysis()
    if job.second:
        findings, between_mw = _pair_findings(prepared, job, reply)
    else:
        findings = [analysis.before_actions(prepared.singles[place]) for place in while_wanted(job.first)]
        between_mw = [0.0] * len(findings)
    if not request.flows_only:
        analysis.remedy(findings)
    for finding, shed_mw in zip(findings, between_mw, strict=True):
        reply.contingencies.append(_result(prepared, finding, 2 if job.second else 1, shed_mw))
    return reply


def _pair_findings(
    prepared: _Prepared, job: pb.ContingencyJob, reply: pb.ContingencyAnalysis
) -> tuple[list[Finding], list[float]]:
    """Those with something to report, and what each sheds between its outages."""
    analysis = prepared.analysis
    request = job.request
    base = analysis.base
    findings = []
    between_mw = []
    new_islands = {}
    for place in {*job.first, *job.second}:
        analysis.flows.balancer.apply(prepared.singles[place].components)
        new_islands[place] = analysis.flows.balancer.islands() - base.islands
    for place, pairs in groupby(zip(job.first, job.second, strict=True), key=lambda pair: pair[0]):
        first = prepared.singles[place]
        flows = analysis.flows
        shed_mw = 0.0
        if request.redispatch_between:
            try:
                flows, shed_mw = analysis.redispatched(first, reactive_limits=not request.ignore_reactive_limits)
            except SolverError:
                reply.warnings.append(f"No redispatch was found after {first.id}, so its pairs have none.")
        for _, second in while_wanted(pairs):
            pair = first.joined(prepared.singles[second], "then" if request.redispatch_between else "+")
            finding = analysis.before_actions(pair, flows)
            loses_load = finding.consequential_mw > base.consequential_mw + LOSS_MW or shed_mw > LOSS_MW
            is_a_cut = finding.islands > base.islands + new_islands[place] + new_islands[second]
            if finding.violations or finding.worsened or loses_load or is_a_cut:
                finding.is_secure &= shed_mw <= LOSS_MW
                findings.append(finding)
                between_mw.append(shed_mw)
    return findings, between_mw


def _result(prepared: _Prepared, finding: Finding, order: int, between_mw: float = 0.0) -> pb.ContingencyResult:
    contingency = finding.contingency
    names = prepared.analysis.system.case.components.name
    return pb.ContingencyResult(
        id=contingency.id,
        out=[names[member] for member in contingency.members],
        converged=finding.converged,
        consequential_mw=finding.consequential_mw,
        shed_mw=finding.shed_mw,
        violations=map(_violation, finding.violations),
        worsened=map(_violation, finding.worsened),
        cleared=finding.cleared,
        islands=finding.islands,
        probability=prepared.probabilities.of(contingency.members),
        order=order,
        shed_between_mw=between_mw,
    )


def _violation(one: Violation) -> state_pb2.Violation:
    return state_pb2.Violation(**vars(one) | {"kind": f"VIOLATION_KIND_{one.kind}"})


def merged(plan: pb.ContingencyPlan, replies: Sequence[pb.ContingencyAnalysis]) -> pb.ContingencyAnalysis:
    analysis = pb.ContingencyAnalysis()
    analysis.CopyFrom(plan.heading)
    request = analysis.request
    results = [result for reply in replies for result in reply.contingencies]
    pairs = [result for result in results if result.order == 2]
    analysis.pairs_found += len(pairs)
    not_reached = plan.jobs[len(replies) :]
    analysis.pairs_examined -= sum(len(job.second) for job in not_reached)
    if len(pairs) > request.most_pairs:
        pairs.sort(key=lambda one: (-one.shed_mw, -max(map(excess, [*one.violations, *one.worsened]), default=0)))
    analysis.contingencies.extend([*(one for one in results if one.order == 1), *pairs[: request.most_pairs]])
    analysis.elements.extend(_limiting_elements(analysis))
    analysis.warnings.extend(dict.fromkeys(warning for reply in replies for warning in reply.warnings))
    if request.order == 2:
        analysis.warnings.append(
            f"Only pairs with something to report are listed: {analysis.pairs_found:,} of {analysis.pairs_examined:,}."
        )
    if analysis.pairs_found > request.most_pairs:
        analysis.warnings.append(f"The list is cut to the worst {request.most_pairs:,} of them; most_pairs sets that.")
    if not request.flows_only and (failed := [one.id for one in results if not one.HasField("shed_mw")]):
        analysis.warnings.append(f"No solver found the least shedding of: {some(failed)}.")
    return analysis


def _limiting_elements(analysis: pb.ContingencyAnalysis) -> list[pb.LimitingElement]:
    elements: dict[tuple[int, str], pb.LimitingElement] = {}
    for result in (analysis.base_case, *analysis.contingencies):
        for violation in (*result.violations, *result.worsened):
            if violation.kind == state_pb2.VIOLATION_KIND_NO_POWER_FLOW:
                continue
            key = violation.kind, violation.element
            if key not in elements:
                elements[key] = pb.LimitingElement(
                    worst=violation, worst_contingency=result.id, in_base_case=not result.order
                )
            element = elements[key]
            element.contingencies += result.order > 0
            if excess(violation) > excess(element.worst):
                element.worst.CopyFrom(violation)
                element.worst_contingency = result.id
    return sorted(elements.values(), key=lambda element: -excess(element.worst))
