"""Generic outage rates, from the IEEE Reliability Test System of 1979 and from RTS-GMLC. A unit takes the
rates of the test systems' unit of its fuel, or of the nearest size. docs/cases.md lists them."""

import math
from bisect import bisect_right
from collections import Counter

from adequa.formats.readers.outages.components import Component, fuel_name
from adequa.formats.readers.outages.rates import Rates
from adequa.model.columns import HOURS_PER_YEAR

# From each size upwards: the mean times to failure and to repair.
_BY_SIZE = [
    (0, 2940, 60),
    (16, 450, 50),
    (35, 969, 31),
    (65, 1960, 40),
    (88, 1200, 50),
    (128, 960, 40),
    (176, 950, 50),
    (274, 1150, 100),
]
_BY_FUEL = {"nuclear": [(0, 1100, 150)], "hydro": [(0, 1980, 20)], "gas": [(0, 969, 31), (200, 967, 33)]}
_LOWER_LINE = Rates(0.22, 0.0052, 10.0)
_HIGHER_LINE = Rates(0.29, 0.0034, 11.0)
_HIGHER_FROM_KV = 200
_OTHERS = {"transformer": Rates(0.02, 0, 768.0), "link": Rates(0.22, 0, 10.0)}
# The mean of the test system's lines.
_LENGTH_MI = 31.0


def fill(components: list[Component]) -> list[str]:
    """Gives rates to those that need them and have none. Returns the notes that say so."""
    given: Counter[str] = Counter()
    unmeasured = 0
    for component in components:
        cells = component.cells
        if not component.has_rates and component.needs_rates and (rates := _rates(component)):
            rates.give(component.table, cells, cells.get("length_mi") or _LENGTH_MI)
            given[component.table] += 1
            unmeasured += bool(rates.per_mile_yr and not cells.get("length_mi"))
    if not given:
        return ["Typical outage rates were asked for, but every component that can fail has rates already."]
    counts = ", ".join(f"{count:,} of the {table}" for table, count in given.items())
    notes = [f"Typical outage rates, from the IEEE RTS and not from this system's records, are used for {counts}."]
    if unmeasured:
        notes.append(f"For their typical rates, {unmeasured:,} lines with no length are taken as {_LENGTH_MI:g} miles.")
    return notes


def _rates(component: Component) -> Rates | None:
    cells = component.cells
    if component.kind == "generator":
        # A series or a wind already says what is available.
        if not cells.get("pmax_mw", 0) > 0 or "series" in cells or "wind" in cells:
            return None
        bands = _BY_FUEL.get(fuel_name(cells.get("fuel", "")), _BY_SIZE)
        size_mw = cells["pmax_mw"] / max(cells.get("units", 1), 1)
        _, mttf_h, mttr_h = bands[bisect_right(bands, (size_mw, math.inf, 0)) - 1]
        return Rates(HOURS_PER_YEAR / mttf_h, 0, float(mttr_h), float(mttf_h))
    if component.kind in ("line", "cable"):
        return _HIGHER_LINE if component.kv >= _HIGHER_FROM_KV else _LOWER_LINE
    return _OTHERS.get(component.kind)
