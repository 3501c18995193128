"""Settings of who may call a server, and how much of it each may use. docs/security.md describes each one."""

from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import Field, PositiveInt, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from adequa.model.errors import InputError, Problem
from adequa.platform.runtime.settings import PREFIX

Loaded = TypeVar("Loaded", bound=BaseSettings)


class ShareSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX + "TENANT_", env_ignore_empty=True, frozen=True)

    share: Annotated[float, Field(gt=0, le=1)] = 0.75
    threads: PositiveInt = 4


class OidcSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX + "OIDC_", env_ignore_empty=True, frozen=True)

    issuer: str = ""
    audience: str = ""
    jwks_url: str = ""
    ca: Path | None = None
    tenant: Annotated[str, Field(pattern=r"^[A-Za-z0-9._-]{0,63}$")] = ""
    tenant_claim: str = "tenant"
    roles_claim: str = "roles"
    role_prefix: str = ""
    name_claim: str = "sub"
    refetch_s: Annotated[float, Field(ge=0.1, le=300)] = 10.0


def from_environment(kind: type[Loaded]) -> Loaded:
    try:
        return kind()
    except ValidationError as error:
        prefix = kind.model_config["env_prefix"]
        problems = (Problem("", prefix + str(fault["loc"][0]).upper(), fault["msg"]) for fault in error.errors())
        raise InputError(*problems) from None
