"""RAWX's names for the items of a RAW record, and the warnings about fields that a table lacks or adds."""

import re
from collections.abc import Iterator

from adequa.formats.readers.psse.records import fields_of
from adequa.model.errors import some

# RAWX's names for an item, where they differ from RAW's.
_RENAMED = {
    "I": "ibus", "J": "jbus", "K": "kbus", "ID": "loadid shntid machid mslid imid",
    "STATUS": "stat", "ST": "stat status", "STAT": "stat status", "R": "rpu", "X": "xpu", "B": "bpu", "DGENF": "dgenm",
    **{f"{item}{a}{b}": f"{item.lower()}{a}_{b}" for item in ("R", "X", "SBASE") for a, b in ("12", "23", "31")},
}  # fmt: skip
# By table, the fields of the format that no study needs.
_NOT_NEEDED = {
    "bus": "evhi|evlo",
    "load": "area|zone|owner|scale|loadtype",
    "fixshunt": "",
    "generator": "nreg|zr|zx|gtap|rmpct|baslod|droopname",
    "acline": "met",
    "sysswd": "nstat|met|stype",
    "transformer": "nmetr?|vecgrp|(cont|node|vma|vmi|ntp|cr|cx|cnxa)[123]",
    "twotermdc": "vcmod|delti|met(er)?|dcvmin|cccitmx|cccacc|(rc|tmx|tmn|stp|ic|nd|if|it|id|xcap)[ri]",
    "vscdc": "(pwf|maxq|minq|vsreg|remot|nreg|rmpct)[12]",
    "swshunt": "adjm|vswhi|vswlo|swreg|swrem|nreg|rmpct|rmidnt",
}
_NAME_OR_OWNER = "name|[of][1-4]"
# Fields whose default decides a study's result, with that default.
_DECISIVE = {"caseid": ("SBASE", "100 MVA"), "load": ("PL", "0 MW"), "generator": ("PT", "9999 MW")}


def keys_of(name: str, suffix: str = "") -> list[str]:
    """The fields that may hold an item. The suffix says which winding or converter it belongs to."""
    own = [name.lower() + suffix, f"wdg{suffix}{name.lower()}"]
    return [*_RENAMED.get(name, "").split(), *(own[::-1] if suffix and name.startswith("RATE") else own)]


def cautions(table: str, fields: list[str], parts: list[tuple[str, str]]) -> Iterator[str]:
    """`parts` are all the layouts that the table's rows may have, each with its suffix."""
    if table in _DECISIVE and (name := _DECISIVE[table][0].lower()) not in fields:
        yield f"The RAWX table {table} has no field {name}, so it takes PSS/E's default of {_DECISIVE[table][1]}."
    if table in _NOT_NEEDED:
        read = {key for layout, suffix in parts for _, _, name, _ in fields_of(layout) for key in keys_of(name, suffix)}
        standard = re.compile(f"{_NOT_NEEDED[table]}|{_NAME_OR_OWNER}")
        if unknown := [field[:40] for field in fields if field not in read and not standard.fullmatch(field)]:
            yield f"Fields of the RAWX table {table} that are not known, and not used: {some(unknown)}."
