"""A study's report: one HTML file with no script, which loads nothing."""

from copy import deepcopy

from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.model.outcome import LOSS_MW
from adequa.options.messages import is_random, word
from adequa.presentation import charts, diagram, figures, scopes, tables, verdict
from adequa.presentation.html import render
from adequa.presentation.message_tables import chosen_options
from adequa.presentation.overview import Overview
from adequa.v1 import result_pb2
from adequa.wire.summaries import summarise

_CURVES_DRAWN = 6


def study_page(result: result_pb2.Result, case: Case) -> str:
    """Raises InputError if the case is not the one that was studied."""
    if case.hash != result.case_hash:
        raise InputError(Problem(case.title, "", "is not the case that this result is for: their hashes differ"))
    live = case.in_service().sorted()
    curves = sorted((one for one in result.curves if one.eens_mwh.value), key=lambda one: -one.direct_eens_mwh.value)
    return render(
        "report.html",
        result=result,
        summary=summarise(case),
        network=diagram.diagram(result, live),
        described=_described(result, live),
        width=diagram.WIDTH,
        options=chosen_options(result.options),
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
