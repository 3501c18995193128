"""What every answer is shown as: sentences and tables. The terminal, HTML, CSV and XLSX all render these."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

# A table for reading holds text, rounded as `figures` does it. One for export holds numbers with all their digits.
Cell = str | float | None


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    text_columns: int = 1  # The first columns hold names, and the rest figures.
    _: KW_ONLY
    title: str = ""  # Its heading in a report, or its sheet or file in an export.
    sizes: Sequence[float] = ()  # By row: what a bar beside it would show.
    note: str = ""  # What it leaves out.
    most: int = 60  # The rows that a terminal shows.

    def __len__(self) -> int:
        return len(self.rows)

    def first(self, count: int) -> Self:
        return replace(self, rows=self.rows[:count], sizes=self.sizes[:count])


# A sentence or a table. An empty sentence is a blank line in a terminal.
Block = str | Table
