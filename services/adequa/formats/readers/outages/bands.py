"""Bands of size or voltage, such as 200-299 kV or 1000 Plus, as a least and a most value."""

import re

from adequa.formats.readers.sheet import Sheet, column_name
from adequa.model.draft import Draft
from adequa.model.errors import Problem

_UNIT = r"(?: ?(?:kv|mw))?"
_FIGURE = r"[0-9]{1,2},[0-9]{3}|[0-9.]++"
_UPWARDS = r"\+|plus|(?:and|or|&) (?:above|over|up|larger|greater|more)"
# A band with two ends or an open one. A single value is not one.
RANGE = re.compile(
    rf"(?:(?P<low>{_FIGURE}){_UNIT} ?(?:(?:[-–—]|to) ?(?P<high>{_FIGURE})|{_UPWARDS})"
    rf"|(?:>=?|≥|over|above) ?(?P<over>{_FIGURE})|(?:<|under|below) ?(?P<under>{_FIGURE})|all (?:unit )?sizes){_UNIT}",
    re.IGNORECASE,
)
_ONE_VALUE = re.compile(rf"([0-9.]+){_UNIT}", re.IGNORECASE)
# Ends are written with no decimal mark, which would settle the table's own.
_NEARLY_ONE_MORE = "9999e-4"


def is_all(text: str) -> bool:
    return column_name(text) in ("all", "all_sizes", "all_unit_sizes", "all_voltages")


def split(sheet: Sheet, draft: Draft) -> None:
    """Replaces each column of bands with two columns."""
    for measure in ("kv", "mw"):
        if f"{measure}_band" not in sheet.names:
            continue
        at = sheet.names.index(f"{measure}_band")
        bands = [_ends(cells[at]) for _, cells in sheet.records]
        starts = {int(band[0]) for band in bands if band and band[0].isdecimal()}
        for (line, cells), band in zip(sheet.records, bands, strict=True):
            if band is None:
                message = f"{cells[at][:60]!r} is not a band such as 200-299 or 600+"
                draft.problems.append(Problem(sheet.file.at(line), sheet.header[at], message))
            low, high = band or ("", "")
            cells += [low, high if high == low else _upper_end(high, starts)]
        sheet.names[at] = ""
        sheet.names += [f"min_{measure}", f"max_{measure}"]
        # A row whose band is refused would otherwise be reported again, as a class of every size.
        sheet.records = [record for record, band in zip(sheet.records, bands, strict=True) if band]


def _ends(text: str) -> tuple[str, str] | None:
    """An open end is empty. None if the text is no band."""
    text = " ".join(text[:40].split())
    if not text:
        return "", ""
    if one := _ONE_VALUE.fullmatch(text):
        return one[1], one[1]
    if not (band := RANGE.fullmatch("0+" if is_all(text) else text)):
        return None
    low, high, over, under = ((band[name] or "").replace(",", "") for name in ("low", "high", "over", "under"))
    if under.isdecimal() and int(under):
        under = f"{int(under) - 1}{_NEARLY_ONE_MORE}"
    return low or over or "0", high or under


def _upper_end(text: str, starts: set[int]) -> str:
    """100-199 reaches up to 200, so that 199.5 has a band. So does 1-19, where another band starts at 20."""
    if not text.isdecimal():
        return text
    leaves_gap = int(text) + 1 in starts and int(text) not in starts
    return text + _NEARLY_ONE_MORE if leaves_gap or text.endswith("99") else text
