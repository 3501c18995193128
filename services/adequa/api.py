"""Studies in this process, with no server."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any

from adequa.evaluation.messages import evaluate_states
from adequa.model.case import Case
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem
from adequa.network.messages import summarise
from adequa.network.readers import load_case
from adequa.result import Result
from adequa.runtime.processes import usable_cores
from adequa.studies.local import LocalExecutor
from adequa.studies.pipeline import admit, run_study
from adequa.v1.case_pb2 import CaseSummary
from adequa.v1.evaluation_service_pb2 import EvaluateStatesResponse
from adequa.v1.state_pb2 import Outcome, State
from adequa.wire.options import options_from_keywords

CaseLike = Case | str | PathLike[str]
# Called with the running estimate and the best guess at the final number of states.
OnProgress = Callable[[Result, int], None]


def run(
    case: CaseLike, *, workers: int | None = None, progress: OnProgress | None = None, **options: Any
) -> Result:
    """Study a case: `run("rts79", method="enumerate", order=3, load="peak")`.

    The options are those of `adequa run`, with underscores. `workers` defaults to the machine's cores,
    and never changes the figures. Raises InputError for a bad case or option.
    """
    if workers is not None and workers < 1:
        raise InputError(Problem("", "workers", f"must be at least 1, not {workers}"))
    asked = options_from_keywords(**options)
    case = _checked(case)
    resolved = admit(case, asked)
    with LocalExecutor(workers or usable_cores()) as executor:
        for step in run_study(case, resolved, executor):
            if progress:
                progress(Result(step.result()), step.checkpoint.round.expected_states)
    return Result(step.result())


def evaluate(case: CaseLike, out: str | Iterable[str] = (), **options: Any) -> Outcome:
    """The shedding in one state, with the generators and branches in `out` out."""
    return evaluate_with_warnings(case, out, options).outcomes[0]


def evaluate_with_warnings(
    case: CaseLike, out: str | Iterable[str], options: Mapping[str, Any]
) -> EvaluateStatesResponse:
    names = (
        [name.strip() for name in out.split(",") if name.strip()] if isinstance(out, str) else map(str, out)
    )
    return evaluate_states(_checked(case), options_from_keywords(**options), [State(out=names)], path="")


def inspect(case: CaseLike) -> CaseSummary:
    """What a case holds in service, and what to know about it."""
    return summarise(_checked(case))


def _checked(case: CaseLike) -> Case:
    # A Case may have been put together or altered by hand since it was read.
    return Draft.of(case).build() if isinstance(case, Case) else load_case(case)
