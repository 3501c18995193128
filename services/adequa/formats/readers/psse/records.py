"""The lines of a RAW file as items, and items as named values."""

import math
import re
from functools import cache
from typing import Any

from adequa.formats.readers.text import File
from adequa.model.errors import InputError, Problem

# A quote closes where a separator follows it, so that a name may hold an apostrophe.
# It is an apostrophe all the same if the next quote ends a field: at a comma, or failing that at a blank.
_ITEMS = [
    re.compile(rf"""\s*+(?:(['"])(.*?)\1(?=[\s,/]|$)(?![^,/'"]*+\1{end})|([^\s,/'"]*+))\s*+(,?)""")
    for end in (r"\s*+(?:,|$)", r"(?:[\s,/]|$)")
]
_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[ed][+-]?[0-9]++)?", re.IGNORECASE)


class Record(dict[str, Any]):
    __slots__ = ("where",)
    where: str


def split(line: str) -> list[str]:
    """Commas or blanks separate items, and a slash starts a comment. A quoted item keeps one quote before
    it; one that is left out is empty. Raises ValueError."""
    pieces = line.split("'")
    has_gaps = ",," in "," + line.replace(" ", "").replace("\t", "")
    is_paired = len(pieces) % 2 and all(piece[:1] in (",", " ", "\t") for piece in pieces[2::2] if piece)
    is_paired = is_paired and all(piece[-1:] in (",", " ", "\t") for piece in pieces[2:-1:2])
    if is_paired and '"' not in line and "/" not in line and not has_gaps:
        items = pieces[0].replace(",", " ").split()
        for at in range(1, len(pieces), 2):
            items.append("'" + pieces[at].strip())
            items += pieces[at + 1].replace(",", " ").split()
        return items
    for pattern in _ITEMS:
        items = []
        at = 0
        while (found := pattern.match(line, at)) and (found[1] or found[3] or found[4]):
            items.append("'" + found[2].strip() if found[1] else found[3])
            at = found.end()
        if line[at:].lstrip()[:1] in ("", "/"):
            return items
    raise ValueError("a quote is not closed")


def is_number(item: str) -> bool:
    return bool(_NUMBER.fullmatch(item))


class Lines:
    """Reads forwards, past comment lines and empty ones."""

    def __init__(self, file: File) -> None:
        self.file = file
        self.lines = file.text.split("\n")
        self.at = 0

    def place(self) -> str:
        """Of the line that was read last."""
        return self.file.at(max(self.at, 1))

    def refusal(self, message: str, field: str = "") -> InputError:
        return InputError(Problem(self.place(), field, message))

    def next(self) -> list[str] | None:
        while self.at < len(self.lines):
            line = self.lines[self.at]
            self.at += 1
            if "@!" in line and line.lstrip().startswith("@!"):
                continue
            try:
                if items := split(line):
                    return items
            except ValueError as error:
                raise self.refusal(str(error)) from None
        return None

    def more(self, what: str) -> list[str]:
        """A further line of a record."""
        if (items := self.next()) is None or items == ["Q"] or (items == ["0"] and "/" in self.lines[self.at - 1]):
            raise self.refusal(f"the {what} record is cut short")
        return items

    def record(self, items: list[str], layout: str) -> Record:
        """`layout` names the items in order, as NAME or NAME=DEFAULT, with a dash for one that is not needed.
        #NAME is a bus, %NAME a whole number, and 'NAME a text. A default of ? is None."""
        record = Record()
        count = len(items)
        record.where = self.place()
        for index, kind, name, default in fields_of(layout):
            if index >= count or not (item := items[index]):
                if default is ...:
                    raise self.refusal("is missing", name)
                record[name] = default
            elif kind == "'":
                record[name] = item.lstrip("'") or default
            else:
                try:
                    value = float(item)
                except ValueError:
                    value = math.nan
                if not -1e30 < value < 1e30 or "_" in item:
                    value = self.number(item, name, is_bus=kind == "#")
                if not kind:
                    record[name] = value
                elif value.is_integer():
                    record[name] = int(value) if kind == "%" else str(abs(int(value)))
                else:
                    raise self.refusal(f"{item!r} is not a whole number", name)
        return record

    def number(self, item: str, name: str, *, is_bus: bool = False) -> float:
        plain = item.lstrip("'") if is_bus else item
        if _NUMBER.fullmatch(plain) and abs(value := float(plain.lower().replace("d", "e"))) < 1e30:
            return value
        hint = "; write the case with bus numbers, not names" * (is_bus and item[0] == "'")
        raise self.refusal(f"{item.lstrip(chr(39))[:40]!r} is not a number{hint}", name)


@cache
def fields_of(layout: str) -> list[tuple[int, str, str, Any]]:
    fields = []
    for index, word in enumerate(layout.split()):
        if word != "-":
            kind = word[0] if word[0] in "#%'" else ""
            name, has_default, text = word[len(kind) :].partition("=")
            default = None if text == "?" else text if kind in ("#", "'") else float(text or 0)
            fields.append((index, kind, name, (int(text) if kind == "%" else default) if has_default else ...))
    return fields
