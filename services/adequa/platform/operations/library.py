"""The cases that a request can name: the bundled ones, and those that its tenant has stored."""

import re
from functools import cache, cached_property

from adequa.formats.readers import BUNDLED, bundled_folder, load_case
from adequa.model.case import Case
from adequa.model.errors import AlreadyExistsError, InputError, NotFoundError, Problem
from adequa.platform.operations import audit
from adequa.platform.operations.shelves import Shelf, shelf_of
from adequa.platform.runtime.cases import DecodedCases, encoded
from adequa.platform.runtime.jobs import digest
from adequa.platform.runtime.limits import check_case_rows, rows_of
from adequa.platform.runtime.store import Store
from adequa.platform.runtime.tenants import current_tenant
from adequa.v1 import case_pb2
from adequa.v1.network_service_pb2 import StoredCase
from adequa.wire.summaries import summarise

_CASE_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,62}")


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
        found = self._shelf.read(current_tenant.get(), case_id, part) if self._store else None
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
        tenant = current_tenant.get()
        parts = {"digest": fingerprint.encode(), "content": content, "summary": summary.SerializeToString()}
        if case_id not in BUNDLED and self._shelf.add(tenant, case_id, parts):
            audit.note(store, audit.CREATED, f"cases/{case_id}")
        elif self._shelf.read(tenant, case_id, "digest") != parts["digest"]:
            raise AlreadyExistsError(Problem("", "case_id", f"another case is already called {case_id}"))
        return StoredCase(name=f"cases/{case_id}", summary=summary)

    def delete(self, name: str) -> None:
        case_id = _case_id(name, "name")
        if case_id in BUNDLED:
            raise InputError(Problem("", "name", f"{case_id} is bundled, and cannot be deleted"))
        self._read(case_id, "digest", "name")
        self._shelf.delete(current_tenant.get(), case_id)
        audit.note(self._writable(), audit.DELETED, f"cases/{case_id}")

    def page(self, after: str, size: int) -> list[StoredCase]:
        """In order of name."""
        found = {case_id: summarise(_bundled(case_id)) for case_id in BUNDLED if case_id > after}
        if self._store:
            for case_id, summary in self._shelf.summaries(current_tenant.get(), after, size).items():
                found[case_id] = case_pb2.CaseSummary.FromString(summary)
        return [StoredCase(name=f"cases/{case_id}", summary=found[case_id]) for case_id in sorted(found)[:size]]

    @cached_property
    def _shelf(self) -> Shelf:
        return shelf_of(self._writable())

    def _writable(self) -> Store:
        if self._store is None:
            raise InputError(Problem("", "", "this server has no ADEQUA_REDIS_URL, so it cannot store cases"))
        return self._store
