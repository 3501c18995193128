"""Which reader a case's files need, by their content."""

from collections.abc import Sequence

from adequa.formats.readers import (
    archives,
    gmlc,
    matpower,
    other_tools,
    pandapower,
    places,
    powsybl,
    pras,
    psse,
    pypsa,
    tables,
    workbook,
)
from adequa.formats.readers.text import File
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem, some

# Each has `recognises(file)` and `read(title, file)`, and its suffixes settle what the content does not.
_READERS = [
    (pras, (".pras",)),
    (pypsa, (".nc",)),
    (psse, (".raw", ".rawx")),
    (pandapower, ()),
    (powsybl, (".uct", ".ucte")),
    (matpower, (".m", ".mat")),
]


def read(title: str, given: Sequence[File], time_zone: str = "") -> Draft:
    files = archives.unpack(given)
    if pypsa.is_folder(files):
        return pypsa.read_folder(title, files)
    if gmlc.recognises(files):
        return gmlc.read(title, files)
    if any(map(powsybl.is_cgmes, files)):
        return powsybl.read_cgmes(title, files)
    if len(files) == 1:
        return _read_one(title, files[0], time_zone)
    if not any(file.stem in ("buses", "generators") for file in files):
        cases = [file for file in files if any(reader.recognises(file) for reader, _ in _READERS)]
        if len(cases) > 1:
            raise InputError(Problem(title, "", f"holds several cases; give one: {some(file.name for file in cases)}"))
        if cases:
            draft = _read_one(title, cases[0], time_zone)
            others = [file for file in files if file is not cases[0]]
            for file in filter(places.recognises, others):
                places.apply(file, draft)
            if unused := [file.base_name for file in others if not places.recognises(file)]:
                draft.notes.append(f"Files not used: {some(unused)}.")
            return draft
    other_tools.refuse_their_files(title, [file.base_name for file in files])
    return tables.read(title, files, time_zone)


def _read_one(title: str, file: File, time_zone: str) -> Draft:
    if not file.data.strip():
        raise InputError(Problem(file.name, "", "is empty"))
    if workbook.recognises(file):
        return tables.read(title, workbook.sheets(file), time_zone)
    for reader, _ in _READERS:
        if reader.recognises(file):
            draft = reader.read(title, file)
            if not file.data.startswith(b"MATLAB") and not all(
                row.cells.get("name", "").isascii() for row in draft.tables["buses"]
            ):
                draft.notes += file.code_page_notes
            return draft
    for reader, suffixes in _READERS:
        if file.suffix in suffixes:
            return reader.read(title, file)
    other_tools.refuse_their_files(file.name, [file.base_name])
    other_tools.refuse_their_xml(file.name, file.base_name, file.data)
    raise InputError(Problem(file.name, "", f"is not a case in a known format. {other_tools.WHAT_IS_READ}"))


def sheets(given: File) -> list[File]:
    """The tables in a file that may be compressed, or a workbook."""
    files = archives.unpack([given])
    found = [sheet for file in files for sheet in (workbook.sheets(file) if workbook.recognises(file) else [file])]
    if not found:
        raise InputError(Problem(given.name, "", "holds no table"))
    return found
