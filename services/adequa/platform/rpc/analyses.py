"""The RPC of every analysis, from its declaration."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import redis

from adequa.analyses import registry
from adequa.analyses.declaration import Analysis
from adequa.execution.local import LocalRunner
from adequa.execution.pool import LocalExecutor
from adequa.model.case import Case
from adequa.platform.operations.attended import AttendedOperation
from adequa.platform.operations.library import CaseLibrary
from adequa.platform.rpc.life_cycle import LifeCycle
from adequa.platform.runtime.refusals import AbandonedError, DatabaseError, StoppingError
from adequa.v1.operation_service_pb2 import Operation
from adequa.wire.operations import response_of

_TICK_S = 0.5


class AnalysisService(ABC):
    """A service whose RPCs are those that analyses declare, beside any methods that a subclass has."""

    def __init__(self, descriptor: Any, cases: CaseLibrary) -> None:
        self.DESCRIPTOR = descriptor
        self._cases = cases

    def __getattr__(self, rpc: str) -> Callable[[Any, Any], Any]:
        for analysis in registry.operations():
            if analysis.rpc is self.DESCRIPTOR.methods_by_name.get(rpc):
                return partial(self._response, analysis)
        raise AttributeError(f"no analysis declares {self.DESCRIPTOR.name}.{rpc}")

    @abstractmethod
    def _response(self, analysis: Analysis, request: Any, context: Any) -> Any: ...


class StandaloneService(AnalysisService):
    """It answers in its own process, so that one state costs no trip through a queue."""

    def _response(self, analysis: Analysis, request: Any, context: Any) -> Any:
        case = self._cases.resolve(request.case)
        request.ClearField("case")
        return analysis.respond(_InServerRunner(self._cases), case, request)


class _InServerRunner(LocalRunner):
    def __init__(self, cases: CaseLibrary) -> None:
        super().__init__(LocalExecutor(workers=1))
        self._cases = cases

    def store_case(self, case_id: str, case: Case) -> str:
        return self._cases.add(case_id, case).name


class DurableService(AnalysisService):
    """Each call runs on the workers as an operation, for as long as its caller waits."""

    def __init__(self, descriptor: Any, cases: CaseLibrary, life: LifeCycle) -> None:
        super().__init__(descriptor, cases)
        self._life = life

    def _response(self, analysis: Analysis, request: Any, context: Any) -> Any:
        life = self._life
        attended = AttendedOperation(life.records, self._cases.resolve(request.case), request)
        attended.join()
        life.on_open()
        operation = None
        try:
            operation = self._outcome(attended, context)
        finally:
            attended.leave(will_return=operation is None and life.stopping_since <= time.monotonic())
        return response_of(operation)

    def _outcome(self, attended: AttendedOperation, context: Any) -> Operation:
        """Waits out any absence of Redis. A server that is stopping lets the call run for most of its drain."""
        life = self._life
        drain_s = life.records.store.settings.drain_s
        with life.notices.about(attended.id) as changed:
            context.add_callback(changed.set)
            while True:
                changed.clear()
                if not context.is_active():
                    raise AbandonedError("the call was cancelled")
                with suppress(redis.RedisError, DatabaseError):
                    if operation := attended.outcome():
                        return operation
                if time.monotonic() > life.stopping_since + drain_s - 2 * _TICK_S:
                    raise StoppingError("this server is stopping; repeat the call, which will carry on from here")
                changed.wait(_TICK_S)
