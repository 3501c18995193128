"""`adequa serve`: gRPC services in one process."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress

import redis

from adequa.evaluation.rpc import EvaluationService
from adequa.indices.rpc import IndicesService
from adequa.launch.startup import chosen, connect, start_logging
from adequa.network.library import CaseLibrary
from adequa.network.rpc import NetworkService
from adequa.runtime.processes import StopRequest
from adequa.runtime.server import Server, Servicer
from adequa.runtime.settings import Settings
from adequa.runtime.store import Store
from adequa.selection.rpc import SelectionService
from adequa.studies.dispatcher import Dispatcher
from adequa.studies.records import Records
from adequa.studies.rpc import StudyService

# These answer by themselves, and need Redis only for stored cases.
_STANDALONE: dict[str, Callable[[CaseLibrary], Servicer]] = {
    "network": NetworkService,
    "selection": SelectionService,
    "evaluation": EvaluationService,
    "indices": IndicesService,
}


def serve_services(asked: Sequence[str], settings: Settings) -> None:
    stop = StopRequest()
    start_logging()
    names = chosen(["studies" if name == "study" else name for name in asked], [*_STANDALONE, "studies"], "SERVICE")
    store = connect(settings) if settings.redis_url or "studies" in names else None
    cases = CaseLibrary(store)
    servicers: list[Servicer] = [service(cases) for name, service in _STANDALONE.items() if name in names]
    with ExitStack() as running:
        if store and "studies" in names:
            records = Records(store)
            dispatcher = Dispatcher(records)
            servicers.append(StudyService(cases, records, dispatcher.wake))
            dispatcher.start()
            running.callback(dispatcher.stop)
        server = Server(servicers, settings.host, settings.port)
        server.set_healthy(_is_healthy(store))
        server.start()
        running.callback(server.stop, grace_s=1)
        print(f"Serving {', '.join(names)} at {server.address}", flush=True)
        while not stop.wait(1):
            server.set_healthy(_is_healthy(store))


def _is_healthy(store: Store | None) -> bool:
    """Raises InputError if Redis has become one that may evict."""
    with suppress(redis.RedisError):
        if store:
            store.check_policy()
        return True
    return False
