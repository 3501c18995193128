"""PSS/E's RAW format, versions 29 to 35. Ids hold the buses and the circuit or machine id: G101_1 is a
generator, L101_102_1 a line, T101_102_1 a transformer and S101_102_1 a switching device."""

from adequa.formats.readers.equipment import Builder
from adequa.formats.readers.psse import dc, network, sections, solution, transformers
from adequa.formats.readers.psse.sections import recognises
from adequa.formats.readers.text import File
from adequa.model.draft import Draft

__all__ = ["read", "recognises"]


def read(title: str, file: File) -> Draft:
    raw = sections.read(file)
    case = Builder(title, raw.base_mva)
    case.draft.notes += raw.notes
    buses = {bus["I"]: bus for bus in raw.single("bus")}
    network.add(raw, buses, case)
    transformers.add(raw, buses, case)
    dc.add(raw, buses, case)
    if not case.draft.problems:
        solution.recover_converter_mvar(case.draft)
    case.settle_units()
    return case.finish()
