"""The command of each analysis, from its declaration."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import typer

import adequa
from adequa.analyses import registry
from adequa.analyses.declaration import Analysis
from adequa.analyses.invocation import GivenCase, Invocation, is_stored
from adequa.api.functions import respond_here
from adequa.cli import parameters as p
from adequa.cli.help import Command
from adequa.cli.outputs import Outputs
from adequa.cli.progress import progress_bar
from adequa.model.errors import InputError, Problem, refuse
from adequa.options.messages import listed
from adequa.options.parameter import Kind, as_flag
from adequa.options.reading import READING, files_named

# A platform keeps a command's operation this long after it has ended, for a user whose terminal was lost meanwhile.
_KEPT_S = 24 * 3600


def command_of(name: str) -> Any:
    analysis = registry.named(name)

    @p.with_flags([*analysis.parameters(), *READING.values()])
    def command(
        case: p.CaseName,
        workers: p.Workers = None,
        server: p.Server = None,
        json: p.Json = False,
        report: p.Report = None,
        export: p.Exports = None,
        **options: Any,
    ) -> None:
        flags = p.given(options)
        reading = {option: flags.pop(option) for option in READING if option in flags}
        outputs = Outputs(report, export, inputs=[case, *files_named(reading), *_inputs(analysis, flags)])
        with _place(analysis, server, workers) as (respond, fetch):
            open_case = partial(_opened, fetch, **reading)
            given = open_case(case)
            with progress_bar() as progress:
                call = Invocation(
                    case=given,
                    flags=_with_names_apart(analysis, flags),
                    ask=partial(respond, given, progress=progress),
                    reading=reading,
                    case_name=case,
                    open_case=open_case,
                    keep_inputs=outputs.keep_inputs,
                    wants_report=bool(report),
                    wants_export=bool(export),
                )
                findings = analysis.command(call)
            outputs.put_out(findings, as_json=json)

    alone = typer.Typer(add_completion=False, rich_markup_mode=None)
    alone.command(registry.command_name(name), cls=Command, help=registry.summary(name))(command)
    return typer.main.get_command(alone)


@contextmanager
def _place(analysis: Analysis, server: str | None, workers: int | None) -> Iterator[tuple[Any, Any]]:
    """Yields the function that gets the analysis's response, and the one that fetches a stored case."""
    if not server:
        yield partial(respond_here, analysis, workers=workers), None
        return
    if workers:
        raise InputError(Problem("", "workers", "applies only to a local run; a server has its own workers"))
    # Imported here, so that a local run needs no gRPC.
    from adequa.client import Client, respond_at

    with Client(server) as client:
        retention_s = None if analysis.is_a_study else _KEPT_S
        yield partial(respond_at, client, analysis, retention_s=retention_s), client.get_case


def _opened(fetch: Any, name: str, /, **reading: Any) -> GivenCase:
    if fetch and is_stored(name):
        refuse(Problem("", as_flag(option), "cannot change a stored case") for option in p.given(reading))
        return GivenCase(name, fetch)
    return GivenCase.just_read(adequa.load_case(name, **reading))


def _inputs(analysis: Analysis, flags: dict[str, Any]) -> list[str]:
    named = [flags[one.name] for one in analysis.arguments if one.names_an_input and one.name in flags]
    return [name for value in named for name in ([value] if isinstance(value, str) else value)]


def _with_names_apart(analysis: Analysis, flags: dict[str, Any]) -> dict[str, Any]:
    lists = {one.name for one in analysis.parameters() if one.kind is Kind.NAMES}
    return {name: listed(value) if name in lists else value for name, value in flags.items()}
