"""Options from a later contract. Protobuf keeps them silently, and a result would echo them as if applied."""

from collections.abc import Iterator

from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet

from adequa.model.errors import Problem
from adequa.platform.runtime.encoded_rows import leads_to
from adequa.version import __version__

_OPTIONS = frozenset(f"adequa.v1.{name}" for name in ("StudyOptions", "ReductionSettings", "Handling"))


def unknown_options(message: Message, path: str = "", *, is_option: bool = False) -> Iterator[Problem]:
    """At any depth. An unknown field has no name here, so it goes by its number."""
    is_option = is_option or message.DESCRIPTOR.full_name in _OPTIONS
    if is_option:
        unknown = UnknownFieldSet(message)
        for number in sorted({unknown[index].field_number for index in range(len(unknown))}):
            yield Problem("", f"{path}{number}", f"this server, Adequa {__version__}, has no option numbered {number}")
    for field, value in message.ListFields():
        kind = field.message_type
        if kind is None or kind.GetOptions().map_entry or not (is_option or leads_to(kind, _OPTIONS)):
            continue
        if field.is_repeated:
            for index, item in enumerate(value):
                yield from unknown_options(item, f"{path}{field.name}[{index}].", is_option=is_option)
        else:
            yield from unknown_options(value, f"{path}{field.name}.", is_option=is_option)
