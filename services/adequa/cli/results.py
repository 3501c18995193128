"""Results as tables, or as JSON."""

from rich.table import Table

from adequa.cli.equivalent_tables import describe
from adequa.cli.figures import bound, number, with_error
from adequa.cli.tables import show_table, table
from adequa.cli.terminal import printable, show, warn
from adequa.model.errors import some
from adequa.v1.case_pb2 import CaseSummary
from adequa.v1.result_pb2 import Result
from adequa.wire.options import is_random, is_sequential, word
from adequa.wire.printing import to_json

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
_BY_BUS, _BY_BUS_DAILY = ("lole_h", "eens_mwh", "lolf", "duration_h"), ("lole_d", "edns_mw")
_LOADS = {
    "peak": "at peak load",
    "profile": "over the load profile",
    "levels": "over the load levels",
    "daily-peak": "at the daily peaks",
    "curve": "over a fitted load curve",
}
_MOST_CAUSES = 5
_MOST_BUSES = 60


def print_result(result: Result, as_json: bool) -> None:
    if as_json:
        print(to_json(result))
    else:
        show(_heading(result), "", _system_table(result), "", *_bus_table(result), *_market_tables(result))
        _show_causes(result)
        _show_chronology(result)
        curves = [
            (one.bus, *map(with_error, (one.lole_h, one.direct_lole_h, one.eens_mwh, one.direct_eens_mwh)))
            for one in result.curves
        ]
        show_table(("Effective load curve", "LOLE h", "direct", "EENS MWh", "direct"), curves, most=_MOST_BUSES)
        show(*["", describe(result.reduction)] * result.HasField("reduction"))
    warn(result.warnings)


def _heading(result: Result) -> str:
    options, work = result.options, result.work
    load = _LOADS[word(options, "load")]
    if is_random(options):
        states = f"{work.states:,} {'years' if is_sequential(options) else 'samples'} with seed {options.seed}"
    else:
        states = f"{work.states:,} states covering probability {result.covered_probability:.6f}"
    return (
        f"{printable(result.case_title)}: {word(options, 'model')} model, {word(options, 'shedding')} shedding, "
        f"{load} ({result.hours:,.0f} h)\n{states}, in {work.seconds:.1f} s of computing"
    )


def _unit(result: Result, index: str) -> str:
    return _INDICES[index][1].format(period="yr" if abs(result.hours - 8760) <= 24 else "period")


def _system_table(result: Result) -> Table:
    sampled = is_random(result.options)
    headings = ("Value ± std. error", "95 % from", "to") if sampled else ("In these states", "At least", "At most")
    rows = [
        (name, _unit(result, index), with_error(estimate), bound(estimate, "lower"), bound(estimate, "upper"))
        for index, (name, _) in _INDICES.items()
        for estimate in [getattr(result.system, index)]
        if estimate.HasField("value") or not (index == "lole_d" or result.system.HasField("lole_d"))
    ]
    return table(("System", "Unit", *headings), rows, text_columns=2)


def _bus_table(result: Result) -> list[Table | str]:
    at_risk = [bus for bus in result.buses if bus.edns_mw.value > 0]
    if not at_risk:
        return ["No bus lost load in these states."]
    notes = []
    if len(at_risk) > _MOST_BUSES:
        notes.append(f"These are the worst {_MOST_BUSES} of {len(at_risk):,} buses that lose load; --json has all.")
        at_risk = sorted(at_risk, key=lambda bus: -bus.edns_mw.value)[:_MOST_BUSES]
    shown = _BY_BUS_DAILY if result.system.HasField("lole_d") else _BY_BUS
    headings = [f"{_INDICES[index][0]} {_unit(result, index)}" for index in shown]
    rows = [(bus.bus, *(with_error(getattr(bus, index)) for index in shown)) for bus in at_risk]
    return [table(("Bus", *headings), rows), *notes]


def _show_causes(result: Result) -> None:
    diagnosis, unit = result.diagnosis, _unit(result, "eens_mwh")
    parts = [
        (name.capitalize(), getattr(diagnosis, f"{name}_mwh"))
        for name in ("generation", "islanding", "congestion", "voltage")
    ]
    show_table(("Cause", f"EENS {unit}"), [(name, with_error(part)) for name, part in parts if part.value])
    if any(cause.edns_mw.value for cause in result.outage_causes[1:]):
        rows = [
            (word(cause, "cause").capitalize(), *(with_error(getattr(cause, index)) for index in _BY_BUS))
            for cause in result.outage_causes
        ]
        show_table(("Outages involved", *(f"{_INDICES[index][0]} {_unit(result, index)}" for index in _BY_BUS)), rows)
    worst = [
        (
            some(state.events, 6) or "Nothing out",
            f"{state.probability:.3g}",
            number(state.eens_mwh, state.eens_mwh / 20),
        )
        for state in result.worst_states
    ]
    show_table(("Worst states", "Probability", f"EENS {unit}"), worst[:_MOST_CAUSES])
    show_table(
        ("If it never failed", f"EENS saved, {unit}"),
        [(one.id, with_error(one.eens_mwh)) for one in diagnosis.outages[:_MOST_CAUSES]],
    )
    savings = [
        (f"{kind} {one.id}", with_error(one.eens_mwh), with_error(one.interruption_cost))
        for kind, listed in [("Rating of", diagnosis.branch_ratings), ("Capacity at bus", diagnosis.bus_capacities)]
        for one in listed[:_MOST_CAUSES]
        if one.eens_mwh.value > 0
    ]
    show_table(("One more MW", f"EENS saved, {unit}", _unit(result, "interruption_cost")), savings)


def _show_chronology(result: Result) -> None:
    if not result.HasField("chronology"):
        return
    found = result.chronology
    counts = {
        "Hours with loss of load": found.loss_hours,
        "Days with any": found.loss_days,
        "Events": found.loss_events,
        "Unserved energy, ppm": found.normalised_ens_ppm,
    }
    show_table(("In a year", "Mean"), [(name, with_error(value)) for name, value in counts.items()])
    spreads = {
        "Event duration, h": found.event_duration_h,
        "Event depth, MW": found.event_depth_mw,
        "Event energy, MWh": found.event_energy_mwh,
        "A year's hours": found.yearly_loss_hours,
        "A year's MWh": found.yearly_ens_mwh,
    }
    rows = [
        (name, *(number(value, value / 20) for value in (spread.mean, tail.var.value, tail.cvar.value, spread.largest)))
        for name, spread in spreads.items()
        for tail in spread.tails
        if tail.level == 0.9
    ]
    show_table(("Distribution", "Mean", "VaR 90 %", "CVaR 90 %", "Largest"), rows)
    show("", f"Against {result.options.standard_days:g} days a year: {word(found, 'verdict').replace('-', ' ')}.")


def _market_tables(result: Result) -> list[Table | str]:
    if not result.HasField("market"):
        return []
    market, unit = result.market, _unit(result, "interruption_cost")
    totals = [
        ("Generation cost", unit, with_error(market.cost)),
        ("Congestion rent", unit, with_error(market.congestion_rent)),
    ]
    dearest = sorted(market.buses, key=lambda bus: -bus.price_per_mwh.value)[:_MOST_BUSES]
    prices = [(bus.bus, with_error(bus.price_per_mwh)) for bus in dearest]
    heading = f"Market, from {market.clearings:,} clearings"
    return [
        "",
        table((heading, "Unit", "Expected"), totals, 2),
        "",
        table(("Bus, dearest first", "Mean $/MWh"), prices),
    ]


def print_summary(summary: CaseSummary, as_json: bool) -> None:
    if as_json:
        print(to_json(summary))
    else:
        rows = [
            ("Buses", f"{summary.buses:,}"),
            ("Generators", f"{summary.generators:,}"),
            ("Branches", f"{summary.branches:,}"),
            ("Load, MW", f"{summary.load_mw:,.1f}"),
            ("Capacity, MW", f"{summary.capacity_mw:,.1f}"),
            ("Islands", f"{summary.islands:,}"),
            ("Hours of load profile", f"{summary.profile_hours:,}"),
        ]
        show(table((printable(summary.title), "In service"), rows))
    warn(summary.warnings)
