"""Checks of one table against another."""

from collections.abc import Iterator

import numpy as np

from adequa.model.arrays import Flags
from adequa.model.case import TABLES, Case
from adequa.model.columns import HOURS_PER_WEEK, HOURS_PER_YEAR, members
from adequa.model.tables import CALL_LIMITS
from adequa.model.time_conflicts import ROUNDING, Conflict, time_conflicts

MOST_REPAIRED_APART = 6
# A load's series that passes this holds no fractions.
MOST_TIMES_THE_LOAD = 5


def conflicts(case: Case) -> Iterator[Conflict]:
    for check in (_followers, _unit_models, _winds, _stores, _groups, _substations, _times, _zones, _transfer_limits):
        yield from check(case)
    for check in (_store_losses, _programmes, _maintenance_weeks, _temperatures, time_conflicts):
        yield from check(case)


def _each(table: str, rows: Flags, column: str, fault: str) -> Iterator[Conflict]:
    return ((table, int(row), column, fault) for row in np.flatnonzero(rows))


def _totals(owner: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, Flags]:
    """By row: its owner's total, and whether it is its owner's first."""
    _, first, group = np.unique(owner, return_index=True, return_inverse=True)
    return np.bincount(group, values)[group] if len(group) else values, np.isin(np.arange(len(owner)), first)


def _followers(case: Case) -> Iterator[Conflict]:
    for name, table in [("generators", case.generators), ("branches", case.branches)]:
        follows = table.follows  # type: ignore[attr-defined]
        leads = np.array([leader != "" and follows[table.position[leader]] != "" for leader in follows])
        yield from _each(name, leads, "follows", "names one that follows another itself")


def _unit_models(case: Case) -> Iterator[Conflict]:
    units = case.generators
    states = case.unit_states
    steps = case.unit_transitions
    unit = units.positions(states.generator)
    (total, first) = _totals(states.generator, states.probability)
    yield from _each(
        "unit_states", states.capacity_mw > units.pmax_mw[unit], "capacity_mw", "is above the unit's pmax_mw"
    )
    yield from _each("unit_states", first & (total > 1 + ROUNDING), "probability", "the unit's add up to more than 1")
    full = states.capacity_mw == units.pmax_mw[unit]
    listed_whole = _totals(states.generator, full * 1.0)[0] > 0
    short = first & listed_whole & (total < 1 - ROUNDING)
    yield from _each("unit_states", short, "probability", "the unit's include full capacity, and so must add up to 1")
    untimed = np.isnan(states.duration_h) & ~(units.mttr_h[unit] > 0) & ~full
    yield from _each("unit_states", untimed, "duration_h", "is needed, since the unit has no mttr_h")
    yield from _each("unit_states", np.isin(states.generator, steps.generator), "generator", "has transitions too")
    too_large = np.maximum(steps.from_mw, steps.to_mw) > units.pmax_mw[units.positions(steps.generator)]
    yield from _each("unit_transitions", too_large, "generator", "has a pmax_mw below this state")
    for name in dict.fromkeys(steps.generator):
        own = np.flatnonzero(steps.generator == name)
        if not _communicate(steps.from_mw[own], steps.to_mw[own]):
            yield "unit_transitions", int(own[0]), "generator", "each of its states must lead to every other"
    modelled = np.isin(units.id, np.append(states.generator, steps.generator))
    yield from _each("generators", modelled & (units.units > 1), "units", "must be 1 for a unit with states of its own")
    yield from _each(
        "generators", modelled & (units.follows != ""), "follows", "is not for a unit with states of its own"
    )


def _communicate(source: np.ndarray, target: np.ndarray) -> bool:
    states, ends = np.unique([source, target], return_inverse=True)
    reach = np.eye(len(states))
    reach[tuple(ends.reshape(2, -1))] = 1
    for _ in range(len(states).bit_length()):
        reach = np.sign(reach @ reach)
    return bool(reach.all())


def _winds(case: Case) -> Iterator[Conflict]:
    units = case.generators
    winds = case.winds
    speeds = case.wind_speeds
    no_curve = (units.power_curve == "") & np.isnan(units.cut_in_ms + units.rated_ms + units.cut_out_ms)
    needs = "needs a power_curve, or cut_in_ms, rated_ms and cut_out_ms"
    yield from _each("generators", (units.wind != "") & no_curve, "wind", needs)
    turbine = (units.power_curve != "") | ~np.isnan(units.rated_ms)
    yield from _each(
        "generators", turbine & (units.wind == "") & (units.series == ""), "wind", "is needed by a power curve"
    )
    ways = [
        ~np.isnan(winds.weibull_shape + winds.weibull_scale_ms),
        winds.speed_series != "",
        np.isin(winds.id, speeds.wind),
    ]
    needs = "needs just one of: weibull_shape with weibull_scale_ms, a speed_series, or rows of wind_speeds"
    yield from _each("winds", np.sum(ways, axis=0) != 1, "id", needs)
    flat = [bool(name) and len(np.unique(case.series[name][case.series[name] > 0])) < 2 for name in winds.speed_series]
    yield from _each("winds", np.array(flat), "speed_series", "has too few different speeds to fit")
    total, first = _totals(speeds.wind, speeds.probability)
    yield from _each(
        "wind_speeds", first & (np.abs(total - 1) > ROUNDING), "probability", "the wind's must add up to 1"
    )


def _stores(case: Case) -> Iterator[Conflict]:
    units = case.generators
    for column in ("charge_mw", "inflow_mw", "refill_h", "initial_mwh"):
        yield from _each("generators", (getattr(units, column) > 0) & ~units.stores, column, "needs energy_mwh")
    yield from _each(
        "generators", (units.inflow_series != "") & (units.inflow_mw == 0), "inflow_series", "needs inflow_mw"
    )


def _store_losses(case: Case) -> Iterator[Conflict]:
    units = case.generators
    is_lossy = units.discharge_efficiency < 1
    yield from _each("generators", is_lossy & ~units.stores, "discharge_efficiency", "needs energy_mwh")
    leaks = units.self_discharge_per_h > 0
    yield from _each("generators", leaks & ~units.stores, "self_discharge_per_h", "needs energy_mwh")
    fault = "is not for a unit with an inflow: give its inflow_mw and energy_mwh as what they would generate"
    yield from _each("generators", is_lossy & (units.inflow_mw > 0), "discharge_efficiency", fault)


def _programmes(case: Case) -> Iterator[Conflict]:
    units = case.generators
    for column in CALL_LIMITS:
        limit = getattr(units, column)
        yield from _each("generators", (limit >= 0) & ~units.stores, column, "needs energy_mwh")
        yield from _each("generators", limit % 1 > 0, column, "must be a whole number")
    pays_back = units.payback_share > 0
    has_rate = units.payback_mw > 0
    yield from _each("generators", pays_back & ~units.stores, "payback_share", "needs energy_mwh")
    yield from _each("generators", pays_back & ~has_rate, "payback_share", "needs payback_mw")
    yield from _each("generators", has_rate & ~pays_back, "payback_mw", "needs payback_share")
    yield from _each("generators", pays_back & (units.charge_mw > 0), "charge_mw", "give this or payback_mw, not both")
    fault = "is not for a unit with limits on calls or hours, or with payback"
    yield from _each("generators", units.programmes & (units.inflow_mw > 0), "inflow_mw", fault)


def _maintenance_weeks(case: Case) -> Iterator[Conflict]:
    units = case.generators
    if not (is_due := units.maintenance_weeks > 0).any():
        return
    weeks = (case.years.hours.min() if len(case.years) else case.hours or HOURS_PER_YEAR) // HOURS_PER_WEEK
    is_fixed = np.isin(np.arange(len(units)), [case.components.position[name] for name in case.maintenance.component])
    for rows, fault in [
        (units.maintenance_weeks > weeks, f"is more than the year's {weeks} whole weeks"),
        (is_fixed, "give this or rows of maintenance for the unit, not both"),
        (units.units > 1, "would take all the plant's units out at once; give each a row of its own"),
        (units.follows != "", "is not for a unit that follows another"),
    ]:
        yield from _each("generators", is_due & rows, "maintenance_weeks", fault)


def _temperatures(case: Case) -> Iterator[Conflict]:
    units = case.generators
    table = case.temperature_outages
    has_class = units.outage_class != ""
    has_series = units.temperature_series != ""
    yield from _each("generators", has_series & ~has_class, "temperature_series", "needs outage_class")
    has_states = np.isin(units.id, np.append(case.unit_states.generator, case.unit_transitions.generator))
    for rows, fault in [
        (~has_series, "needs temperature_series"),
        (~np.isin(units.outage_class, table.outage_class), "has no rows in temperature_outages"),
        (~(case.components.failure_rate[: len(units)] > 0), "needs the unit's own mttf_h and mttr_h"),
        (units.hazard_series != "", "give this or hazard_series, not both"),
        (has_states, "is not for a unit with states of its own"),
    ]:
        yield from _each("generators", has_class & rows, "outage_class", fault)
    too_hot = [name for name in set(units.temperature_series[has_series]) if case.series[name].max(initial=0) > 60]
    fault = "passes 60, and must hold degrees Celsius"
    yield from _each("generators", np.isin(units.temperature_series, too_hot), "temperature_series", fault)
    seen = set()
    for row, point in enumerate(zip(table.outage_class, table.temperature_c, strict=True)):
        if point in seen:
            yield "temperature_outages", row, "temperature_c", f"another row gives {point[0]} at {point[1]:g}"
        seen.add(point)


def _groups(case: Case) -> Iterator[Conflict]:
    groups = case.contingencies
    taken: set[int] = set()
    for row, cell in enumerate(groups.members):
        inside = [case.components.position[name] for name in members(cell)]
        if not inside or len(set(inside)) < len(inside):
            yield "contingencies", row, "members", "must name each of its components once"
        elif groups.failure_rate_per_yr[row] > 0 and np.isnan(groups.repair_h[row]):
            units = case.generators
            own_model = {*case.unit_states.generator, *case.unit_transitions.generator, *units.id[units.units > 1]}
            special = any(one < len(units) and units.id[one] in own_model for one in inside)
            if (
                special
                or taken & set(inside)
                or len(inside) > MOST_REPAIRED_APART
                or not case.components.repair_rate[inside].all()
            ):
                needs = f"up to {MOST_REPAIRED_APART} two-state members that fail, and are in no other such group"
                yield "contingencies", row, "repair_h", f"is needed: to be repaired one by one takes {needs}"
            taken |= set(inside)


def _substations(case: Case) -> Iterator[Conflict]:
    nodes = case.nodes
    breakers = case.breakers
    layouts = case.substations
    across = nodes.bus[nodes.positions(breakers.from_node)] != nodes.bus[nodes.positions(breakers.to_node)]
    yield from _each("breakers", across, "to_node", "is at another bus than from_node")
    yield from _each("substations", np.isin(layouts.bus, nodes.bus), "bus", "has nodes of its own too")
    for name, column, buses, cells in [
        ("nodes", "elements", nodes.bus, nodes.elements),
        ("substations", "bays", layouts.bus, layouts.bays),
    ]:
        placed = set()
        for row, (bus, cell) in enumerate(zip(buses, cells, strict=True)):
            for element in members(cell):
                place = case.buses.position[bus], case.element_position[element]
                if place[0] not in case.element_buses[place[1]]:
                    yield name, row, column, f"{element} is not connected to bus {bus}"
                elif place in placed:
                    yield name, row, column, f"{element} is at bus {bus} twice"
                placed.add(place)


def _times(case: Case) -> Iterator[Conflict]:
    years = case.years
    levels = case.load_levels
    beyond = f"runs past the case's {case.hours:,} hours"
    yield from _each("years", years.first_hour + years.hours - 1 > case.hours, "hours", beyond)
    longest = years.hours.max() if len(years) else case.hours or 8760
    yield from _each(
        "maintenance", case.maintenance.first_hour > longest, "first_hour", f"is past the year's {longest:,} hours"
    )
    if len(levels) and abs(levels.probability.sum() - 1) > ROUNDING:
        yield "load_levels", 0, "probability", f"the levels' add up to {levels.probability.sum():g}, not to 1"
    negative = [name for name, values in case.series.items() if values.min(initial=0) < 0]
    for name, table in case.tables().items():
        for column, spec in TABLES[name].columns().items():
            if spec.refers_to == "series" and name != "loads" and column != "temperature_series" and negative:
                yield from _each(name, np.isin(getattr(table, column), negative), column, "has negative values")
    above = [name for name, values in case.series.items() if values.max(initial=0) > 1.05]
    yield from _each(
        "generators", np.isin(case.generators.series, above), "series", "must hold fractions of pmax_mw, not MW"
    )
    large = [name for name, values in case.series.items() if values.max(initial=0) > MOST_TIMES_THE_LOAD]
    for name, with_series in [("loads", case.loads.series), ("areas", case.areas.series)]:
        yield from _each(name, np.isin(with_series, large), "series", "must hold fractions of pd_mw, not MW")


def _transfer_limits(case: Case) -> Iterator[Conflict]:
    limits = case.transfer_limits
    areas = set(case.buses.area)
    seen = set()
    for row, ends in enumerate(zip(limits.from_area, limits.to_area, strict=True)):
        for column, area in zip(("from_area", "to_area"), ends, strict=True):
            if area not in areas:
                yield "transfer_limits", row, column, f"no bus is in area {area}"
        if ends in seen:
            yield "transfer_limits", row, "to_area", f"another row limits what {ends[0]} sends to {ends[1]}"
        seen.add(ends)
    yield from _each("transfer_limits", limits.from_area == limits.to_area, "to_area", "is the same as from_area")
    above = [name for name, values in case.series.items() if values.max(initial=0) > 1.05]
    yield from _each(
        "transfer_limits", np.isin(limits.series, above), "series", "must hold fractions of max_mw, not MW"
    )


def _zones(case: Case) -> Iterator[Conflict]:
    shares = case.shares
    terms = case.limit_terms
    total, first = _totals(shares.zone, shares.share)
    yield from _each("shares", first & (np.abs(total - 1) > 1e-6), "share", "the zone's must add up to 1")
    if len(shares):
        ends = {*case.branches.from_bus, *case.branches.to_bus, *case.links.from_bus, *case.links.to_bus}
        yield from _each("shares", first & np.array([zone in ends for zone in shares.zone]), "zone", "has branches")
        zones = set(shares.zone)
        yield from _each("shares", np.array([bus in zones for bus in shares.bus]), "bus", "is a zone itself")
    yield from _each("limit_terms", (terms.branch == "") == (terms.bus == ""), "branch", "give this or bus")
