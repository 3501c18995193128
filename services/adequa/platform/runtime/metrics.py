"""Prometheus metrics and HTTP probes. Kubernetes' own gRPC probe cannot speak TLS."""

import socket
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any
from wsgiref.simple_server import WSGIRequestHandler, make_server

import redis
from prometheus_client import Counter, Histogram, make_wsgi_app
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.exposition import ThreadingWSGIServer
from prometheus_client.registry import Collector

from adequa.platform.runtime.settings import Settings
from adequa.v1.study_service_pb2 import PlatformStatus

CALLS = Counter("adequa_rpc", "Calls that have ended", ["method", "code"])
CALL_SECONDS = Histogram("adequa_rpc_seconds", "How long calls took", ["method"])

_GAUGES = {
    "open_studies": "Studies and operations that are queued or running",
    "records_to_move": "Ended studies and operations that are not yet in the database",
    "outstanding_jobs": "Jobs that open studies still expect to need",
    "states_per_s": "States evaluated per second, over the last ten",
    "store_bytes": "Memory that Redis uses",
    "store_limit_bytes": "Redis's maxmemory, or 0",
}
_COUNTERS = {
    "states": "States evaluated",
    "retries": "Jobs that were run again, since their worker was lost",
    "solver_failures": "States that no solver could answer",
    "failed_studies": "Studies that failed or missed their deadline",
    "failed_operations": "Operations that failed or missed their deadline",
}
_BY_QUEUE = {
    "depth": ("waiting", "Jobs that are ready for a worker"),
    "running": ("running", "Jobs that a worker holds"),
    "workers": ("workers", "Worker processes"),
    "reserved_workers": ("reserved_workers", "Worker processes that take only work of high priority"),
}


class PlatformCollector(Collector):
    """The whole deployment's figures, read from Redis at each scrape, so every replica gives the same."""

    def __init__(self, status: Callable[[], PlatformStatus]) -> None:
        self._status = status

    def describe(self) -> list[Metric]:
        return []

    def collect(self) -> Iterator[Metric]:
        try:
            status = self._status()
        except redis.RedisError:
            status = None
        yield GaugeMetricFamily("adequa_store_up", "Whether Redis answers", int(status is not None))
        if status is None:
            return
        for kind, described in [(GaugeMetricFamily, _GAUGES), (CounterMetricFamily, _COUNTERS)]:
            yield from (kind(f"adequa_{name}", text, getattr(status, name)) for name, text in described.items())
        for name, (field, text) in _BY_QUEUE.items():
            family = GaugeMetricFamily(f"adequa_queue_{name}", text, labels=["queue"])
            for queue in status.queues:
                family.add_metric([queue.name], getattr(queue, field))
            yield family


def serve_metrics(settings: Settings, is_ready: Callable[[], bool]) -> None:
    """/metrics, /livez and /readyz, if a port is set for them."""
    if settings.metrics_port is None:
        return
    metrics = make_wsgi_app()

    def app(environ: dict[str, Any], respond: Callable[..., Any]) -> Iterable[bytes]:
        if (path := environ["PATH_INFO"]) == "/metrics":
            return metrics(environ, respond)
        answers = {"/livez": "200 OK", "/readyz": "200 OK" if is_ready() else "503 Service Unavailable"}
        respond(answer := answers.get(path, "404 Not Found"), [("Content-Type", "text/plain")])
        return [answer.encode()]

    class HttpServer(ThreadingWSGIServer):
        address_family = socket.AF_INET6 if ":" in settings.metrics_host else socket.AF_INET

    try:
        server = make_server(settings.metrics_host, settings.metrics_port, app, HttpServer, _QuietHandler)
    except OSError as error:
        raise OSError(f"cannot serve metrics on {settings.metrics_host}:{settings.metrics_port}: {error}") from error
    threading.Thread(target=server.serve_forever, name="metrics", daemon=True).start()


class _QuietHandler(WSGIRequestHandler):
    timeout = 10

    def log_message(self, *_: Any) -> None:
        """Probes would fill the log."""
