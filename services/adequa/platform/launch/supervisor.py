"""`adequa up`: Valkey, the services and a worker, as child processes that are started again if they die."""

import logging
import socket
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress

import redis

from adequa.execution.processes import Child, StopRequest
from adequa.platform.runtime.embedded import embedded_valkey, free_port
from adequa.platform.runtime.logs import start_logging
from adequa.platform.runtime.security import Security
from adequa.platform.runtime.settings import Settings
from adequa.platform.runtime.statuses import redis_fault
from adequa.platform.runtime.store import Store

_log = logging.getLogger("adequa.launch.supervisor")
_START_WITHIN_S = 120
_STOP_WITHIN_S = 8
_SERVER = "the server"
# A process that dies this young this often in a row will not recover by being started again.
_YOUNG_S = 3
_MOST_YOUNG_DEATHS = 5


class _Stopped(Exception):
    """Asked to stop while still starting."""


def supervise(settings: Settings, workers: int | None, reserved_workers: int = 0) -> None:
    stop = StopRequest()
    start_logging(settings)
    # Faults in these settings are the user's to see at once, not the server's to die of.
    Security(settings)
    if settings.metrics_port:
        free_port(settings.metrics_host, settings.metrics_port)
    quiet = {} if "log_level" in settings.model_fields_set else {"log_level": "warning"}
    settings = settings.model_copy(update={"port": free_port(settings.host, settings.port), **quiet})
    children: list[Child] = []

    def start(name: str, command: list[str], is_ready: Callable[[], bool] = lambda: True, hint: str = "") -> None:
        own = settings if name == _SERVER else settings.model_copy(update={"metrics_port": None})
        child = Child(name, command, own.as_environment())
        children.append(child)
        running.callback(child.stop, _STOP_WITHIN_S)
        while not is_ready():
            if stop.wait(0.05):
                raise _Stopped
            if child.has_ended() or time.monotonic() > child.started + _START_WITHIN_S:
                raise OSError(f"{name} did not start{hint}")

    with ExitStack() as running, suppress(_Stopped):
        if settings.redis_url:
            _check_redis(settings)
            kept = "your Redis"
        else:
            command, url = running.enter_context(embedded_valkey(settings.data_dir))
            database_url = settings.database_url or settings.embedded_database_url
            settings = settings.model_copy(update={"redis_url": url, "database_url": database_url})
            kept = str(settings.data_dir)
            start("Valkey", command, Store(settings).is_reachable, f"; see {settings.data_dir / 'valkey.log'}")
        adequa = [sys.executable, "-P", "-m", "adequa"]
        start("the worker", [*adequa, "work", "all", *(["--workers", str(workers)] if workers else [])])
        if reserved_workers:
            start("the reserved worker", [*adequa, "work", "all", "--reserved", "--workers", str(reserved_workers)])
        start(_SERVER, [*adequa, "serve", "all"], lambda: _is_listening(settings))
        address = f"{settings.host}:{settings.port}"
        print(f"Adequa is ready at {address}, with its data in {kept}. Ctrl-C stops it.")
        print(f"Try: adequa run rts79 --server {address}", flush=True)
        _keep_alive(children, stop)


def _check_redis(settings: Settings) -> None:
    try:
        Store(settings).check()
    except redis.RedisError as error:
        _, reason, fault = redis_fault(error)
        fault = "cannot be reached" if reason == "STORE_UNAVAILABLE" else f"cannot be used: {fault}"
        raise OSError(f"the Redis in ADEQUA_REDIS_URL {fault}: {error}") from error


def _is_listening(settings: Settings) -> bool:
    with suppress(OSError), socket.create_connection((settings.host, settings.port), timeout=1):
        return True
    return False


def _keep_alive(children: list[Child], stop: StopRequest) -> None:
    young_deaths = dict.fromkeys(children, 0)
    while not stop.wait(0.3):
        for child in filter(Child.has_ended, children):
            young_deaths[child] = young_deaths[child] + 1 if time.monotonic() < child.started + _YOUNG_S else 0
            if young_deaths[child] >= _MOST_YOUNG_DEATHS:
                raise OSError(f"{child.name} keeps ending as soon as it starts")
            _log.warning("Starting %s again, since it ended", child.name)
            child.stop()
            child.start()
