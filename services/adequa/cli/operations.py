"""`adequa operation`: long work on a platform. And `adequa audit`."""

from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import adequa
from adequa.cli.help import Commands
from adequa.cli.parameters import Json, option
from adequa.cli.studies import DEFAULT_SERVER, Labels, Priority, Server, Timeout, keywords, pairs
from adequa.model.errors import InputError, Problem
from adequa.presentation.blocks import Table
from adequa.presentation.terminal import show

if TYPE_CHECKING:
    from adequa.v1.operation_service_pb2 import Operation

app = typer.Typer(
    cls=Commands, help="Run and manage long work on a platform: comparisons, reductions and more.", no_args_is_help=True
)

Name = Annotated[str, typer.Argument(metavar="OPERATION", help="The operation's name, or just its id.")]
Limit = Annotated[int | None, option("Show only the newest N.", "N", min=1)]


@app.command()
def submit(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help="An analysis's command, such as margin or contingencies. That of equivalent is reduce.",
        ),
    ],
    case: Annotated[str, typer.Argument(metavar="CASE", help="As for `adequa run`, or a stored case: cases/ID.")],
    options: Annotated[
        list[str] | None, typer.Argument(metavar="[OPTION=VALUE]...", help="Those of `adequa run`: cov=0.02.")
    ] = None,
    request: Annotated[
        str, option('The rest of its request as JSON, or a file of that: {"resource": ["G1"]}.', "JSON|FILE")
    ] = "{}",
    label: Labels = None,
    priority: Priority = None,
    timeout_s: Timeout = None,
    request_id: Annotated[str, option("Makes the command safe to repeat.", "ID")] = "",
    server: Server = DEFAULT_SERVER,
) -> None:
    """Start an operation, and print its name."""
    from adequa.analyses import registry
    from adequa.options.messages import options_from_keywords

    asked = _parsed(request, registry.of_kind(kind, "KIND").request())
    if options and not hasattr(asked, "options"):
        raise InputError(Problem("", "OPTION", f"{kind} takes none"))
    if options:
        asked.options.MergeFrom(options_from_keywords(**keywords(options)))
    handling: dict[str, Any] = {"labels": pairs(label, "--label"), "priority": priority, "timeout_s": timeout_s}
    with adequa.Client(server) as client:
        print(client.submit_operation(asked, case, request_id=request_id, **handling).name)


@app.command("list")
def list_operations(
    server: Server = DEFAULT_SERVER,
    limit: Limit = None,
    label: Labels = None,
    state: Annotated[str | None, option("Only those in this state, such as running.", "STATE")] = None,
    kind: Annotated[str, option("Only those of this kind, such as compare.", "KIND")] = "",
    json: Json = False,
) -> None:
    """List the operations, newest first."""
    from adequa.options.messages import word
    from adequa.v1.operation_service_pb2 import ListOperationsResponse
    from adequa.wire.printing import to_json

    with adequa.Client(server) as client:
        found = list(islice(client.operations(labels=pairs(label, "--label"), state=state, kind=kind), limit))
    if json:
        print(to_json(ListOperationsResponse(operations=found)))
        return
    rows = [
        (
            one.name,
            one.metadata.kind,
            one.metadata.case_title,
            word(one.metadata, "state"),
            f"{one.metadata.create_time.ToDatetime():%Y-%m-%d %H:%M}",
        )
        for one in found
    ]
    show(
        Table(("Operation", "Kind", "Case", "State", "Created (UTC)"), rows, 5, most=len(rows))
        if rows
        else "No operations."
    )


@app.command("show")
def show_operation(name: Name, server: Server = DEFAULT_SERVER, json: Json = False) -> None:
    """Show an operation's state and progress."""
    with adequa.Client(server) as client:
        _print_operation(client.get_operation(name), json)


@app.command()
def watch(name: Name, server: Server = DEFAULT_SERVER) -> None:
    """Print a line whenever an operation changes, until it is done. Ctrl-C leaves it running."""
    with adequa.Client(server) as client:
        for operation in client.watch_operation(name):
            _print_operation(operation, as_json=False)


@app.command()
def wait(name: Name, server: Server = DEFAULT_SERVER) -> None:
    """Wait for an operation, and print its response as JSON. Ctrl-C leaves it running."""
    from adequa.wire.printing import to_json

    with adequa.Client(server) as client:
        print(to_json(client.wait_operation(name)))


@app.command()
def cancel(name: Name, server: Server = DEFAULT_SERVER, json: Json = False) -> None:
    """Stop an operation, and keep its work so far."""
    with adequa.Client(server) as client:
        _print_operation(client.cancel_operation(name), json)


@app.command()
def resume(name: Name, timeout_s: Timeout = None, server: Server = DEFAULT_SERVER, json: Json = False) -> None:
    """Carry on with an operation that was cancelled or has failed."""
    with adequa.Client(server) as client:
        _print_operation(client.resume_operation(name, timeout_s=timeout_s), json)


@app.command()
def delete(name: Name, server: Server = DEFAULT_SERVER) -> None:
    """Stop an operation if need be, and forget it."""
    with adequa.Client(server) as client:
        client.delete_operation(name)
    show(f"Deleted {name}.")


def audit(server: Server = DEFAULT_SERVER, limit: Limit = 100, json: Json = False) -> None:
    """Show who created or deleted a platform's studies, operations and cases, newest first."""
    from adequa.v1.study_service_pb2 import ListAuditEntriesResponse
    from adequa.wire.printing import to_json

    with adequa.Client(server) as client:
        found = list(islice(client.audit_entries(), limit))
    if json:
        print(to_json(ListAuditEntriesResponse(entries=found)))
        return
    rows = [(f"{one.time.ToDatetime():%Y-%m-%d %H:%M:%S}", one.caller, one.action, one.name) for one in found]
    show(Table(("Time (UTC)", "Caller", "Action", "Name"), rows, 4, most=len(rows)) if rows else "No entries.")


def _parsed(given: str, request: Any) -> Any:
    from google.protobuf import json_format

    try:
        return json_format.Parse(given if given.lstrip().startswith("{") else Path(given).read_text(), request)
    except OSError as error:
        raise InputError(Problem(given, "", f"cannot be read: {error.strerror}")) from None
    except (json_format.ParseError, UnicodeDecodeError) as error:
        raise InputError(Problem("", "--request", str(error))) from None


def _print_operation(operation: "Operation", as_json: bool) -> None:
    from adequa.options.messages import word
    from adequa.wire.operations import load_all_messages
    from adequa.wire.printing import to_json

    if as_json:
        load_all_messages()
        print(to_json(operation))
        return
    metadata = operation.metadata
    line = f"{operation.name}: {metadata.kind}, {word(metadata, 'state')}, {metadata.steps_done:,} steps done"
    if metadata.states:
        line += f", {metadata.states:,} states"
    if operation.HasField("error"):
        line += f": {operation.error.message}"
    show(line)
