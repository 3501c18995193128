"""Equivalents, as tables or as JSON."""

from adequa.cli.tables import printed_as_json, show_table
from adequa.cli.terminal import printable, show
from adequa.model.errors import some
from adequa.presentation.figures import number, with_error
from adequa.v1 import equivalent_service_pb2 as pb
from adequa.v1.result_pb2 import Reduction

_MOST_ROWS = 25


def print_screening(found: pb.Screening, as_json: bool) -> None:
    if printed_as_json(found, as_json):
        return
    show(printable(f"{len(found.study_buses):,} buses, with {len(found.ties):,} ties: {some(found.ties, 20)}."))
    for heading, listed in [("Generator bus", found.generators), ("Load bus", found.loads), ("Branch", found.branches)]:
        rows = [
            (one.id, "yes" * one.important, f"{one.rank:.4g}", f"{one.size_mw:,.0f}", f"{one.unavailability:.3g}")
            for one in listed
        ]
        show_table((heading, "Important", "Rank", "MW", "Unavailability"), rows, 2, _MOST_ROWS)


def describe(reduction: Reduction) -> str:
    size = (
        f"The equivalent has {reduction.buses_before - reduction.buses_removed:,} buses in place of "
        f"{reduction.buses_before:,}. {reduction.zones} of them are zones, and it has {reduction.limits} limits."
    )
    if not reduction.HasField("mean_error"):
        return size
    errors = (
        f"{error.value:.2%} ± {error.standard_error:.2%}" for error in (reduction.mean_error, reduction.weighted_error)
    )
    return "{}\nError in the study area's bus EENS, on {:,} paired samples: mean {}, weighted {}.".format(
        size, reduction.samples, *errors
    )


def print_reduction(found: pb.ReduceCaseResponse, output: str, as_json: bool) -> None:
    if not printed_as_json(found, as_json):
        show(
            describe(found.reduction),
            printable(f"Its states took {found.reduction.speed_up:.1f} times less time. It is in {output}."),
        )


def print_capacity_tables(found: pb.CapacityTables, as_json: bool) -> None:
    for table in () if printed_as_json(found, as_json) else (*found.companies, found.system):
        rows = [
            (
                f"{one.capacity_mw:,.6g}",
                *(f"{value:.5g}" for value in (one.probability, one.cumulative_probability, one.cumulative_frequency)),
            )
            for one in table.states
        ]
        show_table((printable(f"{table.name}, MW"), "Probability", "This or less", "A year"), rows, 0, _MOST_ROWS)


def print_delivery(tables: pb.DeliveryTables | None, indices: pb.DeliveryIndices | None, as_json: bool) -> None:
    if printed_as_json(tables or indices, as_json):
        return
    if tables:
        show(f"{len(tables.curves):,} states of the network, covering probability {tables.covered_probability:.8f}.")
        rows = [
            (
                point.bus,
                f"{point.load_mw:,.1f}",
                f"{usual.capacity_mw:,.1f}",
                f"{usual.probability:.6f}",
                f"{point.states[-1].capacity_mw:,.1f}",
            )
            for point in tables.load_points
            for usual in [max(point.states, key=lambda state: state.probability)]
        ]
        show_table(("Bus", "Load MW", "Deliverable MW, usually", "Probability", "At worst"), rows, most=60)
    if indices:
        _show_indices("From branch outages", indices)


def print_load_points(found: pb.LoadPointIndices, as_json: bool) -> None:
    if printed_as_json(found, as_json):
        return
    supply = "all units serving all loads" if found.pooled else "each company serving its contracts"
    show(f"Over {found.hours:,.0f} hours, with {supply}.")
    _show_indices("Bus", found)


def _show_indices(heading: str, indices: pb.DeliveryIndices | pb.LoadPointIndices) -> None:
    totals = [
        (one.bus or "System", with_error(one.lole_h), with_error(one.eens_mwh))
        for one in (indices.system, *indices.buses)
    ]
    show_table((heading, "LOLE h", "EENS MWh"), totals, most=61)


def print_contract_risk(found: pb.ContractRisk, as_json: bool) -> None:
    if printed_as_json(found, as_json):
        return
    rows = [
        (one.company, *map(number, (one.capacity_mw, one.contracted_peak_mw, one.expected_damage, one.added_damage)))
        for one in found.companies
    ]
    headings = ("Company", "Capacity MW", "Contracted peak MW", "Expected damage $", "Added $")
    width = len(headings) - (not any(one.added_damage for one in found.companies))
    show_table(headings[:width], [row[:width] for row in rows])
