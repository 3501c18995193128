"""The database's tables as the code uses them. A change here needs a step in `migrations.py` that makes it."""

from sqlalchemy import BigInteger, Column, Connection, Index, Integer, LargeBinary, MetaData, String, Table, inspect

from adequa.model.errors import InputError, Problem
from adequa.platform.runtime.database.migrations import STEPS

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

SCHEMA_VERSION = len(STEPS)


def version_of(connection: Connection) -> int:
    """The version is 0 if the database has no tables of ours. Raises InputError if a later Adequa made them."""
    found = (connection.scalar(VERSION.select()) or 0) if inspect(connection).has_table(VERSION.name) else 0
    if found > SCHEMA_VERSION:
        raise InputError(Problem("", "ADEQUA_DATABASE_URL", too_new(found)))
    return int(found)


def too_new(version: int) -> str:
    return f"has tables of version {version}, from a later Adequa; this one reads up to {SCHEMA_VERSION}"


def upgrade(connection: Connection, version: int | None = None) -> None:
    """Brings the tables up to this version, or else to the latest. The caller holds a lock, and a transaction."""
    found = version_of(connection)
    steps = STEPS[found:version]
    for step in steps:
        step(connection)
    if steps:
        connection.execute(VERSION.delete())
        connection.execute(VERSION.insert().values(version=found + len(steps)))
