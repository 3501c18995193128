"""The cases that a request can name: the bundled ones, and those that its tenant has stored in Redis."""

import re
from functools import cache

from adequa.formats.readers import BUNDLED, bundled_folder, load_case
from adequa.handlers.network import summarise
from adequa.model.case import Case
from adequa.model.errors import AlreadyExistsError, InputError, NotFoundError, Problem
from adequa.runtime.cases import DecodedCases, encoded
from adequa.runtime.jobs import digest
from adequa.runtime.limits import check_case_rows, rows_of
from adequa.runtime.refusals import StoreFullError
from adequa.runtime.store import Store
from adequa.runtime.tenants import current_tenant
from adequa.v1 import case_pb2
from adequa.v1.network_service_pb2 import StoredCase

_CASE_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,62}")
_KEYS = "local case, cases = key('tenant', ARGV[1], 'case', ARGV[2]), key('tenant', ARGV[1], 'cases')\n"
_ADD = (
    _KEYS
    + """
local known = redis.call('HGET', case, 'digest')
if known or ARGV[3] == '0' then return known end
mark_format()
redis.call('HSET', case, 'digest', ARGV[4], 'content', ARGV[5], 'summary', ARGV[6])
redis.call('ZADD', cases, 0, ARGV[2])
return ARGV[4]
"""
)
_DELETE = _KEYS + "redis.call('DEL', case); redis.call('ZREM', cases, ARGV[2])"


def _key(store: Store, *parts: str) -> str:
    return store.key("tenant", current_tenant.get(), *parts)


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
        self._decoded = DecodedCases()

    def resolve(self, source: case_pb2.CaseSource) -> Case:
        if source.HasField("content"):
            content = source.content.SerializeToString()
            return self._decoded.get(digest(content), lambda: content, "case.content.")
        if source.HasField("name"):
            return self.get(source.name, "case.name")
        raise InputError(Problem("", "case", "give a stored case's name, or the case itself"))

    def get(self, name: str, field: str = "name") -> Case:
        case_id = _case_id(name, field)
        if case_id in BUNDLED:
            return _bundled(case_id)
        known = self._read(case_id, "digest", field).decode()

        def content() -> bytes:
            # A name can be deleted and used again between the two reads.
            if digest(found := self._read(case_id, "content", field)) != known:
                raise NotFoundError(Problem("", field, f"{case_id} was deleted while it was being read"))
            return found

        return self._decoded.get(known, content)

    def _read(self, case_id: str, part: str, field: str) -> bytes:
        found = self._store.redis.hget(_key(self._store, "case", case_id), part) if self._store else None
        if found is None:
            raise NotFoundError(Problem("", field, f"there is no case called {case_id}"))
        return bytes(found)

    def add(self, case_id: str, case: Case) -> StoredCase:
        """Adding the same case under the same name again does nothing."""
        store = self._writable()
        check_case_rows(store.settings, rows_of(case))
        content = encoded(case)
        summary = summarise(case)
        fingerprint = digest(content)
        case_id = _case_id(case_id or fingerprint[:16], "case_id")
        arguments = (case_id, int(store.has_room(len(content))), fingerprint, content, summary.SerializeToString())
        if (stored := b"" if case_id in BUNDLED else store.run(_ADD, current_tenant.get(), *arguments)) is None:
            raise StoreFullError
        if stored.decode() != fingerprint:
            raise AlreadyExistsError(Problem("", "case_id", f"another case is already called {case_id}"))
        return StoredCase(name=f"cases/{case_id}", summary=summary)

    def delete(self, name: str) -> None:
        case_id = _case_id(name, "name")
        if case_id in BUNDLED:
            raise InputError(Problem("", "name", f"{case_id} is bundled, and cannot be deleted"))
        self._read(case_id, "digest", "name")
        self._writable().run(_DELETE, current_tenant.get(), case_id)

    def page(self, after: str, size: int) -> list[StoredCase]:
        """In order of name."""
        found = {case_id: summarise(_bundled(case_id)) for case_id in BUNDLED if case_id > after}
        if store := self._store:
            for case_id in store.redis.zrangebylex(_key(store, "cases"), f"({after}", "+", 0, size):
                if (summary := store.redis.hget(_key(store, "case", case_id.decode()), "summary")) is not None:
                    found[case_id.decode()] = case_pb2.CaseSummary.FromString(summary)
        return [StoredCase(name=f"cases/{case_id}", summary=found[case_id]) for case_id in sorted(found)[:size]]

    def _writable(self) -> Store:
        if self._store is None:
            raise InputError(Problem("", "", "this server has no ADEQUA_REDIS_URL, so it cannot store cases"))
        return self._store
