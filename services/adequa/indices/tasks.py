"""The indices queue's stage: merge tallies, and say how precise they are."""

from functools import reduce
from operator import add

from adequa.indices import estimates
from adequa.model.case import Case
from adequa.model.tally import SYSTEM
from adequa.v1.jobs_pb2 import MergedTally, MergeJob, Precision
from adequa.wire.stage import Stage
from adequa.wire.tallies import tally_from_message, tally_to_message


def merge(case: Case, job: MergeJob) -> MergedTally:
    # Strictly left to right, so that how chunks were grouped into jobs cannot change a digit.
    tally = reduce(add, map(tally_from_message, job.tallies))
    cov, effective = estimates.precision(tally)
    precision = Precision(cov=cov, events=int(tally.sums["events"][SYSTEM]), effective_events=effective)
    return MergedTally(tally=tally_to_message(tally), precision=precision)


MERGE = Stage("indices", MergeJob, MergedTally, merge)
