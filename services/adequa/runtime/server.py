"""A gRPC server for any set of the services, with health and reflection.

Handlers are made from the services' descriptors, so every RPC gets authentication, its tenant, the limits,
metrics and AIP-193 errors with no code of its own.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any, Protocol

import grpc
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from grpc_status import rpc_status

from adequa.runtime.limits import RequestLimits
from adequa.runtime.metrics import CALL_SECONDS, CALLS
from adequa.runtime.refusals import BusyError, UnauthenticatedError
from adequa.runtime.security import Security
from adequa.runtime.statuses import status_for
from adequa.runtime.tenants import current_tenant
from adequa.wire.formats import MESSAGE_LIMITS

# Beside the streams. Health checks are not counted, so they are always answered.
_MOST_CALLS = 256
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
        self._security = security
        self._limits = limits
        self._server = grpc.server(_ThreadPerCall(), interceptors=[_TokenCheck(security)], options=_OPTIONS)
        self._streams = threading.Semaphore(settings.max_streams)
        self._calls = threading.Semaphore(_MOST_CALLS)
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
        self._server.start()

    def set_healthy(self, healthy: bool) -> None:
        self.is_healthy = healthy
        response = health_pb2.HealthCheckResponse
        for name in ["", *self._names]:
            self._health.set(name, response.SERVING if healthy else response.NOT_SERVING)

    def stop(self, grace_s: float) -> None:
        """Takes no new call, and gives those in hand this long to end."""
        self.set_healthy(False)
        self._server.stop(grace_s).wait()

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
            with self._call(method.name, self._calls, context):
                return function(self._limits.read(asked, data), context)

        def streaming(data: bytes, context: Any) -> Iterator[Message]:
            with self._call(method.name, self._streams, context):
                yield from function(self._limits.read(asked, data), context)

        if method.server_streaming:
            return grpc.unary_stream_rpc_method_handler(streaming, None, encode)
        return grpc.unary_unary_rpc_method_handler(unary, None, encode)

    @contextmanager
    def _call(self, name: str, places: threading.Semaphore, context: Any) -> Iterator[None]:
        code = "CANCELLED"
        try:
            current_tenant.set(self._security.tenant(context))
            if not places.acquire(blocking=False):
                raise BusyError("this server has as many calls open as it allows")
            try:
                with CALL_SECONDS.labels(name).time():
                    yield
            finally:
                places.release()
            code = "OK"
        except Exception as error:
            status = rpc_status.to_status(status_for(error))
            code = status.code.name
            context.abort_with_status(status)
        finally:
            CALLS.labels(name, code).inc()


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
        try:
            if not details.method.startswith(f"/{health.SERVICE_NAME}/"):
                self._security.token_tenant(details.invocation_metadata)
        except UnauthenticatedError as error:
            status = rpc_status.to_status(status_for(error))
            CALLS.labels("", status.code.name).inc()
            return grpc.stream_unary_rpc_method_handler(lambda _, context: context.abort_with_status(status))
        return continuation(details)
