"""A backup is a SQLite file, whichever kind of database it was taken from or goes back into."""

import os
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from sqlalchemy import Connection, Table, column, select
from sqlalchemy import table as untyped_table

from adequa.model.errors import InputError, Problem
from adequa.platform.runtime.database import backup_file, schema
from adequa.platform.runtime.database.backup_file import DamagedError, Row
from adequa.platform.runtime.database.connection import Connector

# A row can hold a whole case.
_ROWS_AT_ONCE = 32


def back_up(url: str, file: Path) -> None:
    """The deployment may be running. The file appears only once it is on the disk and has been read back whole."""
    if os.path.lexists(file):
        raise _exists(file)
    part = file.with_name(f"{file.name}.{uuid.uuid4().hex[:8]}.part")
    try:
        part.touch(mode=0o600, exist_ok=False)
        _write(url, part)
        with backup_file.verified(part):
            pass
        _publish(part, file)
    except OSError as error:
        raise InputError(Problem(str(file), "", f"cannot be written: {error.strerror}")) from None
    except sqlite3.Error as error:
        raise InputError(Problem(str(file), "", f"cannot be written, and its disk may be full: {error}")) from None
    except DamagedError as error:
        raise InputError(Problem(str(file), "", f"was not kept, since it did not read back whole: {error}")) from None
    finally:
        with suppress(OSError):
            part.unlink()


def restore(url: str, file: Path) -> None:
    """Restores all of the backup or none, and only into an empty database. The file is checked first."""
    try:
        with (
            backup_file.verified(file) as found,
            backup_file.up_to_date(found) as backup,
            closing(Connector(url)) as target,
            target.writing() as writing,
        ):
            for table in backup_file.tables_at(schema.SCHEMA_VERSION):
                _fill(writing, schema.METADATA.tables[table.name], backup)
    except DamagedError as error:
        raise InputError(Problem(str(file), "", f"is damaged or cut short, so nothing was restored: {error}")) from None


def _write(url: str, file: Path) -> None:
    # The database is not upgraded, since the backup may be the way back from an upgrade.
    with closing(Connector(url, upgrades=False)) as source, source.reading() as reading:
        if not (version := schema.version_of(reading)):
            raise InputError(Problem("", "ADEQUA_DATABASE_URL", "has none of Adequa's tables to back up"))
        contents = ((table, _rows_of(reading, table)) for table in backup_file.tables_at(version))
        backup_file.write(file, version, contents)


def _rows_of(reading: Connection, table: Table) -> Iterator[Row]:
    """The columns have no types here, so that each value comes just as the database holds it."""
    query = select(untyped_table(table.name, *(column(one.name) for one in table.c)))
    with reading.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)) as rows:
        yield from rows


def _fill(writing: Connection, table: Table, backup: sqlite3.Connection) -> None:
    if writing.execute(table.select().limit(1)).first():
        raise InputError(Problem("", "ADEQUA_DATABASE_URL", "is not empty; restore into a new database"))
    rows = backup_file.rows_of(backup, table)
    while some := rows.fetchmany(_ROWS_AT_ONCE):
        writing.execute(table.insert(), [dict(zip(table.c.keys(), row, strict=True)) for row in some])


def _publish(part: Path, file: Path) -> None:
    """A hard link fails where a rename would replace a file that has appeared since the backup began."""
    try:
        file.hardlink_to(part)
    except OSError:
        if os.path.lexists(file):
            raise _exists(file) from None
        # Some file systems have no hard links.
        part.rename(file)
    # This makes the name outlast a power cut, on the systems that can open a folder.
    with suppress(OSError):
        folder = os.open(file.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _exists(file: Path) -> InputError:
    return InputError(Problem(str(file), "", "exists already; give a new name"))
