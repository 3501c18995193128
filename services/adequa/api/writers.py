"""Reports and exports of any analysis's answer."""

from pathlib import Path
from typing import Any

from adequa.analyses import registry
from adequa.analyses.contingencies import in_view
from adequa.analyses.invocation import GivenCase
from adequa.formats.readers import CaseLike
from adequa.presentation.destinations import PathName
from adequa.presentation.findings import Findings
from adequa.result import Result
from adequa.v1.contingency_service_pb2 import ContingencyAnalysis
from adequa.v1.planning_service_pb2 import Accreditation, Margin


def write_report(result: Any, case: CaseLike, path: PathName) -> None:
    """Write a study's result, or the answer of any other analysis, as one HTML file. `case` is the one that was
    studied. Raises InputError if a study's is another, or if the path cannot be written."""
    findings_of(result, case).write_report(path)


def write_tables(result: Any, path: PathName) -> None:
    """Export a study's result, or the answer of any other analysis: every table to a `.xlsx` workbook or to a folder
    of CSV files, or the main table alone to a `.csv` file. Raises InputError where the path cannot be written."""
    findings_of(result).write_export(path)


def write_capacity_report(found: Margin | Accreditation, path: PathName) -> None:
    """Write a margin or an accreditation as one HTML file. Raises InputError where the path cannot be written."""
    findings_of(found).write_report(path)


def write_contingencies(analysis: ContingencyAnalysis, path: PathName, *, view: str | None = None) -> None:
    """To a `.html` report, a `.xlsx` workbook or a folder of CSV files. A `.csv` file takes one `view`: contingency
    (the default) or element. Raises InputError where the path cannot be written."""
    findings = in_view(findings_of(analysis), view)
    if Path(path).suffix.lower() in (".html", ".htm"):
        findings.write_report(path)
    else:
        findings.write_export(path)


def findings_of(answer: Any, case: CaseLike | None = None) -> Findings:
    if isinstance(answer, tuple):
        # An equivalent comes as its case and its response.
        answer = answer[-1]
    message = answer.message if isinstance(answer, Result) else answer
    return registry.answered_by(message).findings(message, None if case is None else GivenCase(case))
