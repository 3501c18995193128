"""Plans as messages: made from a caller's cases, and made into cases again."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from adequa.analyses.invocation import GivenCase
from adequa.formats.readers import CaseLike
from adequa.formats.readers.plans import read_plans
from adequa.model.case import TABLES, Case
from adequa.model.errors import InputError, Problem
from adequa.network.edits import edited
from adequa.options.messages import options_from_keywords
from adequa.v1 import case_pb2
from adequa.v1.network_service_pb2 import Removals
from adequa.v1.planning_service_pb2 import Plan
from adequa.wire.cases import case_from_message, case_to_message, draft_from_message

Plans = str | PathLike[str] | Mapping[str, CaseLike | GivenCase]


def planned_case(base: Case, plan: Plan, path: str) -> Case:
    case = case_from_message(plan.other_case, f"{path}.other_case.") if plan.HasField("other_case") else base
    if not (plan.changes.ByteSize() or plan.remove.ByteSize()):
        return case
    removals = {name: getattr(plan.remove, name) for name in TABLES}
    return edited(case, draft_from_message(plan.changes, f"{path}.changes."), removals)


def plans_of_cases(base: GivenCase, sources: Sequence[Plans], costs: Mapping[str, float]) -> list[Plan]:
    """Each source is a table of edits, or cases by name."""
    named: list[tuple[str, Case]] = []
    known: dict[str, float] = {}
    for source in sources:
        if isinstance(source, Mapping):
            given = {
                name: one if isinstance(one, GivenCase) else GivenCase(one, base.fetch) for name, one in source.items()
            }
            named += [(name, one.content) for name, one in given.items()]
        else:
            cases, own_costs = read_plans(base.content, source)
            named += cases.items()
            known |= own_costs
    if strangers := costs.keys() - dict(named).keys():
        raise InputError(Problem("", "costs", f"no plan is called {min(strangers)}"))
    plans = [_plan_for(base.content, case) for _, case in named]
    for plan, (name, _) in zip(plans, named, strict=True):
        plan.MergeFrom(Plan(name=name, cost=(known | dict(costs)).get(name)))
    return plans


def plans_of_a_sweep(sweep: Mapping[str, Sequence[Any]]) -> list[Plan]:
    return [
        Plan(name=f"{option} {value}", options=options_from_keywords(**{option: value}))
        for option, values in sweep.items()
        for value in values
    ]


def _plan_for(base: Case, candidate: Case) -> Plan:
    """Gives just the rows that differ, if those make the very same case. Many whole cases make a large request."""
    changes: dict[str, Any] = {}
    removed: dict[str, Any] = {}
    for name, table in candidate.tables().items():
        before = {row["id"]: row for row in base.tables()[name].rows()}
        changes[name] = [row for row in table.rows() if row != before.get(row["id"])]
        removed[name] = sorted(before.keys() - table.position.keys())
    plan = Plan(changes=case_pb2.Case(title=candidate.title, **changes), remove=Removals(**removed))
    whole = case_to_message(candidate)
    try:
        is_the_same = case_to_message(planned_case(base, plan, "")) == whole
    except InputError:
        is_the_same = False
    return plan if is_the_same else Plan(other_case=whole)
