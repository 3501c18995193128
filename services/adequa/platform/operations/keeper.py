"""Moves what has ended from Redis to the database, and what a deployment stored before it had one."""

import logging
import threading
from contextlib import suppress

import redis

from adequa.platform.operations import audit, scripts, shelves
from adequa.platform.operations.parts import OPEN_STATES
from adequa.platform.runtime.refusals import DatabaseError
from adequa.platform.runtime.store import Store

_log = logging.getLogger("adequa.operations.keeper")
_PAUSE_S = 1
_MOVED_AT_ONCE = 100


def try_to_move(store: Store, record_id: str) -> None:
    """If that fails the record stays in Redis, where it can be read, until the keeper moves it."""
    with suppress(redis.RedisError, DatabaseError):
        _move(store, record_id)


def _move(store: Store, record_id: str) -> None:
    if (database := store.database) is None:
        return
    parts = {name.decode(): value for name, value in store.redis.hgetall(store.key("study", record_id)).items()}
    if not parts or int(parts["state"]) in OPEN_STATES or "attended" in parts:
        return
    collection = parts.setdefault("collection", b"studies").decode()
    # It has no place in its list if another process has just moved it, or if it was never whole.
    if (number := store.redis.zscore(store.key("tenant", parts["tenant"].decode(), collection), record_id)) is None:
        return
    database.records.put(record_id, parts | {"number": b"%d" % number})
    scripts.run_on(store, record_id, scripts.FORGET, parts["revision"])


class Keeper:
    """It runs beside each dispatcher, in a thread of its own, so that a slow database costs no lease."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._has_migrated = False
        self._stopping = threading.Event()

    def start(self) -> None:
        if self._store.database:
            threading.Thread(target=self._keep, name="keeper", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()

    def _keep(self) -> None:
        complaint = ""
        while not self._stopping.is_set():
            try:
                self._tidy()
                complaint = ""
            except redis.RedisError:
                pass
            except DatabaseError as error:
                if str(error) != complaint:
                    _log.warning("What has ended stays in Redis for now: %s %s", error, error.cause)
                complaint = str(error)
            except Exception:
                _log.exception("Moving to the database failed")
            self._stopping.wait(_PAUSE_S)

    def _tidy(self) -> None:
        store = self._store
        assert store.database
        if not self._has_migrated:
            self._migrate()
            self._has_migrated = True
        for record_id, _ in store.redis.zscan_iter(store.key("ended"), count=_MOVED_AT_ONCE):
            _move(store, record_id.decode())
        store.database.records.delete_expired()

    def _migrate(self) -> None:
        """An earlier release kept no list of what had ended."""
        store = self._store
        shelves.move_to_database(store)
        audit.move_to_database(store)
        for key in store.redis.scan_iter(store.key("study", "*"), count=1000):
            _move(store, key.decode().rpartition(":")[2])
