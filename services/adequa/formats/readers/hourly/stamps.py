"""The text of a time stamp, as a date, a time of day and an offset from UTC."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from adequa.formats.readers.sheet import column_name
from adequa.formats.readers.time_names import is_utc, named_clock
from adequa.model.arrays import Floats
from adequa.model.dates import FIRST_YEAR, LAST_YEAR, MONTHS
from adequa.model.time_zones import DAY_S, HOUR_S

# Hours ahead of UTC. Names that several zones share, such as IST, are left out, but for North America's.
OFFSETS_H = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
OFFSETS_H |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "hst": -10}
OFFSETS_H |= {"ast": -4, "adt": -3, "akst": -9, "akdt": -8, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}
# These say only that the time is the local clock's.
_LOCAL = ("ept", "cpt", "mpt", "ppt", "et", "ct", "mt", "pt", "dst")
_ZONE = rf"(?:(?:UTC|GMT)?([+-]\d\d?)(?::?(\d\d))?|\(?({'|'.join([*OFFSETS_H, *_LOCAL])})\)?)"
_TIME_OF_DAY = re.compile(rf"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]\.?m\.?)?\s*{_ZONE}?\*?", re.I)
_WHERE_IT_BEGINS = re.compile(r"(?:^|[\sT,_]+)(?=\d\d?:\d\d)")
# Forms with no colon, each with its date and then its hour: 2021-01-01T05, 20210101:0510, 202101010500, 1/1/21 5 PM.
_WITHOUT_COLON = (
    (re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d)((?:Z|[+-]\d\d(?::?\d\d)?)?)"), r"\1 \2:00\3"),
    (re.compile(r"(\d{8})[T:_ ]?(\d\d)(\d\d)(?:\d\d)?(Z?)"), r"\1 \2:\3\4"),
    (re.compile(r"((?:19|20)\d{6})[T:_ ]?(\d\d)"), r"\1 \2:00"),
    (re.compile(r"(.+ \d\d?) ?([ap]m)", re.I), r"\1:00 \2"),
)
_INTERVAL = re.compile(r"(?<=[\dZMm)T])(?:\s+(?:-|–|to)\s+(?=\d)|/(?=\d{4}-\d\d-\d\dT))")
# Where the year, the month and the day stand.
_YEAR_FIRST, _DAY_FIRST, _MONTH_FIRST = (0, 1, 2), (2, 1, 0), (2, 0, 1)
_EPOCH_DAY = date(1970, 1, 1).toordinal()
_FIRST_SERIAL_DAY = date(1899, 12, 30).toordinal() - _EPOCH_DAY
# A column with more offsets than this holds intervals, such as 2021-01-01 04:00-05:00.
_MOST_OFFSETS = 4


class Stamp(NamedTuple):
    date: str  # As it is written.
    time_s: float  # It is NaN where there is none.
    offset_s: float
    is_interval: bool


def split(text: str) -> Stamp:
    """Of an interval, it takes the start."""
    # Nearly every stamp is a date of ten characters and a time of day that has been seen before.
    if text[10:11] in (" ", "T") and len(text) < 40 and text[9].isdigit() and text[0].isdigit():
        time_s, offset_s = _time_of_day(text[11:])
        if time_s == time_s:
            return Stamp(text[:10], time_s, offset_s, False)
    text, *end = _INTERVAL.split(text[:100], maxsplit=1)
    if not (begins := _WHERE_IT_BEGINS.search(text)):
        text = next((found.expand(form) for one, form in _WITHOUT_COLON if (found := one.fullmatch(text))), text)
        if not (begins := _WHERE_IT_BEGINS.search(text)):
            return Stamp(text, np.nan, np.nan, bool(end))
    time_s, offset_s = _time_of_day(text[begins.end() :])
    return Stamp(text if time_s != time_s else text[: begins.start()], time_s, offset_s, bool(end))


@lru_cache(maxsize=4096)
def _time_of_day(text: str) -> tuple[float, float]:
    if not (found := _TIME_OF_DAY.fullmatch(text)) or int(found[1]) > 25 or int(found[2]) > 59:
        return np.nan, np.nan
    hour = int(found[1]) % 12 + 12 * (found[4][0] in "pP") if found[4] else int(found[1])
    seconds = float((found[3] or "0").replace(",", "."))
    return hour * HOUR_S + int(found[2]) * 60 + seconds, _offset_s(*found.groups()[4:])


def _offset_s(hours: str | None, minutes: str | None, name: str | None) -> float:
    if hours and abs(int(hours)) <= 23:
        return int(hours) * HOUR_S + int(hours[0] + (minutes or "0")) % (60 if hours[0] == "+" else -60) * 60
    return OFFSETS_H.get((name or "").lower(), np.nan) * HOUR_S


def offset_in(cell: str) -> float:
    """Takes a cell of a column of zones, such as EST or -05:00. Returns NaN if it gives no offset."""
    found = re.fullmatch(_ZONE, cell[:40], re.I)
    return _offset_s(*found.groups()) if found else np.nan


def offset_in_header(header: str) -> float:
    """Takes a header such as `Time (UTC+1)`. Returns NaN if it gives no offset, or names a zone whose clocks change."""
    if found := re.search(r"(?:UTC|GMT) ?([-+−]) ?(\d\d?)(?::?(\d\d))?", header, re.I):
        return _offset_s(found[1].replace("−", "-") + found[2], found[3], None)
    name = column_name(header)
    if named_clock(name):
        return np.nan
    named = [OFFSETS_H[word] * HOUR_S for word in name.split("_") if word in OFFSETS_H and len(word) > 1]
    return named[0] if named else 0.0 if is_utc(name) else np.nan


@lru_cache(maxsize=4096)
def has_a_date(text: str, *, takes_numbers: bool) -> bool:
    """A bare number is a date only with `takes_numbers`, since it could be anything."""
    written = split(text).date
    is_bare = bool(re.fullmatch(r"[-+0-9e]*[.,]?[-+0-9e]*", text) and text.count("-") < 2)
    orders = (_YEAR_FIRST, _DAY_FIRST, _MONTH_FIRST)
    return (takes_numbers or not is_bare) and any(np.isfinite(day_number(written, order)) for order in orders)


def day_number(text: str, order: tuple[int, int, int] = _YEAR_FIRST) -> float:
    """Returns the days since 1970, or NaN. A spreadsheet's serial number and Unix time have a part of a day too."""
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):
        return _FIRST_SERIAL_DAY + float(text.replace(",", "."))
    if is_unix_time(text):
        return float(text[:10]) / DAY_S
    if compact := re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})", text):
        text = "-".join(compact.groups())
    words = [word for word in re.findall(r"[0-9]+|[a-z]{3,}", text.lower()) if word.isdigit() or word[:3] in MONTHS]
    if len(words) != 3:
        return np.nan
    year, month, day = (words[place] for place in order)
    try:
        number = int(month) if month.isdigit() else MONTHS.index(month[:3]) + 1
        whole_year = int(year) + (len(year) == 2) * (2000 if int(year) < 70 else 1900)
        found = date(whole_year, number, int(day))
    except (ValueError, OverflowError):
        return np.nan
    return found.toordinal() - _EPOCH_DAY if FIRST_YEAR < whole_year < LAST_YEAR else np.nan


def is_unix_time(text: str) -> bool:
    """In seconds or in milliseconds, from 2001 to 2030."""
    return bool(re.fullmatch(r"1[0-8][0-9]{8}(000)?", text))


@dataclass(frozen=True, eq=False)
class Stamps:
    """Some texts, read together since they share a spelling. Each array has NaN where a text does not give its part."""

    day_s: Floats
    time_s: Floats
    offset_s: Floats
    are_intervals: bool
    # Where their own order does not settle whether the day or the month comes first: the one that was taken to.
    guess: str

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Stamps":
        written, time_s, offset_s, is_interval = zip(*map(split, texts), strict=True)
        distinct = {text: place for place, text in enumerate(dict.fromkeys(written))}
        days, guess = _days(list(distinct))
        place = np.fromiter(map(distinct.__getitem__, written), np.int64, len(written))
        offsets = np.array(offset_s)
        offsets[np.array(list(map(is_unix_time, distinct)))[place]] = 0
        has_ends = len(set(offsets[np.isfinite(offsets)].tolist())) > _MOST_OFFSETS
        offsets *= np.nan if has_ends else 1
        return cls(days[place] * DAY_S, np.array(time_s), offsets, has_ends or any(is_interval), guess)


def _days(written: list[str]) -> tuple[Floats, str]:
    """Takes the order that reads the most dates, and then the one that puts them closest together. Where that does not
    tell, slashes are American and other marks are not."""
    if all(re.match(r"[0-9]{4}|$", text) for text in written):
        return np.array([day_number(text) for text in written]), ""
    has_slashes = any("/" in text for text in written)
    orders = [*([_MONTH_FIRST, _DAY_FIRST] if has_slashes else [_DAY_FIRST, _MONTH_FIRST]), _YEAR_FIRST]
    readings = [np.array([day_number(text, order) for text in written]) for order in orders]
    merits = [
        (np.isnan(days).sum(), np.ptp(days[~np.isnan(days)]) if np.isfinite(days).any() else 0) for days in readings
    ]
    best = merits.index(min(merits))
    tied = [days for days, merit in zip(readings, merits, strict=True) if merit == merits[best]]
    is_a_guess = not all(np.array_equal(days, readings[best], equal_nan=True) for days in tied)
    return readings[best], ("month" if orders[best] == _MONTH_FIRST else "day") * is_a_guess
