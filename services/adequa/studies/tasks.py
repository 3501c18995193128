"""The evaluation queue's stage, which needs three services' modules, and the list of all stages."""

import time
from dataclasses import replace

from adequa.evaluation.models import new_evaluator, new_market
from adequa.indices.market import with_market
from adequa.indices.tasks import MERGE
from adequa.model.case import Case
from adequa.model.spans import OWN_LOAD, Levels
from adequa.network.tasks import PREPARE
from adequa.selection.messages import select, select_for_market
from adequa.selection.tasks import PLAN
from adequa.studies.chunks import assess
from adequa.v1.jobs_pb2 import ChunkJob, Tally
from adequa.wire.options import sums_over_levels
from adequa.wire.stage import Stage
from adequa.wire.tallies import tally_to_message


def run_chunk(case: Case, job: ChunkJob) -> Tally:
    began, options = time.perf_counter(), job.options
    states = select(case, options, job.chunk.start, job.chunk.stop)
    levels = Levels.of(case.profile) if sums_over_levels(options) else OWN_LOAD
    tally = assess(case, new_evaluator(case, options), states, levels)
    if options.market and len(cleared := select_for_market(case, options, job.chunk.start, job.chunk.stop)):
        tally = with_market(tally, cleared.weight, *new_market(case, options).figures(cleared))
    return tally_to_message(case, replace(tally, seconds=time.perf_counter() - began))


RUN_CHUNK = Stage("evaluation", ChunkJob, Tally, run_chunk)
STAGES: dict[str, Stage] = {stage.queue: stage for stage in (PREPARE, PLAN, RUN_CHUNK, MERGE)}
