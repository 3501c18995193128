"""An OIDC issuer's public keys: fetched when first needed, when one is unknown, and when they are old."""

import ipaddress
import json
import logging
import math
import ssl
import threading
import time
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import urlsplit

import jwt

from adequa.platform.runtime.edge_settings import OidcSettings
from adequa.platform.runtime.refusals import RefusedError

_log = logging.getLogger("adequa.runtime.issuer_keys")
# A withdrawn key is refused after the first of these. While the issuer is away, keys serve until the second.
_FRESH_S = 300
_USABLE_S = 86_400
_TIMEOUT_S = 5
_MOST_BYTES = 2**20


class KeysUnavailableError(RefusedError):
    code = "UNAVAILABLE"
    reason = "ISSUER_UNAVAILABLE"

    def __init__(self) -> None:
        super().__init__("the keys of the OIDC issuer cannot be fetched; try again")


def is_safe_url(url: str) -> bool:
    """Whoever could change the keys on their way could sign in as anyone."""
    with suppress(ValueError):
        parts = urlsplit(url)
        host = parts.hostname or ""
        if parts.scheme == "http":
            return host == "localhost" or ipaddress.ip_address(host).is_loopback
        return parts.scheme == "https" and bool(host)
    return False


class IssuerKeys:
    def __init__(self, settings: OidcSettings, tls: ssl.SSLContext) -> None:
        self._settings = settings
        self._tls = tls
        self._keys: list[dict[str, Any]] = []
        self._fetched = -math.inf
        self._tried = -math.inf
        self._lock = threading.Lock()

    def at_hand(self, key_id: str | None) -> list[dict[str, Any]]:
        """The fresh keys of this id, or all for a token that names none. It never waits."""
        return self._matching(key_id, _FRESH_S)

    def fetched(self, key_id: str | None) -> list[dict[str, Any]]:
        """The same, from the issuer if need be. However many tokens are unknown, it is asked only now and then."""
        if fresh := self.at_hand(key_id):
            return fresh
        # With an older key to go on, there is no need to wait for another thread's fetch.
        if self._lock.acquire(blocking=not self._matching(key_id, _USABLE_S)):
            try:
                if time.monotonic() - self._tried >= self._settings.refetch_s:
                    self._fetch()
            finally:
                self._lock.release()
        found = self._matching(key_id, _USABLE_S)
        if not found and self._tried > self._fetched:
            raise KeysUnavailableError
        return found

    def _matching(self, key_id: str | None, most_age_s: float) -> list[dict[str, Any]]:
        if time.monotonic() - self._fetched > most_age_s:
            return []
        return [key for key in self._keys if key_id in (None, key.get("kid"))]

    def _fetch(self) -> None:
        try:
            listed = self._document(self._settings.jwks_url or self._discovered_url())["keys"]
            self._keys = [key for key in listed if _verifies_signatures(key)]
        except (OSError, HTTPException, ValueError, LookupError, TypeError, AttributeError) as error:
            _log.warning("The keys of the OIDC issuer cannot be fetched: %r", error)
            self._tried = time.monotonic()
        else:
            self._fetched = time.monotonic()
            self._tried = self._fetched

    def _discovered_url(self) -> str:
        issuer = self._settings.issuer
        description = self._document(issuer.rstrip("/") + "/.well-known/openid-configuration")
        if description["issuer"] != issuer:
            raise ValueError(f"it calls itself {description['issuer']}, which ADEQUA_OIDC_ISSUER must equal")
        return description["jwks_uri"]

    def _document(self, url: str) -> Any:
        """No redirect is followed, since it could leave TLS."""
        if not is_safe_url(url):
            raise ValueError(f"{url} is neither https nor on loopback")
        parts = urlsplit(url)
        connection = (
            HTTPSConnection(parts.netloc, timeout=_TIMEOUT_S, context=self._tls)
            if parts.scheme == "https"
            else HTTPConnection(parts.netloc, timeout=_TIMEOUT_S)
        )
        with closing(connection):
            connection.request("GET", f"{parts.path}?{parts.query}" if parts.query else parts.path)
            answer = connection.getresponse()
            if answer.status != 200:
                raise ValueError(f"{url} answers {answer.status}")
            return json.loads(answer.read(_MOST_BYTES))


def _verifies_signatures(key: dict[str, Any]) -> bool:
    try:
        return key.get("use", "sig") == "sig" and jwt.PyJWK(key).key_type != "oct"
    except jwt.PyJWTError:
        return False
