"""What a column's name says of time."""

import re

STAMP_NAMES = ("date", "datetime", "date_time", "timestamp", "time")
# No series in a table with a count of the hours may be called so.
TIME_COLUMNS = ("hour", "year", *STAMP_NAMES)
_ZONE = r"(_(utc|gmt|local|[ecmp][psd]t|cet))?"
_SPELLINGS = {
    "hour": rf"(hour|hr)(_?(ending|end|beginning|begin|starting|of_day|number))?{_ZONE}"
    r"|he|hb|period|(opr|delivery|trading|market)_?h(ou)?r|(settlement|trading)_?period",
    "stamp": r"(oper|operating|opr|market|mkt|delivery|trade|trading|local|data|settlement)_?(day|date|dt)|date"
    rf"|(time_stamp|(date_?time|timestamp|time|interval)(_?(beginning|start|ending|end))?|(utc|local)_time(stamp)?){_ZONE}",
    "zone": "time_?zone|tz",
    "weather_year": "(weather|climate|climatic)_?year",
    "year": "year",
    "month": "month",
    "day": "day",
    "minute": "minute",
}
# A clock that a header names, and whether it keeps to standard time unless its rows show otherwise.
_CLOCKS = {
    "America/New_York": ("est", "ept|edt|eastern"),
    "America/Chicago": ("cst", "cpt|cdt|central"),
    "America/Denver": ("mst", "mpt|mdt|mountain"),
    "America/Los_Angeles": ("pst", "ppt|pdt|pacific"),
    "Europe/Berlin": ("cet", "cest"),
    "Europe/Athens": ("eet", "eest"),
    "Europe/London": ("wet", "west|bst"),
    "Australia/Sydney": ("aest", "aedt"),
}


def role_of(name: str) -> str:
    """Returns a key of the spellings above, or nothing."""
    return next((role for role, pattern in _SPELLINGS.items() if re.fullmatch(pattern, name[:80])), "")


def tells_time(name: str) -> bool:
    return role_of(name) not in ("", "zone", "minute")


def is_utc(name: str) -> bool:
    return bool(re.search("utc|gmt", name)) and not named_clock(name)


def named_clock(name: str) -> tuple[str, bool] | None:
    """Returns the zone that a header names, and whether it names only its standard time."""
    for zone, (standard, prevailing) in _CLOCKS.items():
        if re.search(rf"(^|_)({standard}|{prevailing})($|_)", name):
            return zone, not re.search(rf"(^|_)({prevailing})($|_)", name)
    return None


def ends_its_step(name: str) -> bool | None:
    """Says whether a column's times are those at which its steps end. Returns None where the name does not tell."""
    if re.search("begin|start|(^|_)(hb|from)($|_)", name):
        return False
    return bool(re.search("end(ing)?(time|utc|gmt|_|$)|(^|_)he($|_)", name)) or None
