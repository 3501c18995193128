"""RAWX: the records of a RAW file as JSON tables, with named fields in any order."""

import re
from collections.abc import Iterator
from typing import Any

from adequa.formats.readers.json_text import parsed
from adequa.formats.readers.psse import rawx_fields
from adequa.formats.readers.psse.layouts import Layouts
from adequa.formats.readers.psse.records import Lines, Record, fields_of
from adequa.formats.readers.psse.sections import HEADER, SUBSTATIONS, Raw
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import File
from adequa.model.cancellation import check_wanted
from adequa.model.errors import InputError, Problem, some

_SECTIONS = {
    "bus": "bus", "load": "load", "fixshunt": "fixed shunt", "voltagedroop": "voltage droop",
    "generator": "generator", "swdratset": "rating set", "acline": "branch", "sysswd": "switching device",
    "transformer": "transformer", "twotermdc": "two-terminal dc", "vscdc": "vsc", "ntermdc": "multi-terminal dc",
    "msline": "multi-section line", "facts": "facts", "swshunt": "switched shunt", "gne": "gne",
    "indmach": "induction machine", "interface": "interface",
}  # fmt: skip
# Tables that describe, set a solver, or belong to one of the above.
_OTHERS = {"caseid", "general", "gauss", "newton", "adjust", "tysl", "solver", "rating", "swdratnam", "area", "zone"}
_OTHERS |= {"owner", "iatrans", "iatransfer", "loadtype", "itfelmt", "impcor", "sub", "subnode", "subswd", "subterm"}
_OTHERS |= {"ntermdcconv", "ntermdcbus", "ntermdclink"}
# Equipment that is not modelled needs only its name, and whatever says that it is in use.
_NOT_MODELLED = {"gne": "'NAME= %NTERM=1", "facts": "'NAME= %MODE=1", "multi-terminal dc": "'NAME= %MDC=1"}
_RATED_BY_SET = "device with a rating set"


def recognises(file: File) -> bool:
    return bool(re.match(r"\s*+\{", file.text) and re.search(r'"caseid"\s*+:', file.text, re.IGNORECASE))


def read(file: File) -> Raw:
    tables = _Tables(file)
    headers = [tables.named(row, HEADER) for row in tables.rows("caseid")]
    if len(headers) != 1:
        raise InputError(Problem(file.name, "caseid", "must have one row"))
    raw = Raw.of(headers[0])
    layouts = Layouts(36, twelve_ratings=True).of_lines() | _NOT_MODELLED
    raw.notes += rawx_fields.cautions("caseid", tables.fields("caseid"), [])
    for table, section in _SECTIONS.items():
        for row in tables.rows(table):
            own = _RATED_BY_SET if table == "sysswd" and str(row.get("rsetnam") or "").strip() else section
            head = tables.named(row, layouts[own])
            parts = (tables.named(row, layouts[part], suffix) for part, suffix in _parts(section, head.get("K")))
            raw.records[section].append([head, *parts])
            check_rows(file.name, sum(map(len, raw.records.values())))
        if raw.records[section]:
            possible = [(section, ""), *_parts(section, None), *[(_RATED_BY_SET, "")] * (table == "sysswd")]
            known = [(layouts[part], suffix) for part, suffix in possible]
            raw.notes += rawx_fields.cautions(table, tables.fields(table), known)
    for row in tables.rows("impcor"):
        point = tables.named(row, "%ITABLE TAP REFACT IMFACT=0")
        if factor := complex(point["REFACT"], point["IMFACT"]):
            raw.corrections.setdefault(point["ITABLE"], []).append((point["TAP"], factor))
    if any(tables.rows("sub")):
        raw.notes.append(SUBSTATIONS)
    if unknown := [name for name in tables.network if name not in _SECTIONS and name not in _OTHERS]:
        raw.notes.append(f"RAWX tables that are not known, and not used: {some(unknown)}.")
    return raw


def _parts(section: str, third_bus: str | None) -> list[tuple[str, str]]:
    """What RAW has as further lines, each with the suffix of its fields."""
    if section == "transformer" and third_bus == "0":
        return [("two windings", ""), ("winding", "1"), ("last winding", "2")]
    if section == "transformer":
        return [("three windings", ""), *(("winding", number) for number in "123")]
    if section == "two-terminal dc":
        return [("converter", end) for end in "ri"]
    return [("vsc converter", end) for end in "12"] if section == "vsc" else []


class _Tables(Lines):
    def __init__(self, file: File) -> None:
        super().__init__(file)
        self._place = file.name
        content = parsed(file.text, file, "")
        network = content.get("network") if isinstance(content, dict) else None
        if not isinstance(network, dict):
            raise self.refusal("is missing; a RAWX file has its tables there", "network")
        self.network = {name.lower(): table for name, table in network.items()}

    def place(self) -> str:
        return self._place

    def fields(self, name: str) -> list[str]:
        self._place = f"{self.file.name}, {name}"
        table = self.network.get(name, {"fields": [], "data": []})
        if not isinstance(table, dict) or not all(isinstance(table.get(key), list) for key in ("fields", "data")):
            raise self.refusal("must hold the lists fields and data")
        fields = [str(field).strip().lower() for field in table["fields"]]
        if len(set(fields)) < len(fields):
            raise self.refusal("names a field twice", "fields")
        return fields

    def rows(self, name: str) -> Iterator[dict[str, Any]]:
        fields = self.fields(name)
        data = self.network[name]["data"] if name in self.network else []
        # A table of one row need not nest it.
        for number, row in enumerate([data] if data and not isinstance(data[0], list) else data, start=1):
            check_wanted()
            self._place = f"{self.file.name}, {name} row {number}"
            if not isinstance(row, list) or len(row) > len(fields):
                raise self.refusal(f"must be a list of at most {len(fields)} values, one for each field")
            if row:
                yield dict(zip(fields, row, strict=False))

    def named(self, row: dict[str, Any], layout: str, suffix: str = "") -> Record:
        items = [""] * len(layout.split())
        for index, kind, name, default in fields_of(layout):
            keys = rawx_fields.keys_of(name, suffix)
            key = next((key for key in keys if row.get(key) is not None), keys[0])
            if isinstance(value := row.get(key), list | dict):
                raise self.refusal("must be a number or a text", key)
            if value is not None:
                items[index] = "'" * (kind == "'") + str(value).strip()
            if not items[index] and default is ...:
                raise self.refusal("is missing", key)
        return self.record(items, layout)
