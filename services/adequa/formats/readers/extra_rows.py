"""Rows that people add around a table's data: units under the header, and totals and notes."""

import re
from collections.abc import Iterable

# By how our column names end.
_UNITS = {
    "mw": "mwh?|megawatts?",
    "percent": "%|percent|pct",
    "pu": r"p\.?u\.?|per unit|fraction",
    "h": "h|hrs?|hours?",
    "per_yr": r"(1|f|occ\.?|occurrences|outages|failures)? ?(/|per) ?(a|yr|year)",
    "kv": "kv",
    "km": "km|kilomet(er|re)s?",
    "mi": "mi|miles?",
    "": r"[kg]wh?|mvar?|min(ute)?s?|d|days?|weeks?|y|yrs?|years?|deg(rees)?|(°|deg ?)[cf]|°|m/s|\$/mwh|.*(/|\bper ).*",
}
_SUMMARY = re.compile(
    r"((grand|fleet|system|annual|yearly|monthly|daily|weighted|overall|sub)[ -]?)*"
    r"(totals?|sum|average|avg|mean|max|maximum|min|minimum|peak)\.?( \(.*\))?:?",
    re.IGNORECASE,
)
_FOOTER = re.compile(r"[*#†©]|(sources?|notes?|totals?|grand total|average|copyright)\b", re.IGNORECASE)
_FIGURE = re.compile(r"[-+−]?[0-9.,]*[0-9](e[-+]?[0-9]+)? ?%?", re.IGNORECASE)


def unit_of(cell: str) -> str | None:
    """Our name for the unit: empty if it is none that we use, and None if the cell is no unit."""
    text = cell[:60].strip("()[] ").lower().removeprefix("in ")
    if text in ("n/a", "#n/a", "#div/0!"):
        return None
    return next((name for name, pattern in _UNITS.items() if re.fullmatch(pattern, text)), None)


def units_in(cells: list[str], numeric: Iterable[int]) -> dict[int, str]:
    """By column, if this is a row of units: it holds no figure, and a unit where a number belongs."""
    if any(_FIGURE.fullmatch(cell[:60]) for cell in cells):
        return {}
    return {at: cells[at].strip("()[] ") for at in numeric if at < len(cells) and unit_of(cells[at]) is not None}


def is_rule(cells: list[str]) -> bool:
    """Dashes under the header: a line, or the units of columns that have none."""
    return not "".join(cells).strip("-–—[]() ")


def is_summary(cell: str) -> bool:
    """Such as Total, or Weighted average."""
    return bool(_SUMMARY.fullmatch(cell[:60]))


def is_footer(cells: list[str], width: int) -> bool:
    first = next(filter(None, cells))
    is_prose = len(first.split()) > 2 and (len(cells) < width or sum(map(bool, cells)) == 1)
    return is_prose or bool(_FOOTER.match(first))
