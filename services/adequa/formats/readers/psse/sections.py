"""A RAW file's sections of records."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Self

from adequa.formats.readers.psse import corrections, gne
from adequa.formats.readers.psse.layouts import VERSIONS, Layouts
from adequa.formats.readers.psse.records import Lines, Record, is_number, split
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import File
from adequa.model.cancellation import check_wanted
from adequa.model.errors import InputError, Problem

_HEADER = re.compile(r"(?:\s*+@![^\n]*+\n)*+\s*+[01][, \t]++[0-9.]++[0-9eE+., \t]*+(?:/[^\n]*+)?\n")
_END = re.compile(r"\s*+0\s*+(?:/(.*))?")
_SETTING = re.compile(r"\s*+[A-Z]{2,}+\s*+[, ]", re.IGNORECASE)
# Words in a section's closing comment that say which it is. The first to match holds.
_LABELS = [
    ("droop", "voltage droop"), ("rating", "rating set"), ("load.type", "load type"),
    ("interface.element", "interface element"), ("interface", "interface"),
    ("system.wide", "system-wide"), ("switching", "switching device"), ("switched", "switched shunt"),
    ("fixed", "fixed shunt"), ("correction", "impedance correction"), ("multi.?terminal", "multi-terminal dc"),
    ("multi.?section", "multi-section line"), ("two.?terminal", "two-terminal dc"), ("vsc|voltage source", "vsc"),
    ("inter.?area", "inter-area transfer"), ("induction", "induction machine"), ("non.?transformer", "branch"),
    *((rf"\b{name}\b", name) for name in ("transformer", "branch", "generator", "load", "area", "zone", "owner")),
    *((rf"\b{name}\b", name) for name in ("facts", "gne", "substation", "bus")),
]  # fmt: skip
_DESCRIPTIVE = ("area", "zone", "inter-area transfer", "owner", "load type", "interface element")
# Where version 36 puts a name among a record's older items.
_NAME_AT = {"switched shunt": 12, "induction machine": 8}
HEADER = "%IC=0 SBASE=100 %REV=0"
SUBSTATIONS = "Not modelled: the nodes and breakers inside substations."
# A record's further lines.
_PARTS = {"two-terminal dc": ["converter"] * 2, "vsc": ["vsc converter"] * 2}


@dataclass
class Raw:
    base_mva: float
    # By section, each record as its lines.
    records: dict[str, list[list[Record]]] = field(default_factory=lambda: defaultdict(list))
    # By table number, the ratio or angle and its factor.
    corrections: dict[int, list[tuple[float, complex]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # The header's place, if its IC says that the file adds to another case.
    adds_at: str = ""

    @classmethod
    def of(cls, header: Record) -> Self:
        if header["SBASE"] <= 0:
            raise InputError(Problem(header.where, "SBASE", "must be above 0"))
        return cls(header["SBASE"], adds_at=header.where if header["IC"] else "")

    def single(self, section: str) -> list[Record]:
        return [lines[0] for lines in self.records[section]]


def recognises(file: File) -> bool:
    """By its first line, and a line that closes a section."""
    closes = r"^[ \t]*+0[ \t]*+(?:/|$)"
    return bool(_HEADER.match(file.text[:10_000])) and bool(re.search(closes, file.text, re.MULTILINE))


def read(file: File) -> Raw:
    lines = Lines(file)
    header = lines.record(lines.next() or [], HEADER)
    raw = Raw.of(header)
    version = header["REV"] or _version(lines, raw)
    if version not in VERSIONS:
        raise lines.refusal(f"is {version}; versions {VERSIONS[0]} to {VERSIONS[-1]} are read", "REV")
    # Two lines of title, which may be empty.
    for _ in range(2):
        while lines.at < len(lines.lines) and lines.lines[lines.at].startswith("@!"):
            lines.at += 1
        lines.at += 1
    if version >= 34:
        _skip_settings(lines)
    _Sections(lines, Layouts(version, version >= 34), raw).read()
    return raw


def _version(lines: Lines, raw: Raw) -> int:
    """Before version 31 it is only in the first line's comment, if anywhere."""
    if found := re.search(r"PSS.{0,6}E[- ]*+(\d\d)|rawd(\d\d)", lines.lines[lines.at - 1], re.IGNORECASE):
        return int(found[1] or found[2])
    try:
        count = len(split(lines.lines[lines.at + 2]))
    except (IndexError, ValueError):
        count = 0
    if count not in (11, 13):
        raise lines.refusal("is missing, and the bus records do not show the version; add it after SBASE", "REV")
    version = 30 if count == 11 else 33
    raw.notes.append(f"The file names no version; its bus records are those of version {version}.")
    return version


def _skip_settings(lines: Lines) -> None:
    for at in range(lines.at, len(lines.lines)):
        line = lines.lines[at]
        if _END.fullmatch(line):
            lines.at = at + 1
            return
        if line.strip() and not line.lstrip().startswith(("@!", "/")) and not _SETTING.match(line):
            lines.at = at
            return


def _label(comment: str, word: str) -> str:
    found = re.search(rf"{word}(.*?)(?:,|begin|$)", comment[:200].lower())
    return next((name for pattern, name in _LABELS if found and re.search(pattern, found[1])), "")


def _names_rating_set(items: list[str]) -> bool:
    """Whether a switching device's fifth item is the name of a rating set, and not the first of twelve ratings."""
    fifth = items[4] if len(items) > 4 else ""
    return not is_number(fifth) if fifth else len(items) <= 10


class _Sections:
    def __init__(self, lines: Lines, layouts: Layouts, raw: Raw) -> None:
        self._lines = lines
        self._layouts = layouts
        self._raw = raw
        self._of = layouts.of_lines()

    def read(self) -> None:
        lines = self._lines
        done = list[str]()
        announced = ""
        while name := self._choose(done, announced):
            start = lines.at
            items = lines.next()
            if items is None:
                self._check_complete(done)
                return
            if name == "substation":
                if items[0].upper() not in ("0", "Q"):
                    self._raw.notes.append(SUBSTATIONS)
                return
            if name == "branch":
                self._check_ratings(items)
                self._check_version(done)
            while items[0] != "0":
                if len(items) == 1 and items[0].upper() == "Q":
                    return
                check_wanted()
                self._add(name, items)
                check_rows(lines.file.name, sum(map(len, self._raw.records.values())))
                if (items := lines.next()) is None:
                    raise lines.refusal(f"the file ends inside the {name} data that begin on line {start + 1}")
            if any(item not in ("0", "") for item in items):
                raise lines.refusal(f"a 0 ends the {name} data, and should be alone on its line")
            done.append(name)
            announced = _label(lines.lines[lines.at - 1], "begin")
        while (items := lines.next()) and items[0].upper() != "Q":
            if items != ["0"]:
                raise lines.refusal(f"there are data after the last section of version {self._layouts.version}")

    def _choose(self, done: list[str], announced: str) -> str:
        """The next section in the version's order, unless the comments around it agree on another."""
        order = self._layouts.sections
        lines = self._lines
        after = order.index(done[-1]) + 1 if done and done[-1] in order else 0
        usual = next((name for name in order[after:] if name not in done), "")
        ends = (found for at in range(lines.at, len(lines.lines)) if (found := _END.fullmatch(lines.lines[at])))
        closing = next(ends, None)
        named = {announced, _label(closing[1] or "", "end") if closing else ""} - {""}
        if len(named) == 1 and (name := named.pop()) not in (*done, "system-wide"):
            skipped = order[after : order.index(name)] if name in order else []
            # A lost line must not pass for a section that was left out.
            if announced or not {"bus", "load", "generator", "branch", "transformer"} & {*skipped}:
                return name
        return usual

    def _check_complete(self, done: list[str]) -> None:
        if "transformer" not in done:
            raise self._lines.refusal("the file ends before its transformer data, with no Q; is it cut short?")
        if "switched shunt" not in done:
            self._raw.notes.append(f"The file ends after its {done[-1]} data, with no Q. Check that it is whole.")

    def _check_ratings(self, items: list[str]) -> None:
        """Where the name should be, a record in the older layout has a rating."""
        if self._layouts.version != 34:
            return
        start = self._lines.at
        # A record that ends before that place says nothing, so the first longer one decides.
        while 1 < len(items) <= 6:
            items = self._lines.next() or []
        self._lines.at = start
        if 6 < len(items) <= 24 and is_number(items[6]):
            self._layouts = Layouts(34, twelve_ratings=False)
            self._of = self._layouts.of_lines()

    def _check_version(self, done: list[str]) -> None:
        if self._layouts.version == 36 and not {"voltage droop", "rating set"} & {*done}:
            self._raw.notes.append("The file says version 36 but has the sections of version 35, and is read as that.")
            self._layouts = Layouts(35, twelve_ratings=True)
            self._of = self._layouts.of_lines()

    def _add(self, name: str, items: list[str]) -> None:
        lines = self._lines
        layout = name
        if self._layouts.version >= 36:
            if (at := _NAME_AT.get(name)) and at < len(items) and items[at][:1] in ("'", ""):
                items = items[:at] + items[at + 1 :]
            if name == "switching device" and _names_rating_set(items):
                layout = "device with a rating set"
        if name == "impedance correction":
            table, points = corrections.read(lines, items, is_complex=self._layouts.twelve_ratings)
            self._raw.corrections.setdefault(table, []).extend(points)
            return
        if name == "gne":
            self._raw.records[name].append([gne.read(lines, items)])
            return
        if name in _DESCRIPTIVE:
            return
        if name == "induction machine" and len(items) == 12:
            items = items + lines.more(name) + lines.more(name)
        record = lines.record(items, self._of[layout])
        parts = _PARTS.get(name, [])
        if name == "transformer":
            parts = ["two windings", "winding", "last winding"]
            parts = parts if record["K"] == "0" else ["three windings", *["winding"] * 3]
        elif name == "multi-terminal dc":
            for _ in range(record["NCONV"] + record["NDCBS"] + record["NDCLN"]):
                lines.more(name)
        self._raw.records[name].append([record, *(self._further_line(name, part) for part in parts)])

    def _further_line(self, name: str, part: str) -> Record:
        items = self._lines.more(name)
        # A circuit id shows that this line begins the next transformer.
        if part == "last winding" and len(items) > 3 and items[3].startswith("'"):
            raise self._lines.refusal("the transformer record above is cut short: it has no line for winding 2")
        return self._lines.record(items, self._of[part])
