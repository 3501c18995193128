"""Settings of the services and workers, from ADEQUA_* environment variables."""

import os
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from adequa.model.errors import InputError, Problem

PREFIX = "ADEQUA_"


def _default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "adequa"


class Settings(BaseSettings):
    """docs/operations.md describes each one."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    redis_url: Annotated[str, Field(pattern=r"^(rediss?://.+)?$", repr=False)] = ""
    key_prefix: Annotated[str, Field(pattern=r"^[\w.-]+$")] = "adequa"
    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535)] = 50051
    data_dir: Path = Field(default_factory=_default_data_dir)
    window: Annotated[int, Field(ge=1, le=5000)] = 16
    lease_s: Annotated[float, Field(ge=0.5, le=3600)] = 6.0
    max_attempts: Annotated[int, Field(ge=1)] = 5

    def as_environment(self) -> dict[str, str]:
        return {PREFIX + name.upper(): str(value) for name, value in self.model_dump().items()}

    def require_redis(self) -> None:
        if not self.redis_url:
            message = "is not set; give the URL of your Redis, or let `adequa up` start one"
            raise InputError(Problem("", PREFIX + "REDIS_URL", message))


def load_settings(**flags: Any) -> Settings:
    """The environment's settings, with those flags that are not None in their place."""
    given = {name: value for name, value in flags.items() if value is not None}
    try:
        return Settings(**given)
    except ValidationError as error:
        # Without the values, one of which may hold a password.
        faults = [(str(fault["loc"][0]), fault["msg"]) for fault in error.errors()]
        problems = (Problem("", name if name in given else PREFIX + name.upper(), text) for name, text in faults)
        raise InputError(*problems) from None
