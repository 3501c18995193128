"""The root group's attributes: the version, the units and the time steps."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Self

import numpy as np

from adequa.formats.readers.limits import MOST_LINES
from adequa.formats.readers.pras.hdf5 import Hdf5File
from adequa.formats.readers.pras.layout import KW_IN, KWH_IN, SECONDS_IN, VERSION_ATTRIBUTE
from adequa.formats.readers.row_limit import check_rows
from adequa.model.arrays import Floats
from adequa.model.dates import when
from adequa.model.time_zones import HOUR_S

_OLDEST, _NEWEST = (0, 5), (0, 9)


@dataclass(frozen=True)
class Header:
    version: tuple[int, ...]
    start: datetime
    steps: int
    step_s: int
    unit_kw: int
    unit_kwh: int

    @classmethod
    def of(cls, source: Hdf5File) -> Self:
        header = cls(
            version=_version(source),
            start=_start(source),
            steps=_count(source, "timestep_count"),
            step_s=_count(source, "timestep_length") * _unit(source, "timestep_unit", SECONDS_IN),
            unit_kw=_unit(source, "power_unit", KW_IN),
            unit_kwh=_unit(source, "energy_unit", KWH_IN),
        )
        if header.step_s % HOUR_S and HOUR_S % header.step_s:
            fault = f"a step of {header.step_s:,} seconds neither divides an hour nor is a whole number of hours"
            raise source.fault("timestep_length", fault)
        if not header.hours:
            raise source.fault("timestep_count", "covers less than an hour")
        check_rows(f"{source.name}: timestep_count", header.hours, may_be_hours=True)
        if max(header.steps, header.hours) > MOST_LINES:
            raise source.fault("timestep_count", f"gives more than the limit of {MOST_LINES:,} steps or hours")
        return header

    @property
    def step_h(self) -> float:
        return self.step_s / HOUR_S

    @property
    def hours(self) -> int:
        return self.steps * self.step_s // HOUR_S

    def by_hour(self, values: Floats) -> Floats:
        """A long step is repeated for each of its hours, and short steps are averaged. One value stays one value."""
        if len(values) == 1 or self.step_s == HOUR_S:
            return values
        if self.step_s > HOUR_S:
            return np.repeat(values, self.step_s // HOUR_S)
        return values[: self.hours * HOUR_S // self.step_s].reshape(self.hours, -1).mean(axis=1)

    def notes(self) -> list[str]:
        if self.step_s >= HOUR_S:
            return []
        left_s = self.steps * self.step_s % HOUR_S
        note = (
            f"The file's steps of {self.step_s / 60:g} minutes are averaged over each hour, which hides any shortage "
            "that the hour's mean does not show."
        )
        return [note + f" The last {left_s / 60:g} minutes are left out." * bool(left_s)]


def _version(source: Hdf5File) -> tuple[int, ...]:
    text = str(source.attribute(VERSION_ATTRIBUTE))[:40]
    found = re.fullmatch(r"v([0-9]+)\.([0-9]+)\.([0-9]+)", text)
    version = tuple(map(int, found.groups())) if found else ()
    if not _OLDEST <= version[:2] <= _NEWEST:
        known = "v{}.{} to v{}.{}".format(*_OLDEST, *_NEWEST)
        raise source.fault(VERSION_ATTRIBUTE, f"is {text!r}, and the versions that are read are {known}")
    return version


def _start(source: Hdf5File) -> datetime:
    text = str(source.attribute("start_timestamp"))
    try:
        return when(text, needs_year=True).time
    except ValueError as error:
        raise source.fault("start_timestamp", str(error)) from None


def _count(source: Hdf5File, name: str) -> int:
    value = source.attribute(name)
    if isinstance(value, str) or not value >= 1 or value % 1 != 0:
        raise source.fault(name, f"must be a whole number above 0, not {str(value)[:40]!r}")
    return int(value)


def _unit(source: Hdf5File, name: str, sizes: dict[str, int]) -> int:
    unit = str(source.attribute(name))
    if unit not in sizes:
        raise source.fault(name, f"must be one of {', '.join(sizes)}, not {unit[:40]!r}")
    return sizes[unit]
