"""A study from top to bottom. The same code drives a local pool and the Celery workers."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

from adequa.evaluation.models import check_model, model_warnings
from adequa.indices.messages import to_result
from adequa.indices.tasks import MERGE
from adequa.model.case import Case
from adequa.network.messages import as_studied
from adequa.network.tasks import PREPARE
from adequa.selection.messages import check_selectable
from adequa.selection.tasks import PLAN
from adequa.studies.tasks import RUN_CHUNK
from adequa.v1 import jobs_pb2 as jobs
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Result
from adequa.wire.cases import case_from_message
from adequa.wire.formats import FORMAT_VERSION
from adequa.wire.options import resolve
from adequa.wire.stage import Job, Reply, Stage
from adequa.wire.tallies import tally_from_message


class Executor(Protocol):
    def call(self, stage: Stage[Job, Reply], case: Case, job: Job) -> Reply:
        """Run one job."""

    def map(self, stage: Stage[Job, Reply], case: Case, jobs: Iterable[Job]) -> Iterator[list[Reply]]:
        """Run many, a bounded window at a time, and yield their replies in order as they become ready."""


@dataclass(frozen=True)
class Progress:
    checkpoint: jobs.Checkpoint
    case: Case
    prepared: jobs.PreparedStudy
    options: StudyOptions

    def result(self) -> Result:
        tally = tally_from_message(self.case, self.checkpoint.merged.tally)
        warnings = [*self.prepared.warnings, *model_warnings(self.case, self.options)]
        return to_result(self.case, self.options, tally, self.prepared.case_hash, warnings)


def admit(case: Case, options: StudyOptions) -> StudyOptions:
    """The options with their defaults, or an InputError before any work is done."""
    options = resolve(options, case)
    studied = as_studied(case, options)
    check_selectable(studied)
    check_model(studied, options)
    return options


def run_study(
    given: Case, options: StudyOptions, executor: Executor, resume: jobs.Checkpoint | None = None
) -> Iterator[Progress]:
    """Yield after every merge; the last is the answer. Resuming from any checkpoint changes nothing."""
    prepared = executor.call(PREPARE, given, jobs.PrepareJob(options=options))
    case = case_from_message(prepared.case)
    at = resume or jobs.Checkpoint()
    if resume:
        yield Progress(at, case, prepared, options)
    while True:
        current, done = at.round, at.merged.tally.states
        if done >= current.stop:
            plan = jobs.PlanJob(options=options, states_done=done, precision=at.merged.precision)
            current = executor.call(PLAN, case, plan)
            if done >= current.stop:
                return
        for tallies in executor.map(RUN_CHUNK, case, _chunks(options, current, done)):
            so_far = [at.merged.tally] if at.HasField("merged") else []
            merged = executor.call(MERGE, case, jobs.MergeJob(tallies=[*so_far, *tallies]))
            at = jobs.Checkpoint(format_version=FORMAT_VERSION, round=current, merged=merged)
            yield Progress(at, case, prepared, options)


def now_and_then(steps: Iterable[Progress], report: Callable[[Progress], None]) -> Progress:
    """Run to the end, and return the last step. Reports are spaced so that they cost little time."""
    due = 0.0
    for step in steps:
        if (began := time.monotonic()) >= due:
            report(step)
            due = began + max(0.2, 20 * (time.monotonic() - began))
    return step


def _chunks(options: StudyOptions, current: jobs.Round, done: int) -> Iterator[jobs.ChunkJob]:
    for start in range(done, current.stop, current.chunk_size):
        chunk = jobs.Chunk(start=start, stop=min(start + current.chunk_size, current.stop))
        yield jobs.ChunkJob(options=options, chunk=chunk)
