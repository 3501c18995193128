"""`adequa work`: a Celery worker."""

import os
import socket
import warnings
from collections.abc import Sequence

from celery.exceptions import SecurityWarning

from adequa.launch.startup import chosen, connect, start_logging
from adequa.runtime.processes import usable_cores
from adequa.runtime.queues import celery_app
from adequa.runtime.settings import Settings
from adequa.studies.tasks import STAGES


def work_queues(asked: Sequence[str], settings: Settings, workers: int | None) -> None:
    start_logging()
    queues = chosen(asked, STAGES, "QUEUE")
    connect(settings)
    # The pool's processes read their settings from here. Nothing is unpickled from the queues, which is
    # what Celery's refusal to run as root guards against.
    os.environ.update(settings.as_environment(), C_FORCE_ROOT="1")
    warnings.filterwarnings("ignore", category=SecurityWarning)
    # Only evaluation is heavy; one process keeps up with the other queues.
    count = workers or (usable_cores() if "evaluation" in queues else 1)
    print(f"Working on {', '.join(queues)} with {count} process{'es' * (count > 1)}", flush=True)
    worker = celery_app(settings, include=("adequa.studies.worker",)).Worker(
        hostname=f"{os.getpid()}@{socket.gethostname()}",
        queues=queues,
        concurrency=count,
        quiet=True,
        redirect_stdouts=False,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
    )
    worker.start()
    raise SystemExit(worker.exitcode)
