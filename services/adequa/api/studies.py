"""Studies and single states."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Unpack

from adequa.execution.local import LocalExecutor
from adequa.execution.pipeline import Progress, admit, now_and_then, run_study
from adequa.execution.processes import usable_cores
from adequa.formats.readers import CaseLike, as_case
from adequa.formats.readers.monitored import with_mon_files_read
from adequa.handlers import market
from adequa.handlers.evaluation import evaluate_states
from adequa.handlers.network import solve_power_flow, summarise
from adequa.handlers.outages import list_outages, rank_outages
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.planning.pairing import Runner
from adequa.result import OnProgress, Result
from adequa.v1.case_pb2 import CaseSummary
from adequa.v1.evaluation_service_pb2 import Clearing, ClearMarketResponse, EvaluateStatesResponse, Interval
from adequa.v1.network_service_pb2 import SolvePowerFlowResponse
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.selection_service_pb2 import ListOutagesResponse, RankOutagesRequest, RankOutagesResponse
from adequa.v1.state_pb2 import Outcome
from adequa.wire.keywords import Options, Selection, StateOptions, documented
from adequa.wire.options import filled, options_from_keywords
from adequa.wire.states import state_with


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a local study that already had figures."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


@documented
def run(
    case: CaseLike, *, workers: int | None = None, progress: OnProgress | None = None, **options: Unpack[Options]
) -> Result:
    """Study a case: `run("rts79", method="enumerate", order=3, load="peak")`.

    The options are those of `adequa run`, with underscores. `workers` defaults to the machine's cores,
    and never changes the figures. Raises InputError for a bad case or option. On Ctrl-C, the
    KeyboardInterrupt has the figures so far as its `result`, if there are any.
    """
    case, keywords = with_mon_files_read(case, options)
    asked = options_from_keywords(**keywords)
    with local_runner(workers, progress) as study:
        return Result(study(as_case(case), asked))


@contextmanager
def local_runner(workers: int | None, progress: OnProgress | None = None) -> Iterator[Runner]:
    """Runs any number of studies on one pool."""
    if workers is not None and workers < 1:
        raise InputError(Problem("", "workers", f"must be at least 1, not {workers}"))

    def report(step: Progress) -> None:
        if progress:
            progress(Result(step.result(whole=False)), step.checkpoint.round.expected_states)

    latest: Progress | None = None

    def steps(case: Case, options: StudyOptions) -> Iterator[Progress]:
        nonlocal latest
        latest = None
        for step in run_study(case, admit(case, options), executor):
            latest = step
            yield step

    try:
        with LocalExecutor(workers or usable_cores()) as executor:
            yield lambda case, options: now_and_then(steps(case, options), report).result()
    except KeyboardInterrupt:
        if latest is None:
            raise
        raise Interrupted(Result(replace(latest, cut_short="it was interrupted").result())) from None


@documented
def evaluate(case: CaseLike, out: str | Iterable[str] = (), **options: Unpack[StateOptions]) -> Outcome:
    """One state, with the generators and branches in `out` out: what is violated, done and shed."""
    return evaluate_with_warnings(case, out, options).outcomes[0]


def evaluate_with_warnings(
    case: CaseLike, out: str | Iterable[str], options: Mapping[str, Any]
) -> EvaluateStatesResponse:
    case, options = with_mon_files_read(case, options)
    return evaluate_states(
        as_case(case), options_from_keywords(**options), [state_with(out)], path="", explain=True, at_peak=True
    )


@documented
def clear_market(case: CaseLike, out: str | Iterable[str] = (), **options: Unpack[StateOptions]) -> Clearing:
    """The dispatch of least cost in one state, with its congestion and nodal prices."""
    return clear_with_warnings(case, out, options).clearings[0]


def clear_with_warnings(case: CaseLike, out: str | Iterable[str], options: Mapping[str, Any]) -> ClearMarketResponse:
    return market.clear_market(
        as_case(case), options_from_keywords(**options), [Interval(state=state_with(out))], path="", at_peak=True
    )


def power_flow(
    case: CaseLike, out: str | Iterable[str] = (), *, load_scale: float = 1, reactive_limits: bool = True
) -> SolvePowerFlowResponse:
    """The AC power flow at the case's operating point, with no remedial action."""
    return solve_power_flow(as_case(case), state_with(out, load_scale), reactive_limits=reactive_limits, path="")


@documented
def outages(case: CaseLike, **options: Unpack[Options]) -> ListOutagesResponse:
    """Every outage event of a case, with its probability and all that it takes out."""
    return list_outages(as_case(case), options_from_keywords(**options))


@documented
def rank(
    case: CaseLike,
    *,
    method: str | None = None,
    index: str | None = None,
    exponent: int = 1,
    **options: Unpack[Selection],
) -> RankOutagesResponse:
    """Single outages and listed contingencies, worst first. `method` is state-linearisation, uncompensated,
    index-linearisation or power-flow; `index` is both, current, voltage or margin."""
    request = RankOutagesRequest(options=options_from_keywords(**options))
    return rank_outages(as_case(case), filled(request, method=method, index=index, exponent=exponent))


def inspect(case: CaseLike) -> CaseSummary:
    """What a case holds in service, and what to know about it."""
    return summarise(as_case(case))
