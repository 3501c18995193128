"""`adequa work`: a Celery worker."""

import os
import socket
import threading
import time
import uuid
import warnings
from collections.abc import Sequence
from contextlib import suppress

import redis
from celery.exceptions import SecurityWarning
from celery.worker import state

from adequa.execution.processes import usable_cores
from adequa.platform.launch.startup import chosen, connect
from adequa.platform.operations.worker import IDENTITY
from adequa.platform.runtime.census import announce
from adequa.platform.runtime.logs import start_logging
from adequa.platform.runtime.metrics import serve_metrics
from adequa.platform.runtime.queues import QUEUES, celery_app, urgent_lane
from adequa.platform.runtime.settings import Settings
from adequa.platform.runtime.store import Store


def work_queues(asked: Sequence[str], settings: Settings, workers: int | None, *, reserved: bool = False) -> None:
    start_logging(settings)
    queues = chosen(asked, QUEUES, "QUEUE")
    # Only evaluation is heavy; one process keeps up with the other queues.
    count = workers or (usable_cores() if "evaluation" in queues else 1)
    lanes = [urgent_lane(queue) if reserved else queue for queue in queues]
    presence = _Presence(connect(settings), count, lanes)
    serve_metrics(settings, lambda: presence.is_ready)
    # The pool's processes read their settings from here. Nothing is unpickled from the queues, which is
    # what Celery's refusal to run as root guards against.
    os.environ.update(settings.as_environment(), C_FORCE_ROOT="1")
    os.environ[IDENTITY] = " ".join([presence.name, *lanes])
    warnings.filterwarnings("ignore", category=SecurityWarning)
    print(f"Working on {', '.join(lanes)} with {count} process{'es' * (count > 1)}", flush=True)
    worker = celery_app(settings, tuple(lanes), include=("adequa.platform.operations.worker",)).Worker(
        hostname=f"{os.getpid()}@{socket.gethostname()}",
        queues=lanes,
        concurrency=count,
        quiet=True,
        redirect_stdouts=False,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
        ready_callback=presence.start,
    )
    worker.start()
    presence.announce(draining=True)
    raise SystemExit(worker.exitcode)


class _Presence:
    """Tells Redis that this worker is there, and then that it is draining, which stops its pool's claims."""

    def __init__(self, store: Store, processes: int, queues: Sequence[str]) -> None:
        self._store = store
        self._processes = processes
        self._queues = queues
        self.name = uuid.uuid4().hex
        self.is_ready = False
        self._thread = threading.Thread(target=self._keep_announcing, name="presence", daemon=True)

    def start(self, _consumer: object) -> None:
        if not self._thread.is_alive():
            self._thread.start()

    def announce(self, *, draining: bool) -> None:
        answered = False
        with suppress(redis.RedisError):
            announce(self._store, self.name, self._processes, self._queues, draining=draining)
            answered = True
        self.is_ready = answered and not draining

    def _keep_announcing(self) -> None:
        due = 0.0
        was_draining = False
        while True:
            draining = state.should_stop is not None or state.should_terminate is not None
            if time.monotonic() >= due or draining != was_draining:
                self.announce(draining=draining)
                due = time.monotonic() + self._store.settings.lease_s / 4
                was_draining = draining
            time.sleep(0.1)
