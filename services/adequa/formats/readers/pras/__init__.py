"""The .pras files of NREL's Probabilistic Resource Adequacy Suite. docs/pras.md gives the mapping."""

from adequa.formats.readers.extras import using
from adequa.formats.readers.pras import regions, resources
from adequa.formats.readers.pras.hdf5 import Hdf5File
from adequa.formats.readers.pras.layout import SIGNATURE, VERSION_ATTRIBUTE
from adequa.formats.readers.pras.system import System
from adequa.formats.readers.row_limit import check_draft
from adequa.formats.readers.text import File
from adequa.formats.readers.weather_years import dated_years
from adequa.model.draft import Draft


def recognises(file: File) -> bool:
    """HDF5 stores an attribute's name as plain text, so this needs no library."""
    return file.data.startswith(SIGNATURE) and VERSION_ATTRIBUTE.encode() in file.data


def read(title: str, file: File) -> Draft:
    draft = Draft(title)
    with using("h5py", "pras", file.name, "a PRAS file"), Hdf5File(file) as source:
        system = System(source, draft)
        regions.add_regions(system)
        resources.add_resources(system)
        regions.add_lines(system)
        draft.notes += system.notes()
    dated_years(draft, system.header.start, system.header.hours, file.name)
    check_draft(draft, file.name)
    return draft
