"""Summaries as results."""

from adequa.indices.accumulators.base_case import BaseCase
from adequa.indices.tally import Tally
from adequa.selection.methods.method import Method
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Result
from adequa.version import __version__
from adequa.wire.formats import FORMAT_VERSION


def to_result(
    method: Method, options: StudyOptions, tally: Tally, case_hash: str, warnings: list[str], *, whole: bool = True
) -> Result:
    """`case_hash` is that of the case as it was given. A running estimate need not be `whole`, and then has only the
    system's indices."""
    summary = method.summary(tally)
    base_case = tally.get(BaseCase)
    result = Result(
        format_version=FORMAT_VERSION,
        warnings=[
            *(base_case.first_cautions() if base_case else ()),
            *warnings,
            *method.system.period_cautions(),
            *summary.cautions(),
            *method.cautions(summary),
        ],
        options=options,
        case_title=method.system.case.title,
        case_hash=case_hash,
        product_version=__version__,
        **summary.headline(),
    )
    for part in summary.details() if whole else ():
        result.MergeFrom(Result(**part))
    return result
