"""Transactions on SQLite or PostgreSQL, with their failures told apart."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, Table, create_engine, event, exc, make_url
from sqlalchemy.dialects import postgresql, sqlite

from adequa.model.errors import InputError, Problem
from adequa.platform.runtime.database.schema import upgrade
from adequa.platform.runtime.refusals import DatabaseDamagedError, DatabaseDeniedError, DatabaseDiskError, DatabaseError

_SQLITE = "sqlite:///"
_POOL = {"pool_size": 4, "max_overflow": 12, "pool_timeout": 20, "hide_parameters": True}
# Of a PostgreSQL connection, so that a server that has gone silent is given up. The URL may give others.
_PATIENCE = {"connect_timeout": "4", "tcp_user_timeout": "15000", "keepalives_idle": "5", "keepalives_interval": "2"}
_UPGRADE_LOCK = int.from_bytes(b"adequa")
_DISK_FAULTS = ("SQLITE_FULL", "SQLITE_IOERR", "53100")
_DENIALS = ("SQLITE_READONLY", "SQLITE_NOTADB", "42501")
_DAMAGE = ("SQLITE_CORRUPT", "XX001", "XX002")


class Connector:
    def __init__(self, url: str, *, upgrades: bool = True) -> None:
        self._is_sqlite = url.startswith(_SQLITE)
        self._engine = _sqlite_engine(Path(url.removeprefix(_SQLITE))) if self._is_sqlite else _postgresql_engine(url)
        self._is_to_upgrade = upgrades

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """All its statements see the database as it was at one moment."""
        with self._transaction() as connection:
            start = "BEGIN" if self._is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
            connection.exec_driver_sql(start)
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        with self._transaction() as connection:
            if self._is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def insert_if_absent(self, connection: Connection, table: Table, **values: Any) -> bool:
        """Whether the row is new."""
        insert = sqlite.insert(table) if self._is_sqlite else postgresql.insert(table)
        statement = insert.values(values).on_conflict_do_nothing().execution_options(preserve_rowcount=True)
        return connection.execute(statement).rowcount == 1

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def _transaction(self) -> Iterator[Connection]:
        try:
            if self._is_to_upgrade:
                self._upgrade()
            with self._engine.begin() as connection:
                yield connection
        except exc.TimeoutError as error:
            raise DatabaseError("the database is too busy; try again") from error
        except exc.DBAPIError as error:
            if (fault := _fault(error)) is None:
                raise
            raise fault from error

    def _upgrade(self) -> None:
        lock = "BEGIN IMMEDIATE" if self._is_sqlite else f"SELECT pg_advisory_xact_lock({_UPGRADE_LOCK})"
        with self._engine.begin() as connection:
            connection.exec_driver_sql(lock)
            upgrade(connection)
        self._is_to_upgrade = False


def _fault(error: exc.DBAPIError) -> DatabaseError | None:
    """None for a mistake of our own."""
    code = getattr(error.orig, "sqlite_errorname", None) or getattr(error.orig, "sqlstate", None) or ""
    said = str(error.orig).partition("\n")[0]
    if code.startswith(_DISK_FAULTS):
        return DatabaseDiskError(f"the database cannot write to its disk, which may be full: {said}")
    if code.startswith(_DENIALS):
        return DatabaseDeniedError(f"the database cannot be used as it is set up: {said}")
    if code.startswith(_DAMAGE):
        return DatabaseDamagedError(f"the database is damaged, and needs restoring from a backup: {said}")
    if "authentication failed" in said:
        return DatabaseDeniedError("the database does not accept the login in ADEQUA_DATABASE_URL")
    if error.connection_invalidated or isinstance(error, exc.OperationalError | exc.InterfaceError):
        return DatabaseError("the database cannot be reached; try again", cause=said)
    return None


def _sqlite_engine(file: Path) -> Engine:
    # SQLite would make it readable by all. Where it cannot be made, SQLite says so.
    with suppress(OSError):
        file.touch(mode=0o600, exist_ok=False)
    # With no isolation level, the driver leaves it to us to begin a transaction.
    arguments = {"timeout": 20, "isolation_level": None}
    engine = create_engine(make_url("sqlite://").set(database=str(file)), connect_args=arguments, **_POOL)

    @event.listens_for(engine, "connect")
    def let_readers_run_beside_a_writer(connection: Any, _: object) -> None:
        connection.execute("PRAGMA journal_mode=WAL")
        connection.execute("PRAGMA synchronous=FULL")

    return engine


def _postgresql_engine(url: str) -> Engine:
    try:
        parsed = make_url(url).set(drivername="postgresql+psycopg")
    except (exc.ArgumentError, ValueError):
        message = "is not a valid URL; percent-encode any / ? or @ in its password"
        raise InputError(Problem("", "ADEQUA_DATABASE_URL", message)) from None
    return create_engine(parsed.set(query={**_PATIENCE, **parsed.query}), pool_pre_ping=True, **_POOL)
