"""Dates as a case's tables and a study's options write them."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

# No hourly record is older or later, and the time zones are not known far outside.
FIRST_YEAR, LAST_YEAR = 1850, 2400
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
LEAP_DAY = 59  # Its place in the year.
_LEAP_YEAR = 2000
_EVERY_YEAR = re.compile(r"[0-9]{2}-[0-9]{2}(?:[ T][0-9]{2}:[0-9]{2})?")
_ONE_YEAR = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[ T].+)?")


@dataclass(frozen=True)
class When:
    """A date or a time, in one year or in every year."""

    time: datetime
    has_year: bool
    has_hour: bool

    @property
    def end(self) -> datetime:
        """A date with no hour lasts to the end of its day."""
        return self.time + timedelta(days=not self.has_hour)


def when(text: str, *, needs_year: bool = False) -> When:
    """Raises ValueError with the fault."""
    has_year = bool(_ONE_YEAR.fullmatch(text))
    try:
        if not has_year and (needs_year or not _EVERY_YEAR.fullmatch(text)):
            raise ValueError(text)
        time = datetime.fromisoformat(text if has_year else f"{_LEAP_YEAR}-{text}")
    except ValueError:
        examples = "2030-07-15 or 2030-07-15 17:00" + ", or 07-15 for every year" * (not needs_year)
        raise ValueError(f"{text[:60]!r} is not a date such as {examples}") from None
    if not FIRST_YEAR <= time.year <= LAST_YEAR:
        raise ValueError(f"{text[:60]!r} is not in the years {FIRST_YEAR} to {LAST_YEAR}")
    return When(time, has_year, len(text) > len("2030-07-15" if has_year else "07-15"))


def months_in(text: str) -> list[int]:
    """From 1. Takes numbers or names, with semicolons between them, and ranges such as Dec-Feb. Raises ValueError."""
    months = []
    for part in text.split(";"):
        first, last = (_month(end) for end in (part.split("-", 1) * 2)[:2])
        months += [(first - 1 + step) % 12 + 1 for step in range((last - first) % 12 + 1)]
    return months


def _month(text: str) -> int:
    word = text.strip().lower()
    if re.fullmatch("0?[1-9]|1[0-2]", word):
        return int(word)
    if word[:3] not in MONTHS:
        raise ValueError(f"{text[:60]!r} is not a month, such as 6, June, 6-8 or 12;1;2")
    return MONTHS.index(word[:3]) + 1


def place_in_year(time: datetime) -> int:
    """Returns the days before this date in a leap year, so that a date has the same place in every year."""
    return time.replace(year=_LEAP_YEAR).timetuple().tm_yday - 1
