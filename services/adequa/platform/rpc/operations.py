"""The operation service."""

import logging
import math
import time
from collections.abc import Iterator
from typing import Any

from adequa.analyses import registry
from adequa.platform.operations.admission import check_timeout
from adequa.platform.operations.messages import new_operation, operation_from
from adequa.platform.operations.parts import HEAD, Stored
from adequa.platform.rpc.life_cycle import LifeCycle
from adequa.platform.rpc.views import check_view, operation_in_view
from adequa.platform.runtime.limits import RequestLimits
from adequa.v1 import operation_service_pb2 as pb
from adequa.v1.study_service_pb2 import RESULT_VIEW_UNSPECIFIED
from adequa.wire.fingerprints import Fingerprint

_log = logging.getLogger("adequa.rpc.operations")


class OperationService:
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["OperationService"]

    def __init__(self, limits: RequestLimits, life: LifeCycle) -> None:
        self._limits = limits
        self._life = life
        self._records = life.records

    def CreateOperation(self, request: pb.CreateOperationRequest, context: Any) -> pb.Operation:
        analysis = registry.taking(request.request.TypeName())
        # The server saw only bytes in the Any, so this is where the work meets the limits of its blocking RPC.
        asked: Any = self._limits.read(analysis.request, request.request.value)

        def new() -> Stored:
            return new_operation(self._limits.resolve(asked.case), asked, request.handling)

        return self._get(self._life.create(request, Fingerprint(asked, request.handling), new, _log))

    def GetOperation(self, request: pb.GetOperationRequest, context: Any) -> pb.Operation:
        check_view(request.view)
        return self._get(request.name, request.view)

    def ListOperations(self, request: pb.ListOperationsRequest, context: Any) -> pb.ListOperationsResponse:
        found, token = self._life.page(request, request.kind and registry.of_kind(request.kind).kind)
        return pb.ListOperationsResponse(operations=map(operation_from, found), next_page_token=token)

    def WatchOperation(self, request: pb.WatchOperationRequest, context: Any) -> Iterator[pb.Operation]:
        check_view(request.view)
        for parts in self._life.watch(request, context, "response"):
            yield operation_in_view(operation_from(parts), request.view)

    def WaitOperation(self, request: pb.WaitOperationRequest, context: Any) -> pb.Operation:
        check_view(request.view)
        check_timeout(request)
        until = time.monotonic() + (request.timeout.ToMilliseconds() / 1000 or math.inf)
        for _ in self._life.changes(self._records.id_of(request.name), context, "state", until):
            pass
        return self._get(request.name, request.view)

    def CancelOperation(self, request: pb.CancelOperationRequest, context: Any) -> pb.Operation:
        check_view(request.view)
        self._records.cancel(cancelled := self._records.id_of(request.name))
        _log.info("Asked to cancel", extra={"study": cancelled})
        return self._get(cancelled, request.view)

    def ResumeOperation(self, request: pb.ResumeOperationRequest, context: Any) -> pb.Operation:
        check_timeout(request)
        self._records.resume(resumed := self._records.id_of(request.name), request.timeout.ToMilliseconds())
        _log.info("Asked to resume", extra={"study": resumed})
        self._life.on_open()
        return self._get(resumed)

    def DeleteOperation(self, request: pb.DeleteOperationRequest, context: Any) -> pb.DeleteOperationResponse:
        self._records.delete(self._records.id_of(request.name))
        return pb.DeleteOperationResponse()

    def _get(self, name: str, view: int = RESULT_VIEW_UNSPECIFIED) -> pb.Operation:
        parts = self._records.read(self._records.id_of(name), *HEAD, "response")
        return operation_in_view(operation_from(parts), view)
