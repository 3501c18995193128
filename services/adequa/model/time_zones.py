"""Time zones, for arrays of times. A time is in seconds since 1970: by UTC for an instant, or else by some clock."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from adequa.model.arrays import Ints
from adequa.model.errors import suggestion

HOUR_S = 3600
DAY_S = 24 * HOUR_S
_EPOCH = datetime(1970, 1, 1)
_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])([01]?[0-9])(?::?([0-5][0-9]))?")


@cache
def zone_names() -> list[str]:
    return sorted(available_timezones() - {"localtime"})


def zone_named(name: str) -> tzinfo:
    """Takes a name such as America/Chicago, or a fixed offset such as UTC-06:00. Raises ValueError with the fault."""
    if offset := _OFFSET.fullmatch(name):
        return fixed_zone(int(f"{offset[1]}1") * (int(offset[2]) * HOUR_S + int(offset[3] or 0) * 60))
    if name not in zone_names():
        hint = suggestion(name[:80], zone_names())
        raise ValueError(f"{name[:80]!r} is no time zone such as America/Chicago or UTC-06:00{hint}")
    return ZoneInfo(name)


def fixed_zone(offset_s: float) -> tzinfo:
    return timezone(timedelta(seconds=float(offset_s)))


def as_datetime(clock_s: int) -> datetime:
    return _EPOCH + timedelta(seconds=int(clock_s))


def as_seconds(time: datetime) -> int:
    """By its own clock."""
    return int((time.replace(tzinfo=None) - _EPOCH).total_seconds())


def _at(zone: tzinfo, instant_s: int) -> datetime:
    return as_datetime(instant_s).replace(tzinfo=UTC).astimezone(zone)


def offset_s(zone: tzinfo, instant_s: int) -> int:
    """Returns how far the zone's clock is ahead of UTC."""
    return as_seconds(_at(zone, instant_s)) - int(instant_s)


def standard_offset_s(zone: tzinfo, instant_s: int) -> int:
    """Returns the offset in winter. That is the lower of two half a year apart, in either hemisphere."""
    new_year_s = as_seconds(datetime(as_datetime(instant_s).year, 1, 15))
    return min(offset_s(zone, new_year_s), offset_s(zone, new_year_s + 182 * DAY_S))


def offsets_s(zone: tzinfo, instants_s: Ints) -> Ints:
    """Asks the zone about each day's two ends, and about single instants only on a day when its clocks change."""
    days, day = np.unique(instants_s // DAY_S, return_inverse=True)
    at_start, at_end = (np.array([offset_s(zone, one * DAY_S) for one in own.tolist()]) for own in (days, days + 1))
    found = at_start[day].astype(np.int64)
    changing = np.flatnonzero((at_start != at_end)[day])
    found[changing] = [offset_s(zone, one) for one in instants_s[changing].tolist()]
    return found


def instant_s(time: datetime, zone: tzinfo) -> int:
    """A time with no offset of its own is by the zone's clock. Of an hour that comes twice, it is the first."""
    offset = time.utcoffset() if time.tzinfo else zone.utcoffset(time)
    return as_seconds(time) - int((offset or timedelta()).total_seconds())


def shown(instant: int, zone: tzinfo | None) -> str:
    """Such as 2021-07-15 17:00-05:00. With no zone, the time is already a clock's and has no offset."""
    return (_at(zone, instant) if zone else as_datetime(instant)).isoformat(" ", "minutes")
