"""Results as tables, or as JSON."""

from adequa.cli.equivalent_tables import describe
from adequa.cli.tables import show_table, table
from adequa.cli.terminal import printable, show, warn
from adequa.presentation import scopes, tables, verdict
from adequa.v1.case_pb2 import CaseSummary
from adequa.v1.result_pb2 import Result
from adequa.wire.printing import to_json

_MOST_CAUSES = 5
_MOST_BUSES = 25


def print_result(result: Result, as_json: bool) -> None:
    if as_json:
        print(to_json(result))
    else:
        _show_result(result)
    warn(result.warnings)


def _show_result(result: Result) -> None:
    show(f"{printable(result.case_title)}: {tables.setting(result)}")
    show(f"{tables.effort(result)}, in {result.work.seconds:.1f} s of computing")
    _show(tables.system(result))
    _show(scopes.side_by_side(result), tables.areas(result))
    _show_buses(result)
    if result.HasField("market"):
        _show(tables.market_totals(result), tables.prices(result))
    _show(tables.causes(result), tables.outage_kinds(result))
    for ranked in (tables.worst_states, tables.outages, tables.ratings, tables.capacities):
        _show(ranked(result).first(_MOST_CAUSES))
    if result.HasField("chronology"):
        _show(tables.yearly_counts(result), tables.emergency_steps(result), tables.distributions(result))
    if result.chronology.verdict:
        show("", f"{verdict.against_standard(result)}.")
    elif result.HasField("generation_only"):
        show("", verdict.of_generation(result))
    _show(tables.curves(result))
    if result.HasField("reduction"):
        show("", describe(result.reduction))


def _show(*listings: tables.Listing) -> None:
    for listing in listings:
        show_table(listing.headings, listing.rows, listing.text_columns, _MOST_BUSES)
        if listing.note:
            show(listing.note if listing else f"\n{listing.note}")


def _show_buses(result: Result) -> None:
    at_risk = tables.buses_at_risk(result)
    if len(at_risk) > _MOST_BUSES:
        _show(tables.buses(result, at_risk[:_MOST_BUSES]))
        show(f"These are the worst {_MOST_BUSES} of {len(at_risk):,} buses that lose load; --json has all.")
    elif at_risk:
        _show(tables.buses(result, (bus for bus in result.buses if bus in at_risk)))
    elif result.buses:
        show("", "No bus lost load in these states.")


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
