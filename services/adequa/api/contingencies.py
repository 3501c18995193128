"""Contingency analysis in this process."""

from typing import Unpack

from adequa.formats.readers import CaseLike, as_case
from adequa.formats.readers.monitored import with_mon_files_read
from adequa.handlers.contingencies import analyse_job, merged, plan_analysis
from adequa.v1.contingency_service_pb2 import ContingencyAnalysis
from adequa.wire.contingencies import ContingencyOptions, contingency_request
from adequa.wire.keywords import documented


@documented
def contingencies(case: CaseLike, **options: Unpack[ContingencyOptions]) -> ContingencyAnalysis:
    """What each contingency violates at the case's dispatch, and the least that must be shed. The model is dc or ac,
    and the options of a load model do not apply."""
    case, keywords = with_mon_files_read(case, options)
    request = contingency_request(keywords)
    given = as_case(case)
    plan = plan_analysis(given, request)
    return merged(plan, [analyse_job(given, job) for job in plan.jobs])
