"""A table with a row for each day and a column for each hour, turned into one with a row for each hour."""

import re
from dataclasses import replace

import numpy as np

from adequa.formats.readers.hourly.grid import Cells, Grid
from adequa.formats.readers.time_names import role_of


def by_hour(grid: Grid) -> Grid:
    """Returns any other table as it is. Empty cells are left out, as the 25th hour's is on most days."""
    numbered = {at: re.fullmatch("(?:he|hr?|hour)?_?([0-9]{1,2})", name) for at, name in enumerate(grid.names)}
    hour_of = {at: int(found[1]) for at, found in numbered.items() if found}
    is_a_day = list(hour_of.values()) in ([*range(24)], [*range(1, 25)], [*range(1, 26)])
    # Beside a time of day, numbered columns are areas.
    others = [at for at in range(len(grid.header)) if at not in hour_of]
    has_hours = any(
        role_of(grid.names[at]) == "hour" or re.search("[1-9]:", "".join(grid.columns[at].distinct[:30]))
        for at in others
    )
    if not is_a_day or has_hours:
        return grid
    cells = [grid.columns[at] for at in hour_of]
    first_code = np.cumsum([0, *(len(column.distinct) for column in cells[:-1])])
    code = np.column_stack([column.code for column in cells]) + first_code
    row, hour = np.nonzero(np.column_stack([~column.holds("") for column in cells]))
    values = Cells([cell for column in cells for cell in column.distinct], code.ravel()).take(row * len(cells) + hour)
    if not len(row):
        return grid
    return replace(
        grid,
        header=[*(grid.header[at] for at in others), "hour of day", "load"],
        lines=grid.lines[row],
        columns=[*(grid.columns[at].take(row) for at in others), Cells(list(map(str, hour_of.values())), hour), values],
    )
