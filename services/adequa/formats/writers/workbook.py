"""Tables as the sheets of an Excel workbook."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from adequa.formats.writers.tables import Grid


def write(grids: Iterable[tuple[str, Grid]], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(sheet: Any, value: Any) -> Any:
        if value is None or isinstance(value, int):
            return value
        # The library would round a number to 16 digits, and take a text that starts with = for a formula.
        exact = WriteOnlyCell(sheet, "".join(filter(str.isprintable, str(value))))
        exact.data_type = "n" if isinstance(value, float) and math.isfinite(value) else "s"
        return exact

    grids = list(grids)
    book = Workbook(write_only=True)
    with path.open("wb") as file:
        for name, grid in grids:
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "A2"
            for row in grid:
                sheet.append([cell(sheet, value) for value in row])
        book.save(file)
