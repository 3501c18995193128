"""pandapower's JSON. Ids are a table's name and the row's index, such as line_3; a bus's is its index."""

import re

from adequa.formats.readers.equipment import Builder
from adequa.formats.readers.extras import using
from adequa.formats.readers.pandapower import branches, frames, injections
from adequa.formats.readers.text import File
from adequa.model.draft import DEFAULT_BASE_MVA, Draft

_NOT_MODELLED = (
    "controller", "svc", "ssc", "tcsc", "vsc", "vsc_stacked", "vsc_bipolar", "line_dc", "load_dc", "source_dc",
)  # fmt: skip


def recognises(file: File) -> bool:
    return bool(re.match(r"\s*+\{", file.text)) and ("pandapower" in file.text or '"ext_grid"' in file.text)


def read(title: str, file: File) -> Draft:
    with using("pandapower", "pandapower", file.name, "a pandapower network"):
        tables = frames.Tables(file)
        case = Builder(title, DEFAULT_BASE_MVA)
        buses = injections.add_buses(tables, case)
        branches.add(tables, buses, case)
        injections.add(tables, buses, case)
        for name in tables.left_out(_NOT_MODELLED):
            case.name("pandapower tables that are not modelled", name)
        return case.finish()
