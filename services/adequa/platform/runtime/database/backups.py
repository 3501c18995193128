"""A backup is a SQLite file, whichever kind of database it was taken from or goes back into."""

import uuid
from contextlib import closing
from pathlib import Path

from adequa.model.errors import InputError, Problem
from adequa.platform.runtime.database.connection import Connector
from adequa.platform.runtime.database.schema import METADATA, VERSION

_TABLES = [table for table in METADATA.sorted_tables if table is not VERSION]
# A row can hold a whole case.
_ROWS_AT_ONCE = 32


def back_up(url: str, file: Path) -> None:
    """The deployment may be running. The file appears only when it is whole."""
    if file.exists():
        raise InputError(Problem(str(file), "", "exists already; give a new name"))
    part = file.with_name(f"{file.name}.{uuid.uuid4().hex[:8]}.part")
    try:
        part.touch(mode=0o600)
    except OSError as error:
        raise InputError(Problem(str(file), "", f"cannot be written: {error.strerror}")) from None
    try:
        _copy(url, f"sqlite:///{part}")
        part.replace(file)
    finally:
        part.unlink(missing_ok=True)


def restore(url: str, file: Path) -> None:
    """All of it or none, and only into an empty database."""
    try:
        with file.open("rb") as opened:
            start = opened.read(2**16)
    except OSError as error:
        raise InputError(Problem(str(file), "", f"cannot be read: {error.strerror}")) from None
    if not start.startswith(b"SQLite format 3\0") or VERSION.name.encode() not in start:
        raise InputError(Problem(str(file), "", "is not a backup of Adequa's database"))
    _copy(f"sqlite:///{file}", url)


def _copy(source_url: str, target_url: str) -> None:
    with (
        closing(Connector(source_url)) as source,
        closing(Connector(target_url)) as target,
        source.reading() as reading,
        target.writing() as writing,
    ):
        for table in _TABLES:
            if writing.execute(table.select().limit(1)).first():
                raise InputError(Problem("", "ADEQUA_DATABASE_URL", "is not empty; restore into a new database"))
            rows = reading.execute(table.select().execution_options(yield_per=_ROWS_AT_ONCE))
            for some in rows.mappings().partitions():
                writing.execute(table.insert(), [dict(row) for row in some])
