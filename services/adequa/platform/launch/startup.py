"""What every long-running process does first."""

import logging
from collections.abc import Collection, Sequence
from contextlib import suppress

import redis

from adequa.model.errors import Problem, refuse
from adequa.platform.runtime.refusals import DatabaseError
from adequa.platform.runtime.settings import Settings
from adequa.platform.runtime.statuses import redis_fault
from adequa.platform.runtime.store import Store

_log = logging.getLogger("adequa.launch.startup")


def chosen(asked: Sequence[str], known: Collection[str], kind: str) -> list[str]:
    """Names may be given apart or with commas, and `all` stands for every one."""
    names = [name for words in asked for name in words.split(",")]
    choices = ", ".join([*known, "all"])
    refuse(
        Problem("", kind, f"must be one of {choices}, not {name!r}") for name in names if name not in {*known, "all"}
    )
    return [name for name in known if name in names or "all" in names]


def connect(settings: Settings) -> Store:
    """Containers start in any order, so a Redis that is not there yet is no reason to stop."""
    store = Store(settings)
    try:
        store.check()
    except redis.RedisError as error:
        _log.warning("%s (%s)", redis_fault(error)[2], error)
    return store


def check_database(store: Store) -> None:
    """One that is not there yet is no reason to stop, either."""
    try:
        if store.database:
            store.database.check()
    except DatabaseError as error:
        _log.warning("%s %s", error, error.cause)


def is_sound(store: Store | None) -> bool:
    """Raises InputError if Redis has become one that may evict."""
    with suppress(redis.RedisError):
        if store:
            store.check()
        return True
    return False
