"""The planning service. Each call runs as an operation, for as long as its caller waits."""

import time
from contextlib import suppress
from typing import Any

import redis

from adequa.platform.operations.attended import AttendedOperation
from adequa.platform.operations.library import CaseLibrary
from adequa.platform.rpc.life_cycle import LifeCycle
from adequa.platform.runtime.refusals import AbandonedError, DatabaseError, StoppingError
from adequa.v1 import planning_service_pb2 as pb
from adequa.v1.operation_service_pb2 import Operation
from adequa.wire.operations import response_of

_TICK_S = 0.5


class PlanningService:
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["PlanningService"]

    def __init__(self, cases: CaseLibrary, life: LifeCycle) -> None:
        self._cases = cases
        self._life = life

    def ComputeCredit(self, request: pb.ComputeCreditRequest, context: Any) -> pb.Credit:
        return self._response(request, context)

    def ComparePlans(self, request: pb.ComparePlansRequest, context: Any) -> pb.Comparison:
        return self._response(request, context)

    def ComputeMargin(self, request: pb.ComputeMarginRequest, context: Any) -> pb.Margin:
        return self._response(request, context)

    def AccreditClasses(self, request: pb.AccreditClassesRequest, context: Any) -> pb.Accreditation:
        return self._response(request, context)

    def _response(self, request: Any, context: Any) -> Any:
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
