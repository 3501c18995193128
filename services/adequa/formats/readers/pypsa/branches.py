"""Lines, transformers and shunt impedances, from ohms and siemens to per unit."""

import math
from typing import Any

from adequa.formats.readers.pypsa import standard_types
from adequa.formats.readers.pypsa.network import Item
from adequa.formats.readers.pypsa.system import System

_KM_PER_MILE = 1.609344


def add(system: System) -> None:
    # A network that is made for a power flow alone need not rate its lines.
    has_ratings = any(line.number("s_nom", 0) or line.flag("s_nom_extendable") for line in system.items("lines"))
    for line in system.items("lines"):
        _add_line(system, line, has_ratings)
    for transformer in system.items("transformers"):
        _add_transformer(system, transformer)
    for shunt in system.active("shunt_impedances"):
        if (bus := system.bus(shunt)) in system.buses:
            drawn_siemens = complex(shunt.number("g", 0), shunt.number("b", 0)) * -shunt.number("sign", -1)
            system.case.shunt(shunt.where, shunt.name, bus, drawn_siemens * system.buses[bus]["base_kv"] ** 2)


def _add_line(system: System, line: Item, has_ratings: bool) -> None:
    cells = _ends(system, line, "line")
    length_km = line.number("length", 0, low=0)
    ohms = complex(line.number("r", 0), line.number("x", 0))
    siemens = complex(line.number("g", 0), line.number("b", 0))
    circuits = line.number("num_parallel", 1, low=0)
    if line.text("type") and circuits:
        kind = standard_types.of_line(line, system.network.tables["line_types"])
        ohms = complex(kind["r_per_length"], kind["x_per_length"]) * line.positive("length") / circuits
        siemens = complex(siemens.real, math.tau * kind["f_nom"] * kind["c_per_length"] * 1e-9 * length_km * circuits)
    if system.carrier(cells["from_bus"]) == "DC":
        # Direct current divides by resistance as the linear power flow divides by reactance.
        ohms, siemens = complex(0, ohms.real), 0j
        system.case.name("Lines between DC buses, read as AC lines with their resistance as reactance", line.name)
    if length_km:
        cells["length_mi"] = length_km / _KM_PER_MILE
    rating_mw = system.size(line, "s_nom") * system.lowest(line, "s_max_pu", 1)
    if not has_ratings:
        rating_mw = math.inf
        system.case.name("Lines taken as unlimited, since no line has an s_nom", line.name)
    if line.text("type") and not circuits:
        rating_mw = 0.0
    base_ohms = system.buses[cells["from_bus"]]["base_kv"] ** 2 / system.draft.base_mva
    _add(system, line, cells, ohms / base_ohms, siemens * base_ohms, rating_mw)


def _add_transformer(system: System, transformer: Item) -> None:
    cells = _ends(system, transformer, "transformer")
    own = _typed(system, transformer) if transformer.text("type") else _untyped(system, transformer)
    is_sized_by_type = transformer.text("type") and not transformer.flag("s_nom_extendable")
    size_mva = own["s_nom"] if is_sized_by_type else system.size(transformer, "s_nom")
    if size_mva and not own["s_nom"] > 0:
        raise transformer.fault("s_nom", "must be above 0, since the impedance is per unit of it")
    to_system_base = system.draft.base_mva / (own["s_nom"] or system.draft.base_mva)
    ratio = own["tap_ratio"] or 1.0
    if not 1e-3 < ratio < 1e3:
        raise transformer.fault("tap_ratio", f"{ratio:g} is no turns ratio")
    if own["tap_side"] == 1:
        # A tap at bus1 equals its inverse at bus0, with the impedance referred through it.
        to_system_base *= ratio**2
        ratio = 1 / ratio
    if not 0 < to_system_base < math.inf:
        raise transformer.fault("s_nom", "must be finite, since the impedance is per unit of it")
    cells |= {"tap": ratio, "shift_deg": own["phase_shift"]}
    low, high = transformer.number("phase_shift_min", 0), transformer.number("phase_shift_max", 0)
    if low < high:
        cells |= {"shift_min_deg": low, "shift_max_deg": high, "shift_deg": min(max(own["phase_shift"], low), high)}
    impedance = complex(own["r"], own["x"]) * to_system_base
    admittance = complex(own["g"], own["b"]) / to_system_base
    _add(system, transformer, cells, impedance, admittance, size_mva * system.lowest(transformer, "s_max_pu", 1))


def _untyped(system: System, transformer: Item) -> dict[str, float]:
    own = {name: transformer.number(name, 0) for name in ("r", "x", "g", "b", "s_nom", "tap_ratio", "tap_side")}
    return own | {"phase_shift": system.mean(transformer, "phase_shift", 0)}


def _typed(system: System, transformer: Item) -> dict[str, float]:
    kind = standard_types.of_transformer(transformer, system.network.tables["transformer_types"])
    if not (kind["s_nom"] > 0 and kind["vsc"] >= kind["vscr"] >= 0):
        raise transformer.fault("type", "needs an s_nom above 0, and a vsc of at least its vscr")
    parallel = transformer.positive("num_parallel", 1)
    conductance = kind["pfe"] / 1000 / kind["s_nom"]
    return kind | {
        "r": kind["vscr"] / 100 / parallel,
        "x": _other_leg(kind["vsc"], kind["vscr"]) / 100 / parallel,
        "g": conductance * parallel,
        "b": -_other_leg(kind["i0"] / 100, conductance) * parallel,
        "tap_ratio": 1 + (transformer.number("tap_position", 0) - kind["tap_neutral"]) * kind["tap_step"] / 100,
    }


def _other_leg(magnitude: float, real_part: float) -> float:
    return math.sqrt(max(0.0, magnitude * magnitude - real_part * real_part))


def _ends(system: System, branch: Item, kind: str) -> dict[str, Any]:
    name = system.case.unique("branches", branch.name)
    return {"id": name, "from_bus": system.bus(branch, "bus0"), "to_bus": system.bus(branch, "bus1"), "kind": kind}


def _add(
    system: System, branch: Item, cells: dict[str, Any], impedance: complex, admittance: complex, rating_mw: float
) -> None:
    """A rating of 0 carries nothing in PyPSA, and would be unlimited in a case."""
    if rating_mw < 0:
        raise branch.fault("s_max_pu", "must be at least 0")
    in_service = system.is_active(branch)
    if rating_mw > 0:
        cells["rate_mw"] = rating_mw
    elif in_service:
        in_service = False
        system.case.name("Branches with a rating of 0, taken out of service", branch.name)
    if in_service and branch.number("num_parallel", 1) > 1:
        system.case.name("Branches of several circuits, which all fail at once", branch.name)
    system.case.section(branch.where, cells, impedance, (admittance / 2, admittance / 2), [in_service] * 2)
