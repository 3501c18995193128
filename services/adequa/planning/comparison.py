"""A base case against candidate plans, on paired samples."""

import math
from collections.abc import Sequence

from adequa.execution.pipeline import admit
from adequa.model.case import TABLES, Case
from adequa.model.errors import InputError, Problem, refuse
from adequa.network.edits import edited
from adequa.planning.pairing import Paired, Runner, difference, times
from adequa.v1 import planning_service_pb2 as pb
from adequa.v1.options_pb2 import LOAD_MODEL_DAILY_PEAK, StudyOptions
from adequa.wire.cases import draft_from_message
from adequa.wire.options import changed, resolve
from adequa.wire.settings import system_for

_MOST_PLANS = 200
# A plan that changed these would no longer share the base study's samples.
_SHARED = ("method", "seed", "samples", "years", "cov", "sampler", "batches", "variance_reduction")
_SAVINGS = {
    "lole_saved_h": "lole_h",
    "eens_saved_mwh": "eens_mwh",
    "lolf_saved": "lolf",
    "cost_saved": "interruption_cost",
}


def planned_case(case: Case, plan: pb.Plan, path: str) -> Case:
    if not (plan.changes.ByteSize() or plan.remove.ByteSize()):
        return case
    return edited(
        case,
        draft_from_message(plan.changes, f"{path}.changes."),
        {name: getattr(plan.remove, name) for name in TABLES},
    )


def compare_plans(
    run: Runner, case: Case, options: StudyOptions, plans: Sequence[pb.Plan], cases: Sequence[Case] | None = None
) -> pb.Comparison:
    """`cases` gives each plan's case, where the caller has them already."""
    if not 0 < len(plans) <= _MOST_PLANS:
        raise InputError(Problem("", "plans", f"give from 1 to {_MOST_PLANS}"))
    if LOAD_MODEL_DAILY_PEAK in (options.load, *(plan.options.load for plan in plans)):
        raise InputError(Problem("", "load", "savings are in hours and MWh, which daily peaks do not give"))
    for number, plan in enumerate(plans):
        faults = [
            (f"options.{field.name}", "is the same for every plan")
            for field, _ in plan.options.ListFields()
            if field.name in _SHARED
        ]
        faults += [("cost", "must be a finite number")] * (not math.isfinite(plan.cost))
        refuse(Problem(f"plans[{number}]", field, fault) for field, fault in faults)
    cases = cases or [planned_case(case, plan, f"plans[{number}]") for number, plan in enumerate(plans)]
    hours = system_for(
        case, resolve(changed(options, years=None, standard_days=None, most_events=None), case)
    ).period.hours
    for candidate, plan in zip(cases, plans, strict=True):
        own = changed(options)
        own.MergeFrom(plan.options)
        own_hours = system_for(
            candidate, admit(candidate, changed(own, years=None, standard_days=None, most_events=None))
        ).period.hours
        if abs(own_hours - hours) > 0.01 * hours:
            fault = f"its period is {own_hours:,.0f} hours and the base case's {hours:,.0f}, which cannot be compared"
            raise InputError(Problem(plan.name, "load", fault))
    paired = Paired.begin(run, case, options, has_stores=any(one.generators.stores.any() for one in (case, *cases)))
    base, outcomes, warnings = paired.base, [], list(paired.base.warnings)
    for number, (candidate, plan) in enumerate(zip(cases, plans, strict=True), start=1):
        result = paired.study(candidate, plan.options)
        name = plan.name or f"plan {number}"
        saved = {field: difference(base, result, index) for field, index in _SAVINGS.items()}
        benefit = saved["cost_saved"] or saved["eens_saved_mwh"]
        ratio = times(benefit, 1 / plan.cost) if benefit and plan.cost > 0 else None
        outcomes.append(
            pb.PlanOutcome(
                name=name,
                system=result.system,
                cost=plan.cost if plan.HasField("cost") else None,
                benefit_per_cost=ratio,
                **saved,
            )
        )
        warnings += [
            f"{name}: {text}"
            for text in result.warnings
            if text not in base.warnings and "coefficient of variation" not in text
        ]
        if base.batches and benefit and not benefit.value and not benefit.standard_error:
            warnings.append(
                f"{name}: it changed none of {base.work.states:,} samples, so any saving is too rare to show."
            )
    if any(one is not case for one in cases):
        outcomes.sort(
            key=lambda one: (
                not one.HasField("benefit_per_cost"),
                -one.benefit_per_cost.value,
                -one.eens_saved_mwh.value,
            )
        )
    return pb.Comparison(base=base, plans=outcomes, warnings=warnings)
