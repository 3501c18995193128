"""A MATPOWER change table as a contingency list: the rows with one label are one contingency."""

import re

import numpy as np

from adequa.formats.readers.lists.entries import Entry, as_rows
from adequa.formats.readers.matpower import interpreter
from adequa.formats.readers.matpower.constants import INDEX_FUNCTIONS
from adequa.formats.readers.names import Names
from adequa.formats.readers.text import File
from adequa.model.draft import Draft, Row
from adequa.model.errors import InputError, Problem

_CT = INDEX_FUNCTIONS["idx_ct"]
# By table and status column, how the ids of its rows begin.
_STATUSES = {
    (_CT["CT_TBRCH"], INDEX_FUNCTIONS["idx_brch"]["BR_STATUS"]): "branch:L",
    (_CT["CT_TGEN"], INDEX_FUNCTIONS["idx_gen"]["GEN_STATUS"]): "generator:G",
}


def recognises(file: File) -> bool:
    return file.suffix == ".m" or bool(re.search(r"\bchgtab[ \t]*+=|\bCT_T(?:BRCH|GEN)\b", file.text))


def read(file: File, draft: Draft) -> list[Row]:
    variables, outputs = interpreter.variables(file)
    name = outputs[0] if outputs else "chgtab"
    table = variables.get(name)
    if table is None or not isinstance(table.value, np.ndarray) or table.value.shape[1] != _CT["CT_NEWVAL"]:
        raise InputError(Problem(file.name, name, "must be a change table, with 7 columns in every row"))
    names = Names(draft)
    entries: dict[float, Entry] = {}
    for index, values in enumerate(table.value.tolist()):
        where = table.place(file, name, index)
        label, _, kind, row, column, change, value = values
        if np.isnan(values).any() or row < 0 or row % 1:
            raise InputError(Problem(where, name, "the row must hold 7 numbers, with a whole number as CT_ROW"))
        entry = entries.setdefault(label, Entry(f"{label:.15g}", where))
        prefix = _STATUSES.get((kind, column))
        if not (prefix and row and value == 0 and change in (_CT["CT_REP"], _CT["CT_REL"])):
            entry.whole = False
        elif (member := f"{prefix}{row:.0f}") in names.rows:
            entry.members.append(names.short(member))
        else:
            entry.missing.append(Problem(where, "CT_ROW", f"the case has no {member.replace(':', ' ')}"))
    if table.value[:, _CT["CT_PROB"] - 1].any():
        draft.notes.append(f"{file.base_name}: the probabilities are not used, since they give no rate or duration.")
    return as_rows(list(entries.values()), draft)
