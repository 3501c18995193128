"""The commands that run the platform's processes."""

from pathlib import Path
from typing import Annotated

import typer

import adequa
from adequa.cli.parameters import Json, Workers, option
from adequa.cli.studies import DEFAULT_SERVER, Server
from adequa.cli.terminal import warn
from adequa.presentation.blocks import Table
from adequa.presentation.terminal import show

Port = Annotated[int | None, option("The gRPC port; 0 selects a free one. Default: 50051.", "N")]
Host = Annotated[str | None, option("The address to listen on. Default: 127.0.0.1.", "ADDRESS")]
Insecure = Annotated[bool, typer.Option("--insecure", help="Listen beyond loopback without TLS and credentials.")]
RedisUrl = Annotated[str | None, option("Your own Redis. Default: ADEQUA_REDIS_URL.", "URL")]


def up(
    port: Port = None,
    data_dir: Annotated[Path | None, option("Where studies are kept. Default: ~/.local/share/adequa.", "D")] = None,
    workers: Workers = None,
    host: Host = None,
    insecure: Insecure = False,
    redis_url: RedisUrl = None,
    reserved_workers: Annotated[int, option("Further processes, for work of high priority alone.", "N", min=0)] = 0,
) -> None:
    """Start the whole platform on this machine, until Ctrl-C."""
    from adequa.platform.launch.supervisor import supervise
    from adequa.platform.runtime.settings import load_settings

    settings = load_settings(port=port, data_dir=data_dir, host=host, insecure=insecure or None, redis_url=redis_url)
    supervise(settings, workers, reserved_workers)


def serve(
    service: Annotated[
        list[str],
        typer.Argument(
            metavar="SERVICE...", help="network, equivalents, selection, evaluation, indices, studies or all."
        ),
    ],
    port: Port = None,
    host: Host = None,
    insecure: Insecure = False,
    redis_url: RedisUrl = None,
) -> None:
    """Run gRPC services in this process."""
    from adequa.platform.launch.services import serve_services
    from adequa.platform.runtime.settings import load_settings

    serve_services(service, load_settings(port=port, host=host, insecure=insecure or None, redis_url=redis_url))


def work(
    queue: Annotated[
        list[str],
        typer.Argument(metavar="QUEUE...", help="network, equivalents, selection, evaluation, indices or all."),
    ],
    workers: Workers = None,
    redis_url: RedisUrl = None,
    reserved: Annotated[bool, typer.Option("--reserved", help="Take only work of high priority.")] = False,
) -> None:
    """Run a Celery worker for some queues."""
    from adequa.platform.launch.workers import work_queues
    from adequa.platform.runtime.settings import load_settings

    work_queues(queue, load_settings(redis_url=redis_url), workers, reserved=reserved)


def status(server: Server = DEFAULT_SERVER, json: Json = False) -> None:
    """Show a platform's queues, workers and counters."""
    from adequa.wire.printing import to_json

    with adequa.Client(server) as client:
        found = client.status()
    warn(f"no worker takes the {queue.name} queue" for queue in found.queues if not queue.workers)
    if not found.store_is_durable:
        warn(["Redis has appendonly off, so its restart can lose studies"])
    if json:
        print(to_json(found))
        return
    rows = [
        (one.name, *(f"{count:,}" for count in (one.workers, one.running, one.waiting, one.reserved_workers)))
        for one in found.queues
    ]
    limit = f" of {found.store_limit_bytes / 2**20:,.0f}" if found.store_limit_bytes else ""
    show(
        f"Adequa {found.version} at {server}",
        Table(("Queue", "Workers", "Running", "Waiting", "Reserved workers"), rows, 1, most=len(rows)),
        f"Open studies: {found.open_studies:,}, with {found.outstanding_jobs:,} jobs outstanding",
        f"States: {found.states:,} in all, {found.states_per_s:,.0f} a second",
        f"Retries: {found.retries:,}. Solver failures: {found.solver_failures:,}",
        f"Failed: {found.failed_studies:,} studies, {found.failed_operations:,} operations",
        f"Redis: {found.store_bytes / 2**20:,.0f}{limit} MiB",
    )


def compile_engine() -> None:
    """Compile the engine ahead of the first study.

    It prints the folder where the compiled code is kept.
    """
    from adequa.api.compiling import compile_kernels

    print(compile_kernels())
