"""Limits on what is read, far above real use. docs/formats.md lists them."""

MOST_BYTES = 512 * 2**20  # All of a case's files together, once unpacked.
MOST_LINES = 5_000_000
MOST_COLUMNS = 20_000
MOST_FILES = 5000
DEEPEST_ARCHIVE = 3
# Past FREE_BYTES, packed data may grow only this many times. Network files grow 5 to 30 times.
MOST_GROWTH = 200
FREE_BYTES = 16 * 2**20
DEEPEST_NESTING = 40  # Of brackets, in MATLAB and in JSON.
MOST_PROBLEMS = 1000  # A reader stops once it has found so many.
MOST_CELLS = 20_000_000  # In a sheet of a workbook, or in a MATLAB value.


def most_hourly_lines(size_bytes: int) -> int:
    """A long table of a century's hours has more lines than any other file. They count only if they are as long as a
    stamp and a value."""
    return min(max(MOST_LINES, size_bytes // 20), 15_000_000)
