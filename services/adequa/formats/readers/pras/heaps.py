"""A check of HDF5's global heaps, which hold text of variable length. The library can loop forever in a damaged one.

A heap is a header and then objects, each a header and data padded to 8 bytes. Object 0 is the free space, and its size
includes its header. Either kind of header has 8 bytes and then a size.
"""

import re

_SIGNATURE = re.compile(b"GCOL\x01")
_MOST_OBJECTS = 1_000_000


def are_sound(data: bytes, size_bytes: int) -> bool:
    """Says whether every heap's objects follow each other to its end. `size_bytes` is the width of the file's sizes."""
    header = _padded(8 + size_bytes)
    objects = 0

    def size_at(place: int) -> int:
        return int.from_bytes(data[place + 8 : place + 8 + size_bytes], "little")

    for found in _SIGNATURE.finditer(data):
        end = found.start() + size_at(found.start())
        place = found.start() + header
        # The library itself refuses a heap that runs past the file's end, and such bytes may be no heap at all.
        while place + header <= end <= len(data):
            is_free = data[place : place + 2] == b"\0\0"
            length = size_at(place) if is_free else header + _padded(size_at(place))
            place += length
            objects += 1
            if length < header or place > end or objects > _MOST_OBJECTS:
                return False
    return True


def _padded(size: int) -> int:
    return -(-size // 8) * 8
