"""Who may call a server, and as which tenant: TLS, client certificates, API tokens and OIDC."""

import ipaddress
import re
import socket
import ssl
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import grpc

from adequa.model.errors import InputError, Problem
from adequa.platform.runtime.edge_settings import OidcSettings, from_environment
from adequa.platform.runtime.refusals import UnauthenticatedError
from adequa.platform.runtime.roles import Caller, Role
from adequa.platform.runtime.settings import PREFIX, Settings
from adequa.platform.runtime.tenants import DEFAULT_TENANT

if TYPE_CHECKING:
    from adequa.platform.runtime.oidc import Oidc

Metadata = Iterable[tuple[str, Any]]
_ENTRY = re.compile(r"([A-Za-z0-9._-]{1,63}):([!-~]{16,})")


def read_tokens(settings: Settings) -> dict[str, str]:
    """Each token's tenant. No error quotes an entry."""
    sources = {"tokens": settings.tokens} if settings.tokens else {}
    if settings.tokens_file:
        sources["tokens_file"] = _read(settings.tokens_file, "tokens_file").decode(errors="replace")
    tenants: dict[str, str] = {}
    for name, text in sources.items():
        # An empty source must not leave the server open.
        for number, entry in enumerate(text.replace(",", " ").split() or [""], start=1):
            if not (found := _ENTRY.fullmatch(entry)):
                raise _fault(name, f"entry {number} must be TENANT:TOKEN, with a token of 16 or more characters")
            if tenants.setdefault(found[2], found[1]) != found[1]:
                raise _fault(name, f"entry {number} has another tenant's token")
    return tenants


class Security:
    """Raises InputError for settings that would leave a server more open than was meant."""

    def __init__(self, settings: Settings) -> None:
        # Looked up by digest, so that the time a lookup takes says nothing about a token.
        self._tenants = {_digest(token): tenant for token, tenant in read_tokens(settings).items()}
        self._oidc = _oidc()
        self._mutual = settings.tls_client_ca is not None
        self.credentials = _server_credentials(settings)
        wide = not settings.insecure and not _is_loopback(settings.host)
        if wide and not (self.credentials and (self._tenants or self._oidc or self._mutual)):
            raise InputError(
                Problem(
                    "",
                    "host",
                    f"{settings.host} can be reached from other machines, so it needs {PREFIX}TLS_CERT and "
                    f"{PREFIX}TLS_KEY with {PREFIX}TOKENS, {PREFIX}OIDC_ISSUER or {PREFIX}TLS_CLIENT_CA; "
                    "or else --insecure",
                )
            )

    @property
    def has_one_tenant(self) -> bool:
        if self._oidc:
            return False
        return len(set(self._tenants.values())) == 1 if self._tenants else not self._mutual

    def needs_issuer(self, metadata: Metadata) -> bool:
        """Whether `bearer` may have to wait for the OIDC issuer's keys."""
        token = _token(metadata)
        return self._oidc is not None and self._is_jwt(token) and not self._oidc.has_key_for(token)

    def bearer(self, metadata: Metadata) -> Caller | None:
        """None where the server takes no tokens."""
        if not (self._tenants or self._oidc):
            return None
        token = _token(metadata)
        if self._oidc and self._is_jwt(token):
            return self._oidc.caller(token)
        if tenant := self._tenants.get(_digest(token)):
            return Caller(tenant, f"token:{tenant}", Role.ADMIN)
        raise UnauthenticatedError("give a valid API token, as the header `authorization: Bearer TOKEN`")

    def caller(self, context: Any) -> Caller:
        if caller := self.bearer(context.invocation_metadata()):
            return caller
        if not self._mutual:
            return Caller(DEFAULT_TENANT, "", Role.ADMIN)
        if not (names := context.auth_context().get("x509_common_name")):
            raise UnauthenticatedError("the client certificate has no common name to serve as its tenant")
        tenant = quote(names[0], safe="")
        return Caller(tenant, f"certificate:{tenant}", Role.ADMIN)

    def _is_jwt(self, token: str) -> bool:
        return token.count(".") == 2 and _digest(token) not in self._tenants


def _token(metadata: Metadata) -> str:
    scheme, _, token = dict(metadata).get("authorization", "").partition(" ")
    return token if scheme.lower() == "bearer" else ""


def _digest(token: str) -> bytes:
    return sha256(token.encode()).digest()


def _oidc() -> "Oidc | None":
    settings = from_environment(OidcSettings)
    if not settings.model_fields_set:
        return None
    # Most processes never need its cryptography.
    from adequa.platform.runtime.oidc import Oidc

    return Oidc(settings)


def _server_credentials(settings: Settings) -> Any:
    cert = settings.tls_cert
    key = settings.tls_key
    client_ca = settings.tls_client_ca
    if not (cert or key or client_ca):
        return None
    if not (cert and key):
        raise _fault("tls_key" if cert else "tls_cert", "is needed with the other TLS settings")
    pair = _read(key, "tls_key"), _read(cert, "tls_cert")
    roots = _read(client_ca, "tls_client_ca") if client_ca else None
    # gRPC reports a bad file only as a port that cannot be bound.
    trial = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        trial.load_cert_chain(cert, key, password="")
    except ssl.SSLError:
        raise _fault("tls_cert", f"and {PREFIX}TLS_KEY must be a PEM certificate and its unencrypted key") from None
    try:
        if client_ca:
            trial.load_verify_locations(client_ca)
    except ssl.SSLError:
        raise _fault("tls_client_ca", "must hold PEM certificates") from None
    return grpc.ssl_server_credentials([pair], roots, require_client_auth=roots is not None)


def _is_loopback(host: str) -> bool:
    try:
        return all(ipaddress.ip_address(found[4][0]).is_loopback for found in socket.getaddrinfo(host, None))
    except (OSError, ValueError):
        return False


def _read(path: Path, setting: str) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise _fault(setting, f"cannot read {path}: {error.strerror}") from None


def _fault(setting: str, message: str) -> InputError:
    return InputError(Problem("", PREFIX + setting.upper(), message))
