"""The commands that make equivalents."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import adequa
from adequa.cli import parameters as p
from adequa.cli.files import keep_inputs
from adequa.cli.parameters import option, with_flags
from adequa.cli.remote import at, fetched, named
from adequa.model.errors import InputError, Problem

if TYPE_CHECKING:
    from adequa.v1.equivalent_service_pb2 import DeliveryTables

StudyArea = Annotated[str, option("Buses, ranges of buses and areas, such as 111-124,130,area:3.", "BUSES")]
_REDUCTION: p.Flags = {
    "tolerance": (float, "X", "Retain more until the study area's mean error in EENS is this small. Default: 0.01."),
    "reliable_outside": (bool, "", "Take low-ranked elements as fully reliable, as first published."),
    "keep_generators": (int, "N", "Keep this many of the ranked generator buses."),
    "keep_loads": (int, "N", "Keep this many of the ranked load buses."),
    "keep_branches": (int, "N", "Keep this many of the ranked branches."),
}


@with_flags(p.FILES)
def screen(
    case: p.CaseName, study_area: StudyArea, server: p.Server = None, json: p.Json = False, **options: Any
) -> None:
    """Rank what lies outside a study area by its effect on the ties."""
    from adequa.cli.equivalent_tables import print_screening

    print_screening(at(server, adequa.screen)(named(case, options, server), study_area), json)


@with_flags(_REDUCTION | p.FILES | p.NETWORK | {"shedding": p.SHEDDING["shedding"]} | p.LOAD | p.SAMPLES)
def equivalent(
    case: p.CaseName,
    study_area: StudyArea,
    output: Annotated[Path, option("The folder, or the workbook, to write the equivalent to.", "FOLDER", "--output")],
    server: p.Server = None,
    json: p.Json = False,
    **options: Any,
) -> None:
    """Reduce the network outside a study area, and measure the error of that."""
    from adequa.cli.equivalent_tables import print_reduction

    keep_inputs(output, case, options.get("outage_data"), options.get("contingencies"))
    reduced, response = at(server, adequa.equivalent)(named(case, options, server), study_area, **options)
    adequa.write_case(reduced, output)
    response.ClearField("equivalent")
    print_reduction(response, str(output), json)


@with_flags(p.FILES)
def capacity(
    case: p.CaseName,
    generators: Annotated[
        list[str] | None, option("One table for just these, such as a wind farm's.", "ID,ID", "--generators")
    ] = None,
    step_mw: Annotated[float, option("Round capacities to this step.", "MW")] = 0,
    server: p.Server = None,
    json: p.Json = False,
    **options: Any,
) -> None:
    """Build the capacity outage probability table (COPT) of each company and of the system."""
    from adequa.cli.equivalent_tables import print_capacity_tables

    print_capacity_tables(
        at(server, adequa.capacity_tables)(named(case, options, server), step_mw=step_mw, generators=generators or ()),
        json,
    )


@with_flags(p.FILES | p.NETWORK | p.SHEDDING | p.DEPTH | p.DEPENDENCE)
def delivery(
    case: p.CaseName,
    system_wide: Annotated[
        bool, typer.Option("--system-wide", help="Cut all of an island's loads in proportion.")
    ] = False,
    output: Annotated[Path | None, option("Store the tables in this JSON file.", "FILE", "--output")] = None,
    tables: Annotated[
        Path | None, option("Read stored tables for CASE's load profile, with no solve.", "FILE", "--tables")
    ] = None,
    server: p.Server = None,
    json: p.Json = False,
    **options: Any,
) -> None:
    """Tabulate what the network can deliver to each load point."""
    from adequa.cli.equivalent_tables import print_delivery
    from adequa.handlers.tables import check_same_loads, follows_one_profile
    from adequa.model.period import Period
    from adequa.wire.printing import to_json

    given = fetched(case, options, server)
    if tables:
        if unused := [
            name for name, value in (options | {"system_wide": system_wide}).items() if value not in (None, False)
        ]:
            raise InputError(Problem("", "--" + unused[0].replace("_", "-"), "was fixed when the tables were made"))
        found = _stored_tables(tables)
        check_same_loads(found, given)
        if not follows_one_profile(given):
            raise InputError(
                Problem(case, "", "has series, load levels or maintenance, which the tables cannot follow")
            )
    else:
        found = at(server, adequa.delivery_tables)(given, system_wide=system_wide, **options)
    if output:
        output.write_text(to_json(found))
    hours = Period.of_hours(given.in_service())
    indices = (
        at(server, adequa.delivery_indices)(found, hours.factor[:, 0], hours.share * hours.hours)
        if follows_one_profile(given)
        else None
    )
    print_delivery(None if tables else found, indices, json)


def _stored_tables(file: Path) -> "DeliveryTables":
    from google.protobuf import json_format

    from adequa.v1.equivalent_service_pb2 import DeliveryTables

    try:
        return json_format.Parse(file.read_bytes(), DeliveryTables(), ignore_unknown_fields=True)
    except (OSError, UnicodeError, json_format.ParseError) as error:
        raise InputError(Problem(str(file), "", f"cannot be read as delivery tables: {error}")) from error


@with_flags(p.FILES)
def load_points(
    case: p.CaseName,
    pooled: Annotated[
        bool, typer.Option("--pooled", help="All units serve all loads, whatever the contracts.")
    ] = False,
    tables: Annotated[
        Path | None, option("Join these tables, which `delivery --output` stored.", "FILE", "--tables")
    ] = None,
    server: p.Server = None,
    json: p.Json = False,
    **options: Any,
) -> None:
    """Find each load point's indices from the companies' COPTs."""
    from adequa.cli.equivalent_tables import print_load_points

    stored = _stored_tables(tables) if tables else None
    print_load_points(at(server, adequa.load_point_indices)(named(case, options, server), stored, pooled=pooled), json)


@with_flags(p.FILES)
def contracts(
    case: p.CaseName,
    company: Annotated[
        str | None,
        option("Also price one more contract for this company. Give --load or --mw with it.", "NAME", "--company"),
    ] = None,
    load: Annotated[str | None, option("The load that the further contract supplies.", "ID", "--load")] = None,
    mw: Annotated[
        float | None, option("The flat MW that the further contract supplies in every hour.", "MW", "--mw")
    ] = None,
    server: p.Server = None,
    json: p.Json = False,
    **options: Any,
) -> None:
    """Find each company's expected damage from its bilateral contracts."""
    from adequa.cli.equivalent_tables import print_contract_risk

    further = [{"company": company, "load": load, "mw": mw}] if company or load or mw else []
    print_contract_risk(at(server, adequa.contract_risk)(named(case, options, server), further), json)
