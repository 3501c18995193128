"""Redis's errors, sorted into those that waiting can cure and those that it cannot."""

import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import redis
from redis import exceptions

from adequa.platform.runtime.refusals import StoreCommandError

_log = logging.getLogger("adequa.runtime.redis_errors")
_LOG_EVERY_S = 60
# These are how Redis 7.0, and later ones, say that an ACL stopped a script.
_DENIALS = ("The user executing the script", "ACL failure in script", "NOPERM")
# A server gives these replies while it is demoted, busy or cut off from its replicas.
# redis-py has a class for some of them, and leaves the rest as text.
_OUTAGE_CLASSES = (exceptions.ReadOnlyError, exceptions.MasterDownError, exceptions.TryAgainError)
_OUTAGE_TEXT = re.compile(r"\b(BUSY|LOADING|MASTERDOWN|NOREPLICAS|READONLY|UNBLOCKED)\b|Script killed")


def is_outage(error: redis.RedisError) -> bool:
    """Whether Redis is stopped, loading, demoted or busy."""
    if isinstance(error, exceptions.ResponseError):
        # A server that has just restarted has forgotten its scripts, and redis-py then sends them again.
        is_forgotten = isinstance(error, exceptions.NoScriptError)
        return is_forgotten or isinstance(error, _OUTAGE_CLASSES) or bool(_OUTAGE_TEXT.search(str(error)))
    return not isinstance(error, exceptions.DataError)


def is_denial(error: redis.RedisError) -> bool:
    return isinstance(error, exceptions.NoPermissionError) or any(denial in str(error) for denial in _DENIALS)


def is_disk_full(error: redis.RedisError) -> bool:
    return "MISCONF" in str(error)


def can_pass(error: redis.RedisError) -> bool:
    """Whether the same command may succeed later, once Redis is back, has room or has had its ACL mended."""
    return is_outage(error) or is_denial(error) or is_disk_full(error) or isinstance(error, redis.OutOfMemoryError)


@contextmanager
def failing_on_lasting_errors() -> Iterator[None]:
    """Raises StoreCommandError in place of an error that cannot pass.

    That is no RedisError, so a caller who waits out an outage does not wait for it.
    """
    try:
        yield
    except redis.RedisError as error:
        if can_pass(error):
            raise
        raise StoreCommandError(error) from error


class ReportingRedis(redis.Redis):
    """A client that logs every error reply but an outage, since background loops drop the error and try again."""

    def execute_command(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().execute_command(*arguments, **options)
        except exceptions.ResponseError as error:
            if not is_outage(error):
                _log_once(str(arguments[0]), str(error), int(time.monotonic() // _LOG_EVERY_S))
            raise


@lru_cache(maxsize=256)
def _log_once(command: str, said: str, _period: int) -> None:
    """The cache drops the repeats of a message within one period."""
    _log.warning("Redis answered %s with an error: %s", command, said)
