"""The matrices, texts, cells and structures of a MAT-file of level 5, as MATLAB's -v6 and -v7 write it.

SciPy's reader trusts the sizes and type codes in a file, and a damaged one can crash the process.
"""

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from adequa.formats.readers.archives import Allowance
from adequa.formats.readers.limits import DEEPEST_NESTING
from adequa.formats.readers.matpower.fields import Field, Value
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import File
from adequa.model.errors import InputError, Problem

_HEADER_BYTES = 128
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX = 14
_COMPRESSED = 15
_UTF16 = 17
_CELL = 1
_STRUCTURE = 2
_TEXT = 4
_NUMERIC = range(6, 16)
_COMPLEX = 0x800
Element = tuple[int, memoryview]


def recognises(file: File) -> bool:
    return file.data.startswith(b"MATLAB ") and b"MAT-file" in file.data[:30]


def variables(file: File) -> dict[str, Field]:
    """By name, with a structure's fields as `mpc.bus`."""
    if b"7.3" in file.data[:12]:
        raise InputError(Problem(file.name, "", "is a MAT-file of version 7.3; save it again with the option -v7"))
    reader = _Reader("<" if file.data[126:128] == b"IM" else ">")
    allowance = Allowance(len(file.data))
    try:
        for kind, data in reader.elements(memoryview(file.data)[_HEADER_BYTES:]):
            if kind == _COMPRESSED:
                stream = zlib.decompressobj()
                unpacked = stream.decompress(data, allowance.left + 1)
                allowance.spend(file.name, len(unpacked))
                if not stream.eof:
                    raise ValueError("its compressed data end early")
                kind, data = next(reader.elements(memoryview(unpacked)))
            if kind != _MATRIX:
                raise ValueError("something other than a variable is at its top level")
            reader.value(data, None, 0)
    except InputError:
        raise
    except (ValueError, OverflowError, LookupError, StopIteration, struct.error, zlib.error) as error:
        raise InputError(Problem(file.name, reader.last_name, f"the MAT-file is damaged: {error}")) from error
    return reader.found


class _Reader:
    def __init__(self, byte_order: str) -> None:
        self._order = byte_order
        self.last_name = ""
        self.found: dict[str, Field] = {}

    def elements(self, data: memoryview) -> Iterator[Element]:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(f"{self._order}II", data, at)
            if kind >> 16:
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                at += 8
                continue
            if not kind or at + 8 + size > len(data):
                raise ValueError("it ends in the middle of a value")
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def value(self, data: memoryview, name: str | None, depth: int) -> Value:
        """Kept under `name`, or under its own if that is None. What a case cannot hold is an empty text."""
        if depth > DEEPEST_NESTING:
            raise ValueError(f"it is nested more than the limit of {DEEPEST_NESTING} deep")
        if not len(data):
            return np.zeros((0, 0))
        parts = self.elements(data)
        flags = int(self._numbers(next(parts))[0])
        kind = flags & 0xFF
        if kind not in (_CELL, _STRUCTURE, _TEXT, *_NUMERIC):
            return ""
        shape = [int(size) for size in self._numbers(next(parts))[:8]]
        own_name = bytes(next(parts)[1])
        name = own_name.decode("latin-1") if name is None else name
        self.last_name, value = name or self.last_name, self._content(kind, shape, parts, name, depth)
        if name and kind != _STRUCTURE:
            self.found[name] = Field("" if flags & _COMPLEX else value)
        return value

    def _content(self, kind: int, shape: list[int], parts: Iterator[Element], name: str, depth: int) -> Value:
        if kind == _CELL:
            check_rows(name, shape[0] if shape else 0)
            return [[self.value(data, "", depth + 1)] for _, data in parts]
        if kind == _STRUCTURE:
            length = int(self._numbers(next(parts))[0])
            names = bytes(next(parts)[1])
            if math.prod(shape) == 1 and name:
                for at, (_, data) in zip(range(0, len(names), max(length, 1)), parts, strict=True):
                    field = names[at : at + length].split(b"\0")[0].decode("latin-1")
                    self.value(data, f"{name}.{field}", depth + 1)
            return ""
        code, data = next(parts)
        if kind == _TEXT:
            wide = "utf-16-le" if self._order == "<" else "utf-16-be"
            return bytes(data).decode(wide if code in (4, _UTF16) else "utf-8", errors="replace")
        with np.errstate(invalid="ignore"):
            numbers = self._numbers((code, data)).astype(float)
        if min(shape, default=-1) < 0 or math.prod(shape) != len(numbers):
            raise ValueError("a matrix does not have the size that it declares")
        return numbers.reshape(shape, order="F") if len(shape) == 2 else ""

    def _numbers(self, element: Element) -> np.ndarray:
        if element[0] not in _NUMBERS:
            raise ValueError("numbers are expected, and something else is there")
        return np.frombuffer(element[1], self._order + _NUMBERS[element[0]])
