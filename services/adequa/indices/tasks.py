"""The indices queue's stage: merge tallies, and say how precise they are."""

from functools import reduce
from operator import add

from adequa.indices.estimates import coefficient_of_variation
from adequa.model.case import Case
from adequa.v1.jobs_pb2 import MergedTally, MergeJob, Precision
from adequa.wire.stage import Stage
from adequa.wire.tallies import tally_from_message, tally_to_message


def merge(case: Case, job: MergeJob) -> MergedTally:
    # Strictly left to right, so that how chunks were grouped into jobs cannot change a digit.
    tally = reduce(add, (tally_from_message(case, part) for part in job.tallies))
    precision = Precision(cov=coefficient_of_variation(tally), events=int(tally.events[0]))
    return MergedTally(tally=tally_to_message(case, tally), precision=precision)


MERGE = Stage("indices", MergeJob, MergedTally, merge)
