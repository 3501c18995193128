"""Loads, each at its own peak and with its own series."""

import numpy as np

from adequa.formats.readers.pypsa.network import Item
from adequa.formats.readers.pypsa.system import System
from adequa.model.arrays import Floats


def add(system: System) -> None:
    for load in system.active("loads"):
        if system.bus(load) in system.buses:
            drawn = -load.number("sign", -1)
            add_demand(system, load, drawn * system.values(load, "p_set", 0), drawn * system.values(load, "q_set", 0))


def add_demand(system: System, item: Item, mw: Floats, mvar: Floats) -> None:
    """Takes values by snapshot. A load that changes sign becomes two: one that draws, and one that injects."""
    mw, mvar = np.broadcast_arrays(system.hourly(mw), system.hourly(mvar))
    if not (mw.any() or mvar.any()):
        system.case.name("Loads with no p_set, or one of 0", item.name)
    parts = [part for part in (np.maximum(mw, 0), np.minimum(mw, 0)) if part.any()] or [mw]
    for part, suffix in zip(parts, ("", " injection"), strict=False):
        name = system.case.unique("loads", item.name + suffix)
        peak = int(np.argmax(np.abs(part)))
        cells = {"id": name, "bus": system.bus(item), "pd_mw": float(part[peak]), "qd_mvar": float(mvar[peak])}
        if (part != part[peak]).any():
            cells["series"] = system.series(item, f"{name} p_set", part / part[peak])
        system.case.add("loads", item.where, cells)
        if mvar.any() and not np.allclose(mvar * part[peak], part * mvar[peak], rtol=1e-3):
            system.case.name("Loads whose power factor varies, held at that of their peak", item.name)
