"""Logs on stderr, as text or as one JSON object a line, with the study's id and with no secret."""

import json
import logging
import sys
from collections.abc import Iterable
from contextvars import ContextVar
from datetime import UTC, datetime

from adequa.platform.runtime.address import RedisAddress
from adequa.platform.runtime.security import read_tokens
from adequa.platform.runtime.settings import Settings

current_study = ContextVar("study", default="")


class _Formatter(logging.Formatter):
    def __init__(self, secrets: Iterable[str], *, as_json: bool) -> None:
        super().__init__()
        self._secrets = sorted(secrets, key=len, reverse=True)
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        message = super().format(record)
        for secret in self._secrets:
            message = message.replace(secret, "***")
        fields = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "study": getattr(record, "study", current_study.get()),
            "message": message,
        }
        given = {name: value for name, value in fields.items() if value}
        return json.dumps(given) if self._as_json else " ".join(given.values())


def start_logging(settings: Settings) -> None:
    secrets = [*read_tokens(settings), *(RedisAddress.parse(settings.redis_url).secrets if settings.redis_url else ())]
    as_json = settings.log_format == "json" or (settings.log_format == "auto" and not sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(secrets, as_json=as_json))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("adequa").setLevel(settings.log_level.upper())
    logging.captureWarnings(True)
