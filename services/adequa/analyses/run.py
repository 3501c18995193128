"""Compute LOLP, LOLH, EUE and frequency by area and by bus."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from adequa.analyses.declaration import Analysis, rpc_of
from adequa.analyses.invocation import GivenCase, Invocation
from adequa.execution.local import Interrupted
from adequa.execution.runner import Runner
from adequa.model.case import Case
from adequa.model.errors import InputError
from adequa.options.parameter import Topic
from adequa.options.table import MOST_EVENTS, OF_A_STUDY, chosen
from adequa.presentation import scopes, tables, verdict
from adequa.presentation.blocks import Block, Table
from adequa.presentation.findings import Findings
from adequa.presentation.result_exports import result_exports
from adequa.result import Result
from adequa.v1 import result_pb2
from adequa.v1 import study_service_pb2 as pb

_MOST_CAUSES = 5
_MOST_ROWS = 25


class Run(Analysis[pb.CreateStudyRequest, result_pb2.Result]):
    """Study a case: `run("rts79", method="enumerate", order=3, load="peak")`.

    Raises InputError for a bad case or option. On Ctrl-C, the KeyboardInterrupt has the figures so far as its `result`,
    if there are any.
    """

    rpc = rpc_of(pb, "StudyService.CreateStudy")
    subject = "study"
    options = (*OF_A_STUDY, *chosen(Topic.EXTRAS))
    takes_every_option = True
    is_a_study = True

    def __init__(self) -> None:
        super().__init__()
        # The RPC returns the study's record at once, and the result comes in that later.
        self.response = result_pb2.Result

    def run(self, runner: Runner, case: Case, request: pb.CreateStudyRequest) -> result_pb2.Result:
        return runner.study(case, request.options)

    def tables(self, result: result_pb2.Result) -> Iterator[Block]:
        for block in _blocks(result):
            yield block if isinstance(block, str) else replace(block, most=_MOST_ROWS)

    def returned(self, response: result_pb2.Result) -> Result:
        return Result(response)

    def exports(self, answer: result_pb2.Result, facts: Mapping[str, object], warnings: Sequence[str]) -> list[Table]:
        return result_exports(answer)

    def findings(self, found: Any, case: GivenCase | None = None, asked: Mapping[str, Any] | None = None) -> Findings:
        findings = super().findings(found, case, asked)
        return replace(findings, own_page=partial(_page, found, case)) if case else findings

    def command(self, call: Invocation) -> Findings:
        try:
            return self.findings(_with_all_that_the_files_want(call), call.case)
        except Interrupted as stopped:
            return replace(self.findings(stopped.result.message, call.case), failure=stopped)


def _page(result: result_pb2.Result, case: GivenCase) -> str:
    # Imported here, since Matplotlib takes longer to load than a small study takes to run.
    from adequa.presentation.page import study_page

    return study_page(result, case.content)


def _with_all_that_the_files_want(call: Invocation) -> result_pb2.Result:
    """An export wants every event, and a report wants the curves. A study that cannot give the curves says so before
    it does any work."""
    flags = call.flags
    if call.wants_export and flags.get("method", "").lower() == "sequential":
        flags = {"most_events": MOST_EVENTS} | flags
    if call.wants_report and "curves" not in flags:
        try:
            return call.ask(**flags, curves=True)
        except InputError as error:
            if not any(problem.field.endswith("curves") for problem in error.problems):
                raise
    return call.ask(**flags)


def _blocks(result: result_pb2.Result) -> Iterator[Block]:
    yield f"{result.case_title}: {tables.setting(result)}"
    yield f"{tables.effort(result)}, in {result.work.seconds:.1f} s of computing"
    yield from (tables.system(result), scopes.side_by_side(result), tables.areas(result))
    yield from _buses(result)
    if result.HasField("market"):
        yield from (tables.market_totals(result), tables.prices(result))
    yield from (tables.causes(result), tables.outage_kinds(result))
    for ranked in (tables.worst_states, tables.outages, tables.ratings, tables.capacities):
        yield ranked(result).first(_MOST_CAUSES)
    if result.HasField("chronology"):
        yield from (tables.yearly_counts(result), tables.seasons(result))
        yield from (tables.emergency_steps(result), tables.distributions(result))
    if result.chronology.verdict:
        yield from ("", f"{verdict.against_standard(result)}.")
    elif result.HasField("generation_only"):
        yield from ("", verdict.of_generation(result))
    yield tables.curves(result)
    if result.HasField("reduction"):
        yield tables.reduction(result.reduction)


def _buses(result: result_pb2.Result) -> Iterator[Block]:
    at_risk = tables.buses_at_risk(result)
    if len(at_risk) > _MOST_ROWS:
        yield tables.buses(result, at_risk[:_MOST_ROWS])
        yield f"These are the worst {_MOST_ROWS} of {len(at_risk):,} buses that lose load; --json has all."
    elif at_risk:
        yield tables.buses(result, (bus for bus in result.buses if bus in at_risk))
    elif result.buses:
        yield from ("", "No bus lost load in these states.")


ANALYSIS = Run()
