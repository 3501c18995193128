"""What tells one request from another. Protobuf's bytes would not do, since an upgrade may change them."""

import json
from functools import cached_property
from hashlib import sha256
from typing import Any

from google.protobuf.message import Message

_SCHEME = "fields:"


class Fingerprint:
    """Of the values that some messages set, by the numbers of their fields."""

    def __init__(self, *messages: Message, beside: str = "") -> None:
        self._messages = messages
        self._beside = beside

    @cached_property
    def text(self) -> str:
        described = [[message.DESCRIPTOR.name, _plain(message)] for message in self._messages]
        return _SCHEME + sha256(json.dumps([self._beside, *described], separators=(",", ":")).encode()).hexdigest()

    def matches(self, stored: str) -> bool:
        if stored.startswith(_SCHEME):
            return stored == self.text
        # An earlier release stored a digest of the bytes.
        request = self._messages[0]
        data = request.DESCRIPTOR.name.encode() + request.SerializeToString(deterministic=True)
        return stored == sha256(data).hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, int | float | str):
        return value
    if isinstance(value, Message):
        return [[field.number, _plain(part)] for field, part in value.ListFields()]
    if isinstance(value, bytes):
        return sha256(value).hexdigest()
    if hasattr(value, "items"):
        return [[key, _plain(value[key])] for key in sorted(value)]
    return [_plain(item) for item in value]
