"""Word that a study has changed, over one subscription for all of a process's watchers."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import redis

from adequa.platform.runtime.store import Store

_log = logging.getLogger("adequa.runtime.notices")
_DENIED_PAUSE_S = 60


class Notices:
    """A notice can be lost, so a watcher also looks for itself now and then."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._lock = threading.Lock()
        self._watchers: dict[str, set[threading.Event]] = {}
        threading.Thread(target=self._listen, name="notices", daemon=True).start()

    @contextmanager
    def about(self, study_id: str) -> Iterator[threading.Event]:
        changed = threading.Event()
        with self._lock:
            self._watchers.setdefault(study_id, set()).add(changed)
        try:
            yield changed
        finally:
            with self._lock:
                self._watchers[study_id].remove(changed)
                if not self._watchers[study_id]:
                    del self._watchers[study_id]

    def _listen(self) -> None:
        channel = self._store.key("changes")
        while True:
            with suppress(redis.RedisError, OSError):
                try:
                    self._follow(channel)
                except redis.exceptions.NoPermissionError:
                    _log.warning(
                        "Redis's ACL denies the channel %s, so watches lag; allow it with &%s", channel, channel
                    )
                    time.sleep(_DENIED_PAUSE_S)
            time.sleep(0.3)

    def _follow(self, channel: str) -> None:
        with self._store.redis.pubsub() as subscription:
            subscription.subscribe(channel)
            # A ping follows each silence, so two silences in a row mean a dead connection.
            silences = 0
            while silences < 2:
                message = subscription.get_message(timeout=5)
                silences = 0 if message else silences + 1
                if message is None:
                    subscription.ping()
                elif message["type"] == "message":
                    self._tell(message["data"].decode())

    def _tell(self, study_id: str) -> None:
        with self._lock:
            for changed in self._watchers.get(study_id, ()):
                changed.set()
