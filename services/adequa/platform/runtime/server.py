"""A gRPC server for any set of the services, with health and reflection.

Handlers are made from the services' descriptors, so every RPC gets authentication, its tenant, the limits,
metrics and AIP-193 errors with no code of its own.
"""

import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from typing import Any, Protocol

import grpc
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from grpc_status import rpc_status

from adequa.platform.runtime.calls import STANDALONE, Calls
from adequa.platform.runtime.limits import RequestLimits
from adequa.platform.runtime.metrics import CALLS
from adequa.platform.runtime.refusals import RefusedError
from adequa.platform.runtime.security import Security
from adequa.platform.runtime.statuses import status_for
from adequa.wire.formats import MESSAGE_LIMITS

# A short call waits about this long behind each computing thread, dozens of times. Python's own is 5 ms.
_SWITCH_INTERVAL_S = 0.001
_OPTIONS = [
    *MESSAGE_LIMITS,
    # A second server would otherwise share a taken port without a word.
    ("grpc.so_reuseport", 0),
    # Makes clients look for new replicas.
    ("grpc.max_connection_age_ms", 300_000),
    # Ends the calls of a client that has vanished.
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.min_ping_interval_without_data_ms", 2_000),
]


class Servicer(Protocol):
    """Has a method for each of its descriptor's RPCs, which reports errors by raising them."""

    DESCRIPTOR: Any


class Server:
    def __init__(self, servicers: Sequence[Servicer], security: Security, limits: RequestLimits) -> None:
        settings = limits.settings
        self._limits = limits
        self._server = grpc.server(_ThreadPerCall(), interceptors=[_TokenCheck(security)], options=_OPTIONS)
        self._calls = Calls(security, settings)
        self._health = health.HealthServicer()
        self._names = [servicer.DESCRIPTOR.full_name for servicer in servicers]
        self.is_healthy = False
        self._server.add_generic_rpc_handlers([self._handlers(servicer) for servicer in servicers])
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        reflection.enable_server_reflection([*self._names, health.SERVICE_NAME, reflection.SERVICE_NAME], self._server)
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        asked = f"{host}:{settings.port}"
        server = self._server
        tls = security.credentials
        try:
            self.address = f"{host}:{server.add_secure_port(asked, tls) if tls else server.add_insecure_port(asked)}"
        except RuntimeError as error:
            raise OSError(f"cannot listen on {asked}; is the port taken?") from error

    def start(self) -> None:
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        self._server.start()

    def set_healthy(self, store_answers: bool) -> None:
        """The standalone services are ready either way, and the server is if all its services are."""
        self._set_ready([name for name in self._names if store_answers or name in STANDALONE])

    def stop(self, grace_s: float) -> None:
        """Takes no new call, and gives those in hand this long to end."""
        self._set_ready([])
        self._server.stop(grace_s).wait()

    def _set_ready(self, ready: list[str]) -> None:
        self.is_healthy = ready == self._names
        response = health_pb2.HealthCheckResponse
        self._health.set("", response.SERVING if self.is_healthy else response.NOT_SERVING)
        for name in self._names:
            self._health.set(name, response.SERVING if name in ready else response.NOT_SERVING)

    def _handlers(self, servicer: Servicer) -> grpc.GenericRpcHandler:
        handlers = {
            method.name: self._handler(method, getattr(servicer, method.name)) for method in servicer.DESCRIPTOR.methods
        }
        return grpc.method_handlers_generic_handler(servicer.DESCRIPTOR.full_name, handlers)

    def _handler(self, method: Any, function: Callable[..., Any]) -> grpc.RpcMethodHandler:
        """Requests arrive as bytes, since gRPC would call one that cannot be decoded an INTERNAL error."""
        asked = GetMessageClass(method.input_type)
        encode = GetMessageClass(method.output_type).SerializeToString

        def unary(data: bytes, context: Any) -> Message:
            with self._calls.call(method, context), self._calls.computing(method, context):
                return function(self._limits.read(asked, data), context)

        def produced(data: bytes, context: Any) -> Generator[Message, None, None]:
            yield from function(self._limits.read(asked, data), context)

        def streaming(data: bytes, context: Any) -> Iterator[Message]:
            with self._calls.call(method, context), closing(produced(data, context)) as messages:
                while True:
                    # A stream holds none of its tenant's threads while its reader is slow.
                    with self._calls.computing(method, context):
                        message = next(messages, None)
                    if message is None:
                        return
                    yield message

        if method.server_streaming:
            return grpc.unary_stream_rpc_method_handler(streaming, None, encode)
        return grpc.unary_unary_rpc_method_handler(unary, None, encode)


class _ThreadPerCall(Executor):
    """A pool could be filled by open streams, and would keep a burst's threads and their memory for good."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()

        def run() -> None:
            try:
                future.set_result(fn(*args, **kwargs))
            except Exception as error:
                future.set_exception(error)

        threading.Thread(target=run, name="call", daemon=True).start()
        return future


class _TokenCheck(grpc.ServerInterceptor):
    """Turns a stranger away before its request is read. Only health checks need no token."""

    def __init__(self, security: Security) -> None:
        self._security = security

    def intercept_service(self, continuation: Callable[[Any], Any], details: Any) -> Any:
        """One thread runs this for every call, so it must not wait for an OIDC issuer."""
        if details.method.startswith(f"/{health.SERVICE_NAME}/"):
            return continuation(details)
        try:
            if self._security.needs_issuer(details.invocation_metadata):
                return self._checked_later(continuation(details))
            self._security.bearer(details.invocation_metadata)
        except RefusedError as error:
            status = _counted_status(error)
            return grpc.stream_unary_rpc_method_handler(lambda _, context: context.abort_with_status(status))
        return continuation(details)

    def _checked_later(self, handler: Any) -> Any:
        """In the call's own thread. Adequa's handlers do that themselves, which leaves reflection's stream."""
        if handler is None or handler.stream_stream is None:
            return handler

        def checked(requests: Iterator[Message], context: Any) -> Iterator[Message]:
            try:
                self._security.bearer(context.invocation_metadata())
            except RefusedError as error:
                context.abort_with_status(_counted_status(error))
            yield from handler.stream_stream(requests, context)

        return grpc.stream_stream_rpc_method_handler(checked, handler.request_deserializer, handler.response_serializer)


def _counted_status(error: RefusedError) -> Any:
    status = rpc_status.to_status(status_for(error))
    CALLS.labels("", status.code.name).inc()
    return status
