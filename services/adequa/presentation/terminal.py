"""Sentences and tables in a terminal. Rich is imported only when something is shown, since `--help` must be quick."""

import sys
from typing import TYPE_CHECKING

from adequa.model.text import printable
from adequa.presentation.blocks import Block, Table

if TYPE_CHECKING:
    import rich.table
    from rich.console import Console


def console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def show(*blocks: Block) -> None:
    """A table is never squeezed to the terminal's width: a figure cut short would be a wrong figure."""
    out = console()
    out.width = 10_000
    has_printed = False
    for block in blocks:
        for part in [printable(block)] if isinstance(block, str) else _parts(block, after_another=has_printed):
            out.print(part, crop=False)
            has_printed = True


def _parts(table: Table, *, after_another: bool) -> list["str | rich.table.Table"]:
    """A table with no rows is left out, but for its note."""
    parts: list[str | rich.table.Table] = [""] if after_another and (table.rows or table.note) else []
    if table.rows:
        parts.append(_grid(table.first(table.most)))
    if len(table) > table.most:
        parts.append(f"These are the first {table.most} of {len(table):,}; --json has all.")
    if table.note:
        parts.append(printable(table.note))
    return parts


def _grid(table: Table) -> "rich.table.Table":
    import rich.box
    import rich.table

    grid = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, heading in enumerate(table.headings):
        grid.add_column(_as_written(heading), justify="left" if index < table.text_columns else "right", no_wrap=True)
    for row in table.rows:
        grid.add_row(*(_as_written(str(cell)) for cell in row))
    return grid


def _as_written(text: str) -> str:
    """Returns a cell as stdout will spell it, so that its column is measured by that."""
    encoding = sys.stdout.encoding or "utf-8"
    return printable(text).encode(encoding, sys.stdout.errors or "strict").decode(encoding)
