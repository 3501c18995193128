"""The five stages of a study, each under the name of its queue, from job messages to replies."""

from functools import reduce
from operator import add

import numpy as np

from adequa.execution.chunks import run_chunk
from adequa.execution.reduction import reduce_case
from adequa.execution.stage import Stage
from adequa.model.arrays import keep_freed_memory
from adequa.model.case import Case
from adequa.options.messages import only
from adequa.selection.methods.method import Chunk
from adequa.v1 import jobs_pb2 as jobs
from adequa.v1.equivalent_service_pb2 import ReductionSettings
from adequa.wire.cases import case_to_message
from adequa.wire.settings import as_studied, method_for, warnings_for
from adequa.wire.tallies import round_from_message, round_to_message, tally_from_message, tally_to_message

# How the states are chosen is the study's affair; an equivalent's error is always measured on samples.
_REDUCTION_OPTIONS = (
    *("study_area", "model", "shedding", "without", "seed"),
    *("load", "load_scale", "load_add_mw", "base_load", "load_factor"),
    *("rating", "rating_scale", "vmin", "vmax", "switch_shunts"),
)


def _reduce(case: Case, job: jobs.PrepareJob) -> jobs.ReducedStudy:
    response = reduce_case(case, only(job.options, *_REDUCTION_OPTIONS), ReductionSettings())
    # A timing would make the study's result differ from run to run.
    response.reduction.ClearField("speed_up")
    return jobs.ReducedStudy(case=response.equivalent, reduction=response.reduction, warnings=response.warnings)


def _prepare(case: Case, job: jobs.PrepareJob) -> jobs.PreparedStudy:
    studied = as_studied(case, job.options)
    return jobs.PreparedStudy(
        case=case_to_message(studied),
        case_hash=case.hash,
        warnings=warnings_for(case, job.options),
        riskiest_hours=method_for(studied, job.options).riskiest_hours(),
    )


def _plan(case: Case, job: jobs.PlanJob) -> jobs.Round:
    last = round_from_message(job.last) if job.HasField("last") else None
    method = method_for(case, job.options, job.riskiest_hours)
    return round_to_message(method.plan(last, tally_from_message(job.merged.tally)))


def _run_chunk(case: Case, job: jobs.ChunkJob) -> jobs.Tally:
    keep_freed_memory()
    numbers = np.array(job.positions) if job.positions else np.arange(job.start, job.stop)
    chunk = Chunk(job.start, numbers, job.pilot, list(job.events))
    return tally_to_message(run_chunk(method_for(case, job.options, job.riskiest_hours), chunk))


def _merge(case: Case, job: jobs.MergeJob) -> jobs.MergedTally:
    # Strictly left to right, so that how chunks were grouped into jobs cannot change a digit.
    return jobs.MergedTally(tally=tally_to_message(reduce(add, map(tally_from_message, job.tallies))))


REDUCE = Stage("equivalents", jobs.PrepareJob, jobs.ReducedStudy, _reduce)
PREPARE = Stage("network", jobs.PrepareJob, jobs.PreparedStudy, _prepare)
PLAN = Stage("selection", jobs.PlanJob, jobs.Round, _plan)
RUN_CHUNK = Stage("evaluation", jobs.ChunkJob, jobs.Tally, _run_chunk)
MERGE = Stage("indices", jobs.MergeJob, jobs.MergedTally, _merge)
STAGES: dict[str, Stage] = {stage.queue: stage for stage in (REDUCE, PREPARE, PLAN, RUN_CHUNK, MERGE)}
