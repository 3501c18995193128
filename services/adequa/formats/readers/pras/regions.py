"""Regions as areas with a load each, lines as links, and interfaces as transfer limits."""

from collections import defaultdict

import numpy as np

from adequa.formats.readers.pras import rates
from adequa.formats.readers.pras.system import Device, System, varies

_DIRECTIONS = ("forwardcapacity", "backwardcapacity")


def add_regions(system: System) -> None:
    regions = system.devices("regions", "load")
    if not regions:
        raise system.source.fault("regions", "is missing or empty")
    for region in regions:
        name = region.name
        peak_mw = float(region["load"].max())
        # Even a constant load has a series, since the series give the case its hours.
        series = system.series(f"load {name}", region["load"] / (peak_mw or 1))
        system.regions.add(name)
        system.add("areas", region, {"id": name})
        system.add("buses", region, {"id": name, "area": name})
        system.add("loads", region, {"id": name, "bus": name, "pd_mw": peak_mw, "series": series})


def add_lines(system: System) -> None:
    for group, other in [("lines", "interfaces"), ("interfaces", "lines")]:
        if system.source.has(other) and not system.source.has(group):
            raise system.source.fault(group, f"is missing, and is needed with {other}")
    lines_between: dict[frozenset[str], list[Device]] = defaultdict(list)
    for line in system.devices("lines", *_DIRECTIONS, *rates.PROBABILITIES):
        start, end = _ends(line)
        forward_mw, backward_mw = (float(line[direction].max()) for direction in _DIRECTIONS)
        cells = {"id": line.name, "from_bus": start, "to_bus": end, "max_mw": forward_mw, "reverse_mw": backward_mw}
        system.add("links", line, cells | rates.of_line(system, line))
        lines_between[frozenset((start, end))].append(line)
    for interface in system.devices("interfaces", *_DIRECTIONS):
        # An interface with no lines carries nothing, whereas a transfer limit with no ties would be a path.
        if lines := lines_between.pop(frozenset(_ends(interface)), []):
            _add_transfer_limits(system, interface, lines)
        else:
            system.warn("Interfaces that have no lines, and so carry nothing", interface)
    for line, *_ in lines_between.values():
        raise system.source.fault("interfaces/_core", f"has no row for the regions that line {line.name} joins")


def _ends(device: Device) -> tuple[str, str]:
    return device.core["region_from"], device.core["region_to"]


def _add_transfer_limits(system: System, interface: Device, lines: list[Device]) -> None:
    """A link has one rating for all hours, so the lines' hourly capacities limit their interface instead."""
    start, end = _ends(interface)
    for direction, sender, receiver in zip(_DIRECTIONS, (start, end), (end, start), strict=True):
        capacities = [line[_DIRECTIONS[_ends(line)[0] != sender]] for line in lines]
        limit_mw = np.minimum(interface[direction], sum(capacities))
        if limit_mw.min() < sum(capacity.max() for capacity in capacities):
            max_mw, series = system.peak_and_series(f"transfer {sender} to {receiver}", limit_mw)
            cells = {"from_area": sender, "to_area": receiver, "max_mw": max_mw, "series": series}
            system.add("transfer_limits", interface, cells)
    any_varies = any(varies(line[direction]) for line in lines for direction in _DIRECTIONS)
    if any_varies and len(lines) > 1 and any(line["failureprobability"].any() for line in lines):
        system.warn(
            "Hourly line capacities limit only the total of these interfaces. While a line is out, the others may "
            "carry up to their highest capacity, which can understate the risk",
            interface,
        )
