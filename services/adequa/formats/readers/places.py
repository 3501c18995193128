"""A table of bus names and coordinates that lies beside a network file."""

from adequa.formats.readers.sheet import read_sheet, whole_number
from adequa.formats.readers.text import File
from adequa.model.columns import Column
from adequa.model.draft import Draft
from adequa.model.errors import Problem, some

SUFFIX = "_buses"
_IDS = ("bus", "bus_i", "bus_number", "bus_num", "bus_id", "number", "id")
_OURS = {
    "name": "name",
    "bus_name": "name",
    "latitude": "latitude",
    "lat": "latitude",
    "longitude": "longitude",
    "lon": "longitude",
    "long": "longitude",
    "lng": "longitude",
}


def recognises(file: File) -> bool:
    return file.stem.endswith(SUFFIX)


def apply(file: File, draft: Draft) -> None:
    columns = dict.fromkeys(_IDS, Column(str))
    columns |= {name: Column(str if ours == "name" else float) for name, ours in _OURS.items()}
    buses = {row.cells.get("id"): row for row in draft.tables["buses"]}
    unknown = []
    if not (rows := read_sheet(file, columns, [], draft)):
        draft.notes.append(f"{file.base_name} has no rows.")
    for row in rows:
        bus = next((whole_number(row.cells[name]) for name in _IDS if name in row.cells), None)
        if bus is None:
            draft.problems.append(Problem(row.where, "bus", "is missing"))
        elif bus in buses:
            buses[bus].cells |= {ours: row.cells[name] for name, ours in _OURS.items() if name in row.cells}
        else:
            unknown.append(bus)
    if unknown:
        draft.notes.append(f"Buses of {file.base_name} that the network does not have: {some(unknown)}.")
