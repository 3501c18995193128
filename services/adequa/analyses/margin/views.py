"""A margin in words and tables."""

from collections.abc import Iterator

from adequa.options.messages import word
from adequa.presentation.blocks import Table
from adequa.presentation.figures import BOUNDS, UNSET, as_percent, number, with_bounds
from adequa.v1.planning_service_pb2 import Margin
from adequa.v1.result_pb2 import Estimate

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
    elif found.is_rough:
        yield f"The time limit came before the load that just meets {standard} in {place} was found."
        yield _known_so_far(found.load_add_mw)
    else:
        direction = "less" if added_mw < 0 else "more"
        yield f"In {place}, {standard} is just met with {abs(added_mw):,.1f} MW {direction} load."
    if found.leaves_out_network:
        yield "That leaves the network out: all buses are taken as one."
    if found.index in _DAYS_COUNTED:
        yield _DAYS_COUNTED[found.index]


def _known_so_far(added: Estimate) -> str:
    known = [f"met with {added.lower:,.1f} MW added"] * added.HasField("lower")
    known += [f"broken with {added.upper:,.1f} MW added"] * added.HasField("upper")
    if not known:
        return "No load that was tried surely meets it or surely breaks it, so the figures below are only guesses."
    return f"All that is sure is that it is {' and '.join(known)}."


def tables(found: Margin) -> Iterator[Table]:
    as_it_stands = number(100 * (found.installed_mw / found.peak_mw - 1)) if found.peak_mw else UNSET
    given = {
        "Peak load, MW": f"{found.peak_mw:,.1f}",
        "Installed capacity, MW": f"{found.installed_mw:,.1f}",
        "Unforced capacity, MW": f"{found.unforced_mw:,.1f}",
        "Reserve margin as it stands, %": as_it_stands,
    }
    of_another_load = f" with {found.risk_at_mw:,.1f} MW added" * found.is_rough
    estimates = {
        "Load added, MW": found.load_add_mw,
        "Required reserve margin, installed, %": as_percent(found.reserve_margin),
        "Required reserve margin, unforced, %": as_percent(found.unforced_reserve_margin),
        f"Risk{of_another_load}, {found.unit}": found.risk,
    }
    if found.area:
        estimates["Unforced capacity to hold, MW"] = found.required_capacity_mw
        estimates["Firm import needed alone, MW"] = found.required_import_mw
    rows = [(name, figure, "", "") for name, figure in given.items()]
    rows += [(name, *with_bounds(estimate)) for name, estimate in estimates.items()]
    yield Table(("Figure", "Value", *BOUNDS), rows, title="Margin")
    if found.worst_buses:
        rows = [(one.bus, *with_bounds(one.lolp)) for one in found.worst_buses]
        yield Table(("Bus", "LOLP", *BOUNDS), rows, title=f"Where load is lost{of_another_load}")
