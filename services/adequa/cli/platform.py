"""The commands that run the platform's processes."""

from pathlib import Path
from typing import Annotated

import typer

from adequa.cli.parameters import Workers, option

Port = Annotated[int | None, option("The gRPC port; 0 picks a free one. Default: 50051.", "N")]
Host = Annotated[str | None, option("The address to listen on. Default: 127.0.0.1.", "ADDRESS")]
RedisUrl = Annotated[str | None, option("Your own Redis. Default: ADEQUA_REDIS_URL.", "URL")]


def up(
    port: Port = None,
    data_dir: Annotated[Path | None, option("Where studies are kept. Default: ~/.local/share/adequa.", "D")] = None,
    workers: Workers = None,
    host: Host = None,
    redis_url: RedisUrl = None,
) -> None:
    """Start the whole platform on this machine, until Ctrl-C."""
    from adequa.launch.supervisor import supervise
    from adequa.runtime.settings import load_settings

    supervise(load_settings(port=port, data_dir=data_dir, host=host, redis_url=redis_url), workers)


def serve(
    service: Annotated[
        list[str],
        typer.Argument(metavar="SERVICE...", help="network, selection, evaluation, indices, studies or all."),
    ],
    port: Port = None,
    host: Host = None,
    redis_url: RedisUrl = None,
) -> None:
    """Run gRPC services in this process."""
    from adequa.launch.services import serve_services
    from adequa.runtime.settings import load_settings

    serve_services(service, load_settings(port=port, host=host, redis_url=redis_url))


def work(
    queue: Annotated[
        list[str], typer.Argument(metavar="QUEUE...", help="network, selection, evaluation, indices or all.")
    ],
    workers: Workers = None,
    redis_url: RedisUrl = None,
) -> None:
    """Run a Celery worker for some queues."""
    from adequa.launch.workers import work_queues
    from adequa.runtime.settings import load_settings

    work_queues(queue, load_settings(redis_url=redis_url), workers)
