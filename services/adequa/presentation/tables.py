"""A result's tables, worded and rounded. The terminal and the report both show these."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from adequa.model.columns import is_a_year
from adequa.model.errors import some
from adequa.options.messages import is_random, is_sequential, word
from adequa.presentation.blocks import Table
from adequa.presentation.figures import (
    BOUNDS,
    UNSET,
    as_percent,
    coverage,
    number,
    rough,
    with_bounds,
    with_error,
)
from adequa.v1.result_pb2 import Estimate, Indices, Reduction, Result, Saving

# Each index's name and unit. A period is a year unless the profile says otherwise.
_INDICES = {
    "lolp": ("LOLP", ""),
    "lole_h": ("LOLE", "h/{period}"),
    "lole_d": ("LOLE", "d/{period}"),
    "edns_mw": ("EDNS", "MW"),
    "eens_mwh": ("EENS", "MWh/{period}"),
    "lolf": ("Frequency", "/{period}"),
    "duration_h": ("Duration", "h"),
    "bpec_min": ("BPEC", "min/{period}"),
    "interruption_cost": ("Interruption cost", "$/{period}"),
}
_LOADS = {
    "peak": "at peak load",
    "profile": "over the load profile",
    "levels": "over the load levels",
    "daily-peak": "at each day's riskiest hour",
    "curve": "over a fitted load curve",
}
_CAUSES = ("generation", "islanding", "congestion", "voltage")


def is_yearly(result: Result) -> bool:
    return is_a_year(result.hours)


def name(index: str) -> str:
    return _INDICES[index][0]


def unit(result: Result, index: str) -> str:
    return _INDICES[index][1].format(period="yr" if is_yearly(result) else "period")


def heading(result: Result, index: str) -> str:
    return f"{_INDICES[index][0]} {unit(result, index)}"


def main_indices(result: Result) -> tuple[str, str]:
    """The index of how long load is lost, and that of how much. Daily peaks have no hours to give energy."""
    return ("lole_d", "edns_mw") if result.system.HasField("lole_d") else ("lole_h", "eens_mwh")


def setting(result: Result) -> str:
    options = result.options
    load = _LOADS[word(options, "load")]
    changes = {
        f"load x {options.load_scale:.10g}": options.load_scale != 1,
        f"load {options.load_add_mw:+,.10g} MW": options.load_add_mw,
        f"load uncertainty {options.load_uncertainty:.10g}": options.load_uncertainty,
        f"ratings x {options.rating_scale:.10g}": options.rating_scale != 1,
        f"events above {options.event_threshold_mw:,.10g} MW": options.HasField("event_threshold_mw"),
    }
    sharing = f" ({word(options, 'sharing')})" if options.sharing else ""
    rules = f"{word(options, 'model')} model{sharing}, {word(options, 'shedding')} shedding"
    return ", ".join([rules, f"{load} ({result.hours:,.0f} h)", *(text for text, made in changes.items() if made)])


def draws(result: Result) -> str:
    """What `work.states` counts."""
    return "years" if is_sequential(result.options) else "samples" if is_random(result.options) else "states"


def effort(result: Result) -> str:
    states = f"{result.work.states:,} {draws(result)}"
    if is_random(result.options):
        return f"{states} with seed {result.options.seed}"
    return f"{states} covering probability {coverage(result.covered_probability)}"


def system(result: Result) -> Table:
    sampled = is_random(result.options)
    headings = ("Value ± std. error", *BOUNDS) if sampled else ("In these states", "At least", "At most")
    rows = [
        (name, unit(result, index), *with_bounds(estimate))
        for index, (name, _) in _INDICES.items()
        for estimate in [getattr(result.system, index)]
        if estimate.HasField("value") or not (index == "lole_d" or result.system.HasField("lole_d"))
    ]
    return Table(("System", "Unit", *headings), rows, 2)


def buses_at_risk(result: Result) -> list[Indices]:
    """Worst first."""
    return sorted((bus for bus in result.buses if bus.edns_mw.value > 0), key=lambda bus: -bus.edns_mw.value)


def in_study_area(result: Result) -> Callable[[str], bool]:
    """Outside it, an equivalent's buses are rough stand-ins. With no reduction, it is the whole network."""
    inside = set(result.reduction.study_buses)
    return lambda bus: bus in inside or not inside


def _of_indices(result: Result, title: str, named: Sequence[tuple[str, Indices]]) -> Table:
    how_long, how_much = main_indices(result)
    shown = (how_long, how_much) if how_long == "lole_d" else (how_long, how_much, "lolf", "duration_h")
    return Table(
        (title, *(heading(result, index) for index in shown)),
        [(name, *(with_error(getattr(one, index)) for index in shown)) for name, one in named],
        sizes=[one.edns_mw.value for _, one in named],
    )


def buses(result: Result, listed: Iterable[Indices]) -> Table:
    return _of_indices(result, "Bus", [(bus_label(bus.bus, bus.name), bus) for bus in listed])


def bus_label(bus: str, name: str) -> str:
    return f"{bus} ({name})" if name else bus


def verdict_word(indices: Indices) -> str:
    return word(indices, "verdict").replace("-", " ").capitalize() or UNSET


def areas(result: Result) -> Table:
    """Worst first. Empty for one area, which is the system."""
    listed = sorted(result.areas, key=lambda area: -area.edns_mw.value) if len(result.areas) > 1 else []
    listing = _of_indices(result, "Area", [(area.area, area) for area in listed])
    if not any(area.HasField("loss_days") for area in listed):
        return listing
    rows = [
        (*row, with_error(area.loss_days), verdict_word(area)) for row, area in zip(listing.rows, listed, strict=True)
    ]
    return replace(listing, headings=(*listing.headings, f"Days {unit(result, 'lolf')}", "Verdict"), rows=rows)


def shortfalls(result: Result) -> dict[str, Estimate]:
    """The parts of EENS that are not nil, by their cause."""
    return {name: part for name in _CAUSES if (part := getattr(result.diagnosis, f"{name}_mwh")).value}


def causes(result: Result) -> Table:
    parts = shortfalls(result)
    rows = [(name.capitalize(), with_error(part)) for name, part in parts.items()]
    return Table(("Cause", heading(result, "eens_mwh")), rows, sizes=[part.value for part in parts.values()])


def outage_kinds(result: Result) -> Table:
    """Empty where only independent outages lose load."""
    kinds = result.outage_causes if any(kind.edns_mw.value for kind in result.outage_causes[1:]) else ()
    return _of_indices(result, "Outages involved", [(word(kind, "cause").capitalize(), kind) for kind in kinds])


def worst_states(result: Result, most_events: int = 6) -> Table:
    states = result.worst_states
    digits = rough if is_random(result.options) else number
    rows = [
        (
            (some(state.events, most_events) or "Nothing out")
            + (f" (or the like: {state.like_states:,.6g} states)" if state.like_states > 1 else ""),
            f"{state.probability:.3g}",
            digits(state.eens_mwh),
        )
        for state in states
    ]
    headings = ("Worst states", "Probability", heading(result, "eens_mwh"))
    return Table(headings, rows, sizes=[state.eens_mwh for state in states])


def gains(savings: Iterable[Saving]) -> list[Saving]:
    """Those that lower EENS. Under priority shedding, one that lowers the cost need not."""
    return [one for one in savings if one.eens_mwh.value > 0]


def clear_gains(savings: Iterable[Saving]) -> list[Saving]:
    """Those that stand out of the noise."""
    return [one for one in savings if one.eens_mwh.value > 2 * one.eens_mwh.standard_error]


def savings(result: Result, title: str, listed: Iterable[Saving]) -> Table:
    found = gains(listed)
    listed = clear_gains(found)
    unclear = len(found) - len(listed)
    priced = any(one.HasField("interruption_cost") for one in listed)
    return Table(
        (
            title,
            f"EENS saved, {unit(result, 'eens_mwh')}",
            *[f"Cost saved, {unit(result, 'interruption_cost')}"] * priced,
        ),
        [(one.id, with_error(one.eens_mwh), *[with_error(one.interruption_cost)] * priced) for one in listed],
        sizes=[one.eens_mwh.value for one in listed],
        note=f"{title}: {unclear:,} left out, whose saving cannot be told from nothing (under two standard errors)."
        if unclear
        else "",
    )


def outages(result: Result) -> Table:
    return savings(result, "If it never failed", result.diagnosis.outages)


def ratings(result: Result) -> Table:
    return savings(result, "One more MW of rating on", result.diagnosis.branch_ratings)


def capacities(result: Result) -> Table:
    return savings(result, "One more MW of capacity at bus", result.diagnosis.bus_capacities)


def yearly_counts(result: Result) -> Table:
    found = result.chronology
    counts = {
        "Hours with loss of load": found.loss_hours,
        "Days with any": found.loss_days,
        "Events": found.loss_events,
        "Unserved energy, ppm": found.normalised_ens_ppm,
    }
    headings = ("In a year" if is_yearly(result) else "In a period", "Mean", *BOUNDS)
    return Table(headings, [(name, *with_bounds(value)) for name, value in counts.items()])


def emergency_steps(result: Result) -> Table:
    per = unit(result, "lolf")
    rows = [
        (str(one.step), some(one.generators), *map(with_error, (one.hours, one.days, one.energy_mwh)))
        for one in result.emergency_steps
    ]
    return Table(("Emergency step", "Resources", f"Hours {per}", f"Days {per}", f"MWh {per}"), rows, 2)


def seasons(result: Result) -> Table:
    per = unit(result, "lolf")
    rows = [(one.season, *map(with_error, (one.lole_h, one.loss_days, one.eens_mwh))) for one in result.seasons]
    return Table(("Season", f"Hours {per}", f"Days {per}", f"MWh {per}"), rows)


def distributions(result: Result) -> Table:
    found = result.chronology
    whole = "year" if is_yearly(result) else "period"
    spreads = {
        "Event duration, h": found.event_duration_h,
        "Event depth, MW": found.event_depth_mw,
        "Event energy, MWh": found.event_energy_mwh,
        f"A {whole}'s hours": found.yearly_loss_hours,
        f"A {whole}'s MWh": found.yearly_ens_mwh,
    }
    rows = [
        (name, *map(rough, (spread.mean, tail.var.value, tail.cvar.value, spread.largest)))
        for name, spread in spreads.items()
        for tail in spread.tails
        if tail.level == 0.9
    ]
    return Table(("Distribution", "Mean", "VaR 90 %", "CVaR 90 %", "Largest"), rows)


def market_totals(result: Result) -> Table:
    market = result.market
    totals = {"Generation cost": market.cost, "Congestion rent": market.congestion_rent}
    rows = [(name, unit(result, "interruption_cost"), with_error(total)) for name, total in totals.items()]
    return Table((f"Market, from {market.clearings:,} clearings", "Unit", "Expected"), rows, 2)


def prices(result: Result) -> Table:
    dearest = sorted(result.market.buses, key=lambda bus: -bus.price_per_mwh.value)
    return Table(("Bus, dearest first", "Mean $/MWh"), [(bus.bus, with_error(bus.price_per_mwh)) for bus in dearest])


def curves(result: Result) -> Table:
    """Worst first."""
    rows = [
        (one.bus, *map(with_error, (one.lole_h, one.direct_lole_h, one.eens_mwh, one.direct_eens_mwh)))
        for one in sorted(result.curves, key=lambda one: -one.direct_eens_mwh.value)
    ]
    lole = heading(result, "lole_h")
    eens = heading(result, "eens_mwh")
    note = "A curve freezes each bus's share of a shortage at the peak, and can overstate. Trust the direct figures."
    return Table(("Effective load curve", lole, "direct", eens, "direct"), rows, note=note * bool(rows))


def reduction(found: Reduction) -> Table:
    errors = {"Mean error": found.mean_error, "Weighted error": found.weighted_error}
    rows = [
        ("Study area", f"{len(found.study_buses):,} buses: {some(found.study_buses)}"),
        ("Buses removed", f"{found.buses_removed:,} of {found.buses_before:,}"),
        ("Put in their place", f"{found.zones:,} zones and {found.limits:,} limits"),
        *(
            (f"{name} in the study area's bus EENS", f"{with_error(percent)} %, on {found.samples:,} paired samples")
            for name, error in errors.items()
            if error.HasField("value")
            for percent in [as_percent(error)]
        ),
    ]
    return Table(("The equivalent", ""), rows, 2)
