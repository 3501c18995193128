"""The file that PyPSA's export_to_netcdf writes.

For generators, `generators_i` holds the names and `generators_p_nom` an attribute. `generators_t_p_max_pu` holds a
series by snapshot, for the names in `generators_t_p_max_pu_i`.
"""

import io
import math
import re
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cache, partial
from typing import Any

import numpy as np

from adequa.formats.readers.extras import using
from adequa.formats.readers.hdf5_heaps import objects_in
from adequa.formats.readers.limits import MOST_LINES
from adequa.formats.readers.pypsa.hdf5 import Variables
from adequa.formats.readers.pypsa.network import (
    TABLES,
    Cell,
    Network,
    Series,
    Table,
    as_text,
    check_names,
    fault,
    scenarios_refused,
)
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import File

_HDF5 = b"\x89HDF\r\n\x1a\n"
_CLASSIC_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_SECONDS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}
_SECONDS_PER_UNIT = _SECONDS | {"milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
_CALENDARS = (None, "proleptic_gregorian", "gregorian", "standard")
# What reading a damaged variable raises.
_DAMAGE = (OSError, RuntimeError, KeyError, TypeError, OverflowError, struct.error, zlib.error)


def recognises(file: File) -> bool:
    """It goes by the names that the file holds, so that it needs no library."""
    data = file.data
    if not data.startswith((_HDF5, *_CLASSIC_NETCDF)) or b"pras_dataversion" in data:
        return False
    return b"pypsa_version" in data or b"buses_i" in data


@contextmanager
def opened(file: File) -> Iterator[Network]:
    if file.data.startswith(_CLASSIC_NETCDF):
        raise fault(file.name, "", "is netCDF-3. Export the network again with the netCDF4 package installed")
    if not file.data.startswith(_HDF5):
        raise fault(file.name, "", "is not a netCDF-4 file")
    heap_objects = objects_in(file)
    with using("h5py", "pypsa", file.name, "a PyPSA network in netCDF"):
        import h5py

        with h5py.File(io.BytesIO(file.data), "r") as root:
            yield _network(file, Variables(file, root, heap_objects))


def _network(file: File, variables: Variables) -> Network:
    if "buses_i" not in variables.names:
        if "buses" in variables.names and "network" in variables.names:
            raise fault(file.name, "", "is from PyPSA's export_to_hdf5. Use export_to_netcdf or export_to_csv_folder")
        raise fault(file.name, "", "is not a PyPSA network: it has no variable buses_i")
    if "scenario" in variables.names:
        raise scenarios_refused(file.name)
    snapshots = _snapshots(file, variables)
    tables = {name: _table(file, variables, name, len(snapshots.names)) for name in TABLES}
    objectives = [variables.attribute("/", name) for name in ("network_objective", "network__objective")]
    has_objective = any(isinstance(value, float) and not math.isnan(value) for value in objectives)
    return Network(file.name, tables, snapshots, has_objective)


def _later(read: Callable[..., Any], variables: Variables, name: str, *more: Any) -> Callable[[], Any]:
    return cache(partial(_naming_damage, read, variables, name, *more))


def _naming_damage(read: Callable[..., Any], variables: Variables, name: str, *more: Any) -> Any:
    try:
        return read(variables, name, *more)
    except _DAMAGE as error:
        raise fault(variables.where(name), "", f"is damaged: {str(error)[:200]}") from error


def _names(variables: Variables, name: str, is_time: bool = False) -> list[str]:
    count = (variables.shape(name) or (0,))[0]
    check_rows(variables.where(name), count, may_be_hours=is_time)
    if count > MOST_LINES:
        raise fault(variables.where(name), "", f"has more than the limit of {MOST_LINES:,} rows")
    cells = _column(variables, name, count)
    units = variables.attribute(name, "units") if is_time else None
    return _stamps(variables, name, cells, str(units)) if units else list(map(as_text, cells))


def _column(variables: Variables, name: str, count: int) -> list[Cell]:
    if variables.shape(name)[:1] != (count,) or (values := variables.values(name)).ndim != 1:
        raise fault(variables.where(name), "", f"must hold one value for each of its table's {count:,} rows")
    return values.tolist()


def _table(file: File, variables: Variables, component: str, snapshots: int) -> Table:
    own = [name for name in variables.names if name.startswith(f"{component}_")]
    if not own:
        return Table()
    names = _naming_damage(_names, variables, f"{component}_i")
    table = Table(names, lambda row: f"{file.name}, {component} {names[row][:60]!r}")
    for name in own:
        attribute = name.removeprefix(f"{component}_")
        if attribute == "i" or (attribute.startswith(("t_", "pw_")) and attribute.endswith("_i")):
            continue
        if attribute.startswith("t_"):
            table.series[attribute.removeprefix("t_")] = _later(_series, variables, name, table, snapshots)
        else:
            table.columns[attribute] = _later(_column, variables, name, len(names))
    return table


def _series(variables: Variables, name: str, table: Table, snapshots: int) -> Series:
    names = _naming_damage(_names, variables, f"{name}_i")
    if variables.shape(name) != (snapshots, len(names)) or (values := variables.values(name)).dtype != np.float64:
        raise fault(
            variables.where(name), "", f"must hold numbers for {snapshots:,} snapshots and {len(names):,} names"
        )
    return check_names(Series(variables.where(name), names, values), table)


def _snapshots(file: File, variables: Variables) -> Table:
    keys = [name for name in ("snapshots_timestep", "snapshots_snapshot", "snapshots") if name in variables.names]
    if not keys:
        return Table()
    stamps = _naming_damage(_names, variables, keys[0], True)
    table = Table(stamps, lambda row: f"{file.name}, snapshot {row + 1}")
    for name in variables.names:
        if name.startswith("snapshots_") and name != keys[0]:
            table.columns[name.removeprefix("snapshots_")] = _later(_column, variables, name, len(stamps))
    return table


def _stamps(variables: Variables, name: str, counts: list[Any], units: str) -> list[str]:
    """Takes units such as "hours since 2013-01-01 00:00:00"."""
    found = re.fullmatch(r"(\w+) since (.+)", units)
    calendar = variables.attribute(name, "calendar")
    if not found or found[1] not in _SECONDS_PER_UNIT or calendar not in _CALENDARS:
        raise fault(
            variables.where(name), "", f"has times in {units[:60]!r}, in calendar {calendar}, which is not read"
        )
    try:
        origin = datetime.fromisoformat(found[2])
        return [str(origin + timedelta(seconds=round(count * _SECONDS_PER_UNIT[found[1]]))) for count in counts]
    except (ValueError, OverflowError):
        raise fault(variables.where(name), "", f"holds a time in {units[:60]!r} that is no date") from None
