"""Results as tables, or as JSON."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table

from adequa.cli.figures import bound, with_error
from adequa.cli.terminal import printable, show, warn
from adequa.v1.case_pb2 import CaseSummary
from adequa.v1.result_pb2 import Result
from adequa.wire.options import is_sampled, word
from adequa.wire.printing import to_json

# Each index's name and unit. A period is a year unless the profile says otherwise.
_INDICES = {
    "lolp": ("LOLP", ""),
    "lole_h": ("LOLE", "h/{period}"),
    "edns_mw": ("EDNS", "MW"),
    "eens_mwh": ("EENS", "MWh/{period}"),
    "lolf": ("Frequency", "/{period}"),
    "duration_h": ("Duration", "h"),
    "bpec_min": ("BPEC", "min/{period}"),
    "interruption_cost": ("Interruption cost", "$/{period}"),
}
_BY_BUS = ("lole_h", "eens_mwh", "lolf", "duration_h")
_MOST_BUSES = 60


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> Table:
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, heading in enumerate(headings):
        grid.add_column(heading, justify="left" if index < text_columns else "right", no_wrap=True)
    for row in rows:
        grid.add_row(*map(printable, row))
    return grid


def print_result(result: Result, as_json: bool) -> None:
    if as_json:
        print(to_json(result))
    else:
        show(_heading(result), "", _system_table(result), "", *_bus_table(result), *_market_tables(result))
    warn(result.warnings)


def _heading(result: Result) -> str:
    options, work = result.options, result.work
    load = "at peak load" if word(options, "load") == "peak" else "over the load profile"
    if is_sampled(options):
        states = f"{work.states:,} samples with seed {options.seed}"
    else:
        states = f"{work.states:,} states covering probability {result.covered_probability:.6f}"
    return (
        f"{printable(result.case_title)}: {word(options, 'model')} model, {word(options, 'shedding')} shedding, "
        f"{load} ({result.hours:,.0f} h)\n{states}, in {work.seconds:.1f} s of computing"
    )


def _unit(result: Result, index: str) -> str:
    return _INDICES[index][1].format(period="yr" if abs(result.hours - 8760) <= 24 else "period")


def _system_table(result: Result) -> Table:
    sampled = is_sampled(result.options)
    headings = ("Value ± std. error", "95 % from", "to") if sampled else ("In these states", "At least", "At most")
    rows = [
        (name, _unit(result, index), with_error(estimate), bound(estimate, "lower"), bound(estimate, "upper"))
        for index, (name, _) in _INDICES.items()
        for estimate in [getattr(result.system, index)]
    ]
    return table(("System", "Unit", *headings), rows, text_columns=2)


def _bus_table(result: Result) -> list[Table | str]:
    at_risk = [bus for bus in result.buses if bus.edns_mw.value > 0]
    if not at_risk:
        return ["No bus lost load in these states."]
    notes = []
    if len(at_risk) > _MOST_BUSES:
        notes.append(f"These are the worst {_MOST_BUSES} of {len(at_risk):,} buses that lose load; --json has all.")
        at_risk = sorted(at_risk, key=lambda bus: -bus.eens_mwh.value)[:_MOST_BUSES]
    headings = [f"{_INDICES[index][0]} {_unit(result, index)}" for index in _BY_BUS]
    rows = [(bus.bus, *(with_error(getattr(bus, index)) for index in _BY_BUS)) for bus in at_risk]
    return [table(("Bus", *headings), rows), *notes]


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
