"""A gRPC server for any set of the services, with health and reflection."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

import grpc
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from grpc_status import rpc_status

from adequa.runtime.statuses import BusyError, status_for
from adequa.wire.formats import MESSAGE_LIMITS

# Each open stream holds a thread, so streams are capped below the pool: other calls always get one.
_MOST_STREAMS, _THREADS = 256, 320
_OPTIONS = [
    *MESSAGE_LIMITS,
    # A second server would otherwise share a taken port without a word.
    ("grpc.so_reuseport", 0),
    # Makes clients look for new replicas.
    ("grpc.max_connection_age_ms", 300_000),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
]


class Servicer(Protocol):
    """Has a method for each of its descriptor's RPCs, which reports errors by raising them."""

    DESCRIPTOR: Any


class Server:
    def __init__(self, servicers: Sequence[Servicer], host: str, port: int) -> None:
        self._server = grpc.server(ThreadPoolExecutor(_THREADS), options=_OPTIONS)
        self._streams = threading.BoundedSemaphore(_MOST_STREAMS)
        self._health = health.HealthServicer()
        self._names = [servicer.DESCRIPTOR.full_name for servicer in servicers]
        self._server.add_generic_rpc_handlers([self._handlers(servicer) for servicer in servicers])
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        reflection.enable_server_reflection([*self._names, health.SERVICE_NAME, reflection.SERVICE_NAME], self._server)
        host = f"[{host}]" if ":" in host else host
        try:
            self.address = f"{host}:{self._server.add_insecure_port(f'{host}:{port}')}"
        except RuntimeError as error:
            raise OSError(f"cannot listen on {host}:{port}; is the port taken?") from error

    def start(self) -> None:
        self._server.start()

    def set_healthy(self, healthy: bool) -> None:
        response = health_pb2.HealthCheckResponse
        for name in ["", *self._names]:
            self._health.set(name, response.SERVING if healthy else response.NOT_SERVING)

    def stop(self, grace_s: float) -> None:
        self._health.enter_graceful_shutdown()
        self._server.stop(grace_s).wait()

    def _handlers(self, servicer: Servicer) -> grpc.GenericRpcHandler:
        handlers = {}
        for method in servicer.DESCRIPTOR.methods:
            function = getattr(servicer, method.name)
            codecs = (
                GetMessageClass(method.input_type).FromString,
                GetMessageClass(method.output_type).SerializeToString,
            )
            if method.server_streaming:
                handlers[method.name] = grpc.unary_stream_rpc_method_handler(self._streaming(function), *codecs)
            else:
                handlers[method.name] = grpc.unary_unary_rpc_method_handler(_unary(function), *codecs)
        return grpc.method_handlers_generic_handler(servicer.DESCRIPTOR.full_name, handlers)

    def _streaming(self, function: Callable[..., Iterator[Message]]) -> Callable[..., Iterator[Message]]:
        def handle(request: Message, context: Any) -> Iterator[Message]:
            try:
                if not self._streams.acquire(blocking=False):
                    raise BusyError(f"this server has {_MOST_STREAMS} streams open already")
                try:
                    yield from function(request, context)
                finally:
                    self._streams.release()
            except Exception as error:
                context.abort_with_status(rpc_status.to_status(status_for(error)))

        return handle


def _unary(function: Callable[..., Message]) -> Callable[..., Message | None]:
    def handle(request: Message, context: Any) -> Message | None:
        try:
            return function(request, context)
        except Exception as error:
            context.abort_with_status(rpc_status.to_status(status_for(error)))
            return None

    return handle
