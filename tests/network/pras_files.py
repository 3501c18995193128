"""PRAS files made with h5py alone, as the format's specification describes them."""

import io

import h5py
import numpy as np

from adequa.formats.readers import read_case
from adequa.formats.readers.text import File

FIELDS = {
    "regions": ["name"],
    "interfaces": ["region_from", "region_to"],
    "lines": ["name", "category", "region_from", "region_to"],
}
SOUND = {"failureprobability": 0.0, "repairprobability": 1.0}
LOSSLESS = {"chargeefficiency": 1.0, "dischargeefficiency": 1.0, "carryoverefficiency": 1.0}
STATIC = ("initialsoc", "initialborrowedload", "energybudget")


def pras(steps, groups, edit=None, **attributes):
    """`groups` gives each device's row of `_core` and its datasets, each one value or a value for every step."""
    attributes = {
        "pras_dataversion": "v0.8.0",
        "start_timestamp": "2030-07-01T00:00:00-07:00",
        "timestep_count": steps,
        "timestep_length": 1,
        "timestep_unit": "h",
        "power_unit": "MW",
        "energy_unit": "MWh",
    } | attributes
    with h5py.File(data := io.BytesIO(), "w") as file:
        for name, value in attributes.items():
            file.attrs[name] = np.bytes_(value) if isinstance(value, str) else value
        for group, devices in groups.items():
            fields = FIELDS.get(group, ["name", "category", "region"])
            file[f"{group}/_core"] = np.array(list(devices), dtype=[(field, "S128") for field in fields])
            for name in next(iter(devices.values())):
                if name in STATIC:
                    file[f"{group}/{name}"] = [own[name] for own in devices.values()]
                    continue
                table = np.column_stack([np.broadcast_to(own[name], steps) for own in devices.values()])
                kind = np.uint32 if table.dtype.kind == "i" else float
                file.create_dataset(f"{group}/{name}", data=table.astype(kind), compression="gzip")
        if edit:
            edit(file)
    return data.getvalue()


def opened(data):
    return read_case("small", [File("small.pras", data)])


def one_region(load, capacity, **others):
    """A region whose one generator never fails, with one device of each group that is named."""
    groups = {"regions": {("A",): {"load": load}}, "generators": {("G", "gas", "A"): SOUND | {"capacity": capacity}}}
    return groups | {group: {(group[0].upper() * 2, "", "A"): SOUND | own} for group, own in others.items()}


def two_regions():
    """The west's unit is out for 0.01 / (0.01 + 0.09) = 0.1 of the time, and the line for 0.05 / 0.25 = 0.2."""
    unit = {"capacity": 200, "failureprobability": 0.01, "repairprobability": 0.09}
    line = {"forwardcapacity": 5, "backwardcapacity": 50, "failureprobability": 0.05, "repairprobability": 0.2}
    return {
        "regions": {("west",): {"load": 100}, ("east",): {"load": [60, 80]}},
        "generators": {("W", "coal", "west"): unit, ("E", "wind", "east"): SOUND | {"capacity": [50, 40]}},
        "interfaces": {("west", "east"): {"forwardcapacity": [99, 30], "backwardcapacity": 99}},
        "lines": {("L", "ac", "east", "west"): line},
    }
