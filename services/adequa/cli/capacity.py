"""The commands for a capacity market's questions."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from adequa.cli import parameters as p
from adequa.cli.outputs import Report
from adequa.cli.parameters import option, with_flags
from adequa.cli.planning import study_runner
from adequa.cli.remote import fetched

if TYPE_CHECKING:
    from adequa.v1.planning_service_pb2 import Accreditation, Margin


@with_flags({**p.STUDY, "standard_days": (float, "D", "The standard, in days with loss of load.")})
def margin(
    case: p.CaseName,
    standard_hours: Annotated[float | None, option("The standard, in hours.", "H", "--standard-hours")] = None,
    standard_ppm: Annotated[
        float | None, option("The standard, in parts per million of the energy demanded.", "P", "--standard-ppm")
    ] = None,
    scope: Annotated[
        str | None, option("generation-only (the default), non-consequential or system.", "SCOPE", "--scope")
    ] = None,
    area: Annotated[str | None, option("Find what this area must hold or import.", "AREA", "--area")] = None,
    workers: p.Workers = None,
    server: p.Server = None,
    json: p.Json = False,
    report: Report = None,
    **options: Any,
) -> None:
    """Find the load at which a standard is just met, and the reserve margin there."""
    from adequa.planning.margin import capacity_margin
    from adequa.wire.planning import margin_request

    _check(report)
    given = fetched(case, options, server)
    request = margin_request(standard_hours, standard_ppm, scope, area, options)
    with study_runner(server, workers) as study:
        found = capacity_margin(study, given, request)
    _put_out(found, json, report)


@with_flags(p.STUDY)
def accredit(
    case: p.CaseName,
    by: Annotated[str | None, option("The classes. Default: fuel.", "fuel|area|generator", "--by")] = None,
    workers: p.Workers = None,
    server: p.Server = None,
    json: p.Json = False,
    report: Report = None,
    **options: Any,
) -> None:
    """Find the marginal credit of every fuel, area or unit, from one study."""
    from adequa.planning.accreditation import accredit_classes
    from adequa.wire.planning import accredit_request

    _check(report)
    given = fetched(case, options, server)
    request = accredit_request(by, options)
    with study_runner(server, workers) as study:
        found = accredit_classes(study, given, request)
    _put_out(found, json, report)


def _check(report: Path | None) -> None:
    from adequa.presentation.destinations import check_report

    if report:
        check_report(report)


def _put_out(found: "Margin | Accreditation", as_json: bool, report: Path | None) -> None:
    from adequa.cli.tables import printed_as_json, show_table
    from adequa.cli.terminal import show
    from adequa.model.text import printable
    from adequa.presentation.capacity import summary, views, write_capacity_report

    if not printed_as_json(found, as_json):
        show(printable(summary(found)))
        for view in views(found):
            show_table(view.headings, view.rows)
    if report:
        write_capacity_report(found, report)
