"""The cases that a request can name: the bundled ones, and those stored in Redis."""

import re
from functools import cache, lru_cache

from adequa.model.case import Case
from adequa.model.errors import AlreadyExistsError, InputError, NotFoundError, Problem
from adequa.network.messages import summarise
from adequa.network.readers import BUNDLED, bundled_folder, load_case
from adequa.runtime.jobs import digest
from adequa.runtime.store import Store
from adequa.v1 import case_pb2
from adequa.v1.network_service_pb2 import StoredCase
from adequa.wire.cases import case_from_message, case_to_message

_CASE_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,62}")
_ADD = """
local known = redis.call('HGET', KEYS[1], 'digest')
if known then return known end
redis.call('HSET', KEYS[1], 'digest', ARGV[2], 'content', ARGV[3], 'summary', ARGV[4])
redis.call('ZADD', KEYS[2], 0, ARGV[1])
return ARGV[2]
"""


@cache
def _bundled(case_id: str) -> Case:
    return load_case(bundled_folder(case_id))


def _case_id(name: str, field: str) -> str:
    case_id = name.removeprefix("cases/")
    if not _CASE_ID.fullmatch(case_id):
        message = f"{name!r} is not a case's name: up to 63 letters, digits, '.', '_' and '-'"
        raise InputError(Problem("", field, message))
    return case_id


class CaseLibrary:
    """With no store it holds the bundled cases alone."""

    def __init__(self, store: Store | None) -> None:
        self._store = store
        self._decoded = lru_cache(maxsize=8)(self._decode)

    def resolve(self, source: case_pb2.CaseSource) -> Case:
        if source.HasField("content"):
            return case_from_message(source.content, "case.content.")
        if source.HasField("name"):
            return self.get(source.name, "case.name")
        raise InputError(Problem("", "case", "give a stored case's name, or the case itself"))

    def get(self, name: str, field: str = "name") -> Case:
        case_id = _case_id(name, field)
        if case_id in BUNDLED:
            return _bundled(case_id)
        # A name can be deleted and used again, so the cache is keyed by content too.
        return self._decoded(case_id, field, self._read(case_id, "digest", field))

    def _decode(self, case_id: str, field: str, _digest: bytes) -> Case:
        return case_from_message(case_pb2.Case.FromString(self._read(case_id, "content", field)))

    def _read(self, case_id: str, part: str, field: str) -> bytes:
        found = self._store.redis.hget(self._store.key("case", case_id), part) if self._store else None
        if found is None:
            raise NotFoundError(Problem("", field, f"there is no case called {case_id}"))
        return bytes(found)

    def add(self, case_id: str, case: Case) -> StoredCase:
        """Adding the same case under the same name again does nothing."""
        store = self._writable()
        content, summary = case_to_message(case).SerializeToString(), summarise(case)
        fingerprint = digest(content)
        case_id = _case_id(case_id or fingerprint[:16], "case_id")
        keys = [store.key("case", case_id), store.key("cases")]
        arguments = (case_id, fingerprint, content, summary.SerializeToString())
        if case_id in BUNDLED or store.run(_ADD, keys, *arguments).decode() != fingerprint:
            raise AlreadyExistsError(Problem("", "case_id", f"another case is already called {case_id}"))
        return StoredCase(name=f"cases/{case_id}", summary=summary)

    def delete(self, name: str) -> None:
        case_id = _case_id(name, "name")
        if case_id in BUNDLED:
            raise InputError(Problem("", "name", f"{case_id} is bundled, and cannot be deleted"))
        self._read(case_id, "digest", "name")
        store = self._writable()
        store.redis.pipeline().delete(store.key("case", case_id)).zrem(store.key("cases"), case_id).execute()

    def page(self, after: str, size: int) -> list[StoredCase]:
        """In order of name."""
        found = {case_id: summarise(_bundled(case_id)) for case_id in BUNDLED if case_id > after}
        if store := self._store:
            for case_id in store.redis.zrangebylex(store.key("cases"), f"({after}", "+", 0, size):
                if (summary := store.redis.hget(store.key("case", case_id.decode()), "summary")) is not None:
                    found[case_id.decode()] = case_pb2.CaseSummary.FromString(summary)
        return [StoredCase(name=f"cases/{case_id}", summary=found[case_id]) for case_id in sorted(found)[:size]]

    def _writable(self) -> Store:
        if self._store is None:
            raise InputError(Problem("", "", "this server has no ADEQUA_REDIS_URL, so it cannot store cases"))
        return self._store
