"""`adequa serve`: gRPC services in one process."""

import gc
from collections.abc import Sequence
from contextlib import ExitStack
from itertools import count
from typing import Any

from google.protobuf import descriptor_pool
from prometheus_client import REGISTRY

from adequa.analyses import registry
from adequa.execution.processes import StopRequest, allow_many_connections, return_free_memory, share_one_heap
from adequa.execution.stages import STAGES
from adequa.platform.launch.startup import check_database, chosen, connect, is_sound
from adequa.platform.operations.dispatcher import Dispatcher
from adequa.platform.operations.library import CaseLibrary
from adequa.platform.operations.records import OPERATIONS, STUDIES, Records
from adequa.platform.rpc.analyses import DurableService, StandaloneService
from adequa.platform.rpc.equivalents import EquivalentService
from adequa.platform.rpc.indices import IndicesService
from adequa.platform.rpc.life_cycle import LifeCycle
from adequa.platform.rpc.network import NetworkService
from adequa.platform.rpc.operations import OperationService
from adequa.platform.rpc.selection import SelectionService
from adequa.platform.rpc.studies import StudyService
from adequa.platform.runtime.census import census
from adequa.platform.runtime.limits import RequestLimits
from adequa.platform.runtime.logs import start_logging
from adequa.platform.runtime.metrics import PlatformCollector, serve_metrics
from adequa.platform.runtime.notices import Notices
from adequa.platform.runtime.security import Security
from adequa.platform.runtime.server import Server, Servicer
from adequa.platform.runtime.settings import Settings
from adequa.platform.runtime.store import Store
from adequa.wire.services import STANDALONE_SERVICES

TIDY_S = 10
# The standalone services that have RPCs other than those of analyses.
_WITH_OWN_RPCS = {
    "network": NetworkService,
    "selection": SelectionService,
    "equivalents": EquivalentService,
    "indices": IndicesService,
}


def serve_services(asked: Sequence[str], settings: Settings) -> None:
    stop = StopRequest()
    start_logging(settings)
    allow_many_connections()
    share_one_heap()
    names = chosen(
        ["studies" if name == "study" else name for name in asked], [*STANDALONE_SERVICES, "studies"], "SERVICE"
    )
    security = Security(settings)
    store = connect(settings) if settings.redis_url or "studies" in names else None
    if store:
        check_database(store)
    cases = CaseLibrary(store)
    limits = RequestLimits(settings, cases.resolve)
    servicers: list[Servicer] = [_standalone(name, cases) for name in STANDALONE_SERVICES if name in names]
    with ExitStack() as running:
        life_cycles = []
        if store and "studies" in names:
            dispatcher = Dispatcher(store, cases)
            notices = Notices(store)
            studies = LifeCycle(Records(store, STUDIES), notices, dispatcher.wake)
            operations = LifeCycle(Records(store, OPERATIONS), notices, dispatcher.wake)
            life_cycles = [studies, operations]
            servicers += [StudyService(cases, studies), OperationService(limits, operations)]
            servicers += [DurableService(service, cases, operations) for service in _services_on_the_workers()]
            REGISTRY.register(PlatformCollector(lambda: census(store, list(STAGES))))
            dispatcher.start()
            running.callback(dispatcher.stop)
        server = Server(servicers, security, limits)
        serve_metrics(settings, lambda: server.is_healthy)
        server.set_healthy(is_sound(store))
        server.start()
        running.callback(server.stop, settings.drain_s)
        for life_cycle in life_cycles:
            running.callback(life_cycle.end_watches)
        # The collections below then pass over all that was imported, and take no time.
        gc.freeze()
        print(f"Serving {', '.join(names)} at {server.address}", flush=True)
        _look_after(server, store, stop)


def _standalone(name: str, cases: CaseLibrary) -> Servicer:
    descriptor = descriptor_pool.Default().FindServiceByName(STANDALONE_SERVICES[name])
    return _WITH_OWN_RPCS.get(name, StandaloneService)(descriptor, cases)


def _services_on_the_workers() -> list[Any]:
    durable = [analysis for analysis in registry.operations() if not analysis.is_standalone]
    return list(dict.fromkeys(analysis.rpc.containing_service for analysis in durable))


def _look_after(server: Server, store: Store | None, stop: StopRequest) -> None:
    """Keeps the health up to date, and gives back what a burst of calls has left."""
    for second in count(1):
        if stop.wait(1):
            return
        server.set_healthy(is_sound(store))
        if second % TIDY_S == 0:
            if store:
                store.close_idle_connections()
            gc.collect()
            return_free_memory()
