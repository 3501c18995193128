"""The steps that make the database's tables from nothing, and bring an older database up to date.

A released step is never changed, since databases exist that have already taken it.
So each step spells out what it makes, and uses nothing from `schema.py`, which describes only the latest version.
"""

from collections.abc import Callable

from sqlalchemy import BigInteger, Column, Connection, Index, Integer, LargeBinary, MetaData, String, Table


def _make_the_first_tables(connection: Connection) -> None:
    tables = MetaData()
    name = String().with_variant(String(collation="C"), "postgresql")
    Table("adequa_schema", tables, Column("version", Integer, nullable=False))
    Table(
        "adequa_records",
        tables,
        Column("id", name, primary_key=True),
        Column("revision", BigInteger, nullable=False),
        Column("tenant", name),
        Column("collection", name),
        Column("number", BigInteger),
        Column("request_digest", name),
        Column("expiry_ms", BigInteger),
        Index("ix_adequa_records_expiry_ms", "expiry_ms"),
        Index("adequa_records_in_order", "tenant", "collection", "number"),
        Index("adequa_records_by_request", "request_digest"),
    )
    Table(
        "adequa_parts",
        tables,
        Column("id", name, primary_key=True),
        Column("name", name, primary_key=True),
        Column("value", LargeBinary, nullable=False),
    )
    Table(
        "adequa_cases",
        tables,
        Column("tenant", name, primary_key=True),
        Column("id", name, primary_key=True),
        Column("digest", LargeBinary, nullable=False),
        Column("summary", LargeBinary, nullable=False),
        Column("content", LargeBinary, nullable=False),
    )
    Table(
        "adequa_audit",
        tables,
        Column("tenant", name, primary_key=True),
        Column("time_us", BigInteger, primary_key=True),
        Column("name", name, primary_key=True),
        Column("action", name, nullable=False),
        Column("caller", name, nullable=False),
    )
    tables.create_all(connection)


# The step at place n takes a database from version n to the next.
STEPS: list[Callable[[Connection], None]] = [_make_the_first_tables]
