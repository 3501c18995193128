"""`adequa case`: the cases that a platform stores."""

from pathlib import Path
from typing import Annotated, Any

import typer

import adequa
from adequa.cli import parameters as p
from adequa.cli.help import Command, Commands
from adequa.cli.outputs import Outputs
from adequa.cli.parameters import option, with_flags
from adequa.cli.studies import DEFAULT_SERVER, Server
from adequa.cli.terminal import warn
from adequa.model.text import printable
from adequa.options.reading import READING
from adequa.presentation.blocks import Table
from adequa.presentation.terminal import show

app = typer.Typer(cls=Commands, help="Manage the cases that a platform stores.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(metavar="CASE", help="The stored case's name, or just its id.")]
Target = Annotated[
    Path,
    typer.Argument(metavar="OUTPUT", help="A folder of CSV tables, or a file that ends in .xlsx, .pras, .m or .mat."),
]


@app.command("import", cls=Command)
@with_flags(READING.values())
def import_case(
    case: p.CaseName,
    case_id: Annotated[str, option("What to call it. Default: made from its content.", "ID", "--id")] = "",
    server: Server = DEFAULT_SERVER,
    **options: Any,
) -> None:
    """Read a case here, store it, and print its name."""
    with adequa.Client(server) as client:
        stored = client.import_case(adequa.load_case(case, **options), case_id)
    warn(stored.summary.warnings)
    print(stored.name)


@app.command("list")
def list_cases(server: Server = DEFAULT_SERVER, json: p.Json = False) -> None:
    """List the bundled and the stored cases."""
    from adequa.v1.network_service_pb2 import ListCasesResponse
    from adequa.wire.printing import to_json

    with adequa.Client(server) as client:
        cases = list(client.cases())
    if json:
        print(to_json(ListCasesResponse(cases=cases)))
        return
    rows = [(one.name, one.summary.title, f"{one.summary.buses:,}", f"{one.summary.load_mw:,.0f}") for one in cases]
    show(Table(("Case", "Title", "Buses", "Load MW"), rows, 2, most=len(rows)))


@app.command("show")
def show_case(name: Name, server: Server = DEFAULT_SERVER, json: p.Json = False) -> None:
    """Say what a stored case holds."""
    from adequa.api.writers import findings_of

    with adequa.Client(server) as client:
        Outputs().put_out(findings_of(client.case_summary(name)), as_json=json)


@app.command("export")
def export_case(name: Name, target: Target, server: Server = DEFAULT_SERVER) -> None:
    """Write a stored case as Adequa's tables or as a MATPOWER file."""
    with adequa.Client(server) as client:
        warn(adequa.write_case(client.get_case(name), target))
    print(f"Wrote {printable(str(target))}")


@app.command("delete")
def delete_case(name: Name, server: Server = DEFAULT_SERVER) -> None:
    """Forget a stored case. Its studies keep their own copies."""
    with adequa.Client(server) as client:
        client.delete_case(name)
    show(f"Deleted {name}.")
