"""A contingency analysis as CSV files, a workbook or an HTML report."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from adequa.model.errors import InputError, Problem
from adequa.model.text import printable
from adequa.presentation import destinations
from adequa.presentation.contingency_views import summary, views, worst_violation
from adequa.presentation.exports import write_grids
from adequa.presentation.grids import Cell, Grid
from adequa.v1.contingency_service_pb2 import ContingencyAnalysis
from adequa.v1.state_pb2 import Violation
from adequa.wire.options import as_keywords, word

_RESULT = ("order", "converged", "islands", "consequential_mw", "cleared", "shed_mw", "shed_between_mw", "probability")
_VIOLATION = ("kind", "element", "value", "limit", "unit")
_ROWS_IN_A_REPORT = 500


def check_view(view: str | None) -> None:
    if view not in (None, "contingency", "element"):
        raise InputError(Problem("", "view", f"must be contingency or element, not {view!r}"))


def write_contingencies(analysis: ContingencyAnalysis, path: destinations.PathName, *, view: str | None = None) -> None:
    """To a `.html` report, a `.xlsx` workbook or a folder of CSV files. A `.csv` file takes one `view`: contingency
    (the default) or element. Raises InputError where the path cannot be written."""
    check_view(view)
    path = Path(path)
    if path.suffix.lower() in (".html", ".htm"):
        destinations.check_report(path)
        with destinations.replacing(path) as part:
            part.write_text(_page(analysis), encoding="utf-8")
        return
    destinations.check_export(path)
    grids = _grids(analysis)
    write_grids({"elements": grids["elements"]} | grids if view == "element" else grids, path)


def _page(analysis: ContingencyAnalysis) -> str:
    templates = Environment(
        loader=PackageLoader("adequa.presentation"),
        autoescape=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
        undefined=StrictUndefined,
    )
    return templates.get_template("contingencies.html").render(
        analysis=analysis,
        summary=summary(analysis),
        views=views(analysis),
        options=as_keywords(analysis.request.options),
        most=_ROWS_IN_A_REPORT,
    )


def _grids(analysis: ContingencyAnalysis) -> dict[str, Grid]:
    by_contingency: Grid = [["id", "out", *_RESULT, "violations", *(f"worst_{name}" for name in _VIOLATION)]]
    violations: Grid = [["contingency", "in_base_case", *_VIOLATION]]
    violations += [[analysis.base_case.id, 1, *_cells(one)] for one in analysis.base_case.violations]
    for result in analysis.contingencies:
        count = len(result.violations) + len(result.worsened)
        figures = [_figure(result, name) for name in _RESULT]
        by_contingency.append([result.id, ";".join(result.out), *figures, count, *_cells(worst_violation(result))])
        violations += [[result.id, 0, *_cells(one)] for one in result.violations]
        violations += [[result.id, 1, *_cells(one)] for one in result.worsened]
    by_element: Grid = [[*_VIOLATION, "worst_contingency", "contingencies", "in_base_case"]]
    by_element += [
        [*_cells(one.worst), one.worst_contingency, one.contingencies, int(one.in_base_case)]
        for one in analysis.elements
    ]
    warnings: Grid = [[one] for one in ("warning", *analysis.warnings)]
    return {"contingencies": by_contingency, "elements": by_element, "violations": violations, "warnings": warnings}


def _figure(message: Any, name: str) -> Cell:
    if message.DESCRIPTOR.fields_by_name[name].has_presence and not message.HasField(name):
        return None
    value = getattr(message, name)
    return int(value) if isinstance(value, bool) else value


def _cells(violation: Violation | None) -> list[Cell]:
    if violation is None:
        return [None] * len(_VIOLATION)
    return [word(violation, "kind"), violation.element, violation.value, violation.limit, violation.unit]
