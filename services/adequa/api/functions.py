"""The Python function of each analysis, which runs on this machine."""

from collections.abc import Callable
from functools import cache
from typing import Any

from adequa.analyses import registry
from adequa.analyses.declaration import Analysis
from adequa.analyses.invocation import GivenCase
from adequa.api.signatures import PROGRESS, WORKERS, by_keyword, described_as
from adequa.execution.local import local_runner
from adequa.result import OnProgress


def respond_here(
    analysis: Analysis,
    case: GivenCase,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
    **keywords: Any,
) -> Any:
    """Returns the analysis's whole response."""
    request = analysis.request_from(case, keywords)
    with analysis.errors_by_keyword(), local_runner(workers, progress) as runner:
        return analysis.respond(runner, case.content, request)


@cache
def function_of(name: str) -> Callable[..., Any]:
    analysis = registry.named(name)

    def function(*arguments: Any, **keywords: Any) -> Any:
        keywords = by_keyword(analysis, arguments, keywords)
        return analysis.returned(respond_here(analysis, GivenCase(keywords.pop("case")), **keywords))

    return described_as(analysis, function, WORKERS, PROGRESS)
