"""Tables for the terminal."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.table import Table

from adequa.cli.terminal import printable, show, warn
from adequa.wire.printing import to_json

_MOST_ROWS = 60


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> Table:
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, heading in enumerate(headings):
        grid.add_column(printable(heading), justify="left" if index < text_columns else "right", no_wrap=True)
    for row in rows:
        grid.add_row(*map(printable, row))
    return grid


def show_table(
    headings: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1, most: int = _MOST_ROWS
) -> None:
    """After a blank line, unless it has no rows."""
    if rows:
        show("", table(headings, rows[:most], text_columns))
    if len(rows) > most:
        show(f"These are the first {most} of {len(rows):,}; --json has all.")


def printed_as_json(message: Any, as_json: bool) -> bool:
    """Its warnings go to stderr either way."""
    warn(getattr(message, "warnings", ()))
    if as_json:
        print(to_json(message))
    return as_json
