"""An answer with all the forms in which it can be put out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from google.protobuf.message import Message

from adequa.presentation import destinations
from adequa.presentation.blocks import Block, Table
from adequa.presentation.exports import write_export
from adequa.presentation.html import render
from adequa.wire.printing import UNFINISHED

_ROWS_IN_A_REPORT = 500


@dataclass(frozen=True)
class Findings:
    subject: str  # Such as "reserve margin".
    case_title: str
    message: Message  # What --json prints.
    blocks: Sequence[Block]
    warnings: Sequence[str]
    facts: Mapping[str, object]  # How the answer was made: its options, its case's hash and the version.
    exports: Callable[[], list[Table]]  # The main table comes first.
    own_page: Callable[[], str] | None = None  # A report other than the blocks in order.
    failure: BaseException | None = None  # A command ends with this, once it has put out the rest.

    @property
    def alarms(self) -> list[str]:
        """The warnings that a reader needs before any figure."""
        return [warning for warning in self.warnings if warning.startswith(UNFINISHED)]

    def page(self) -> str:
        return self.own_page() if self.own_page else render("findings.html", findings=self, most=_ROWS_IN_A_REPORT)

    def write_export(self, path: destinations.PathName) -> None:
        destinations.check_export(path := Path(path))
        write_export(self.exports(), path)

    def write_report(self, path: destinations.PathName) -> None:
        destinations.check_report(path := Path(path))
        page = self.page()
        with destinations.replacing(path) as part:
            part.write_text(page, encoding="utf-8")
