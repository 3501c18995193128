"""The report: one HTML file with no script, which loads nothing."""

import re
from copy import deepcopy
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from adequa.formats.readers import CaseLike, as_case
from adequa.handlers.network import summarise
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.model.outcome import LOSS_MW
from adequa.model.text import printable
from adequa.presentation import charts, destinations, diagram, figures, scopes, tables, verdict
from adequa.presentation.grids import chosen_options
from adequa.presentation.overview import Overview
from adequa.result import Result, as_message
from adequa.v1 import result_pb2
from adequa.wire.options import is_random, word

_CURVES_DRAWN = 6


def write_report(result: Result | result_pb2.Result, case: CaseLike, path: destinations.PathName) -> None:
    """Write a result as one HTML file. `case` is the one that was studied, for the network diagram.
    Raises InputError if it is another, or if the path cannot be written."""
    destinations.check_report(path := Path(path))
    message = as_message(result)
    given = as_case(case)
    if given.hash != message.case_hash:
        raise InputError(Problem(given.title, "", "is not the case that this result is for: their hashes differ"))
    page = _page(message, given)
    with destinations.replacing(path) as part:
        part.write_text(page, encoding="utf-8")


def _page(result: result_pb2.Result, case: Case) -> str:
    templates = Environment(
        loader=PackageLoader("adequa.presentation"),
        autoescape=True,
        finalize=_shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["flags"] = _with_flags
    live = case.in_service().sorted()
    curves = sorted((one for one in result.curves if one.eens_mwh.value), key=lambda one: -one.direct_eens_mwh.value)
    return templates.get_template("report.html").render(
        result=result,
        summary=summarise(case),
        network=diagram.diagram(result, live),
        described=_described(result, live),
        width=diagram.WIDTH,
        options=chosen_options(result),
        curves=curves[:_CURVES_DRAWN],
        sampled=is_random(result.options),
        loss_mw=result.options.event_threshold_mw or LOSS_MW,
        overview=Overview.of(result, live),
        scopes=scopes,
        charts=charts,
        figures=figures,
        tables=tables,
        verdict=verdict,
        word=word,
    )


def _described(result: result_pb2.Result, case: Case) -> result_pb2.Result:
    """A copy whose diagnosis says where each component is, since an id alone seldom does."""
    copy = deepcopy(result)
    units = case.generators
    position = case.components.position
    for prefix, savings in [("", copy.diagnosis.outages), ("branch:", copy.diagnosis.branch_ratings)]:
        for one in savings:
            if (at := position.get(prefix + one.id)) is not None:
                start, end = (case.buses.name[bus] or case.buses.id[bus] for bus in case.element_buses[at])
                one.id += (
                    f" ({units.pmax_mw[at]:,.5g} MW at bus {start})" if at < len(units) else f" ({start} to {end})"
                )
    return copy


def _with_flags(text: str) -> Markup:
    """Flags set as code, which also keeps a line from breaking at their hyphens."""
    return Markup(re.sub(r"--(method|load|model) \w+|--\w+", r"<code>\g<0></code>", str(escape(text))))


def _shown(value: Any) -> Any:
    """Markup is a subclass of str, and passes as it is."""
    return printable(value) if type(value) is str else value
