"""A channel to a server, whose calls ride out the server's absence and raise Adequa's own errors."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import grpc
from google.protobuf.message_factory import GetMessageClass
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from adequa.model.errors import AlreadyExistsError, InputError, NotFoundError, Problem, ServerError
from adequa.v1 import study_service_pb2 as pb

_CALLERS_FAULT = {
    grpc.StatusCode.INVALID_ARGUMENT: InputError,
    grpc.StatusCode.FAILED_PRECONDITION: InputError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.ALREADY_EXISTS: AlreadyExistsError,
}
# How a server that is stopping or gone ends a call.
_PASSING = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)
_CALL_TIMEOUT_S = 120
# A server that has never answered is more likely a wrong address than a restart.
_FIRST_CONTACT_S = 3
# gRPC gives up on a connection after 20 s.
_LONGEST_FAILURE_S = 25


class Connection:
    def __init__(self, address: str, channel: grpc.Channel, patience_s: float) -> None:
        self.address = address
        self._channel = channel
        self._patience_s = patience_s
        self._answered = False

    def method(self, rpc: Any) -> Callable[..., Any]:
        """Returns the stub of a unary RPC, from its descriptor."""
        return self._channel.unary_unary(
            f"/{rpc.containing_service.full_name}/{rpc.name}",
            request_serializer=GetMessageClass(rpc.input_type).SerializeToString,
            response_deserializer=GetMessageClass(rpc.output_type).FromString,
        )

    def call(self, method: Callable[..., Any], request: Any, timeout_s: float | None = _CALL_TIMEOUT_S) -> Any:
        began = time.monotonic()
        while True:
            try:
                response = method(request, timeout=timeout_s)
            except grpc.RpcError as error:
                self._pause_or_raise(error, began)
            else:
                self._answered = True
                return response

    def follow(self, method: Callable[..., Any], request: Any, progress_of: Callable[[Any], Any]) -> Iterator[Any]:
        """`progress_of` gives the part of a message that has its state and its revision."""
        absent_since = None
        while True:
            opened = time.monotonic()
            stream = method(request)
            try:
                for message in stream:
                    self._answered = True
                    absent_since = None
                    request.after_revision = progress_of(message).revision
                    yield message
                    if progress_of(message).state not in (pb.STUDY_STATE_QUEUED, pb.STUDY_STATE_RUNNING):
                        return
            except grpc.RpcError as error:
                # A stream that lasted had a server, though the study may not have changed.
                if absent_since is None or time.monotonic() - opened > _LONGEST_FAILURE_S:
                    absent_since = time.monotonic()
                self._pause_or_raise(error, absent_since)
            finally:
                stream.cancel()

    def pages(self, method: Callable[..., Any], request: Any, field: str) -> Iterator[Any]:
        while True:
            page = self.call(method, request)
            yield from getattr(page, field)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def _pause_or_raise(self, error: Any, absent_since: float) -> None:
        code = error.code()
        if code in _CALLERS_FAULT:
            raise _CALLERS_FAULT[code](*_problems(error)) from None
        patience_s = self._patience_s if self._answered else min(self._patience_s, _FIRST_CONTACT_S)
        if code in _PASSING and time.monotonic() - absent_since < patience_s:
            time.sleep(0.2)
        elif code in _PASSING and rpc_status.from_call(error) is None:
            hint = "`adequa up` starts one, and one with TLS needs ADEQUA_CA and perhaps ADEQUA_CERT and ADEQUA_KEY"
            raise ServerError(f"no server answers at {self.address}; {hint}") from error
        elif code is grpc.StatusCode.UNIMPLEMENTED:
            hint = "it runs other services, or an earlier Adequa"
            raise ServerError(f"the server at {self.address} says {code.name}: {hint}") from error
        elif code is grpc.StatusCode.UNAUTHENTICATED:
            raise ServerError(f"the server at {self.address} needs valid credentials; set ADEQUA_TOKEN") from error
        else:
            raise ServerError(f"the server at {self.address} says {code.name}: {error.details()}") from error


def _problems(error: Any) -> list[Problem]:
    status = rpc_status.from_call(error)
    violations = error_details_pb2.BadRequest()
    for detail in status.details if status else ():
        detail.Unpack(violations)
    found = [Problem("", violation.field, violation.description) for violation in violations.field_violations]
    return found or [Problem("", "", error.details())]
