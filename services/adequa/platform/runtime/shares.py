"""Each tenant's share of a server: of the calls that may be open, and of the threads that compute."""

import math
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from adequa.model.cancellation import Unwanted, check_wanted
from adequa.platform.runtime.refusals import BusyError

# The places that are kept back serve at least this many tenants.
_LATECOMERS = 8


class Places:
    """Any tenant may take a place until `share` of them are taken. The rest are for tenants that hold few."""

    def __init__(self, most: int, share: float) -> None:
        self._most = most
        self._for_anyone = math.ceil(most * share)
        self._few = max((most - self._for_anyone) // _LATECOMERS, 1)
        self._held: Counter[str] = Counter()
        self._lock = threading.Lock()

    @contextmanager
    def taken(self, tenant: str) -> Iterator[None]:
        with self._lock:
            total = self._held.total()
            if total >= self._most:
                raise BusyError("this server has as many calls open as it allows")
            if total >= self._for_anyone and self._held[tenant] >= self._few:
                raise BusyError("this tenant has its share of the server's open calls; see ADEQUA_TENANT_SHARE")
            self._held[tenant] += 1
        try:
            yield
        finally:
            with self._lock:
                self._held -= Counter([tenant])


class Threads:
    """A few of a tenant's calls compute at once, and the others sleep in line. Python's threads take turns at one
    lock, so hundreds that computed would slow every other call hundreds of times."""

    def __init__(self, each: int) -> None:
        self._each = each
        self._lines: dict[str, list[threading.Event]] = {}
        self._lock = threading.Lock()

    @contextmanager
    def taken(self, tenant: str, context: Any) -> Iterator[None]:
        woken = threading.Event()
        with self._lock:
            line = self._lines.setdefault(tenant, [])
            line.append(woken)
            must_wait = len(line) > self._each
        try:
            if must_wait:
                if not context.add_callback(woken.set):
                    raise Unwanted
                woken.wait()
            check_wanted()
            yield
        finally:
            with self._lock:
                line.remove(woken)
                for first in line[: self._each]:
                    first.set()
                if not line:
                    del self._lines[tenant]
