"""The queries on each of the database's tables."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

from sqlalchemy import select

from adequa.platform.runtime.database.connection import Connector
from adequa.platform.runtime.database.schema import AUDIT, CASES, PARTS, RECORDS

# A deleted record leaves a row with a revision above any other, so that a copy on its way here is not taken in.
_DELETED = 2**62
_DELETED_KEPT_MS = 86_400_000
_EXPIRED_AT_ONCE = 200


@dataclass(frozen=True)
class RecordTable:
    """Studies and operations that have ended."""

    connector: Connector

    def put(self, record_id: str, parts: Mapping[str, bytes]) -> None:
        """Does nothing if it has this revision already, or a later one."""
        row = {
            "revision": int(parts["revision"]),
            "tenant": parts["tenant"].decode(),
            "collection": parts["collection"].decode(),
            "number": int(parts["number"]),
            "request_digest": sha256(parts["request_id"]).hexdigest() if parts["request_id"] else None,
            "expiry_ms": int(parts["expiry"]) if "expiry" in parts else None,
        }
        self._replace(record_id, row, parts)

    def delete(self, record_id: str) -> None:
        self._replace(record_id, {"revision": _DELETED, "tenant": None, "expiry_ms": _now_ms() + _DELETED_KEPT_MS}, {})

    def parts(self, record_id: str, names: Sequence[str] | None = None) -> dict[str, bytes]:
        query = select(PARTS.c.name, PARTS.c.value).where(PARTS.c.id == record_id)
        with self.connector.reading() as connection:
            rows = connection.execute(query if names is None else query.where(PARTS.c.name.in_(names)))
            return {row.name: row.value for row in rows}

    def made_by(self, tenant: str, collection: str, request_id: str) -> str | None:
        query = select(RECORDS.c.id).where(
            RECORDS.c.request_digest == sha256(request_id.encode()).hexdigest(),
            RECORDS.c.tenant == tenant,
            RECORDS.c.collection == collection,
        )
        with self.connector.reading() as connection:
            return connection.scalar(query.order_by(RECORDS.c.number))

    def page(
        self, tenant: str, collection: str, before: int, size: int, names: Sequence[str]
    ) -> dict[int, dict[str, bytes]]:
        """These parts of the newest records, by their numbers."""
        newest = (
            select(RECORDS.c.id, RECORDS.c.number)
            .where(RECORDS.c.tenant == tenant, RECORDS.c.collection == collection, RECORDS.c.number < before)
            .order_by(RECORDS.c.number.desc())
            .limit(size)
            .subquery()
        )
        query = select(newest.c.number, PARTS.c.name, PARTS.c.value).join(PARTS, PARTS.c.id == newest.c.id)
        found: dict[int, dict[str, bytes]] = {}
        with self.connector.reading() as connection:
            for row in connection.execute(query.where(PARTS.c.name.in_(names))):
                found.setdefault(row.number, {})[row.name] = row.value
        return found

    def delete_expired(self) -> None:
        is_due = RECORDS.c.expiry_ms <= _now_ms()
        with self.connector.reading() as connection:
            due = connection.scalars(select(RECORDS.c.id).where(is_due).limit(_EXPIRED_AT_ONCE)).all()
        if not due:
            return
        with self.connector.writing() as connection:
            for record_id in sorted(due):
                if connection.execute(RECORDS.delete().where(RECORDS.c.id == record_id, is_due)).rowcount:
                    connection.execute(PARTS.delete().where(PARTS.c.id == record_id))

    def _replace(self, record_id: str, row: Mapping[str, Any], parts: Mapping[str, bytes]) -> None:
        older = RECORDS.update().where(RECORDS.c.id == record_id, RECORDS.c.revision < row["revision"])
        with self.connector.writing() as connection:
            self.connector.insert_if_absent(connection, RECORDS, id=record_id, revision=0)
            if not connection.execute(older.values(dict(row))).rowcount:
                return
            connection.execute(PARTS.delete().where(PARTS.c.id == record_id))
            if parts:
                rows = [{"id": record_id, "name": name, "value": value} for name, value in parts.items()]
                connection.execute(PARTS.insert(), rows)


@dataclass(frozen=True)
class CaseTable:
    """A shelf of cases; see adequa.platform.operations.shelves."""

    connector: Connector

    def read(self, tenant: str, case_id: str, part: str) -> bytes | None:
        with self.connector.reading() as connection:
            return connection.scalar(select(CASES.c[part]).where(CASES.c.tenant == tenant, CASES.c.id == case_id))

    def add(self, tenant: str, case_id: str, parts: Mapping[str, bytes]) -> bool:
        with self.connector.writing() as connection:
            return self.connector.insert_if_absent(connection, CASES, tenant=tenant, id=case_id, **parts)

    def delete(self, tenant: str, case_id: str) -> None:
        with self.connector.writing() as connection:
            connection.execute(CASES.delete().where(CASES.c.tenant == tenant, CASES.c.id == case_id))

    def summaries(self, tenant: str, after: str, size: int) -> dict[str, bytes]:
        # PostgreSQL's text cannot hold a NUL, and no name does.
        later = CASES.c.id > after.partition("\0")[0]
        query = select(CASES.c.id, CASES.c.summary).where(CASES.c.tenant == tenant, later)
        with self.connector.reading() as connection:
            return {row.id: row.summary for row in connection.execute(query.order_by(CASES.c.id).limit(size))}


@dataclass(frozen=True)
class AuditTable:
    """A trail of entries; see adequa.platform.operations.audit."""

    connector: Connector

    def add(self, tenant: str, entry: Mapping[str, Any]) -> None:
        with self.connector.writing() as connection:
            self.connector.insert_if_absent(connection, AUDIT, tenant=tenant, **entry)

    def page(self, tenant: str, before_us: int, size: int) -> list[dict[str, Any]]:
        query = AUDIT.select().where(AUDIT.c.tenant == tenant, AUDIT.c.time_us < before_us)
        with self.connector.reading() as connection:
            rows = connection.execute(query.order_by(AUDIT.c.time_us.desc()).limit(size))
            return [dict(row) for row in rows.mappings()]


def _now_ms() -> int:
    return time.time_ns() // 1_000_000
