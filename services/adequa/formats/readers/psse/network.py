"""A RAW file's buses, loads, shunts, machines, lines and switching devices."""

import math
from typing import Any

from adequa.formats.readers.equipment import Builder, name_bus
from adequa.formats.readers.psse.records import Record
from adequa.formats.readers.psse.sections import Raw
from adequa.model.tables import PQ_BUS, REFERENCE_BUS

_FURTHER_RATINGS = [f"RATE{number}" for number in range(4, 13)]
_LOCKED = 0
_CONTINUOUS = 2


def add(raw: Raw, buses: dict[str, Record], case: Builder) -> None:
    for bus in raw.single("bus"):
        _add_bus(bus, case)
    for kind in ("ZONE", "OWNER"):
        case.draft.groups.of_buses[kind] = {name: bus[kind] for name, bus in buses.items() if kind in bus}
    for load in raw.single("load"):
        _add_load(load, case)
    for shunt in raw.single("fixed shunt"):
        name = case.unique("shunts", name_of("", shunt["I"], shunt["ID"]))
        if is_on(shunt, "STATUS", case):
            case.shunt(shunt.where, name, shunt["I"], complex(shunt["GL"], shunt["BL"]))
    for shunt in raw.single("switched shunt"):
        _add_switched_shunt(shunt, case)
    for unit in raw.single("generator"):
        _add_unit(unit, buses, case)
    for line in raw.single("branch"):
        _add_line(line, case)
    rating_sets = {one["RSETNAM"].upper(): one for one in raw.single("rating set")}
    for device in raw.single("switching device"):
        name = case.unique("branches", name_of("S", device["I"], device["J"], device["CKT"]))
        cells = {"id": name, "from_bus": device["I"], "to_bus": device["J"], "x_pu": device["X"], "kind": "switch"}
        # Status 2 is stuck closed.
        cells["in_service"] = is_on(device, "STAT", case, most=2)
        if "RSETNAM" not in device:
            cells |= ratings(device, name, case)
        elif rating_set := rating_sets.get(device["RSETNAM"].upper()):
            cells |= ratings(rating_set, name, case)
        elif device["RSETNAM"]:
            case.problem(device.where, "RSETNAM", f"there is no rating set {device['RSETNAM']}")
        case.add("branches", device.where, cells)
    for section, what in [("voltage droop", "voltage droop controls"), ("interface", "the limits of interfaces")]:
        for record in raw.single(section):
            case.name(f"Not modelled: {what}", record["NAME"] or record.where)
    for machine in raw.single("induction machine"):
        if is_on(machine, "STAT", case):
            name = case.unique("loads", name_of("M", machine["I"], machine["ID"]))
            case.load(machine.where, name, machine["I"], complex(machine["PSET"]))
            case.name("Induction machines, taken as loads; their losses and reactive power are not modelled", name)
    for section, status, what in [
        ("facts", "MODE", "FACTS devices"),
        ("multi-terminal dc", "MDC", "multi-terminal DC lines"),
        ("gne", "NTERM", "GNE devices"),
    ]:
        for record in raw.single(section):
            if record[status]:
                case.name(f"Not modelled, and left out: {what}", record["NAME"] or record.where)


def name_of(prefix: str, *parts: str) -> str:
    """Commas and semicolons separate ids elsewhere."""
    return prefix + "_".join(parts).replace(" ", "_").replace(",", "_").replace(";", "_")


def is_on(record: Record, status: str, case: Builder, most: int = 1) -> bool:
    """Any other status is a sign that the record's items have moved."""
    if not 0 <= record.get(status, 1) <= most:
        case.problem(record.where, status, f"must be from 0 to {most}, not {record[status]}")
    return record.get(status, 1) != 0


def ratings(record: Record, name: str, case: Builder) -> dict[str, Any]:
    if "RATE4" in record and any(record[rating] for rating in _FURTHER_RATINGS):
        case.name("Branches with rating sets past the third, which are not used", name)
    return {"rate_mw": record["RATE1"], "rate_long_mw": record["RATE2"], "rate_short_mw": record["RATE3"]}


def _add_bus(bus: Record, case: Builder) -> None:
    # Some programs write −2 for a generator bus that is at a reactive limit.
    kind = 2 if bus["IDE"] == -2 else bus["IDE"]
    cells = {"id": bus["I"], "type": kind, "area": str(bus["AREA"]), "base_kv": bus["BASKV"]}
    cells |= {"vm_pu": bus["VM"], "va_deg": bus["VA"]}
    if bus.get("NVHI") is not None:
        cells["vmin"], cells["vmax"] = sorted([bus["NVLO"], bus["NVHI"]])
    name_bus(cells, bus["NAME"])
    case.add("buses", bus.where, cells)
    case.shunt(bus.where, bus["I"], bus["I"], complex(bus.get("GL", 0), bus.get("BL", 0)))


def _add_load(load: Record, case: Builder) -> None:
    name = case.unique("loads", name_of("", load["I"], load["ID"]))
    bus = load["I"]
    where = load.where
    if not is_on(load, "STATUS", case):
        case.name("Loads not in service, left out", name)
        return
    more = {"load_class": "interruptible"} if load.get("INTRPT") == 1 else {}
    case.load(where, name, bus, complex(load["PL"], load["QL"]), **more)
    case.load(where, f"{name}_i", bus, complex(load["IP"], load["IQ"]), current_share=1.0, **more)
    # YQ is a susceptance, so an inductive load's is negative.
    case.load(where, f"{name}_z", bus, complex(load["YP"], -load["YQ"]), impedance_share=1.0, **more)
    if load.get("DGENF"):
        case.load(where, f"{name}_dg", bus, -complex(load["DGENP"], load["DGENQ"]))


def _add_switched_shunt(shunt: Record, case: Builder) -> None:
    name = case.unique("shunts", name_of("SW", shunt["I"], shunt.get("ID", "1")))
    if not is_on(shunt, "STAT", case):
        return
    cells = case.add("shunts", shunt.where, {"id": name, "bus": shunt["I"], "bs_mvar": shunt["BINIT"]})
    blocks = []
    for block in range(1, 9):
        if not shunt[f"N{block}"] or not shunt[f"B{block}"]:
            break
        if shunt.get(f"S{block}", 1):
            blocks.append((shunt[f"N{block}"], shunt[f"B{block}"]))
    if shunt["MODSW"] == _LOCKED or not blocks:
        return
    low, high = (sum(count * mvar for count, mvar in blocks if sign * mvar > 0) for sign in (-1, 1))
    cells |= {"bs_min_mvar": min(low, shunt["BINIT"]), "bs_max_mvar": max(high, shunt["BINIT"])}
    if shunt["MODSW"] != _CONTINUOUS:
        if len({abs(mvar) for _, mvar in blocks}) == 1 and low <= shunt["BINIT"] <= high:
            cells["bs_steps"] = sum(count for count, _ in blocks)
        else:
            case.name("Switched shunts with unequal steps, taken as continuous", name)


def _add_unit(unit: Record, buses: dict[str, Record], case: Builder) -> None:
    name = case.unique("generators", name_of("G", unit["I"], unit["ID"]))
    bus = buses.get(unit["I"])
    cells = {"id": name, "bus": unit["I"], "in_service": is_on(unit, "STAT", case), "vset_pu": unit["VS"]}
    cells |= {"pmax_mw": unit["PT"], "pmin_mw": unit["PB"], "pg_mw": unit["PG"], "qg_mvar": unit["QG"]}
    cells |= {"qmax_mvar": unit["QT"], "qmin_mvar": unit["QB"]}
    if unit["WMOD"] in (2, 3) and 0 < abs(unit["WPF"]) <= 1:
        mvar = unit["PG"] * math.copysign(math.sqrt(1 / unit["WPF"] ** 2 - 1), unit["WPF"])
        cells["qmin_mvar"], cells["qmax_mvar"] = (-abs(mvar), abs(mvar)) if unit["WMOD"] == 2 else (mvar, mvar)
    case.add("generators", unit.where, cells)
    if bus is None or not cells["in_service"]:
        return
    if bus["IDE"] == PQ_BUS:
        cells["in_service"] = False
        what = "Generators at a bus of type 1, taken as out of service; give the bus type 2 to count them"
        case.name(what, f"{name} ({unit['PT']:g} MW)")
        return
    if unit["IREG"] not in ("0", unit["I"]) and bus["IDE"] != REFERENCE_BUS:
        cells["vset_pu"] = bus["VM"]
        case.name("Generators that regulate a remote bus, which here hold their own at its stored voltage", name)
    if unit["WMOD"] in (1, 2, 3):
        case.name("Wind or solar machines, which count at their full PT unless they are given a series", name)
    if unit["RT"] or unit["XT"]:
        case.name("Not modelled: step-up transformers inside the records of generators", name)


def _add_line(line: Record, case: Builder) -> None:
    name = case.unique("branches", name_of("L", line["I"], line["J"], line["CKT"]))
    cells = {"id": name, "from_bus": line["I"], "to_bus": line["J"], "in_service": is_on(line, "ST", case)}
    cells |= {"r_pu": line["R"], "x_pu": line["X"], "b_pu": line["B"], **ratings(line, name, case)}
    cells["kind"] = "switch" if line["CKT"][0] in "@*" else "line"
    if line.get("BP"):
        case.name("Not modelled: the bypass of branches whose BP is set, which keep their impedance", name)
    if line["LEN"] > 0:
        cells["length_mi"] = line["LEN"]
        case.name("Lines whose length has no unit in the file, taken as miles for outage rates by length", name)
    case.add("branches", line.where, cells)
    case.end_shunts(line.where, cells, complex(line["GI"], line["BI"]), complex(line["GJ"], line["BJ"]))
