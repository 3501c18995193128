"""Messages as JSON."""

import json
from typing import Any

from google.protobuf.descriptor import Descriptor
from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message


def to_dict(message: Message) -> dict[str, Any]:
    """Protobuf's JSON form with the protos' own names, zero values included, and counts as numbers."""
    fields = MessageToDict(message, preserving_proto_field_name=True, always_print_fields_with_no_presence=True)
    _unquote_counts(fields, message.DESCRIPTOR)
    return fields


def to_json(message: Message) -> str:
    return json.dumps(to_dict(message), indent=2)


def _unquote_counts(fields: dict[str, Any], descriptor: Descriptor | Any) -> None:
    for name, value in fields.items():
        field = descriptor.fields_by_name.get(name)
        if field is None:
            continue
        if field.type in (field.TYPE_INT64, field.TYPE_UINT64):
            fields[name] = [int(item) for item in value] if isinstance(value, list) else int(value)
        elif field.message_type is not None:
            for item in value if isinstance(value, list) else [value]:
                if isinstance(item, dict):
                    _unquote_counts(item, field.message_type)


# How the warning on a study that has not succeeded begins.
UNFINISHED = "This study has not run to its end"


def unfinished(reason: str) -> str:
    return f"{UNFINISHED} ({reason}): these are its figures so far."
