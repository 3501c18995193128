"""Where reports and exports go: checked before a study starts, and written whole or not at all."""

import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from adequa.model.errors import InputError, Problem

PathName = str | os.PathLike[str]


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(Problem(str(path), "", f"cannot be written: {error.strerror}")) from None


def check_file(path: Path) -> None:
    with _refusing(path):
        if path.exists() and not path.is_file():
            raise OSError(0, "it is not a file")
        if path.exists():
            path.open("ab").close()
        tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()


def check_report(path: Path) -> None:
    """The suffix keeps a slip of the hand from overwriting a case."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(Problem(str(path), "", "a report's name must end in .html"))
    check_file(path)


def check_export(path: Path) -> None:
    if path.suffix.lower() in (".xlsx", ".csv"):
        check_file(path)
        return
    with _refusing(path):
        if path.is_dir():
            tempfile.TemporaryFile(dir=path).close()
        elif path.suffix or path.exists():
            raise InputError(Problem(str(path), "", "an export is a .xlsx file, a .csv file or a folder"))
        else:
            path.mkdir()
            path.rmdir()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which then takes the path's place. So an earlier file survives a write that fails."""
    target = Path(os.path.realpath(path))
    part = target.with_name(f".{uuid.uuid4().hex[:8]}.part")
    with _refusing(path):
        try:
            yield part
            part.replace(target)
        finally:
            with suppress(OSError):
                part.unlink()
