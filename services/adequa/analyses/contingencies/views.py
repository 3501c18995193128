"""A contingency analysis for reading and for export: by contingency, and by limiting element."""

from typing import Any

from adequa.analyses.contingencies.checks import excess
from adequa.model.errors import InputError, Problem
from adequa.model.outcome import LOSS_MW
from adequa.options.messages import word
from adequa.presentation.blocks import Cell, Table
from adequa.presentation.figures import UNSET
from adequa.v1.contingency_service_pb2 import ContingencyAnalysis, ContingencyResult
from adequa.v1.state_pb2 import Violation

_RESULT = ("order", "converged", "islands", "consequential_mw", "cleared", "shed_mw", "shed_between_mw", "probability")
_VIOLATION = ("kind", "element", "value", "limit", "unit")


def check_view(view: str | None) -> None:
    if view not in (None, "contingency", "element"):
        raise InputError(Problem("", "view", f"must be contingency or element, not {view!r}"))


def worst_violation(result: ContingencyResult) -> Violation | None:
    return max((*result.violations, *result.worsened), key=excess, default=None)


def summary(analysis: ContingencyAnalysis) -> list[str]:
    results = analysis.contingencies
    options = analysis.request.options
    base = analysis.base_case
    loads = f"in hour {options.hour}" if options.hour else "at the case's own loads"
    if options.load_scale != 1:
        loads += f", scaled by {options.load_scale:g}"
    lines = [
        f"{len(results):,} contingencies in {word(options, 'model').upper()}, on the {word(options, 'rating')} rating, "
        f"{loads}.",
        f"With violations: {sum(bool(one.violations or one.worsened) for one in results):,}. "
        f"With consequential loss: {sum(one.consequential_mw > LOSS_MW for one in results):,}. "
        f"Not converged: {sum(not one.converged for one in results):,}.",
    ]
    if not analysis.request.flows_only:
        not_cleared = sum(one.HasField("cleared") and not one.cleared for one in results)
        lines.append(f"Not cleared without shedding more than the consequential loss: {not_cleared:,}.")
    if base.violations:
        lines.append(f"Violations of the base case, which are set apart: {len(base.violations):,}.")
    if base.shed_mw > LOSS_MW:
        lines.append(f"The base case itself sheds {base.shed_mw:,.3f} MW.")
    return lines


def views(analysis: ContingencyAnalysis, view: str | None = None) -> list[Table]:
    """Worst first, and without the contingencies that change nothing."""
    base = analysis.base_case
    found = [
        Table(("In the base case", "At", "Value", "Limit"), list(map(_cells, base.violations)), 2, title="Base case")
    ]
    if view != "element":
        notable = [one for one in analysis.contingencies if _is_notable(one, base)]
        notable.sort(
            key=lambda one: (-round(one.shed_mw, 3), one.converged, -excess(worst_violation(one) or Violation()))
        )
        headings: tuple[str, ...] = ("Contingency", "Worst violation", "At", "Value", "Limit", "Violations", "Islands")
        headings += ("Consequential MW", "Cleared", "Shed MW", "Probability")
        found.append(Table(headings, list(map(_row, notable)), 3, title="By contingency"))
    if view != "contingency":
        rows = [(one.worst_contingency, *_cells(one.worst), f"{one.contingencies:,}") for one in analysis.elements]
        rows = [(row[2], row[1], row[0], *row[3:]) for row in rows]
        headings = ("Limiting element", "Violation", "Worst contingency", "Value", "Limit", "Contingencies")
        found.append(Table(headings, rows, 3, title="By limiting element"))
    return found


def _is_notable(result: ContingencyResult, base: ContingencyResult) -> bool:
    sheds_more = max(result.shed_mw - base.shed_mw, result.consequential_mw - base.consequential_mw) > LOSS_MW
    return bool(result.violations or result.worsened or sheds_more or result.islands > base.islands)


def _cells(violation: Violation | None) -> tuple[str, ...]:
    if violation is None:
        return ("",) * 4
    digits = 4 if violation.unit == "pu" else 1
    figures = (
        f"{one:,.{digits}f} {violation.unit}" if violation.unit else "" for one in (violation.value, violation.limit)
    )
    return word(violation, "kind").replace("-", " "), violation.element, *figures


def _row(result: ContingencyResult) -> tuple[str, ...]:
    return (
        result.id,
        *_cells(worst_violation(result)),
        str(len(result.violations) + len(result.worsened)),
        str(result.islands),
        f"{result.consequential_mw:,.3f}",
        ("yes" if result.cleared else "no") if result.HasField("cleared") else UNSET,
        f"{result.shed_mw:,.3f}" if result.HasField("shed_mw") else UNSET,
        f"{result.probability:.2e}" if result.HasField("probability") else UNSET,
    )


def export_tables(analysis: ContingencyAnalysis, view: str | None = None) -> list[Table]:
    """The view's table comes first."""
    by_contingency: list[list[Any]] = [["id", "out", *_RESULT, "violations", *(f"worst_{name}" for name in _VIOLATION)]]
    violations: list[list[Any]] = [["contingency", "in_base_case", *_VIOLATION]]
    violations += [[analysis.base_case.id, 1, *_raw_cells(one)] for one in analysis.base_case.violations]
    for result in analysis.contingencies:
        count = len(result.violations) + len(result.worsened)
        figures = [_figure(result, name) for name in _RESULT]
        by_contingency.append([result.id, ";".join(result.out), *figures, count, *_raw_cells(worst_violation(result))])
        violations += [[result.id, 0, *_raw_cells(one)] for one in result.violations]
        violations += [[result.id, 1, *_raw_cells(one)] for one in result.worsened]
    by_element: list[list[Any]] = [[*_VIOLATION, "worst_contingency", "contingencies", "in_base_case"]]
    by_element += [
        [*_raw_cells(one.worst), one.worst_contingency, one.contingencies, int(one.in_base_case)]
        for one in analysis.elements
    ]
    warnings: list[list[Any]] = [[one] for one in ("warning", *analysis.warnings)]
    grids = {"contingencies": by_contingency, "elements": by_element, "violations": violations, "warnings": warnings}
    titles = sorted(grids, key=lambda title: (view, title) != ("element", "elements"))
    return [Table(grids[title][0], grids[title][1:], title=title) for title in titles]


def _figure(message: Any, name: str) -> Cell:
    if message.DESCRIPTOR.fields_by_name[name].has_presence and not message.HasField(name):
        return None
    value = getattr(message, name)
    return int(value) if isinstance(value, bool) else value


def _raw_cells(violation: Violation | None) -> list[Cell]:
    if violation is None:
        return [None] * len(_VIOLATION)
    return [word(violation, "kind"), violation.element, violation.value, violation.limit, violation.unit]
