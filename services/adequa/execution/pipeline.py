"""A study from top to bottom. The same code drives a local pool and the Celery workers."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

from adequa.equivalents.screening import study_buses
from adequa.evaluation.market.blocks import unpriced_units
from adequa.evaluation.market.clearing import check_prices, price_cautions, shedding_cautions
from adequa.execution.revisions import ENGINE_REVISION, sums_still_hold
from adequa.execution.stages import MERGE, PLAN, PREPARE, REDUCE, RUN_CHUNK
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.v1 import jobs_pb2 as jobs
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Result
from adequa.wire.cases import draft_from_message
from adequa.wire.formats import FORMAT_VERSION
from adequa.wire.options import changed, resolve
from adequa.wire.printing import unfinished
from adequa.wire.results import to_result
from adequa.wire.settings import as_studied, method_for, system_for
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
    cut_short: str = ""  # Why the study ends here, where it had more to do.

    def result(self, *, whole: bool = True) -> Result:
        prepared = self.prepared
        options = _with_sampler(self.options, self.checkpoint.round)
        method = method_for(self.case, options)
        warnings = [*prepared.warnings, *method.system.cautions()]
        if method.system.by_market:
            warnings += shedding_cautions(self.case)
        elif options.market:
            warnings += price_cautions(self.case, unpriced_units(self.case, self.case.offers))
        tally = tally_from_message(self.checkpoint.merged.tally)
        result = to_result(method, options, tally, prepared.case_hash, warnings, whole=whole)
        if self.cut_short:
            result.warnings.insert(0, unfinished(self.cut_short))
        if prepared.HasField("reduction"):
            result.reduction.CopyFrom(prepared.reduction)
        return result


def admit(case: Case, options: StudyOptions) -> StudyOptions:
    """The options with their defaults, or an InputError before any work is done."""
    if options.HasField("hour"):
        raise InputError(Problem("", "hour", "applies only to single states; a study covers its whole period"))
    options = resolve(options, case)
    studied = as_studied(case, options)
    method_for(studied, options).check()
    if options.market:
        check_prices(studied, unpriced_units(studied, studied.offers), "market")
    if options.study_area:
        study_buses(case.in_service(), options.study_area)
    return options


def run_study(
    given: Case,
    options: StudyOptions,
    executor: Executor,
    resume: jobs.Checkpoint | None = None,
    expect: Callable[[int], None] = lambda chunks: None,
) -> Iterator[Progress]:
    """Yield after every merge; the last is the answer. Resuming from any checkpoint changes nothing. `expect` is told
    how many chunks are to go, before a round's first and after every merge."""
    deadline = time.monotonic() + (options.time_limit or math.inf)
    prepared = _prepare(given, options, executor)
    case = draft_from_message(prepared.case).unchecked()
    if resume and not _can_go_on(resume, case, options):
        resume = None
    at = resume or jobs.Checkpoint()
    if resume:
        yield Progress(at, case, prepared, options)
    while True:
        current = at.round
        merged = at.merged
        if merged.tally.states >= current.stop:
            last = current if at.HasField("round") else None
            current = executor.call(PLAN, case, jobs.PlanJob(options=options, last=last, merged=merged))
            if current.start >= current.stop:
                return
            if at.round.pilot:
                merged = jobs.MergedTally(tally=jobs.Tally(seconds=merged.tally.seconds))
        # A pilot gives no figures, so a study always goes on to its first chunk that counts.
        if time.monotonic() >= deadline and at.merged.tally.states and not at.round.pilot:
            yield Progress(at, case, prepared, options, f"it reached its time limit of {options.time_limit:g} s")
            return
        expect(_chunks_to_go(current, merged.tally.states))
        for tallies in executor.map(RUN_CHUNK, case, _chunks(options, current, merged.tally.states)):
            merged = executor.call(MERGE, case, jobs.MergeJob(tallies=[merged.tally, *tallies]))
            at = jobs.Checkpoint(
                format_version=FORMAT_VERSION, engine_revision=ENGINE_REVISION, round=current, merged=merged
            )
            expect(_chunks_to_go(current, merged.tally.states))
            if not current.pilot:
                yield Progress(at, case, prepared, options)
                if time.monotonic() >= deadline:
                    break


def _chunks_to_go(current: jobs.Round, done: int) -> int:
    """In this round, and at a guess in those after it. A pilot's samples are no part of the study's total."""
    later = max(current.expected_states - (0 if current.pilot else current.stop), 0)
    return math.ceil((current.stop - done) / current.chunk_size) + math.ceil(later / current.chunk_size)


def _can_go_on(resume: jobs.Checkpoint, case: Case, options: StudyOptions) -> bool:
    """Positions without events are places in a whole enumeration, which wind-chime once listed first."""
    if resume.round.positions and not resume.round.events:
        return False
    return sums_still_hold(resume.engine_revision, system_for(case, options))


def _prepare(given: Case, options: StudyOptions, executor: Executor) -> jobs.PreparedStudy:
    job = jobs.PrepareJob(options=options)
    if not options.study_area:
        return executor.call(PREPARE, given, job)
    reduced = executor.call(REDUCE, given, job)
    prepared = executor.call(PREPARE, draft_from_message(reduced.case).unchecked(), job)
    prepared.MergeFrom(jobs.PreparedStudy(case_hash=given.hash, reduction=reduced.reduction, warnings=reduced.warnings))
    return prepared


def now_and_then(steps: Iterable[Progress], report: Callable[[Progress], None]) -> Progress:
    """Run to the end, and return the last step. Reports are spaced so that they cost little time."""
    due = 0.0
    for step in steps:
        if (began := time.monotonic()) >= due:
            report(step)
            due = began + max(0.2, 20 * (time.monotonic() - began))
    return step


def _with_sampler(options: StudyOptions, current: jobs.Round) -> StudyOptions:
    return changed(options, sampler=current.sampler) if current.HasField("sampler") else options


def _chunks(options: StudyOptions, current: jobs.Round, done: int) -> Iterator[jobs.ChunkJob]:
    options = _with_sampler(options, current)
    width = len(current.events) // (current.stop - current.start)
    for start in range(done, current.stop, current.chunk_size):
        stop = min(start + current.chunk_size, current.stop)
        positions = current.positions[start - current.start : stop - current.start]
        events = current.events[(start - current.start) * width : (stop - current.start) * width]
        yield jobs.ChunkJob(
            options=options, start=start, stop=stop, pilot=current.pilot, positions=positions, events=events
        )
