"""`adequa study`: the studies on a platform."""

from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

import adequa
from adequa.cli.help import Commands
from adequa.cli.outputs import Outputs
from adequa.cli.parameters import Exports, Json, Report, option
from adequa.model.errors import Problem, refuse
from adequa.presentation.blocks import Table
from adequa.presentation.terminal import show

if TYPE_CHECKING:
    from adequa.presentation.findings import Findings
    from adequa.v1.study_service_pb2 import Study

app = typer.Typer(cls=Commands, help="Manage the studies on a platform.", no_args_is_help=True)

DEFAULT_SERVER = "127.0.0.1:50051"
Name = Annotated[str, typer.Argument(metavar="STUDY", help="The study's name, or just its id.")]
Server = Annotated[
    str,
    option(f"The server's address. Default: ADEQUA_SERVER, or {DEFAULT_SERVER}.", "HOST:PORT", envvar="ADEQUA_SERVER"),
]
Archive = Annotated[Path, typer.Argument(metavar="FILE", help="The file that holds the study and its case.")]
Labels = Annotated[list[str] | None, option("A label; may be repeated.", "KEY=VALUE")]
Priority = Annotated[str | None, option("Its share of busy workers.", "low|normal|high")]
Timeout = Annotated[float | None, option("Fail it, and keep its result so far, after this long.", "SECONDS")]


@app.command()
def submit(
    case: Annotated[str, typer.Argument(metavar="CASE", help="As for `adequa run`, or a stored case: cases/ID.")],
    options: Annotated[
        list[str] | None, typer.Argument(metavar="[OPTION=VALUE]...", help="Those of `adequa run`: cov=0.02.")
    ] = None,
    label: Labels = None,
    priority: Priority = None,
    timeout_s: Timeout = None,
    request_id: Annotated[str, option("Makes the command safe to repeat.", "ID")] = "",
    server: Server = DEFAULT_SERVER,
) -> None:
    """Start a study, and print its name."""
    asked = keywords(options)
    handling = {"labels": pairs(label, "--label"), "priority": priority, "timeout_s": timeout_s}
    with adequa.Client(server) as client:
        print(client.submit(case, **asked | handling | {"request_id": request_id}).name)


@app.command("list")
def list_studies(
    server: Server = DEFAULT_SERVER,
    limit: Annotated[int | None, option("Show only the newest N.", "N", min=1)] = None,
    label: Labels = None,
    state: Annotated[str | None, option("Only those in this state, such as running.", "STATE")] = None,
    json: Json = False,
) -> None:
    """List the studies, newest first."""
    from adequa.options.messages import word
    from adequa.presentation.figures import with_error
    from adequa.v1.study_service_pb2 import ListStudiesResponse
    from adequa.wire.printing import to_json

    with adequa.Client(server) as client:
        studies = list(islice(client.studies(labels=pairs(label, "--label"), state=state), limit))
    rows = [
        (
            study.name,
            study.case_title,
            word(study, "state"),
            f"{study.create_time.ToDatetime():%Y-%m-%d %H:%M}",
            with_error(study.result.system.eens_mwh),
        )
        for study in studies
    ]
    if json:
        print(to_json(ListStudiesResponse(studies=studies)))
    else:
        show(
            Table(("Study", "Case", "State", "Created (UTC)", "EENS MWh"), rows, 4, most=len(rows))
            if rows
            else "No studies."
        )


@app.command("show")
def show_study(
    name: Name, server: Server = DEFAULT_SERVER, json: Json = False, report: Report = None, export: Exports = None
) -> None:
    """Show a study's state and its result so far, and write its report or its tables."""
    outputs = Outputs(report, export)
    with adequa.Client(server) as client:
        _print_study(client.get(name), json)
        if report or export:
            outputs.write(_findings(*client.result_and_case(name)))


@app.command()
def watch(name: Name, server: Server = DEFAULT_SERVER, json: Json = False) -> None:
    """Follow a study to its end and show it. Ctrl-C leaves the study running."""
    from adequa.cli.progress import progress_bar

    with adequa.Client(server) as client:
        with progress_bar() as progress:
            client.wait(name, progress)
        _print_study(client.get(name), json)


@app.command()
def cancel(name: Name, server: Server = DEFAULT_SERVER, json: Json = False) -> None:
    """Stop a study, and keep its result so far."""
    with adequa.Client(server) as client:
        _print_study(client.cancel(name), json)


@app.command()
def delete(name: Name, server: Server = DEFAULT_SERVER) -> None:
    """Stop a study if need be, and forget it."""
    with adequa.Client(server) as client:
        client.delete(name)
    show(f"Deleted {name}.")


@app.command()
def extend(
    name: Name,
    cov: Annotated[float | None, option("The smaller coefficient of variation to reach.", "X")] = None,
    samples: Annotated[int | None, option("The new total of samples.", "N")] = None,
    years: Annotated[int | None, option("The new total of years.", "N")] = None,
    label: Labels = None,
    priority: Priority = None,
    timeout_s: Timeout = None,
    server: Server = DEFAULT_SERVER,
) -> None:
    """Carry on from where a study ended, as a new study, and print its name."""
    with adequa.Client(server) as client:
        labels = pairs(label, "--label")
        study = client.extend(
            name,
            cov=cov,
            samples=samples,
            years=years,
            labels=labels,
            priority=cast(Any, priority),
            timeout_s=timeout_s,
        )
    print(study.name)


@app.command("export")
def export_study(name: Name, file: Archive, server: Server = DEFAULT_SERVER) -> None:
    """Write a study, with its case, to a file."""
    with adequa.Client(server) as client:
        client.export_study(name, file)


@app.command("import")
def import_study(file: Archive, server: Server = DEFAULT_SERVER) -> None:
    """Store an exported study, and print its new name."""
    with adequa.Client(server) as client:
        print(client.import_study(file).name)


def keywords(options: list[str] | None) -> dict[str, Any]:
    return {name.replace("-", "_"): _value(text) for name, text in pairs(options, "OPTION").items()}


def pairs(words: list[str] | None, field: str) -> dict[str, str]:
    refuse(Problem("", field, f"must be NAME=VALUE, not {word!r}") for word in words or () if "=" not in word)
    return dict(word.split("=", 1) for word in words or ())


def _value(text: str) -> Any:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def _print_study(study: "Study", as_json: bool) -> None:
    from adequa.options.messages import word
    from adequa.wire.printing import to_json

    if as_json:
        print(to_json(study))
        return
    show(f"{study.name}: {word(study, 'state')}" + (f": {study.error}" if study.error else ""))
    if study.HasField("result"):
        Outputs().put_out(_findings(study.result))


def _findings(result: Any, case: Any = None) -> "Findings":
    from adequa.api.writers import findings_of

    return findings_of(result, case)
