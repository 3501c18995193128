"""A margin in words and tables."""

from collections.abc import Iterator

from adequa.options.messages import word
from adequa.presentation.blocks import Table
from adequa.presentation.figures import BOUNDS, UNSET, as_percent, number, with_bounds
from adequa.v1.planning_service_pb2 import Margin

_DAYS_COUNTED = {
    "lole_d": "Days are counted classically, each at its riskiest hour (lole_d).",
    "loss_days": "Days are those with any loss of load in simulated years (loss_days).",
}


def sentences(found: Margin) -> Iterator[str]:
    place = f"area {found.area}" if found.area else f"the scope {word(found, 'scope')}"
    standard = f"the standard of {found.standard:g} {found.unit}"
    added_mw = found.load_add_mw.value
    if not found.HasField("load_add_mw"):
        yield f"No load that was tried meets {standard} in {place}."
    elif not found.load_add_mw.HasField("value"):
        yield f"The time limit came before the load that just meets {standard} in {place} was found."
    else:
        direction = "less" if added_mw < 0 else "more"
        yield f"In {place}, {standard} is just met with {abs(added_mw):,.1f} MW {direction} load."
    if found.leaves_out_network:
        yield "That leaves the network out: all buses are taken as one."
    if found.index in _DAYS_COUNTED:
        yield _DAYS_COUNTED[found.index]


def tables(found: Margin) -> Iterator[Table]:
    as_it_stands = number(100 * (found.installed_mw / found.peak_mw - 1)) if found.peak_mw else UNSET
    given = {
        "Peak load, MW": f"{found.peak_mw:,.1f}",
        "Installed capacity, MW": f"{found.installed_mw:,.1f}",
        "Unforced capacity, MW": f"{found.unforced_mw:,.1f}",
        "Reserve margin as it stands, %": as_it_stands,
    }
    estimates = {
        "Load added, MW": found.load_add_mw,
        "Required reserve margin, installed, %": as_percent(found.reserve_margin),
        "Required reserve margin, unforced, %": as_percent(found.unforced_reserve_margin),
        f"Risk, {found.unit}": found.risk,
    }
    if found.area:
        estimates["Unforced capacity to hold, MW"] = found.required_capacity_mw
        estimates["Firm import needed alone, MW"] = found.required_import_mw
    rows = [(name, figure, "", "") for name, figure in given.items()]
    rows += [(name, *with_bounds(estimate)) for name, estimate in estimates.items()]
    yield Table(("Figure", "Value", *BOUNDS), rows, title="Margin")
    if found.worst_buses:
        rows = [(one.bus, *with_bounds(one.lolp)) for one in found.worst_buses]
        yield Table(("Bus", "LOLP", *BOUNDS), rows, title="Where load is lost")
