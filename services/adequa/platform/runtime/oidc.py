"""Callers who sign in with a JWT from an OIDC issuer."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import quote

import jwt

from adequa.model.errors import InputError, Problem, refuse
from adequa.platform.runtime.edge_settings import OidcSettings
from adequa.platform.runtime.issuer_keys import IssuerKeys, is_safe_url
from adequa.platform.runtime.refusals import UnauthenticatedError
from adequa.platform.runtime.roles import Caller, Role

# Those of public keys alone.
_ALGORITHMS = [*(family + bits for family in ("RS", "PS", "ES") for bits in ("256", "384", "512")), "EdDSA"]
_CLOCK_SKEW_S = 30
_LONGEST_CLAIM = 255


class Oidc:
    """Raises InputError for settings that would let in more than was meant."""

    def __init__(self, settings: OidcSettings) -> None:
        refuse(Problem("", f"ADEQUA_OIDC_{name}", fault) for name, fault in _faults(settings))
        try:
            tls = ssl.create_default_context(cafile=settings.ca)
        except OSError:
            raise InputError(Problem("", "ADEQUA_OIDC_CA", "must be a file of PEM certificates")) from None
        self._settings = settings
        self._keys = IssuerKeys(settings, tls)

    def has_key_for(self, token: str) -> bool:
        """Whether `caller` would answer without asking the issuer."""
        return bool(self._keys.at_hand(_header(token).get("kid")))

    def caller(self, token: str) -> Caller:
        settings = self._settings
        claims = self._verified(token)
        tenant = settings.tenant or quote(_text(claims, settings.tenant_claim), safe="")
        return Caller(tenant, _text(claims, settings.name_claim), self._role(claims))

    def _verified(self, token: str) -> dict[str, Any]:
        header = _header(token)
        algorithm = header["alg"]
        for key in self._keys.fetched(header.get("kid")):
            if key.get("alg", algorithm) != algorithm:
                continue
            with _refusing(), suppress(jwt.InvalidSignatureError, jwt.InvalidKeyError):
                return jwt.decode(
                    token,
                    jwt.PyJWK(key, algorithm),
                    algorithms=[algorithm],
                    audience=self._settings.audience,
                    issuer=self._settings.issuer,
                    leeway=_CLOCK_SKEW_S,
                    options={"require": ["exp", "iss", "aud"]},
                )
        raise UnauthenticatedError("the token is not signed by a key of the issuer")

    def _role(self, claims: dict[str, Any]) -> Role:
        """The highest that is named, in a list or in a text with spaces between them."""
        given = _claim(claims, self._settings.roles_claim)
        names = given.split() if isinstance(given, str) else given
        if not isinstance(names, list):
            return Role.NONE
        held = [role for role in Role if self._settings.role_prefix + role.name.lower() in names]
        return max(held, default=Role.NONE)


def _faults(settings: OidcSettings) -> Iterator[tuple[str, str]]:
    if not is_safe_url(settings.issuer):
        yield "ISSUER", "is needed with the other OIDC settings, as an https URL or one on loopback"
    if settings.jwks_url and not is_safe_url(settings.jwks_url):
        yield "JWKS_URL", "must be an https URL, or one on loopback"
    if not settings.audience:
        yield "AUDIENCE", "is needed, or a token for any of the issuer's applications would do"


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except jwt.PyJWTError as error:
        raise UnauthenticatedError(f"the token is not valid: {error}") from None


def _header(token: str) -> dict[str, Any]:
    with _refusing():
        header = jwt.get_unverified_header(token)
    if header.get("alg") not in _ALGORITHMS:
        raise UnauthenticatedError(f"the token must be signed by one of {', '.join(_ALGORITHMS)}")
    return header


def _claim(claims: dict[str, Any], name: str) -> Any:
    """Dots lead into nested claims, unless a claim has the whole name, as one named by a URL does."""
    if name in claims:
        return claims[name]
    found: Any = claims
    for part in name.split("."):
        found = found.get(part) if isinstance(found, dict) else None
    return found


def _text(claims: dict[str, Any], name: str) -> str:
    value = _claim(claims, name)
    if not (isinstance(value, str) and 0 < len(value) <= _LONGEST_CLAIM and value.isprintable()):
        raise UnauthenticatedError(f"the token needs the claim {name}, as a text of up to {_LONGEST_CLAIM} characters")
    return value
