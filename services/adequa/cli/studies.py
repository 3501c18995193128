"""`adequa study`: the studies on a platform."""

from itertools import islice
from typing import TYPE_CHECKING, Annotated

import typer

import adequa
from adequa.cli.parameters import Json, option
from adequa.cli.terminal import printable, show

if TYPE_CHECKING:
    from adequa.v1.study_service_pb2 import Study

app = typer.Typer(help="List, show, watch, cancel and delete the studies on a platform.", no_args_is_help=True)

DEFAULT_SERVER = "127.0.0.1:50051"
Name = Annotated[str, typer.Argument(metavar="STUDY", help="The study's name, or just its id.")]
Server = Annotated[str, option(f"Default: ADEQUA_SERVER, or {DEFAULT_SERVER}.", "HOST:PORT", envvar="ADEQUA_SERVER")]


@app.command("list")
def list_studies(
    server: Server = DEFAULT_SERVER,
    limit: Annotated[int | None, option("Show only the newest N.", "N", min=1)] = None,
    json: Json = False,
) -> None:
    """List the studies, newest first."""
    from adequa.cli.figures import with_error
    from adequa.cli.results import table
    from adequa.v1.study_service_pb2 import ListStudiesResponse
    from adequa.wire.options import word
    from adequa.wire.printing import to_json

    with adequa.Client(server) as client:
        studies = list(islice(client.studies(), limit))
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
        show(table(("Study", "Case", "State", "Created (UTC)", "EENS MWh"), rows, 4) if rows else "No studies.")


@app.command("show")
def show_study(name: Name, server: Server = DEFAULT_SERVER, json: Json = False) -> None:
    """Show a study's state and its result so far."""
    with adequa.Client(server) as client:
        _print_study(client.get(name), json)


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
    show(f"Deleted {printable(name)}.")


def _print_study(study: "Study", as_json: bool) -> None:
    from adequa.cli.results import print_result
    from adequa.wire.options import word
    from adequa.wire.printing import to_json

    if as_json:
        print(to_json(study))
        return
    show(printable(f"{study.name}: {word(study, 'state')}" + (f": {study.error}" if study.error else "")))
    if study.HasField("result"):
        print_result(study.result, as_json=False)
