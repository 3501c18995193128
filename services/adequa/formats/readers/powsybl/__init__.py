"""CGMES and UCTE-DEF, through pypowsybl's model of the network. Ids are the files' own."""

import io
import re
import zipfile
from collections.abc import Sequence

from adequa.formats.readers.extras import using
from adequa.formats.readers.powsybl import branches, injections
from adequa.formats.readers.powsybl import profiles as cgmes
from adequa.formats.readers.powsybl.grid import Grid
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import File
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem, some

_DECLARATION = re.compile(rb"""<\?xml[^>]{0,40}encoding=["']([\w.-]+)["'][^>]{0,40}>""")
# The library parses a file whole, so what will become rows is counted first.
_CGMES_ROW = re.compile(
    rb"<\w+:(?:TopologicalNode|ACLineSegment|PowerTransformer|SynchronousMachine|EnergyConsumer|\w*ConformLoad) rdf:ID"
)
_UCTE_ROW = re.compile(rb"^[^#\s]", re.MULTILINE)


def recognises(file: File) -> bool:
    """UCTE-DEF."""
    return bool(re.search(r"^##N\s*?$", file.text, re.MULTILINE))


def is_cgmes(file: File) -> bool:
    return b"RDF" in _head(file) and b"iec.ch/TC57" in _head(file)


def _head(file: File) -> bytes:
    """The same in UTF-8 as in UTF-16."""
    return file.data[:20_000].replace(b"\0", b"")


def _as_utf8(file: File) -> bytes:
    """pypowsybl reads no other encoding, whatever the file declares."""
    data = file.data
    declared = _DECLARATION.search(_head(file)[:200])
    name = declared[1].decode().lower() if declared else "utf-8"
    if b"\0" in data[:4] or name != "utf-8":
        try:
            text = file.text if b"\0" in data[:4] else data.decode(name)
        except (LookupError, ValueError) as error:
            raise InputError(Problem(file.name, "", f"is not in the encoding {name} that it declares")) from error
        data = _DECLARATION.sub(b'<?xml version="1.0" encoding="UTF-8"?>', text.encode(errors="replace"), count=1)
    if b"<!DOCTYPE" in data:
        raise InputError(Problem(file.name, "", "declares XML entities, which CGMES does not use"))
    return data


def read(title: str, file: File) -> Draft:
    # Columns count characters, and trailing blanks may have been trimmed.
    text = file.text.encode("ascii", errors="replace")
    # A transformer can take a second line, for its regulation.
    check_rows(file.name, sum(1 for _ in _UCTE_ROW.finditer(text)) // 2)
    return _read(title, file.name, "UCTE-DEF", {"case.uct": text})


def read_cgmes(title: str, files: Sequence[File]) -> Draft:
    """A model's profiles, with its boundary set if it needs one."""
    profiles = [file for file in files if is_cgmes(file)]
    parts = {f"case_{number}_{file.stem.upper()}.xml": _as_utf8(file) for number, file in enumerate(profiles)}
    check_rows(title, sum(1 for data in parts.values() for _ in _CGMES_ROW.finditer(data)))
    draft = _read(title, profiles[0].name if len(profiles) == 1 else title, "CGMES", parts)
    if unused := [file.base_name for file in files if not is_cgmes(file)]:
        draft.notes.append(f"Files not used: {some(unused)}.")
    if not any(b"SteadyStateHypothesis" in _head(file) for file in profiles):
        draft.notes.append("No SSH profile is given, so loads, outputs and switch positions may be missing.")
    return draft


def _read(title: str, where: str, what: str, parts: dict[str, bytes]) -> Draft:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    with using("pypowsybl", "powsybl", where, what):
        import pypowsybl

        try:
            network = pypowsybl.network.load_from_binary_buffer(packed)
        except pypowsybl.PyPowsyblError as error:
            if "BaseVoltage" in str(error):
                raise InputError(Problem(where, "", f"{error}; give the boundary set with the profiles")) from error
            raise
        grid = Grid(title, where, network)
        objects = cgmes.objects(parts.values() if what == "CGMES" else ())
        grid.case.draft.notes += cgmes.missing_parts(objects)
        branches.add(grid, cgmes.converter_ratings_mw(objects))
        injections.add(grid)
        return grid.case.finish()
