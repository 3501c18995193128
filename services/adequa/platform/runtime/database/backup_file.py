"""The file that holds a backup.

It is a SQLite database with Adequa's tables, and one more that has a checksum of each.
SQLite's own integrity check sees damage to the file's structure, and only the checksums see damage within a value.
The file is used through the plain driver, so its errors are never taken for those of the deployment's database.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from hashlib import sha256
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, MetaData, StaticPool, Table, create_engine, exc

from adequa.model.errors import InputError, Problem
from adequa.platform.runtime.database import schema

Row = Sequence[Any]
_CHECKSUMS = "adequa_checksums"
# These come from the description of the header in SQLite's file format.
_MAGIC = b"SQLite format 3\0"
_WRITE_VERSION_AT = 18
_WAL_MODE = b"\2"


class DamagedError(Exception):
    """The file is not as it was written."""


class _Checksum:
    """The sum of the rows' SHA-256 digests, which does not depend on the order in which they are read."""

    def __init__(self) -> None:
        self._sum = 0

    def add(self, row: Row) -> Row:
        cells = [sha256(cell).hexdigest() if isinstance(cell, bytes) else cell for cell in row]
        self._sum += int.from_bytes(sha256(ascii(cells).encode()).digest())
        return row

    def __str__(self) -> str:
        return f"{self._sum % 2**256:064x}"


def tables_at(version: int) -> list[Table]:
    """Returns the tables that hold data, as they are at this version of the schema."""
    with closing(sqlite3.connect(":memory:")) as blank, _wrapped(blank) as connection:
        schema.upgrade(connection, version)
        (found := MetaData()).reflect(connection)
    return [table for table in found.sorted_tables if table.name != schema.VERSION.name]


def write(file: Path, version: int, contents: Iterable[tuple[Table, Iterable[Row]]]) -> None:
    """Fills an empty file with each table's rows. Raises sqlite3.Error if the file cannot be written."""
    with closing(sqlite3.connect(file)) as backup:
        # A file that fails is thrown away, so it needs no journal, which would be a second file and take more room.
        backup.execute("PRAGMA journal_mode=OFF")
        backup.execute("PRAGMA synchronous=FULL")
        with _wrapped(backup) as connection:
            schema.upgrade(connection, version)
        backup.execute(f"CREATE TABLE {_CHECKSUMS} (name TEXT NOT NULL, checksum TEXT NOT NULL)")
        for table, rows in contents:
            checksum = _Checksum()
            insert = f"INSERT INTO {table.name} ({_names(table)}) VALUES ({', '.join('?' * len(table.c))})"
            backup.executemany(insert, (checksum.add(tuple(row)) for row in rows))
            backup.execute(f"INSERT INTO {_CHECKSUMS} VALUES (?, ?)", (table.name, str(checksum)))
        backup.commit()


@contextmanager
def verified(file: Path) -> Iterator[sqlite3.Connection]:
    """Opens a backup and checks all of it. Neither the file nor its folder is written to.

    Raises InputError if it is no backup or cannot be opened, and DamagedError if it is not whole.
    """
    header = _header(file)
    # Earlier releases wrote backups in WAL mode, and a deployment's own file is in it too.
    # Such a file may have its latest rows in a log beside it, which SQLite ignores if told that the file is immutable.
    is_in_wal_mode = header[_WRITE_VERSION_AT : _WRITE_VERSION_AT + 1] == _WAL_MODE
    has_log = is_in_wal_mode and Path(f"{file.resolve()}-wal").exists()
    uri = f"{file.resolve().as_uri()}?{'mode=ro' if has_log else 'immutable=1'}"
    try:
        with closing(sqlite3.connect(uri, uri=True)) as backup:
            backup.execute("BEGIN")
            # A backup that has since served as a deployment's database is in WAL mode, and its checksums are stale.
            _check(backup, file, trusts_checksums=not is_in_wal_mode)
            yield backup
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CANTOPEN", "SQLITE_IOERR", "SQLITE_READONLY")):
            raise InputError(Problem(str(file), "", f"cannot be read: {error}")) from None
        raise DamagedError(str(error)) from error
    except UnicodeDecodeError as error:
        raise DamagedError("a table's definition is not text") from error


@contextmanager
def up_to_date(backup: sqlite3.Connection) -> Iterator[sqlite3.Connection]:
    """Gives the backup itself if its tables are the latest, and else a temporary copy that has been upgraded."""
    if _version(backup) == schema.SCHEMA_VERSION:
        yield backup
        return
    with closing(sqlite3.connect("")) as copy:
        try:
            backup.backup(copy)
            with _wrapped(copy) as connection:
                schema.upgrade(connection)
        except sqlite3.Error as error:
            raise OSError(f"a temporary copy of the backup cannot be upgraded: {error}") from error
        yield copy


def rows_of(backup: sqlite3.Connection, table: Table) -> sqlite3.Cursor:
    # SQLite takes a quoted name that no column has for a string, unless the table's name comes before it.
    return backup.execute(f"SELECT {_names(table, f'{table.name}.')} FROM {table.name}")


def _header(file: Path) -> bytes:
    try:
        with file.open("rb") as opened:
            header = opened.read(_WRITE_VERSION_AT + 1)
    except OSError as error:
        raise InputError(Problem(str(file), "", f"cannot be read: {error.strerror}")) from None
    if not header.startswith(_MAGIC):
        raise _no_backup(file)
    return header


def _check(backup: sqlite3.Connection, file: Path, *, trusts_checksums: bool) -> None:
    present = {name for (name,) in backup.execute("SELECT name FROM sqlite_master")}
    if file.stat().st_size % backup.execute("PRAGMA page_size").fetchone()[0]:
        raise DamagedError("it ends within a page")
    if schema.VERSION.name not in present:
        raise _no_backup(file)
    if (finding := backup.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
        raise DamagedError(finding.splitlines()[-1])
    if (version := _version(backup)) > schema.SCHEMA_VERSION:
        raise InputError(Problem(str(file), "", schema.too_new(version)))
    found = {table.name: _checksum_of(backup, table) for table in tables_at(version)}
    if trusts_checksums and _CHECKSUMS in present:
        recorded = dict(backup.execute(f"SELECT name, checksum FROM {_CHECKSUMS}"))
        if changed := [name for name in found if found[name] != recorded.get(name)]:
            raise DamagedError(f"the rows of {changed[0]} do not match their checksum")


def _version(backup: sqlite3.Connection) -> int:
    match backup.execute(f"SELECT version FROM {schema.VERSION.name}").fetchall():
        case [(int(version),)] if version > 0:
            return version
    raise DamagedError("the version of its tables is missing")


def _checksum_of(backup: sqlite3.Connection, table: Table) -> str:
    checksum = _Checksum()
    kinds = [column.type.python_type for column in table.c]
    for row in rows_of(backup, table):
        if not all(cell is None or isinstance(cell, kind) for cell, kind in zip(row, kinds, strict=True)):
            raise DamagedError(f"a value in {table.name} is of the wrong type")
        checksum.add(row)
    return str(checksum)


def _names(table: Table, prefix: str = "") -> str:
    return ", ".join(f'{prefix}"{column.name}"' for column in table.c)


def _no_backup(file: Path) -> InputError:
    return InputError(Problem(str(file), "", "is not a backup of Adequa's database"))


@contextmanager
def _wrapped(plain: sqlite3.Connection) -> Iterator[Connection]:
    """Gives the SQLAlchemy transaction that the migration steps need. It raises the plain driver's errors."""
    try:
        with create_engine("sqlite://", creator=lambda: plain, poolclass=StaticPool).begin() as connection:
            yield connection
    except exc.DBAPIError as error:
        raise error.orig or error from None
