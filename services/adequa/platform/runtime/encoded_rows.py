"""Counts what a request holds before it is decoded: an empty row is two bytes as sent, and hundreds in memory."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from google.protobuf.message import DecodeError

from adequa.model.cancellation import check_wanted
from adequa.platform.runtime.refusals import LimitError
from adequa.v1 import case_pb2

_VARINT = 0
_DELIMITED = 2
_FIXED_BYTES = {1: 8, 5: 4}
_SMALLEST_ROW_BYTES = 2
# A message of this size or less holds no list that matters, and is opened only on the way to a case.
_SMALL_BYTES = 65_536
_CASE = case_pb2.Case.DESCRIPTOR


@cache
def leads_to(kind: Any, targets: frozenset[str]) -> bool:
    """Whether a message of this type is one of the targets, by full name, or can hold one."""
    seen = set()
    waiting = [kind]
    while waiting:
        one = waiting.pop()
        if one.full_name in targets:
            return True
        if one.full_name not in seen:
            seen.add(one.full_name)
            waiting += [own.message_type for own in one.fields if own.message_type]
    return False


@dataclass
class RowCount:
    """Of one request. It raises LimitError at the first row too many, and DecodeError for what is no message."""

    most_rows: int  # Of a case.
    most_items: int  # Of any other list.
    # By path, since the parts of a message that is sent in several are merged.
    _rows: Counter[str] = field(default_factory=Counter)

    def check(self, kind: Any, data: bytes) -> None:
        if len(data) // _SMALLEST_ROW_BYTES > min(self.most_rows, self.most_items):
            self._count(kind, memoryview(data), "")

    def _count(self, kind: Any, data: memoryview, path: str) -> None:
        fields = _fields(kind)
        items: Counter[str] = Counter()
        for number, content in _delimited(data):
            if number not in fields:
                continue
            own, is_row, may_hold_case = fields[number]
            if is_row:
                self._add_row(path.rstrip("."))
            elif own.is_repeated:
                items[own.name] += 1
                if items[own.name] > self.most_items:
                    raise LimitError(f"ADEQUA_MAX_BATCH_CELLS allows {self.most_items:,} at most", path + own.name)
            if may_hold_case or (len(content) > _SMALL_BYTES and own.message_type):
                self._count(own.message_type, content, f"{path}{own.name}.")

    def _add_row(self, path: str) -> None:
        self._rows[path] += 1
        if self._rows[path] > self.most_rows:
            raise LimitError(f"has more rows than ADEQUA_MAX_CASE_ROWS allows, {self.most_rows:,}", path)


@cache
def _fields(kind: Any) -> dict[int, tuple[Any, bool, bool]]:
    """By number: the field, whether it is a case's table, and whether it can hold a case."""
    found = {}
    for own in kind.fields:
        is_message = own.message_type is not None
        is_row = is_message and own.is_repeated and kind.full_name == _CASE.full_name
        may_hold_case = is_message and leads_to(own.message_type, frozenset([_CASE.full_name]))
        found[own.number] = own, is_row, may_hold_case
    return found


def _delimited(data: memoryview) -> Iterator[tuple[int, memoryview]]:
    """The number and content of each field that has a length: messages, texts and packed lists."""
    at = 0
    while at < len(data):
        check_wanted()
        tag, at = _varint(data, at)
        wire_type = tag & 7
        if wire_type == _DELIMITED:
            size, at = _varint(data, at)
            yield tag >> 3, data[at : at + size]
            at += size
        elif wire_type == _VARINT:
            _, at = _varint(data, at)
        elif wire_type in _FIXED_BYTES:
            at += _FIXED_BYTES[wire_type]
        else:
            raise DecodeError


def _varint(data: memoryview, at: int) -> tuple[int, int]:
    """The number, and where it ends."""
    value = 0
    shift = 0
    while at < len(data) and shift < 70:
        byte = data[at]
        at += 1
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value, at
        shift += 7
    raise DecodeError
