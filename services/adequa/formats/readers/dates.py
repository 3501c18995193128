"""Time stamps as hours. A study goes by the order of the rows alone, so a spelling is settled by which
reading steps by one hour."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from adequa.model.arrays import Floats

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?:^|[\sT,]+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(?:Z|UTC|GMT|([+-]\d\d):?(\d\d)?)?$", re.I
)
# Where the year, the month and the day stand.
_ORDERS = [(0, 1, 2), (2, 1, 0), (2, 0, 1)]
_FIRST_SERIAL_DAY = date(1899, 12, 30).toordinal()


def readings(stamps: Sequence[str]) -> Iterator[Floats]:
    """For each order of year, month and day: the stamps in hours, NaN where one cannot be read that way."""
    parts = [_split(stamp[:80]) for stamp in stamps]
    for order in _ORDERS:
        yield np.array([24 * _day(day, order) + hours for day, hours in parts])


def starts_a_year(stamp: str, hours: float) -> bool:
    """At midnight on 1 January by the stamp's own clock, or an hour later as the end of that hour."""
    day, hour = divmod(hours + _zone_h(_CLOCK.search(stamp)), 24)
    return hour < 1.02 and (day < 1 or _month_and_day(day) == (1, 1))


def skips_leap_day(before_h: float, after_h: float) -> bool:
    return abs(after_h - before_h - 25) < 0.02 and _month_and_day((before_h + 12) // 24) == (2, 29)


def _month_and_day(ordinal: float) -> tuple[int, int]:
    day = date.fromordinal(int(np.clip(ordinal, 1, date.max.toordinal())))
    return day.month, day.day


def _zone_h(clock: re.Match[str] | None) -> float:
    return int(clock[5]) + int(clock[5][0] + (clock[6] or "0")) / 60 if clock and clock[5] else 0


def _split(stamp: str) -> tuple[str, float]:
    if not (clock := _CLOCK.search(stamp)):
        return stamp, 0.0 if stamp.strip() else np.nan
    hour, minute, second, half = clock.groups()[:4]
    hours = (
        (int(hour) % 12 + 12 * (half[0] in "pP") if half else int(hour)) + int(minute) / 60 + int(second or 0) / 3600
    )
    return stamp[: clock.start()], hours - _zone_h(clock)


@lru_cache(maxsize=64)
def _day(text: str, order: tuple[int, int, int]) -> float:
    if not text:
        return 0
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):
        return _FIRST_SERIAL_DAY + float(text.replace(",", "."))
    if compact := re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})", text):
        text = "-".join(compact.groups())
    words = [word for word in re.findall(r"[0-9]+|[a-z]{3,}", text.lower()) if word.isdigit() or word[:3] in _MONTHS]
    if len(words) != 3:
        return np.nan
    year, month, day = (words[place] for place in order)
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        return date(int(year) + 2000 * (len(year) <= 2), number, int(day)).toordinal()
    except (ValueError, OverflowError):
        return np.nan
