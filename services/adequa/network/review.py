"""What a planner should know about a valid case before trusting figures from it."""

from collections.abc import Iterator

import numpy as np

from adequa.model import planned_outages
from adequa.model.arrays import Flags
from adequa.model.calendar import Calendar, weather_years
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR, Table
from adequa.model.errors import some
from adequa.model.outcome import LOSS_MW
from adequa.model.states import StateBatch
from adequa.model.tables import DEFAULT_VMAX, DEFAULT_VMIN, ISOLATED_BUS
from adequa.network import emergency, failures, maintenance, temperature
from adequa.network.dc import LEAST_REACTANCE_PU, link_limits_mw
from adequa.network.dispatch import has_dispatch
from adequa.network.islands import Islands
from adequa.network.live_islands import LiveIslands
from adequa.network.powerflow import OperatingPoint


def review(case: Case, live: Case, *, ac: bool = False) -> list[str]:
    """`live` is the part of the case that is in service."""
    physics = _assumed_in_ac(live) if ac else _unseen_in_dc(live)
    return [
        *_balance(live),
        *case.notes,
        *_left_out(case, live),
        *_units_at_odds(case, live),
        *_assumed(live),
        *failures.assumptions(live),
        *maintenance.assumptions(live),
        *temperature.assumptions(live),
        *emergency.assumptions(live),
        *physics,
        *_profile(live),
    ]


def power_flow_cautions(case: Case, state: StateBatch, point: OperatingPoint) -> Iterator[str]:
    if not point.converged:
        yield "The power flow did not converge: the load may be more than the network can carry."
        return
    units = case.generators
    voltage = np.abs(point.flow.voltage[0])
    if not has_dispatch(case):
        yield "The case has no pg_mw, so its units are dispatched economically."
    elif point.shares_slack:
        yield "The reference bus could not take up the balance alone, so all units share it."
    yield from _named(case.buses, voltage == 0, "Buses that nothing energises")
    yield from _named(units, point.unit_mw > state.available[0] * units.pmax_mw + LOSS_MW, "Units above their capacity")
    is_over = (point.into_links_mw - link_limits_mw(case).reshape(2, -1)).max(axis=0) > LOSS_MW
    yield from _named(case.links, is_over, "Links above their limit, which a power flow does not enforce")
    yield from _about_islands_with_no_unit(case, state, point)
    low, high = units.range_mvar
    beyond = (np.maximum(low - point.unit_mvar, point.unit_mvar - high) > LOSS_MW) & (point.unit_mvar != 0)
    yield from _named(units, beyond, "Units outside their reactive range")
    low, high = case.buses.voltage_range
    outside = (np.maximum(low - voltage, voltage - high) > 1e-6) & (voltage > 0)
    yield from _named(case.buses, outside, "Buses outside their voltage limits")


def _about_islands_with_no_unit(case: Case, state: StateBatch, point: OperatingPoint) -> Iterator[str]:
    converter_mva = LiveIslands.of(case, state).converter_mva()[0]
    capacity_mw = np.bincount(case.generator_bus, state.available[0] * case.generators.pmax_mw, len(case.buses))
    stands_in = (point.schedule.reference[0] == np.arange(len(case.buses))) & (capacity_mw <= 0)
    by_link = "Buses where a DC link's converter holds the voltage and takes the balance of an island with no unit"
    yield from _named(case.buses, converter_mva > 0, by_link)
    by_load = "Buses where a negative load holds the voltage and takes the balance of an island with no unit"
    yield from _named(case.buses, stands_in & (converter_mva == 0), by_load)


def _named(table: Table, rows: Flags, what: str) -> Iterator[str]:
    if rows.any():
        yield f"{what}: {some(table.id[rows])}."


def _units_at_odds(case: Case, live: Case) -> Iterator[str]:
    """Capacity that a snapshot leaves out, and capacity that it makes look firm."""
    if off_mw := case.generators.pmax_mw[~case.generators.in_service].sum():
        yield f"Generators that are off hold {off_mw:,.0f} MW. If they are merely not running, give --count-off-units."
    units = live.generators
    varies = np.array([fuel.lower() in ("wind", "solar", "pv") for fuel in units.fuel], dtype=bool)
    if (firm := varies & (units.series == "") & (units.wind == "") & (units.pmax_mw > 0)).any():
        yield f"{firm.sum():,} wind and solar units have no series, and count at full capacity unless they fail."


def _balance(case: Case) -> Iterator[str]:
    islands = Islands.find(case)
    has_paths = len(case.links) or len(case.transfer_limits)
    if len(islands) > 1 and (len(case.branches) or not has_paths):
        joined = "nothing but DC links can join them" if len(case.links) else "each balances alone"
        yield f"The network is in {len(islands)} parts with nothing out; {joined}."
    surplus_mw = case.generators.pmax_mw @ case.generator_shares - case.loads.pd_mw @ case.load_shares
    surplus_mw = np.bincount(islands.of_bus * (not has_paths), surplus_mw)
    if (short := surplus_mw < -LOSS_MW).any():
        where = f" (around buses {some(case.buses.id[islands.reference[short]])})" if len(short) > 1 else ""
        yield f"Load exceeds capacity by {-surplus_mw[short].sum():,.6g} MW with nothing out{where}."
    if not (case.loads.pd_mw > 0).any():
        yield "The case has no load."


def _left_out(case: Case, live: Case) -> Iterator[str]:
    yield from _named(case.buses, case.buses.type == ISOLATED_BUS, "Isolated buses, left out with all they hold")
    for name in ("loads", "generators", "branches"):
        table = case.tables()[name]
        kept = live.tables()[name].position
        gone = np.array([row not in kept for row in table.id], dtype=bool)
        yield from _named(table, gone, f"{name.capitalize()} not in service, left out")


def _assumed(case: Case) -> Iterator[str]:
    units = case.generators
    branches = case.branches
    loads = case.loads
    outages = failures.outages_of(case)
    never = (
        np.bincount(outages.effect_element[~outages.always[outages.effect_event]], minlength=len(case.element_names))
        == 0
    )
    never[case.followers[0]] = False
    never_unit, never_branch, _ = np.split(never, np.cumsum([len(units), len(branches)]))
    if case.lacks_outage_data and never_unit.all() and never_branch.all():
        yield "The case has no outage data."
    else:
        yield from _named(
            units,
            never_unit & (units.pmax_mw > 0) & (units.series == "") & (units.wind == ""),
            "Generators that never fail",
        )
        yield from _named(branches, never_branch, "Branches that never fail")
    yield from _named(branches, np.isinf(branches.limit_mw), "Branches with no rating, taken as unlimited")
    tie = np.abs(branches.x_pu * branches.ratio) < LEAST_REACTANCE_PU
    yield from _named(branches, tie, f"Branches with no reactance, given {LEAST_REACTANCE_PU:g} pu")
    yield from _named(loads, loads.pd_mw < 0, "Negative loads, taken as injections that can be turned down")
    unpriced = (loads.pd_mw > 0) & np.isnan(loads.voll_per_mwh)
    yield from _named(loads, unpriced, "Loads with no voll_per_mwh, and so no interruption cost")


def _unseen_in_dc(case: Case) -> Iterator[str]:
    yield from _named(case.shunts, case.shunts.gs_mw != 0, "Shunt conductances, which only AC models see")


def _assumed_in_ac(case: Case) -> Iterator[str]:
    buses = case.buses
    units = case.generators
    defaults = f"Buses with a voltage limit missing, given {DEFAULT_VMIN} or {DEFAULT_VMAX} pu"
    yield from _named(buses, np.isnan(buses.vmin) | ~(buses.vmax > 0), defaults)
    unlimited = np.isnan(units.qmin_mvar) | np.isnan(units.qmax_mvar)
    yield from _named(units, unlimited, "Generators with a reactive limit missing, taken as unlimited")


def _profile(case: Case) -> Iterator[str]:
    yield from planned_outages.about_dates(case)
    if case.time_zone and not Calendar.of(case).is_dated:
        yield f"The case's hours have no dates, so the time zone {case.time_zone} changes nothing."
    hours = weather_years(case)[1]
    odd = np.abs(hours - HOURS_PER_YEAR) > 24
    if odd.any() and np.ptp(hours):
        yield f"The weather years have from {hours.min():,} to {hours.max():,} hours; indices are their mean."
    elif odd.any():
        yield f"The load profile has {hours[odd][0]:,} hours; indices over it are for that period, not for a year."
    if len(case.profile) and abs(case.profile.max() - 1) > 0.005:
        yield f"The load profile peaks at {case.profile.max():g} times the case's load, not at 1."
