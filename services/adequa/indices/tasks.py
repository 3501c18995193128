"""The indices queue's stage: merge tallies, and say how precise they are."""

import math
from functools import reduce

import numpy as np

from adequa.indices import estimates
from adequa.model.case import Case
from adequa.model.tally import SYSTEM, Tally
from adequa.v1.jobs_pb2 import MergedTally, MergeJob, Precision
from adequa.wire.stage import Stage
from adequa.wire.tallies import tally_from_message, tally_to_message


def _added(before: Tally, more: Tally) -> Tally:
    """The running estimate is logged about four times for each doubling of the states."""
    tally = before + more
    if int(4 * math.log2(tally.states + 1)) == int(4 * math.log2(before.states + 1)):
        return tally
    return tally + Tally(0, logs={"convergence": np.hstack([tally.states, *estimates.system_moments(tally)])[None]})


def merge(case: Case, job: MergeJob) -> MergedTally:
    # Strictly left to right, so that how chunks were grouped into jobs cannot change a digit.
    tally = reduce(_added, map(tally_from_message, job.tallies))
    cov, effective = estimates.precision(tally)
    precision = Precision(cov=cov, events=int(tally.sums["events"][SYSTEM]), effective_events=effective)
    return MergedTally(tally=tally_to_message(tally), precision=precision)


MERGE = Stage("indices", MergeJob, MergedTally, merge)
