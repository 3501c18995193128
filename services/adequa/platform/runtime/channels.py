"""A client's channel to any of the services, with its credentials."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import grpc

from adequa.model.errors import InputError, Problem
from adequa.wire.formats import MESSAGE_LIMITS

FilePath = str | os.PathLike[str]
_OPTIONS = [
    *MESSAGE_LIMITS,
    ("grpc.lb_policy_name", "round_robin"),
    # A connection that has gone silent is given up in about ten seconds.
    ("grpc.keepalive_time_ms", 5_000),
    ("grpc.keepalive_timeout_ms", 5_000),
    ("grpc.http2.ping_timeout_ms", 5_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.initial_reconnect_backoff_ms", 200),
    ("grpc.max_reconnect_backoff_ms", 1000),
    # A replaced container has a new address, and gRPC would not look for it for 30 s.
    ("grpc.dns_min_time_between_resolutions_ms", 2000),
]


def open_channel(
    address: str,
    *,
    token: str | None = None,
    ca: FilePath | None = None,
    cert: FilePath | None = None,
    key: FilePath | None = None,
) -> grpc.Channel:
    """Each keyword defaults to its ADEQUA_* variable. It uses TLS if there is a `ca` or a `cert`; a `ca` of
    "system" stands for the usual public authorities."""
    given = {"token": token, "ca": ca, "cert": cert, "key": key}
    token, ca_file, cert_file, key_file = (
        os.environ.get(f"ADEQUA_{name.upper()}", "") if value is None else str(value) for name, value in given.items()
    )
    if bool(cert_file) != bool(key_file):
        raise InputError(
            Problem("", "ADEQUA_KEY" if cert_file else "ADEQUA_CERT", "is needed for a client certificate")
        )
    if not all("!" <= char <= "~" for char in token.strip()):
        raise InputError(Problem("", "ADEQUA_TOKEN", "must be printable ASCII with no spaces"))
    if ca_file or cert_file:
        roots = None if ca_file == "system" else _pem(ca_file, "ADEQUA_CA")
        credentials = grpc.ssl_channel_credentials(roots, _pem(key_file, "ADEQUA_KEY"), _pem(cert_file, "ADEQUA_CERT"))
        channel = grpc.secure_channel(address, credentials, _OPTIONS)
    else:
        channel = grpc.insecure_channel(address, _OPTIONS)
    return grpc.intercept_channel(channel, _Bearer(token.strip())) if token else channel


def _pem(file: str, setting: str) -> bytes | None:
    try:
        data = Path(file).read_bytes() if file else None
    except OSError as error:
        raise InputError(Problem("", setting, f"cannot read {file}: {error.strerror}")) from None
    if data is not None and b"-----BEGIN " not in data:
        raise InputError(Problem("", setting, f"{file} is not a PEM file"))
    return data


class _Bearer(grpc.UnaryUnaryClientInterceptor, grpc.UnaryStreamClientInterceptor):
    """gRPC's own call credentials need TLS, which loopback and a service mesh do without."""

    def __init__(self, token: str) -> None:
        self._header = ("authorization", f"Bearer {token}")

    def intercept_unary_unary(self, continuation: Callable[..., Any], details: Any, request: Any) -> Any:
        return continuation(details._replace(metadata=[*(details.metadata or ()), self._header]), request)

    intercept_unary_stream = intercept_unary_unary
