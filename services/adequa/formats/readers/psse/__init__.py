"""PSS/E's RAW format, versions 29 to 36, and RAWX.

Ids hold the buses and the circuit or machine id: G101_1 is a
generator, L101_102_1 a line, T101_102_1 a transformer and S101_102_1 a switching device."""

from adequa.formats.readers.equipment import Builder
from adequa.formats.readers.psse import dc, multi_section, network, rawx, sections, solution, transformers
from adequa.formats.readers.text import File
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem


def recognises(file: File) -> bool:
    return rawx.recognises(file) or sections.recognises(file)


def read(title: str, file: File) -> Draft:
    raw = rawx.read(file) if rawx.recognises(file) or file.suffix == ".rawx" else sections.read(file)
    case = Builder(title, raw.base_mva)
    case.draft.notes += raw.notes
    buses = {bus["I"]: bus for bus in raw.single("bus")}
    if raw.adds_at:
        _check_whole(raw, set(buses))
        case.draft.notes.append("IC says that the file adds to another case, but it is read as a whole case.")
    network.add(raw, buses, case)
    transformers.add(raw, buses, case)
    dc.add(raw, buses, case)
    multi_section.join(raw, case)
    if not case.draft.problems:
        solution.recover_converter_mvar(case.draft)
    case.settle_units()
    return case.finish()


def _check_whole(raw: sections.Raw, buses: set[str]) -> None:
    equipment = [one for name in ("load", "generator", "branch", "transformer") for one in raw.single(name)]
    unknown = {one.get(end, "0") for one in equipment for end in "IJK"} - buses - {"0"}
    if unknown or not raw.single("generator"):
        lacking = f"bus {min(unknown)}" if unknown else "generator"
        message = f"the file holds changes to another case, and has no {lacking}; save the whole case"
        raise InputError(Problem(raw.adds_at, "IC", message))
