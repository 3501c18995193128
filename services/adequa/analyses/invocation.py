"""What a caller brings to an analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from adequa.formats.readers import CaseLike, as_case
from adequa.model.case import Case
from adequa.v1.case_pb2 import CaseSource
from adequa.wire.cases import case_to_message


def is_stored(case: CaseLike) -> bool:
    """Says whether this names a server's case. A path of that name comes first."""
    return isinstance(case, str) and case.startswith("cases/") and not Path(case).exists()


class GivenCase:
    """A case that is read, or fetched from the server that stores it, only when its content is needed."""

    def __init__(self, source: CaseLike, fetch: Callable[[str], Case] | None = None) -> None:
        self._source = source
        self.fetch = fetch
        self.stored_name = str(source) if fetch and is_stored(source) else ""

    @classmethod
    def just_read(cls, case: Case) -> Self:
        """Is for a case that nobody can have altered, and that so needs no second check."""
        given = cls(case)
        given.become(case)
        return given

    @cached_property
    def content(self) -> Case:
        return self.fetch(self.stored_name) if self.fetch and self.stored_name else as_case(self._source)

    @property
    def as_read(self) -> Case:
        """Has the zones and owners of a network file, which a second check would drop."""
        return self._source if isinstance(self._source, Case) else self.content

    def become(self, case: Case) -> None:
        self.content = case
        self.stored_name = ""

    def as_message(self) -> CaseSource:
        if self.stored_name:
            return CaseSource(name=self.stored_name)
        return CaseSource(content=case_to_message(self.content))


@dataclass(frozen=True)
class Invocation:
    """One use of an analysis's command."""

    case: GivenCase
    flags: dict[str, Any]  # Those of the analysis that were given, by their keywords.
    ask: Callable[..., Any]  # Takes the keywords of the Python function, and returns the response.
    reading: dict[str, Any]  # The options that the case was read with.
    case_name: str  # As it was typed.
    open_case: Callable[..., GivenCase]  # Opens a case by name, with those options unless keywords replace some.
    keep_inputs: Callable[[str], None]  # Raises InputError if a file to be written is one that the command reads.
    wants_report: bool
    wants_export: bool
