"""Find what each of some plans saves, on the same samples."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from adequa.analyses.compare.plans import planned_case, plans_of_a_sweep, plans_of_cases
from adequa.analyses.declaration import Analysis, Argument, rpc_of
from adequa.analyses.invocation import GivenCase, Invocation
from adequa.execution.pipeline import admit
from adequa.execution.runner import Runner
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, refuse
from adequa.options.messages import changed
from adequa.options.parameter import Kind
from adequa.options.resolution import resolve
from adequa.options.table import OF_A_STUDY
from adequa.planning.pairing import Paired, difference, own_warnings, times
from adequa.presentation.blocks import Block, Table
from adequa.presentation.figures import UNSET, number, with_bounds, with_error
from adequa.presentation.findings import Findings
from adequa.presentation.result_exports import comparison_exports
from adequa.v1 import planning_service_pb2 as pb
from adequa.v1.options_pb2 import LOAD_MODEL_DAILY_PEAK, StudyOptions
from adequa.v1.result_pb2 import Result
from adequa.wire.settings import system_for

_MOST_PLANS = 200
# A plan that changed these would no longer share the base study's samples.
_SHARED = ("method", "seed", "samples", "years", "cov", "sampler", "batches", "variance_reduction", "time_limit")
_SAVINGS = {
    "lole_saved_h": "lole_h",
    "eens_saved_mwh": "eens_mwh",
    "lolf_saved": "lolf",
    "cost_saved": "interruption_cost",
}


_SWEPT_TYPES: dict[Kind, Callable[[str], Any]] = {Kind.NUMBER: float, Kind.COUNT: int, Kind.CHOICE: str}


class Compare(Analysis[pb.ComparePlansRequest, pb.Comparison]):
    """What each plan saves against the case. `plans` is a table of edits, or cases by name with their `costs`."""

    rpc = rpc_of(pb, "PlanningService.ComparePlans")
    subject = "comparison of plans"
    arguments = (
        Argument(
            "plans",
            Kind.OBJECT,
            "FILE",
            "A table of plans, each a few edits of the case, with their costs.",
            is_positional=True,
            names_an_input=True,
        ),
        Argument(
            "against",
            Kind.TEXTS,
            "CASE",
            "A whole other case to compare. It may be repeated.",
            has_keyword=False,
            names_an_input=True,
        ),
        Argument(
            "costs", Kind.OBJECT, "", "The plans' costs by name, for the same period as the indices.", has_flag=False
        ),
        Argument("sweep", Kind.OBJECT, "", 'Values of options, such as {"load_scale": [0.9, 1.1]}.', has_flag=False),
        Argument("sweep", Kind.TEXTS, "NAME=X,X", "An option's values, such as load-scale=0.9,1.1.", has_keyword=False),
    )
    options = OF_A_STUDY
    takes_every_option = True

    def fill(self, request: pb.ComparePlansRequest, case: GivenCase, arguments: dict[str, Any]) -> None:
        """The command gives a list of sources, since it may have both a table and whole cases."""
        plans = arguments["plans"] or {}
        sources = plans if isinstance(plans, list) else [plans]
        request.plans.extend(plans_of_cases(case, sources, arguments["costs"] or {}))
        request.plans.extend(plans_of_a_sweep(arguments["sweep"] or {}))

    def run(self, runner: Runner, case: Case, request: pb.ComparePlansRequest) -> pb.Comparison:
        plans = request.plans
        _check_plans(request.options, plans)
        cases = [planned_case(case, plan, f"plans[{place}]") for place, plan in enumerate(plans)]
        _check_periods(case, request.options, plans, cases)
        has_stores = any(one.generators.stores.any() for one in (case, *cases))
        paired = Paired.begin(runner, case, request.options, has_stores=has_stores, studies=1 + len(plans))
        comparison = pb.Comparison(base=paired.base, warnings=own_warnings(runner, paired.base))
        for place, (candidate, plan) in enumerate(zip(cases, plans, strict=True)):
            if place and runner.is_out_of_time:
                comparison.warnings.insert(
                    0, runner.out_of_time(f"it has only the first {place} of {len(plans)} plans")
                )
                break
            _add_outcome(comparison, plan, plan.name or f"plan {place + 1}", paired.study(candidate, plan.options))
        if any(one is not case for one in cases):
            comparison.plans.sort(key=_best_first)
        return comparison

    def tables(self, found: pb.Comparison) -> Iterator[Block]:
        base = found.base.system
        yield f"The base case has LOLE {with_error(base.lole_h)} h and EENS {with_error(base.eens_mwh)} MWh."
        headings = ["Plan", "EENS MWh", "Saved", "from", "to", "LOLE saved, h", "Cost saved, $"]
        rows = [
            [
                plan.name,
                with_error(plan.system.eens_mwh),
                *with_bounds(plan.eens_saved_mwh),
                with_error(plan.lole_saved_h),
                with_error(plan.cost_saved),
            ]
            for plan in found.plans
        ]
        if any(plan.HasField("cost") for plan in found.plans):
            headings += ["Its cost, $", "Benefit per $"]
            for row, plan in zip(rows, found.plans, strict=True):
                row += [number(plan.cost) if plan.HasField("cost") else UNSET, with_error(plan.benefit_per_cost)]
        yield Table(headings, rows)

    def exports(self, answer: pb.Comparison, facts: Mapping[str, object], warnings: Sequence[str]) -> list[Table]:
        return comparison_exports(answer)

    def command(self, call: Invocation) -> Findings:
        keywords = dict(call.flags)
        if not keywords.keys() & {"plans", "against", "sweep"}:
            raise InputError(Problem("", "", "give --plans, --against or --sweep"))
        tables = [keywords.pop("plans")] if "plans" in keywords else []
        others = {name: call.open_case(name) for name in keywords.pop("against", ())}
        sweep = dict(map(_swept, keywords.pop("sweep", ())))
        return self.findings(call.ask(plans=[*tables, others], sweep=sweep, **keywords), call.case, call.flags)


def _swept(words: str) -> tuple[str, list[Any]]:
    name, _, values = words.partition("=")
    name = name.strip().replace("-", "_")
    kinds = {option.name: option.kind for option in OF_A_STUDY}
    if values and (as_value := _SWEPT_TYPES.get(kinds.get(name, Kind.OBJECT))):
        with suppress(ValueError):
            return name, [as_value(value) for value in values.split(",")]
    raise InputError(Problem("", "--sweep", f"{words!r} is not an option with its values, such as load-scale=0.9,1.1"))


def _check_plans(options: StudyOptions, plans: Sequence[pb.Plan]) -> None:
    if not 0 < len(plans) <= _MOST_PLANS:
        raise InputError(Problem("", "plans", f"give from 1 to {_MOST_PLANS}"))
    if LOAD_MODEL_DAILY_PEAK in (options.load, *(plan.options.load for plan in plans)):
        raise InputError(Problem("", "load", "savings are in hours and MWh, which daily peaks do not give"))
    for place, plan in enumerate(plans):
        faults = [
            (f"options.{field.name}", "is the same for every plan")
            for field, _ in plan.options.ListFields()
            if field.name in _SHARED
        ]
        faults += [("cost", "must be a finite number")] * (not math.isfinite(plan.cost))
        refuse(Problem(f"plans[{place}]", field, fault) for field, fault in faults)


def _check_periods(base: Case, options: StudyOptions, plans: Sequence[pb.Plan], cases: Sequence[Case]) -> None:
    """The method may not have been chosen yet, so the options that need the sequential one are left out."""
    of_any_method = {"years": None, "standard_days": None, "most_events": None}
    hours = system_for(base, resolve(changed(options, **of_any_method), base)).period.hours
    for candidate, plan in zip(cases, plans, strict=True):
        own = changed(options)
        own.MergeFrom(plan.options)
        own_hours = system_for(candidate, admit(candidate, changed(own, **of_any_method))).period.hours
        if abs(own_hours - hours) > 0.01 * hours:
            fault = f"its period is {own_hours:,.0f} hours and the base case's {hours:,.0f}, which cannot be compared"
            raise InputError(Problem(plan.name, "load", fault))


def _add_outcome(comparison: pb.Comparison, plan: pb.Plan, name: str, result: Result) -> None:
    base = comparison.base
    saved = {field: difference(base, result, index) for field, index in _SAVINGS.items()}
    benefit = saved["cost_saved"] or saved["eens_saved_mwh"]
    comparison.plans.add(
        name=name,
        system=result.system,
        cost=plan.cost if plan.HasField("cost") else None,
        benefit_per_cost=times(benefit, 1 / plan.cost) if benefit and plan.cost > 0 else None,
        **saved,
    )
    new = [text for text in result.warnings if text not in base.warnings and "coefficient of variation" not in text]
    if base.batches and benefit and not benefit.value and not benefit.standard_error:
        new.append(f"it changed none of {base.work.states:,} samples, so any saving is too rare to show.")
    comparison.warnings.extend(f"{name}: {text}" for text in new)


def _best_first(outcome: pb.PlanOutcome) -> tuple[bool, float, float]:
    return not outcome.HasField("benefit_per_cost"), -outcome.benefit_per_cost.value, -outcome.eens_saved_mwh.value


ANALYSIS = Compare()
