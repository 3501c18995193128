"""Where an hourly table's header is, under whatever titles and settings come first."""

import csv

from adequa.formats.readers.hourly.stamps import has_a_date, is_unix_time
from adequa.formats.readers.limits import MOST_COLUMNS
from adequa.formats.readers.sheet import DELIMITERS, column_name
from adequa.formats.readers.text import File
from adequa.formats.readers.time_names import tells_time
from adequa.model.errors import InputError, Problem, some

_HEADER_WITHIN_LINES = 5000
_HEADER_WITHIN_CHARACTERS = 2_000_000
_LINES_PAST_A_HEADER = 60


def header_of(file: File, text: str) -> tuple[int, str]:
    """Returns its line and its delimiter. The header is the line that names a time and has rows of figures under it,
    or else the last line of names above the first dates."""
    every = text[:_HEADER_WITHIN_CHARACTERS].split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES]
    lines = [(number, line) for number, line in enumerate(every, start=1) if line.strip(DELIMITERS + ' "')]
    best = None
    for place, (number, line) in enumerate(lines):
        for delimiter in [mark for mark in DELIMITERS if mark in line] or DELIMITERS[0]:
            cells = _cells_of(line, delimiter)
            if any(cell[:1].isalpha() and not has_a_date(cell, takes_numbers=False) for cell in cells):
                below = [_cells_of(later, delimiter) for _, later in lines[place + 1 : place + 4]]
                if (merit := _merit(cells, below)) and (best is None or merit > best[0]):
                    best = merit, number, delimiter
        if best and best[0][0] and best[1] == number and _begins_the_data(lines[place + 1 : place + 9], line, best[2]):
            break
        if best and best[0][0] and number > best[1] + _LINES_PAST_A_HEADER:
            break
    if best is None:
        first = some(cell[:30] for cell in lines[0][1].split(",")[:12]) if lines else "nothing"
        message = (
            "has no column of times: no header line names hour, date or timestamp, and no column holds dates. "
            f"Its first line has {first}"
        )
        raise InputError(Problem(file.name, "", message))
    return best[1], best[2]


def _begins_the_data(below: list[tuple[int, str]], header: str, delimiter: str) -> bool:
    """Says whether the lines under a header are wide rows with figures, so that no later line can be the header."""
    width = len(_cells_of(header, delimiter))
    rows = [_cells_of(line, delimiter) for _, line in below]
    return all(len(row) == width and sum(cell[:1].isdigit() for cell in row) > 1 for row in rows[1:])


def _cells_of(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells[: MOST_COLUMNS + 1]]


def _merit(cells: list[str], below: list[list[str]]) -> tuple[bool, int, int] | None:
    """Returns whether figures follow, how many names there are, and how many tell time. It is None for no header."""
    times = [at for at, cell in enumerate(cells[:200]) if tells_time(column_name(cell))]
    width = max((at + 1 for at, cell in enumerate(cells) if cell), default=0)
    rows = [row for row in below if len(row) >= width > 1 and not any(row[width:])]
    dated = [
        at
        for at in range(min(width, 40))
        if any(has_a_date(row[at], takes_numbers=is_unix_time(row[at])) for row in rows)
        and not has_a_date(cells[at], takes_numbers=False)
    ]
    if not times and (not dated or any(has_a_date(cell, takes_numbers=False) for cell in cells[:40])):
        return None
    with_times = [row for row in rows if any(row[at][:1].isdigit() for at in times) or dated]
    # A row of units may come between, and a short table has no more than one row.
    has_figures = len(with_times) >= max(len(below) - 1, 1) or (bool(with_times) and rows[0] is below[0])
    return has_figures, sum(map(bool, cells)), len(times)
