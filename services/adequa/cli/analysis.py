"""The commands that answer questions about a case."""

from typing import Annotated, Any

import typer

import adequa
from adequa.cli import parameters as p
from adequa.cli.parameters import option
from adequa.cli.terminal import warn
from adequa.model.errors import InputError, Problem, StudyError


def _study_options(context: typer.Context) -> dict[str, Any]:
    """Flags are named like the options' fields, so none has to be passed on by hand."""
    from adequa.v1.options_pb2 import StudyOptions

    return {name: value for name, value in context.params.items() if name in StudyOptions.DESCRIPTOR.fields_by_name}


def run(
    context: typer.Context,
    case: p.CaseName,
    outage_data: p.OutageData = None,
    model: p.Model = None,
    method: Annotated[str | None, option("How states are chosen. Default: sample.", "sample|enumerate")] = None,
    order: Annotated[int | None, option("Enumerate up to this many outages at once. Default: 2.", "N")] = None,
    min_probability: Annotated[float | None, option("Enumerate states at least this likely.", "P")] = None,
    samples: Annotated[int | None, option("Take this many samples; with --cov, at most this many.", "N")] = None,
    cov: Annotated[
        float | None, option("Sample to this coefficient of variation. Default: 0.01; 0.05 in AC.", "X")
    ] = None,
    seed: Annotated[int | None, option("The seed of the samples. Default: 0.", "N")] = None,
    load: Annotated[str | None, option("Default: the profile, where the case has one.", "peak|profile")] = None,
    load_scale: p.LoadScale = None,
    rating_scale: p.RatingScale = None,
    rating: p.Rating = None,
    shedding: p.Shedding = None,
    variance_reduction: Annotated[str | None, option("Default: auto.", "auto|none")] = None,
    vmin: p.Vmin = None,
    vmax: p.Vmax = None,
    without: p.Without = None,
    single_linearisation: p.SingleLinearisation = False,
    market: Annotated[bool, typer.Option("--market", help="Also report the expected cost and prices.")] = False,
    market_samples: Annotated[int | None, option("Market: clear this many samples.", "N")] = None,
    ignore_minimum_outputs: p.IgnoreMinimumOutputs = False,
    workers: p.Workers = None,
    server: Annotated[str | None, option("Run on this platform, not here.", "HOST:PORT")] = None,
    json: p.Json = False,
) -> None:
    """Compute reliability indices for the system and each bus."""
    from adequa.cli.progress import progress_bar
    from adequa.cli.results import print_result

    if server and workers:
        raise InputError(Problem("", "workers", "applies only to a local run; a server has its own workers"))
    source = adequa.load_case(case, outage_data) if outage_data else case
    with progress_bar() as progress:
        if server:
            with adequa.Client(server) as client:
                result = client.run(source, progress=progress, **_study_options(context))
        else:
            result = adequa.run(source, workers=workers, progress=progress, **_study_options(context))
    print_result(result.message, json)


def evaluate(
    context: typer.Context,
    case: p.CaseName,
    out: p.Out = None,
    outage_data: p.OutageData = None,
    model: p.Model = None,
    load_scale: p.LoadScale = None,
    rating_scale: p.RatingScale = None,
    rating: p.Rating = None,
    shedding: p.Shedding = None,
    vmin: p.Vmin = None,
    vmax: p.Vmax = None,
    without: p.Without = None,
    single_linearisation: p.SingleLinearisation = False,
    json: p.Json = False,
) -> None:
    """Say what one state violates, what is done about it, and what load is shed."""
    from adequa.api import evaluate_with_warnings
    from adequa.cli.states import print_outcome

    response = evaluate_with_warnings(adequa.load_case(case, outage_data), ",".join(out or []), _study_options(context))
    warn(response.warnings)
    if response.outcomes[0].failed:
        raise StudyError("no solver could settle this state")
    print_outcome(response.outcomes[0], json)


def market(
    context: typer.Context,
    case: p.CaseName,
    out: p.Out = None,
    model: p.Model = None,
    load_scale: p.LoadScale = None,
    rating_scale: p.RatingScale = None,
    rating: p.Rating = None,
    vmin: p.Vmin = None,
    vmax: p.Vmax = None,
    without: p.Without = None,
    ignore_minimum_outputs: p.IgnoreMinimumOutputs = False,
    json: p.Json = False,
) -> None:
    """Clear offers and bids in one state: dispatch, cost, congestion and nodal prices."""
    from adequa.api import clear_with_warnings
    from adequa.cli.states import print_clearing

    response = clear_with_warnings(case, ",".join(out or []), _study_options(context))
    warn(response.warnings)
    if response.clearings[0].failed:
        raise StudyError("no solver could clear this state")
    print_clearing(response.clearings[0], json)


def powerflow(
    case: p.CaseName,
    out: p.Out = None,
    load_scale: Annotated[float, option("Multiply every load.", "X")] = 1,
    ignore_reactive_limits: Annotated[
        bool, typer.Option("--ignore-reactive-limits", help="Hold every voltage set point.")
    ] = False,
    json: p.Json = False,
) -> None:
    """Solve the AC power flow at the case's operating point."""
    from adequa.cli.states import print_power_flow

    flow = adequa.power_flow(
        case, ",".join(out or []), load_scale=load_scale, reactive_limits=not ignore_reactive_limits
    )
    print_power_flow(flow, json)
    warn(flow.warnings)
    if not flow.converged:
        raise typer.Exit(1)


def inspect(case: p.CaseName, outage_data: p.OutageData = None, json: p.Json = False) -> None:
    """Check a case, and say what it holds."""
    from adequa.cli.results import print_summary

    print_summary(adequa.inspect(adequa.load_case(case, outage_data)), json)
