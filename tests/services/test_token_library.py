"""Tokens that some releases of PyJWT let through. `make test-oldest` runs these on the oldest that is admitted."""

from collections.abc import Iterator

import jwt
import pytest

from adequa.platform.runtime.refusals import UnauthenticatedError
from adequa.platform.runtime.roles import Caller
from adequa.platform.runtime.security import Security
from adequa.platform.runtime.settings import load_settings
from tests.support.issuer import AUDIENCE, Issuer, running_issuer


@pytest.fixture
def issuer(monkeypatch: pytest.MonkeyPatch) -> Iterator[Issuer]:
    with running_issuer() as started:
        monkeypatch.setenv("ADEQUA_OIDC_ISSUER", started.url)
        monkeypatch.setenv("ADEQUA_OIDC_AUDIENCE", AUDIENCE)
        yield started


def caller_of(token: str) -> Caller | None:
    return Security(load_settings()).bearer([("authorization", f"Bearer {token}")])


def test_a_part_of_the_issuer_or_of_the_audience_is_not_taken_for_the_whole(issuer):
    assert caller_of(issuer.token()).tenant == "alice"
    with pytest.raises(UnauthenticatedError, match=r"(?i)issuer"):
        caller_of(issuer.token(iss=issuer.url[:-1]))
    with pytest.raises(UnauthenticatedError, match=r"(?i)audience"):
        caller_of(issuer.token(aud=AUDIENCE[:-1]))


def test_a_critical_header_that_is_not_understood_is_refused(issuer):
    """RFC 7515, section 4.1.11, requires that."""
    claims = jwt.decode(issuer.token(), options={"verify_signature": False})
    algorithm, key = issuer.keys["first"]
    headers = {"kid": "first", "restriction": "unknown"}
    assert caller_of(jwt.encode(claims, key, algorithm, headers=headers)).tenant == "alice"
    token = jwt.encode(claims, key, algorithm, headers=headers | {"crit": ["restriction"]})
    with pytest.raises(UnauthenticatedError, match="crit"):
        caller_of(token)
