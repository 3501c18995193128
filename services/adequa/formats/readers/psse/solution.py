"""A RAW file does not store its converters' reactive power, but a solved one's voltages imply it."""

import cmath
import math
from collections import defaultdict

from adequa.model.draft import Draft

# Of the converters' power: how closely a bus's active power must balance for its voltages to count as solved.
_BALANCED = 0.005


def recover_converter_mvar(draft: Draft) -> None:
    converters: dict[str, list[tuple[dict, str, float]]] = defaultdict(list)
    for link in (row.cells for row in draft.tables["links"] if row.cells["in_service"] and row.cells.get("p_mw")):
        sent_mw = abs(link["p_mw"])
        fed_mw = [-sent_mw, sent_mw * (1 - link["loss_share"]) - link.get("loss_mw", 0)]
        for end, mw in zip(("from", "to"), fed_mw if link["p_mw"] > 0 else fed_mw[::-1], strict=True):
            converters[link[f"{end}_bus"]].append((link, f"{end}_mvar", mw))
    for bus, needed in _needed_mva(draft, set(converters)).items() if converters else ():
        size_mw = sum(abs(mw) for *_, mw in converters[bus])
        balanced = abs(needed.real - sum(mw for *_, mw in converters[bus])) < _BALANCED * size_mw
        if balanced and abs(needed.imag) < 10 * size_mw:
            for link, column, mw in converters[bus]:
                link[column] = needed.imag * abs(mw) / size_mw


def _needed_mva(draft: Draft, buses: set[str]) -> dict[str, complex]:
    """What must be injected at each of these buses to balance it at the stored voltages."""
    live = [row.cells for row in draft.tables["buses"] if row.cells["type"] != 4]
    voltage = {bus["id"]: cmath.rect(bus["vm_pu"], math.radians(bus["va_deg"])) for bus in live}
    needed = dict.fromkeys(buses & voltage.keys(), 0j)
    for table in ("loads", "shunts", "generators"):
        for cells in (row.cells for row in draft.tables[table] if row.cells["bus"] in needed):
            size = abs(voltage[cells["bus"]])
            if table == "loads":
                exponent = cells.get("current_share", 0) + 2 * cells.get("impedance_share", 0)
                needed[cells["bus"]] += complex(cells["pd_mw"], cells["qd_mvar"]) * size**exponent
            elif table == "shunts":
                needed[cells["bus"]] += complex(cells.get("gs_mw", 0), -cells["bs_mvar"]) * size**2
            elif cells["in_service"]:
                needed[cells["bus"]] -= complex(cells["pg_mw"], cells["qg_mvar"])
    for cells in (row.cells for row in draft.tables["branches"] if row.cells["in_service"]):
        ends = cells["from_bus"], cells["to_bus"]
        if not needed.keys().isdisjoint(ends) and voltage.keys() >= {*ends}:
            impedance = complex(cells.get("r_pu", 0), cells["x_pu"])
            turns = cmath.rect(cells.get("tap", 1), math.radians(cells.get("shift_deg", 0)))
            inner = [voltage[ends[0]] / turns, voltage[ends[1]]]
            for bus, own, other in zip(ends, inner, inner[::-1], strict=True):
                if bus in needed:
                    # The flow in a tie cannot be told from its voltages.
                    series = (own - other) / impedance if abs(impedance) > 1e-4 else math.nan
                    needed[bus] += own * (series + 0.5j * cells.get("b_pu", 0) * own).conjugate() * draft.base_mva
    return needed
