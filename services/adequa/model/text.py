"""Text from users' files."""

from typing import Any

# What starts a formula; Excel in East Asia also takes the full-width forms.
_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def no_formula(cell: Any) -> Any:
    """For CSV: with an apostrophe before text that a spreadsheet would run, or that looks guarded already."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().lstrip("'").startswith(_FORMULA_STARTS) else cell


def unguarded(cell: str) -> str:
    """Undoes `no_formula`."""
    return cell[1:] if cell.startswith("'") and no_formula(cell) != cell else cell


def printable(text: str) -> str:
    """With control codes spelt out, so that they cannot act on a terminal, reorder a line or break XML."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
