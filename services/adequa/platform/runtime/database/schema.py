"""The database's tables, and the steps that bring an older database up to them."""

from collections.abc import Callable

from sqlalchemy import BigInteger, Column, Connection, Index, Integer, LargeBinary, MetaData, String, Table

from adequa.model.errors import InputError, Problem

METADATA = MetaData()
# Sorted byte by byte, as Python and SQLite sort it.
_NAME = String().with_variant(String(collation="C"), "postgresql")

VERSION = Table("adequa_schema", METADATA, Column("version", Integer, nullable=False))
RECORDS = Table(
    "adequa_records",
    METADATA,
    Column("id", _NAME, primary_key=True),
    Column("revision", BigInteger, nullable=False),
    Column("tenant", _NAME),
    Column("collection", _NAME),
    Column("number", BigInteger),
    Column("request_digest", _NAME),
    Column("expiry_ms", BigInteger, index=True),
    Index("adequa_records_in_order", "tenant", "collection", "number"),
    Index("adequa_records_by_request", "request_digest"),
)
# The fields of a record's hash in Redis, as they were.
PARTS = Table(
    "adequa_parts",
    METADATA,
    Column("id", _NAME, primary_key=True),
    Column("name", _NAME, primary_key=True),
    Column("value", LargeBinary, nullable=False),
)
CASES = Table(
    "adequa_cases",
    METADATA,
    Column("tenant", _NAME, primary_key=True),
    Column("id", _NAME, primary_key=True),
    Column("digest", LargeBinary, nullable=False),
    Column("summary", LargeBinary, nullable=False),
    Column("content", LargeBinary, nullable=False),
)
AUDIT = Table(
    "adequa_audit",
    METADATA,
    Column("tenant", _NAME, primary_key=True),
    Column("time_us", BigInteger, primary_key=True),
    Column("name", _NAME, primary_key=True),
    Column("action", _NAME, nullable=False),
    Column("caller", _NAME, nullable=False),
)

# The step at place n takes a database from version n to the next. A released step is never changed.
_UPGRADES: list[Callable[[Connection], None]] = [METADATA.create_all]
SCHEMA_VERSION = len(_UPGRADES)


def upgrade(connection: Connection) -> None:
    """The caller holds a lock, and a transaction."""
    VERSION.create(connection, checkfirst=True)
    found = connection.scalar(VERSION.select()) or 0
    if found > SCHEMA_VERSION:
        message = f"has tables of version {found}, from a later Adequa; this one reads up to {SCHEMA_VERSION}"
        raise InputError(Problem("", "ADEQUA_DATABASE_URL", message))
    for step in _UPGRADES[found:]:
        step(connection)
    if found < SCHEMA_VERSION:
        connection.execute(VERSION.delete())
        connection.execute(VERSION.insert().values(version=SCHEMA_VERSION))
