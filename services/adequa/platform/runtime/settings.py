"""Settings of the services and workers, from ADEQUA_* environment variables."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, PositiveInt, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from adequa.model.errors import InputError, Problem

PREFIX = "ADEQUA_"
Port = Annotated[int, Field(ge=0, le=65535)]


def _default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "adequa"


class Settings(BaseSettings):
    """docs/settings.md describes each one."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    redis_url: Annotated[str, Field(pattern=r"^(rediss?(\+sentinel)?://.+)?$", repr=False)] = ""
    database_url: Annotated[str, Field(pattern=r"^(sqlite:///.+|postgres(ql)?://.+)?$", repr=False)] = ""
    key_prefix: Annotated[str, Field(pattern=r"^[\w.-]+$")] = "adequa"
    host: str = "127.0.0.1"
    port: Port = 50051
    data_dir: Path = Field(default_factory=_default_data_dir)

    window: Annotated[int, Field(ge=1, le=100_000)] = 8192
    lease_s: Annotated[float, Field(ge=0.5, le=3600)] = 4.0
    # High, since a job that is merely unlucky while machines come and go must not be taken for one that kills.
    max_attempts: PositiveInt = 10
    drain_s: Annotated[float, Field(ge=0, le=3600)] = 20.0
    retention_days: Annotated[float, Field(ge=0, le=36_500)] = 0.0

    max_request_mb: Annotated[float, Field(gt=0, le=256)] = 64.0
    max_case_rows: PositiveInt = 1_000_000
    max_batch_cells: PositiveInt = 50_000_000
    max_states: PositiveInt = 100_000_000_000
    max_open_studies: PositiveInt = 200
    max_streams: PositiveInt = 1000

    tokens: Annotated[str, Field(repr=False)] = ""
    tokens_file: Path | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_client_ca: Path | None = None
    insecure: bool = False

    metrics_host: str = "127.0.0.1"
    metrics_port: Port | None = None
    log_format: Literal["auto", "json", "text"] = "auto"
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @property
    def embedded_database_url(self) -> str:
        return f"sqlite:///{self.data_dir.resolve() / 'adequa.db'}"

    def as_environment(self) -> dict[str, str]:
        return {PREFIX + name.upper(): "" if value is None else str(value) for name, value in self.model_dump().items()}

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
