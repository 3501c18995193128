"""A deployment's limits on one request. They go by the types of its fields, so they cover every RPC."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from google.protobuf.message import DecodeError, Message

from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, refuse
from adequa.platform.runtime.encoded_rows import RowCount
from adequa.platform.runtime.refusals import LimitError
from adequa.platform.runtime.settings import Settings
from adequa.platform.runtime.unknown_options import unknown_options
from adequa.v1 import case_pb2
from adequa.v1.options_pb2 import StudyOptions

# The last two bytes of a NaN. Most requests have no such pair, and need no search field by field.
_MAYBE_NAN = re.compile(rb"[\xf0-\xff][\x7f\xff]")
# A case and a request's own options have checks that say more, and a result is only kept.
_CHECKED_ELSEWHERE = ("Case", "Result")
# Until a request is decoded its case is unknown, so a list may be as long as a small case would allow.
_ROWS_OF_A_SMALL_CASE = 25
_LEAST_ITEMS = 1_000_000


def check_case_rows(settings: Settings, rows: int, field: str = "case") -> None:
    if rows > settings.max_case_rows:
        raise LimitError(f"has {rows:,} rows, and ADEQUA_MAX_CASE_ROWS is {settings.max_case_rows:,}", field)


def check_states(settings: Settings, states: int, field: str) -> None:
    if states > settings.max_states:
        raise LimitError(f"asks for {states:,} states, and ADEQUA_MAX_STATES is {settings.max_states:,}", field)


def rows_of(case: Case) -> int:
    return sum(map(len, case.tables().values()))


@dataclass(frozen=True)
class RequestLimits:
    settings: Settings
    resolve: Callable[[case_pb2.CaseSource], Case]

    def read(self, kind: type[Message], data: bytes) -> Message:
        """The request, if it is well formed and within the limits."""
        if len(data) > (most_mb := self.settings.max_request_mb) * 2**20:
            raise LimitError(f"the request is {len(data) / 2**20:.3g} MiB, and ADEQUA_MAX_REQUEST_MB is {most_mb:g}")
        most_items = max(self.settings.max_batch_cells // _ROWS_OF_A_SMALL_CASE, _LEAST_ITEMS)
        try:
            RowCount(self.settings.max_case_rows, most_items).check(kind.DESCRIPTOR, data)
            request = kind.FromString(data)
        except DecodeError:
            raise InputError(Problem("", "", f"the request is not a {kind.DESCRIPTOR.name} message")) from None
        refuse(islice(unknown_options(request), 100))
        for path, part in _parts(request, ""):
            if isinstance(part, StudyOptions):
                check_states(self.settings, part.samples, f"{path}.samples")
        self._check_batch(request)
        if _MAYBE_NAN.search(data):
            refuse(Problem("", path, "must be a number, not nan") for path in islice(_nans(request, ""), 100))
        return request

    def _check_batch(self, request: Any) -> None:
        """A batch becomes arrays with a cell for each of its items and each row of the case."""
        if isinstance(getattr(request, "case", None), case_pb2.CaseSource):
            for name, items in _lists(request).items():
                most = max(self.settings.max_batch_cells // max(rows_of(self.resolve(request.case)), 1), 1)
                if len(items) > most:
                    raise LimitError(f"ADEQUA_MAX_BATCH_CELLS allows {most:,} at a time for this case", name)


def _lists(message: Message) -> dict[str, Any]:
    """Its repeated messages, by field."""
    return {
        field.name: value
        for field, value in message.ListFields()
        if field.is_repeated and field.message_type and not field.message_type.GetOptions().map_entry
    }


def _parts(message: Message, path: str) -> Iterator[tuple[str, Message]]:
    """The messages within it, but for those in lists."""
    for field, value in message.ListFields():
        if isinstance(value, Message):
            yield path + field.name, value
            yield from _parts(value, f"{path}{field.name}.")


def _nans(value: Any, path: str) -> Iterator[str]:
    """The paths of the NaNs in a message, even in fields that nothing reads."""
    if isinstance(value, Message):
        passed = path == "options" or value.DESCRIPTOR.name in _CHECKED_ELSEWHERE
        for field, part in () if passed else value.ListFields():
            name = f"{path}.{field.name}" if path else field.name
            if not field.is_repeated:
                yield from _nans(part, name)
            elif field.cpp_type in (field.CPPTYPE_MESSAGE, field.CPPTYPE_DOUBLE):
                for key, item in while_wanted(part.items() if hasattr(part, "items") else enumerate(part)):
                    yield from _nans(item, f"{name}[{key}]")
    elif value != value:
        yield path
