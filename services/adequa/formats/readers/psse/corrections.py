"""A RAW file's impedance correction tables.

A table is its number and then its points, each a ratio or angle with a factor. A factor of 0 closes it.
From version 34 a factor has an imaginary part, and a table may run over several lines. Writers often cut the closing
zeros short or leave them out, so the count of a line's items does not say whether it continues a table.
"""

import re

from adequa.formats.readers.psse.records import Lines, is_number

Point = tuple[float, complex]
_COMPLEX_WIDTH = 3
_REAL_WIDTH = 2


def read(lines: Lines, items: list[str], *, is_complex: bool) -> tuple[int, list[Point]]:
    """The number and the points of the table whose first line is `items`."""
    table = lines.record(items, "%I")["I"]
    width = _COMPLEX_WIDTH if is_complex else _REAL_WIDTH
    points: list[Point] = []
    items = items[1:]
    while True:
        numbers = [lines.number(item or "0", f"impedance correction table {table}") for item in items]
        own, rest = _points(numbers, width)
        points += own
        if len(rest) == 1 and rest[0]:
            message = f"is missing: impedance correction table {table} ends at {rest[0]:g}, with no factor"
            raise lines.refusal(message, f"F{len(points) + 1}")
        if rest or not is_complex:
            return table, points
        start = lines.at
        items = lines.next() or []
        if not _continues(lines, items, table, points):
            lines.at = start
            return table, points


def _points(numbers: list[float], width: int) -> tuple[list[Point], list[float]]:
    """The points before the first factor that is 0 or absent, and the numbers that are left."""
    points: list[Point] = []
    for at in range(0, len(numbers), width):
        if not (factor := complex(*numbers[at + 1 : at + width])):
            return points, numbers[at:]
        points.append((numbers[at], factor))
    return points, []


def _continues(lines: Lines, items: list[str], table: int, points: list[Point]) -> bool:
    """Whether the line just read belongs to the table above it, which has not been closed."""
    if not items or not is_number(items[0]):
        return False
    if items == ["0"]:
        return _closes_only_the_table(lines)
    numbers = [lines.number(item or "0", "impedance correction") for item in items]
    if numbers[0] < 1 or not numbers[0].is_integer():
        more, _ = _points(numbers, _COMPLEX_WIDTH)
        if more and not _is_in_order(points + more):
            message = f"impedance correction table {table} goes on out of order; keep a point's three items on one line"
            raise lines.refusal(message, f"T{len(points) + 1}")
        return True
    # The first item could be a table's number, or a ratio or angle. See which reading gives a sound table.
    as_more = _is_sound(points, numbers)
    if as_more == _is_sound([], numbers[1:]):
        message = f"could continue impedance correction table {table} or begin another; end that table with 0, 0, 0"
        raise lines.refusal(message)
    return as_more


def _is_sound(before: list[Point], numbers: list[float]) -> bool:
    """The points are in order, their factors are positive, and only zeros follow the last."""
    points, rest = _points(numbers, _COMPLEX_WIDTH)
    is_positive = all(factor.real > 0 for _, factor in points)
    return bool(points) and is_positive and _is_in_order(before + points) and not any(rest)


def _is_in_order(points: list[Point]) -> bool:
    settings = [setting for setting, _ in points]
    return settings in (sorted(settings), sorted(settings, reverse=True))


def _closes_only_the_table(lines: Lines) -> bool:
    """A lone 0 closes the section, unless another table or the section's labelled end comes after it."""
    if re.search("/.*(end of|begin)", lines.lines[lines.at - 1][:200], re.IGNORECASE):
        return False
    start = lines.at
    following = lines.next() or []
    is_end = following == ["0"] and re.search("end[^,]*correction", lines.lines[lines.at - 1][:200], re.IGNORECASE)
    lines.at = start
    if is_end:
        return True
    # Another table is all numbers, while the next section's records begin with a name.
    is_numeric = len(following) > _COMPLEX_WIDTH and all(map(is_number, following))
    return is_numeric and _is_sound([], [lines.number(item, "impedance correction") for item in following[1:]])
