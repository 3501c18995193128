"""Cases to and from their stored bytes, remembered, since a pipeline sends the same case again and again."""

import threading
from collections.abc import Callable
from weakref import WeakKeyDictionary

from adequa.model.case import Case
from adequa.v1 import case_pb2
from adequa.wire.cases import case_to_message, draft_from_message

# What is cached on a case, a factorisation above all, grows with it: many small ones are kept, or two large.
_MOST_CASES = 16
_MOST_BYTES = 4_000_000
_LEAST_CASES = 2
_encoded: WeakKeyDictionary[Case, bytes] = WeakKeyDictionary()


def encoded(case: Case) -> bytes:
    if (known := _encoded.get(case)) is None:
        known = _encoded[case] = case_to_message(case).SerializeToString()
    return known


class DecodedCases:
    """The cases last used, by the digest of their bytes."""

    def __init__(self, *, checked: bool = True) -> None:
        """A case that came through admission needs no second check, which is most of the work."""
        self._checked = checked
        self._cases: dict[str, tuple[Case, int]] = {}
        self._lock = threading.Lock()

    def get(self, digest: str, read: Callable[[], bytes], path: str = "") -> Case:
        """`path` is the case's place in its request, for errors."""
        if (entry := self._cases.get(digest)) is None:
            data = read()
            draft = draft_from_message(case_pb2.Case.FromString(data), path)
            entry = draft.build() if self._checked else draft.unchecked(), len(data)
        with self._lock:
            cases = self._cases
            cases.pop(digest, None)
            cases[digest] = entry
            while len(cases) > _LEAST_CASES and (
                len(cases) > _MOST_CASES or sum(size for _, size in cases.values()) > _MOST_BYTES
            ):
                del cases[next(iter(cases))]
        return entry[0]

    def clear(self) -> None:
        with self._lock:
            self._cases.clear()
