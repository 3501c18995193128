"""Run N-1, N-2 or N-1-1 contingency analysis: the violations, and the load that must be shed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from adequa.analyses.contingencies.checks import OF_CONTINGENCIES, OPTIONS_READ
from adequa.analyses.contingencies.jobs import analyse_job, merged, plan_analysis
from adequa.analyses.contingencies.views import check_view, export_tables, summary, views
from adequa.analyses.declaration import Analysis, Argument, rpc_of
from adequa.analyses.invocation import GivenCase, Invocation
from adequa.execution.runner import Runner
from adequa.execution.stage import Stage
from adequa.model.case import Case
from adequa.model.errors import Problem, refuse
from adequa.options.messages import filled
from adequa.options.parameter import Kind
from adequa.presentation.blocks import Block, Table
from adequa.presentation.findings import Findings
from adequa.v1 import contingency_service_pb2 as pb

_PLAN = Stage(
    "evaluation", pb.AnalyseContingenciesRequest, pb.ContingencyPlan, plan_analysis, "plan-contingencies", __name__
)
_ANALYSE = Stage("evaluation", pb.ContingencyJob, pb.ContingencyAnalysis, analyse_job, "contingencies", __name__)


class Contingencies(Analysis[pb.AnalyseContingenciesRequest, pb.ContingencyAnalysis]):
    """What each contingency violates at the case's dispatch, and the least that must be shed. The model is dc or ac,
    and the options of a load model or a method do not apply."""

    rpc = rpc_of(pb, "ContingencyService.AnalyseContingencies")
    subject = "contingency analysis"
    arguments = (
        Argument("order", Kind.COUNT, "1|2", "Single contingencies (the default), or their pairs as well."),
        Argument("redispatch_between", Kind.SWITCH, "", "N-1-1: redispatch between the two of a pair."),
        Argument("listed", Kind.SWITCH, "", "Take the case's own contingencies, in place of every single component."),
        Argument("only", Kind.NAMES, "ID,ID", "Take only the contingencies with these ids."),
        Argument("flows_only", Kind.SWITCH, "", "Leave out the remedial actions, and so the shedding."),
        Argument("ignore_reactive_limits", Kind.SWITCH, "", "AC: the power flows hold every voltage set point."),
        Argument("most_pairs", Kind.COUNT, "N", "List at most this many pairs. Default: 25000."),
        Argument(
            "view",
            Kind.TEXT,
            "contingency|element",
            "The table to print, and for a .csv file. Default: print both.",
            has_keyword=False,
        ),
    )
    options = OF_CONTINGENCIES
    takes_every_option = True

    def fill(self, request: pb.AnalyseContingenciesRequest, case: GivenCase, arguments: dict[str, Any]) -> None:
        """The RPC passes over the options that it does not read, but a keyword for one is a mistake."""
        unread = [field.name for field, _ in request.options.ListFields() if field.name not in OPTIONS_READ]
        refuse(Problem("", name, "is not an option of contingency analysis") for name in unread)
        filled(request, **arguments)

    def run(self, runner: Runner, case: Case, request: pb.AnalyseContingenciesRequest) -> pb.ContingencyAnalysis:
        plan = runner.call(_PLAN, case, request)
        replies = runner.map(_ANALYSE, case, plan.jobs)
        analysis = merged(plan, replies)
        if left_out := sum(len(job.first) for job in plan.jobs[len(replies) :]):
            analysis.warnings.insert(0, runner.out_of_time(f"{left_out:,} contingencies or pairs were not analysed"))
        return analysis

    def tables(self, analysis: pb.ContingencyAnalysis) -> list[Block]:
        return [*summary(analysis), *views(analysis)]

    def exports(
        self, answer: pb.ContingencyAnalysis, facts: Mapping[str, object], warnings: Sequence[str]
    ) -> list[Table]:
        return export_tables(answer)

    def command(self, call: Invocation) -> Findings:
        keywords = dict(call.flags)
        check_view(view := keywords.pop("view", None))
        if call.reading.get("contingencies"):
            keywords = _for_a_list(call, keywords)
        analysis = call.ask(**keywords)
        findings = in_view(self.findings(analysis, call.case, keywords), view)
        # A report has both views, whichever is printed.
        return replace(findings, blocks=[*summary(analysis), *views(analysis, view)], own_page=findings.page)


def in_view(findings: Findings, view: str | None) -> Findings:
    """Returns the findings with the view's table as the main one of an export."""
    check_view(view)
    analysis: Any = findings.message
    return replace(findings, exports=lambda: export_tables(analysis, view))


def _for_a_list(call: Invocation, keywords: dict[str, Any]) -> dict[str, Any]:
    """A user who gives a list means that list alone, without the case's own common-mode groups."""
    if keywords.keys() & {"listed", "only"}:
        return keywords | {"listed": True}
    own = call.open_case(call.case_name, contingencies=None).content.contingencies.position
    only = [name for name in call.case.content.contingencies.id if name not in own] if own else None
    return keywords | {"listed": True, "only": only}


ANALYSIS = Contingencies()
