"""Time stamps as hours. A study goes by the order of the rows alone, so a spelling is settled by which
reading steps by one hour."""

import calendar
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from adequa.model.arrays import Floats

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# Hours ahead of UTC. Names that several zones share, such as IST, are left out, but for North America's.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
_ZONES |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "hst": -10}
_ZONES |= {"ast": -4, "adt": -3, "akst": -9, "akdt": -8, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}
# These say only that the time is the local clock's.
_ZONES |= dict.fromkeys(["ept", "cpt", "mpt", "ppt", "et", "ct", "mt", "pt", "dst"], 0)
_CLOCK = re.compile(
    r"(?:^|[\sT,]+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]\.?m\.?)?\s*"
    rf"(?:(?:UTC|GMT)?([+-]\d\d):?(\d\d)?|\(?({'|'.join(_ZONES)})\)?)?$",
    re.I,
)
# The months and days of the Sundays on which clocks change in North America, Europe and Australasia.
_FORWARD = {3: (*range(8, 15), *range(25, 32)), 4: range(1, 8), 9: range(24, 31), 10: range(1, 8)}
_BACK = {10: range(25, 32), 11: range(1, 8), 4: range(1, 8)}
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
    day, hour = divmod(hours + zone_h(stamp), 24)
    return hour < 1.02 and (day < 1 or _month_and_day(day) == (1, 1))


def near_new_year(hours: float) -> bool:
    return _month_and_day(hours // 24) in ((1, 1), (12, 31))


def next_new_year_h(hours: float) -> float:
    return 24.0 * (_date(hours // 24).replace(month=12, day=31).toordinal() + 1)


def year_from(hours: float) -> tuple[int, int]:
    """The calendar year of this hour, and the hours from it to the same date a year later."""
    day = _date(hours // 24)
    return day.year, 24 * (365 + calendar.isleap(day.year + (day.month > 2)))


def skips_leap_day(before_h: float, after_h: float, step_h: float) -> bool:
    return abs(after_h - before_h - 24 - step_h) < 0.02 and _month_and_day((before_h + 12) // 24) == (2, 29)


def without_clock_changes(hours: Floats, step_h: float) -> tuple[Floats, list[str]]:
    """Local times as hours that run on, and the days of the changes. An hour may be missing or there twice only in
    the night of a Sunday on which clocks change, or at the end of that day where hours are counted to 23 or 25."""
    order = np.argsort(hours, kind="stable")
    ranked = hours[order]
    steps = np.diff(ranked)
    result = hours.copy()
    days = []
    for at in np.flatnonzero(np.abs(steps - step_h - 1) < 0.02)[:1000]:
        if day := _change_day(ranked[at] + step_h, _FORWARD):
            result[order[at + 1 :]] -= 1
            days.append(day)
    repeats: dict[str, list[int]] = {}
    for at in np.flatnonzero(steps < 1e-3)[:10_000] + 1:
        repeats.setdefault(_change_day(ranked[at], _BACK), []).append(at)
    for day, rows in repeats.items():
        if day and len(rows) == round(1 / step_h):
            result[order[rows]] += 1
            result[order[rows[-1] + 1 :]] += 1
            days.append(day)
    return result, sorted(days)


def _change_day(hours: float, sundays: Mapping[int, Sequence[int]]) -> str:
    ordinal, hour = divmod(hours - 0.99, 24)
    day = _date(ordinal)
    is_change = day.weekday() == calendar.SUNDAY and day.day in sundays.get(day.month, ()) and not 3.1 < hour < 22
    return day.isoformat() * is_change


def zone_h(stamp: str) -> float:
    return _zone_h(_CLOCK.search(stamp[:80]))


def _date(ordinal: float) -> date:
    return date.fromordinal(int(np.clip(ordinal, 1, date.max.toordinal())))


def _month_and_day(ordinal: float) -> tuple[int, int]:
    day = _date(ordinal)
    return day.month, day.day


def _zone_h(clock: re.Match[str] | None) -> float:
    if clock and clock[7]:
        return _ZONES.get(clock[7].lower(), 0)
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
