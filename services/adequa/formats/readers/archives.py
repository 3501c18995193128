"""Compressed files and archives, known by their first bytes and unpacked in memory within limits."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from adequa.formats.readers.limits import DEEPEST_ARCHIVE, FREE_BYTES, MOST_BYTES, MOST_FILES, MOST_GROWTH
from adequa.formats.readers.text import File
from adequa.model.errors import InputError, Problem

_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
ZIP = b"PK\x03\x04"
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    LookupError,
    RuntimeError,
    OverflowError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)


class Allowance:
    """How many more bytes some files may unpack to."""

    def __init__(self, packed_bytes: int) -> None:
        self._most = self.left = min(MOST_BYTES, max(FREE_BYTES, MOST_GROWTH * packed_bytes))

    def spend(self, name: str, size: int) -> None:
        self.left -= size
        if self.left < 0:
            rule = f"{MOST_BYTES >> 20} MiB" if self._most == MOST_BYTES else f"{MOST_GROWTH} times its packed size"
            raise InputError(Problem(name, "", f"unpacks to more than the limit of {rule}"))


def unpack(files: Iterable[File]) -> list[File]:
    """The files, with each archive replaced by what it holds. A workbook stays whole."""
    files = list(files)
    size = sum(len(file.data) for file in files)
    if size > MOST_BYTES:
        raise too_large(max(files, key=lambda file: len(file.data)).name)
    allowance = Allowance(size)
    found: list[File] = []
    for inner in (inner for file in files for inner in _unpacked(file, allowance, 0)):
        found.append(inner)
        if len(found) > MOST_FILES:
            raise InputError(Problem(inner.name, "", f"is past the limit of {MOST_FILES:,} files"))
    return found


def too_large(name: str) -> InputError:
    return InputError(Problem(name, "", f"is larger than the limit of {MOST_BYTES >> 20} MiB for a case's files"))


def members(file: File, allowance: Allowance) -> Iterator[tuple[str, bytes]]:
    with _unpacking(file), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        if len(entries) > MOST_FILES:
            raise InputError(Problem(file.name, "", f"holds more than the limit of {MOST_FILES:,} files"))
        allowance.spend(file.name, sum(entry.file_size for entry in entries))
        for entry in entries:
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                # Only with these two does the library stop at the size that the entry declares.
                raise InputError(Problem(file.name, entry.filename, "is not compressed with Deflate; unpack it first"))
            with archive.open(entry) as stream:
                yield entry.filename, stream.read(entry.file_size + 1)


def is_hidden(name: str) -> bool:
    """What operating systems and spreadsheets leave beside a user's files."""
    return name.startswith((".", "~$", "__MACOSX"))


def _unpacked(file: File, allowance: Allowance, depth: int) -> Iterator[File]:
    opener = next((opener for mark, opener in _STREAMS.items() if file.data.startswith(mark)), None)
    if opener is None and (not file.data.startswith(ZIP) or _is_document(file)):
        yield file
        return
    if depth == DEEPEST_ARCHIVE:
        raise InputError(Problem(file.name, "", f"archives are nested more than {DEEPEST_ARCHIVE} deep"))
    if opener is None:
        for name, data in members(file, allowance):
            if not any(map(is_hidden, PurePosixPath(name).parts)):
                yield from _unpacked(File(f"{file.name}/{name}", data), allowance, depth + 1)
        return
    with _unpacking(file), opener(io.BytesIO(file.data)) as stream:
        data = stream.read(allowance.left + 1)
    allowance.spend(file.name, len(data))
    yield from _unpacked(File(re.sub(r"\.(gz|bz2|xz)$", "", file.name, flags=re.I), data), allowance, depth + 1)


def _is_document(file: File) -> bool:
    with _unpacking(file), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        return bool({"[Content_Types].xml", "mimetype"} & set(archive.namelist()))


@contextmanager
def _unpacking(file: File) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(Problem(file.name, "", f"cannot be unpacked: {error}")) from error
