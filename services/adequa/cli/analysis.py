"""The commands that study a case, or one state of it."""

from functools import partial
from typing import Annotated, Any

import typer

import adequa
from adequa.cli import parameters as p
from adequa.cli.outputs import Exports, Outputs, Report
from adequa.cli.parameters import opened, option, with_flags
from adequa.cli.remote import at, named, with_monitored
from adequa.cli.terminal import warn
from adequa.model.errors import InputError, Problem, StudyError


def check_place(server: str | None, workers: int | None) -> None:
    if server and workers:
        raise InputError(Problem("", "workers", "applies only to a local run; a server has its own workers"))


@with_flags(p.STUDY | p.EXTRAS)
def run(
    case: p.CaseName,
    workers: p.Workers = None,
    server: p.Server = None,
    json: p.Json = False,
    report: Report = None,
    export: Exports = None,
    **options: Any,
) -> None:
    """Compute LOLP, LOLH, EUE and frequency by area and by bus."""
    from adequa.api.studies import Interrupted
    from adequa.cli.progress import progress_bar
    from adequa.cli.results import print_result

    check_place(server, workers)
    files = {flag: options.pop(flag) for flag in p.FILES}
    outputs = Outputs(report, export, inputs=[case, *p.input_files(files)])
    # A server may know the case by name.
    source = opened(case, files) if any(files.values()) or (report and not server) else case
    source = with_monitored(source, options, server)
    interruption = None
    with progress_bar() as progress:
        if server:
            with adequa.Client(server) as client:
                name = outputs.study(partial(client.submit, source), options).name
                result = client.see_through(name, progress)
                if report:
                    source = client.result_and_case(name)[1]
        else:
            try:
                result = outputs.study(partial(adequa.run, source, workers=workers, progress=progress), options)
            except Interrupted as stopped:
                interruption = stopped
                result = stopped.result
    with outputs.written_after(result, source):
        print_result(result.message, json)
    if interruption:
        raise interruption


@with_flags(p.FILES | p.NETWORK | p.SHEDDING | p.HOUR)
def evaluate(
    case: p.CaseName, out: p.Out = None, server: p.Server = None, json: p.Json = False, **options: Any
) -> None:
    """Show the violations, remedial actions and load shedding of one outage state."""
    from adequa.api.studies import evaluate_with_warnings
    from adequa.cli.states import print_outcome

    source = with_monitored(named(case, options, server), options, server)
    response = at(server, evaluate_with_warnings)(source, ",".join(out or []), options)
    warn(response.warnings)
    if response.outcomes[0].failed:
        raise StudyError("no solver could settle this state")
    print_outcome(response.outcomes[0], json)


@with_flags(p.NETWORK | p.MINIMUM_OUTPUTS | p.HOUR)
def market(case: p.CaseName, out: p.Out = None, server: p.Server = None, json: p.Json = False, **options: Any) -> None:
    """Clear offers and bids in one state: dispatch, cost, congestion and nodal prices (LMPs)."""
    from adequa.api.studies import clear_with_warnings
    from adequa.cli.states import print_clearing

    response = at(server, clear_with_warnings)(case, ",".join(out or []), options)
    warn(response.warnings)
    if response.clearings[0].failed:
        raise StudyError("no solver could clear this state")
    print_clearing(response.clearings[0], json)


def powerflow(
    case: p.CaseName,
    out: p.Out = None,
    load_scale: Annotated[float, option("Multiply every load by this factor.", "X")] = 1,
    ignore_reactive_limits: Annotated[
        bool, typer.Option("--ignore-reactive-limits", help="Hold every voltage set point, whatever MVAr that takes.")
    ] = False,
    server: p.Server = None,
    json: p.Json = False,
) -> None:
    """Solve the AC power flow at the case's operating point."""
    from adequa.cli.states import print_power_flow

    solve = at(server, adequa.power_flow)
    flow = solve(case, ",".join(out or []), load_scale=load_scale, reactive_limits=not ignore_reactive_limits)
    print_power_flow(flow, json)
    warn(flow.warnings)
    if not flow.converged:
        raise typer.Exit(1)


@with_flags(p.FILES)
def inspect(case: p.CaseName, server: p.Server = None, json: p.Json = False, **options: Any) -> None:
    """Check a case, and say what it holds."""
    from adequa.cli.results import print_summary

    print_summary(at(server, adequa.inspect)(named(case, options, server)), json)


@with_flags(p.FILES | p.DEPENDENCE)
def outages(case: p.CaseName, server: p.Server = None, json: p.Json = False, **options: Any) -> None:
    """List every outage event, with its probability and all that it takes out."""
    from adequa.cli.listings import print_outages

    print_outages(at(server, adequa.outages)(named(case, options, server), **options), json)


@with_flags(p.FILES | p.RATINGS)
def rank(
    case: p.CaseName,
    method: Annotated[
        str | None,
        option(
            "state-linearisation (the default), uncompensated, index-linearisation or power-flow.", "NAME", "--method"
        ),
    ] = None,
    index: Annotated[
        str | None, option("What to rank by. Default: both.", "both|current|voltage|margin", "--index")
    ] = None,
    exponent: Annotated[int, option("The n of the power 2n in the indices. Default: 1.", "N")] = 1,
    server: p.Server = None,
    json: p.Json = False,
    **options: Any,
) -> None:
    """Rank N-1 outages and listed contingencies by performance index, worst first."""
    from adequa.cli.listings import print_ranking

    print_ranking(
        at(server, adequa.rank)(named(case, options, server), method=method, index=index, exponent=exponent, **options),
        json,
    )
