"""HDF5's global heaps, which hold texts of variable length.

The HDF5 library can loop for ever in a damaged heap, so all of them are checked before it sees the file.
"""

import re
import struct

from adequa.formats.readers.text import File
from adequa.model.cancellation import check_wanted
from adequa.model.errors import InputError, Problem

_MARK = re.compile(b"GCOL\x01")
# The heap's header ends with its size. An object's has its index and its size, and index 0 is the free space.
_HEAP_HEADER = struct.Struct("<8xQ")
_OBJECT_HEADER = struct.Struct("<H6xQ")
_ALIGNMENT = 8

# By a heap's address and an object's index, where the object starts in the file, and its size.
Objects = dict[tuple[int, int], tuple[int, int]]


def objects_in(file: File) -> Objects:
    data = file.data
    # The superblock's version says where it gives the widths of addresses and of sizes.
    widths = data[13:15] if data[8:9] in (b"\0", b"\1") else data[9:11]
    if widths != b"\x08\x08":
        raise InputError(Problem(file.name, "", "is damaged, or is HDF5 with addresses of other than 8 bytes"))
    objects: Objects = {}
    end = 0
    for mark in _MARK.finditer(data, 0, len(data) - _HEAP_HEADER.size):
        check_wanted()
        address = mark.start()
        (size,) = _HEAP_HEADER.unpack_from(data, address)
        if size > len(data) - address:
            continue  # These bytes are a heap only by chance, or one that the library refuses.
        if address < end or not _add_objects(data, address, end := address + size, objects):
            raise InputError(Problem(file.name, "", f"is damaged: the heap of texts at byte {address:,} is broken"))
    return objects


def _add_objects(data: bytes, address: int, end: int, objects: Objects) -> bool:
    """Returns whether the objects lie end to end within the heap."""
    at = address + _HEAP_HEADER.size
    while (start := at + _OBJECT_HEADER.size) <= end:
        index, size = _OBJECT_HEADER.unpack_from(data, at)
        at = start + -(-size // _ALIGNMENT) * _ALIGNMENT if index else at + size
        if not start <= at <= end:
            return False
        if index:
            objects[address, index] = start, size
    return True
