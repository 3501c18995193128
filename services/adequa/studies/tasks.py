"""The evaluation queue's stage, which needs three services' modules, and the list of all stages."""

import time
from dataclasses import replace

import numpy as np

from adequa.equivalents.tasks import REDUCE
from adequa.evaluation.dc.fast import LARGE_BUSES
from adequa.indices.tasks import MERGE
from adequa.model.arrays import keep_freed_memory
from adequa.model.case import Case
from adequa.network.tasks import PREPARE
from adequa.selection.tasks import PLAN
from adequa.studies.diagnosis import base_shed_mw
from adequa.studies.states import states_tally
from adequa.studies.years import years_tally
from adequa.v1 import jobs_pb2
from adequa.wire.options import is_ac, is_random, is_sequential
from adequa.wire.stage import Stage
from adequa.wire.tallies import tally_to_message


def run_chunk(case: Case, job: jobs_pb2.ChunkJob) -> jobs_pb2.Tally:
    keep_freed_memory()
    began, options = time.perf_counter(), job.options
    positions = np.array(job.positions) if job.positions else np.arange(job.start, job.stop)
    if is_sequential(options):
        tally = years_tally(case, options, positions, _diagnosed(case, job))
    else:
        tally = states_tally(case, options, positions, _diagnosed(case, job), pilot=job.pilot)
    if not job.start and not job.pilot:
        tally = tally.with_sums(base_shed_mw=base_shed_mw(case, options))
    return tally_to_message(replace(tally, seconds=time.perf_counter() - began))


def _diagnosed(case: Case, job: jobs_pb2.ChunkJob) -> int:
    """How many of the chunk's losses of load get their sensitivities. Among samples it is the first chunk's, and
    then ever fewer chunks', so that they take a small share of the time."""
    costly = is_ac(job.options) or len(case.buses) > LARGE_BUSES
    if not is_random(job.options):
        return int(np.clip((job.stop - job.start) // 8, 8, 64)) if costly else 30_000 // len(case.buses)
    number = job.start // (job.stop - job.start)
    if job.pilot or (job.start and (number < 4 or number & (number - 1))):
        return 0
    return 24 if costly else 1500 // max(len(case.buses), 16)


RUN_CHUNK = Stage("evaluation", jobs_pb2.ChunkJob, jobs_pb2.Tally, run_chunk)
STAGES: dict[str, Stage] = {stage.queue: stage for stage in (REDUCE, PREPARE, PLAN, RUN_CHUNK, MERGE)}
