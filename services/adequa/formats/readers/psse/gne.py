"""A RAW file's GNE devices. They are not modelled, so their lines are only counted and passed over."""

import math

from adequa.formats.readers.psse.records import Lines, Record, is_number

LAYOUT = "'NAME= - %NTERM=1"
_VALUES_PER_LINE = 10


def read(lines: Lines, items: list[str]) -> Record:
    """A device has a first line, a line of status, and then its real, whole and text values."""
    record = lines.record(items, LAYOUT)
    counts = lines.record(items[3 + max(record["NTERM"], 0) :], "%NREAL=0 %NINTG=0 %NCHAR=0").values()
    lines.more("GNE")
    start = lines.at
    # The format has ten values to a line, and a line may leave out its last ones.
    for _ in range(sum(math.ceil(max(count, 0) / _VALUES_PER_LINE) for count in counts)):
        lines.more("GNE")
    end = lines.at
    following = lines.next()
    lines.at = end
    if following is None or following in (["0"], ["Q"]) or _begins_device(following):
        return record
    # Some writers put fewer values on a line.
    lines.at = start
    for count in counts:
        while count > 0:
            count -= len(lines.more("GNE"))
    return record


def _begins_device(items: list[str]) -> bool:
    """It starts with two names and a count of buses."""
    return len(items) > 2 and not is_number(items[1]) and is_number(items[2])
