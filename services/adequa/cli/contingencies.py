"""`adequa contingencies`."""

from typing import TYPE_CHECKING, Annotated, Any

import adequa
from adequa.cli import parameters as p
from adequa.cli.outputs import Exports, Outputs, Report
from adequa.cli.parameters import option, with_flags
from adequa.cli.remote import at, named, with_monitored
from adequa.cli.terminal import show

if TYPE_CHECKING:
    from adequa.v1.contingency_service_pb2 import ContingencyAnalysis

_FLAGS: p.Flags = {
    "model": (str, "dc|ac", "The network model. Default: dc."),
    "order": (int, "1|2", "Single contingencies (the default), or their pairs as well."),
    "redispatch_between": (bool, "", "N-1-1: redispatch between the two of a pair."),
    "listed": (bool, "", "Take the case's own contingencies, in place of every single component."),
    "only": (list[str], "ID,ID", "Take only the contingencies with these ids."),
    "flows_only": (bool, "", "Leave out the remedial actions, and so the shedding."),
    "ignore_reactive_limits": (bool, "", "AC: the power flows hold every voltage set point."),
    "most_pairs": (int, "N", "List at most this many pairs. Default: 25000."),
    "shedding": (str, "pro-rata|priority", "Shed the fewest MW (the default), or by value."),
}


@with_flags(p.FILES | p.NETWORK | p.HOUR | p.DEPENDENCE | _FLAGS)
def contingencies(
    case: p.CaseName,
    view: Annotated[
        str | None, option("The table to print, and for a .csv file. Default: print both.", "contingency|element")
    ] = None,
    server: p.Server = None,
    json: p.Json = False,
    report: Report = None,
    export: Exports = None,
    **options: Any,
) -> None:
    """Run N-1, N-2 or N-1-1 contingency analysis: the violations, and the load that must be shed."""
    import sys

    from adequa.model.text import printable
    from adequa.presentation.contingencies import check_view

    check_view(view)
    Outputs(report, export, inputs=[case, *p.input_files(options)])
    without_list = options | {"contingencies": None}
    has_list = bool(options["contingencies"])
    source = named(case, options, server)
    if has_list and not isinstance(source, str):
        if not (options["listed"] or options["only"]):
            own = p.opened(case, without_list).contingencies.position
            # The case's own common-mode groups are no part of the user's list.
            options["only"] = [name for name in source.contingencies.id if name not in own] if own else None
        options["listed"] = True
    source = with_monitored(source, options, server)
    analysis = at(server, adequa.contingencies)(source, **options)
    try:
        _print(analysis, view, json)
    finally:
        for path in filter(None, [*(export or ()), report]):
            adequa.write_contingencies(analysis, path, view=view)
            print(f"Wrote {printable(str(path))}", file=sys.stderr)


def _print(analysis: "ContingencyAnalysis", view: str | None, as_json: bool) -> None:
    from adequa.cli.tables import printed_as_json, show_table
    from adequa.presentation.contingency_views import summary, views

    if not printed_as_json(analysis, as_json):
        show(*summary(analysis))
        for one in views(analysis, view):
            show_table(one.headings, one.rows, one.text_columns)
