"""Outages, rankings, credits and comparisons, as tables or as JSON."""

from adequa.cli.tables import printed_as_json, show_table
from adequa.cli.terminal import show
from adequa.model.errors import some
from adequa.presentation.figures import UNSET, bound, number, with_error
from adequa.v1.planning_service_pb2 import Comparison, Credit
from adequa.v1.selection_service_pb2 import ListOutagesResponse, RankOutagesResponse
from adequa.wire.options import word

_MOST_ROWS = 500


def print_outages(found: ListOutagesResponse, as_json: bool) -> None:
    if printed_as_json(found, as_json):
        return
    rows = [
        (
            event.name,
            word(event, "cause"),
            some([*event.state.out, *(f"part of {name}" for name in event.state.available)]),
            *(f"{value:.4g}" for value in (event.probability, event.frequency_per_yr, event.duration_h)),
        )
        for event in found.events
    ]
    show(f"{len(rows):,} outage events.")
    show_table(("Event", "Cause", "Takes out", "Probability", "A year", "Hours"), rows, 3, _MOST_ROWS)


def print_ranking(found: RankOutagesResponse, as_json: bool) -> None:
    if printed_as_json(found, as_json):
        return
    rows = [
        (
            str(place),
            one.id,
            "islands" if one.islands else "diverges" if one.diverges else "",
            *(
                f"{getattr(one, name):.4f}" if one.HasField(name) else UNSET
                for name in ("current_index", "voltage_index")
            ),
            f"{one.margin_mw:,.1f}",
        )
        for place, one in enumerate(found.outages, start=1)
    ]
    show("The rise in each performance index, and the capacity margin that is left.")
    show_table(("Rank", "Outage", "", "Current", "Voltage", "Margin MW"), rows, 3, _MOST_ROWS)


def print_credit(found: Credit, as_json: bool) -> None:
    if printed_as_json(found, as_json):
        return
    unit = "days" if word(found.options, "load") == "daily-peak" else "hours"
    risk = "EENS, in MWh," if word(found, "metric") == "eens" else f"LOLE, in {unit},"
    show(
        f"{found.size_mw:,.6g} MW takes {risk} from {with_error(found.risk_without)} to {with_error(found.risk_with)}."
    )
    rows = [
        (
            name,
            with_error(credit),
            bound(credit, "lower"),
            bound(credit, "upper"),
            f"{credit.value / found.size_mw:.1%}" if credit.HasField("value") else UNSET,
        )
        for name, credit in [("ELCC", found.elcc_mw), ("Equivalent firm capacity", found.efc_mw)]
    ]
    show_table(("Credit", "MW", "95 % from", "to", "Of its size"), rows)


def print_comparison(found: Comparison, as_json: bool) -> None:
    if printed_as_json(found, as_json):
        return
    base = found.base.system
    headings = ["Plan", "EENS MWh", "Saved", "from", "to", "LOLE saved, h", "Cost saved, $"]
    show(f"The base case has LOLE {with_error(base.lole_h)} h and EENS {with_error(base.eens_mwh)} MWh.")
    rows = [
        [
            plan.name,
            with_error(plan.system.eens_mwh),
            with_error(saved),
            bound(saved, "lower"),
            bound(saved, "upper"),
            with_error(plan.lole_saved_h),
            with_error(plan.cost_saved),
        ]
        for plan in found.plans
        for saved in [plan.eens_saved_mwh]
    ]
    if any(plan.HasField("cost") for plan in found.plans):
        headings += ["Its cost, $", "Benefit per $"]
        for row, plan in zip(rows, found.plans, strict=True):
            row += [number(plan.cost) if plan.HasField("cost") else UNSET, with_error(plan.benefit_per_cost)]
    show_table(headings, rows)
