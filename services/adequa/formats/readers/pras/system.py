"""A file's devices in MW, MWh and hours, and the draft that they go into."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from adequa.formats.readers.limits import MOST_CELLS
from adequa.formats.readers.pras.hdf5 import Hdf5File
from adequa.formats.readers.pras.header import Header
from adequa.formats.readers.pras.layout import CORE_FIELDS, ENERGIES, POWERS, STATIC
from adequa.formats.readers.row_limit import check_rows
from adequa.model.arrays import Floats
from adequa.model.columns import LARGEST
from adequa.model.draft import Draft, Row
from adequa.model.errors import some

# The ranges of the datasets that are neither powers, energies nor shares.
_RANGES = {
    "borrowedenergyinterest": (-1.0, LARGEST),
    "allowablepaybackperiod": (0.0, np.inf),
    "energybudget": (0.0, np.inf),
}


@dataclass
class Device:
    """A row of a group's `_core`, with its part of each dataset: a value for each hour, or one for all of them."""

    where: str
    core: dict[str, str]
    values: dict[str, Floats] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.core.get("name") or " to ".join(self.core.values())

    def __getitem__(self, dataset: str) -> Floats:
        return self.values[dataset]


def varies(values: Floats) -> bool:
    return bool(np.ptp(values) > 1e-12 * np.abs(values).max())


class System:
    def __init__(self, source: Hdf5File, draft: Draft) -> None:
        self.source = source
        self.draft = draft
        self.header = Header.of(source)
        self.regions: set[str] = set()
        self._devices = 0
        self._series_with_digest: dict[bytes, str] = {}
        self._warned: dict[str, list[str]] = defaultdict(list)

    def devices(self, group: str, *datasets: str, **optional: float) -> list[Device]:
        """Reads a group, if the file has it. Each keyword is a dataset that may be absent, with its value then."""
        if not self.source.has(group):
            return []
        records = self.source.records(f"{group}/_core", CORE_FIELDS[group])
        self._devices += len(records)
        check_rows(f"{self.source.name}: {group}/_core", self._devices)
        devices = [
            Device(f"{self.source.name}: {group}/_core, row {row}", core) for row, core in enumerate(records, start=1)
        ]
        self._check_core(group, devices)
        for dataset in (*datasets, *optional) if devices else ():
            if dataset in optional and not self.source.has(f"{group}/{dataset}"):
                columns = [np.array([optional[dataset]])] * len(devices)
            else:
                columns = self._columns(group, dataset, devices)
            for device, values in zip(devices, columns, strict=True):
                device.values[dataset] = values
        return devices

    def add(self, table: str, device: Device, cells: dict[str, Any]) -> None:
        self.draft.tables[table].append(Row(device.where, {name: cell for name, cell in cells.items() if cell != ""}))

    def series(self, name: str, values: Floats) -> str:
        """Adds a series and returns its name, which is that of an earlier one if they are equal."""
        digest = hashlib.sha256(values.tobytes()).digest()
        if digest not in self._series_with_digest:
            if (len(self.draft.series) + 1) * self.header.hours > MOST_CELLS:
                raise self.source.fault(name, f"brings the case's series past the limit of {MOST_CELLS:,} numbers")
            while name in self.draft.series:
                name += "'"
            self.draft.series[name] = np.broadcast_to(values, self.header.hours).tolist()
            self._series_with_digest[digest] = name
        return self._series_with_digest[digest]

    def peak_and_series(self, name: str, values: Floats) -> tuple[float, str]:
        """Returns the highest value, and the series of fractions of it if the values vary."""
        peak = float(values.max())
        return peak, self.series(name, values / peak) if varies(values) else ""

    def constant(self, device: Device, dataset: str) -> float:
        """Returns the value of a quantity that a case cannot vary by the hour."""
        if not varies(values := device[dataset]):
            return float(values[0])
        self.warn(f"The mean of {dataset} is used, since a case cannot vary it by the hour", device)
        return float(values.mean())

    def warn(self, what: str, device: Device) -> None:
        """Devices with the same warning are listed together after it."""
        self._warned[what].append(device.name)

    def notes(self) -> list[str]:
        notes = self.header.notes() + [f"{what}: {some(names)}." for what, names in self._warned.items()]
        if unread := self.source.unread():
            notes.append(f"Parts of the PRAS file that are not used: {some(unread)}.")
        return notes

    def _check_core(self, group: str, devices: list[Device]) -> None:
        seen = set()
        for row, device in enumerate(devices, start=1):
            core = device.core
            regions = [region for name, region in core.items() if name.startswith("region")]
            key = core.get("name", frozenset(regions))
            fault = ""
            if not key or not all(text.isprintable() for text in core.values()):
                fault = "has an empty name or a control character"
            elif unknown := [region for region in regions if region not in self.regions]:
                fault = f"names the region {unknown[0]!r}, which is not in regions/_core"
            elif len(set(regions)) < len(regions):
                fault = f"starts and ends in region {regions[0]}"
            elif key in seen:
                fault = f"repeats {device.name}"
            if fault:
                raise self.source.fault(f"{group}/_core", f"row {row} {fault}")
            seen.add(key)

    def _columns(self, group: str, dataset: str, devices: list[Device]) -> list[Floats]:
        header = self.header
        path = f"{group}/{dataset}"
        if dataset in STATIC:
            columns = list(self.source.vector(path, len(devices))[:, None])
        else:
            columns = self.source.columns(path, header.steps, len(devices), max(header.steps, header.hours))
        unit = header.unit_kw if dataset in POWERS else header.unit_kwh if dataset in ENERGIES else None
        low, high = (0.0, LARGEST * 1000 / unit) if unit else _RANGES.get(dataset, (0.0, 1.0))
        for place, (device, values) in enumerate(zip(devices, columns, strict=True)):
            if len(wrong := np.flatnonzero(~((values >= low) & (values <= high)))):
                fault = f"must be from {low:g} to {high:g}, not {values[wrong[0]]:g}"
                raise self.source.fault(path, f"{fault}, for {device.name} in step {wrong[0] + 1:,}")
            columns[place] = header.by_hour(values * unit / 1000 if unit else values)
        return columns
