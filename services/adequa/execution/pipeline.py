"""A study from top to bottom. The same code drives a local pool and the Celery workers."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from adequa.equivalents.screening import study_buses
from adequa.evaluation.market.blocks import unpriced_units
from adequa.evaluation.market.prices import check_prices, price_cautions, shedding_cautions
from adequa.execution.digests import is_of_this_engine, study_digest
from adequa.execution.stage import Job, Reply, Stage
from adequa.execution.stages import MERGE, PLAN, PREPARE, REDUCE, RUN_CHUNK
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, StudyError
from adequa.options.messages import changed
from adequa.options.resolution import resolve
from adequa.selection import riskiest_hours
from adequa.v1 import jobs_pb2 as jobs
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Result
from adequa.wire.cases import draft_from_message
from adequa.wire.formats import FORMAT_VERSION
from adequa.wire.printing import unfinished
from adequa.wire.results import to_result
from adequa.wire.settings import as_studied, method_for
from adequa.wire.tallies import share_their_known_parts, tally_from_message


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
        method = method_for(self.case, options, prepared.riskiest_hours)
        warnings = [*prepared.warnings, *method.system.cautions(), *riskiest_hours.cautions(method.system)]
        if method.system.by_market:
            warnings += shedding_cautions(self.case)
        elif options.market:
            warnings += price_cautions(self.case, unpriced_units(self.case, self.case.offers))
        tally = tally_from_message(self.checkpoint.merged.tally)
        result = to_result(method, options, tally, prepared.case_hash, warnings, whole=whole)
        if self.checkpoint.started_again:
            result.warnings.append(self.checkpoint.started_again)
        if self.cut_short:
            result.warnings.insert(0, unfinished(self.cut_short))
        if prepared.HasField("reduction"):
            result.reduction.CopyFrom(prepared.reduction)
        return result


def admit(case: Case, options: StudyOptions) -> StudyOptions:
    """The options with their defaults, or an InputError before any work is done."""
    if options.HasField("hour") or options.time or options.weather_year:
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
    """Yields after every merge, and the last is the answer. Resuming from any checkpoint changes nothing: sums that
    cannot be added to are given up, and the study starts again. `expect` is told how many chunks are to go, before a
    round's first and after every merge."""
    deadline = time.monotonic() + (options.time_limit or math.inf)
    prepared = _prepare(given, options, executor)
    study = _Rounds(draft_from_message(prepared.case).unchecked(), prepared, options, executor, expect, deadline)
    if resume is None:
        yield from study.steps_from(jobs.Checkpoint())
    elif resume.digest != study.digest:
        cause = "on another case or with other options" if is_of_this_engine(resume.digest) else "by another version"
        yield from study.steps_from(_started_again(resume, cause))
    else:
        yield Progress(resume, study.case, prepared, options)
        try:
            yield from study.steps_from(resume)
        except _OtherControlsError:
            yield from study.steps_from(_started_again(resume, "against other control variates"))


def _started_again(given_up: jobs.Checkpoint, cause: str) -> jobs.Checkpoint:
    states = given_up.merged.tally.states
    return jobs.Checkpoint(started_again=f"This study started again: its first {states:,} states were summed {cause}.")


class _OtherControlsError(StudyError):
    """Two chunks sampled the model less different controls, so no one known mean can be added back to their sum."""


@dataclass(frozen=True)
class _Rounds:
    case: Case
    prepared: jobs.PreparedStudy
    options: StudyOptions
    executor: Executor
    expect: Callable[[int], None]
    deadline: float

    @cached_property
    def digest(self) -> str:
        return study_digest(self.prepared, self.options)

    def steps_from(self, at: jobs.Checkpoint) -> Iterator[Progress]:
        while True:
            current, merged = self._work_in_hand(at)
            if current.start >= current.stop:
                return
            # A pilot gives no figures, so a study always goes on to its first chunk that counts.
            if time.monotonic() >= self.deadline and at.merged.tally.states and not at.round.pilot:
                reason = f"it reached its time limit of {self.options.time_limit:g} s"
                yield Progress(at, self.case, self.prepared, self.options, reason)
                return
            self.expect(_chunks_to_go(current, merged.tally.states))
            for tallies in self.executor.map(RUN_CHUNK, self.case, self._chunks(current, merged.tally.states)):
                merged = self._merged([merged.tally, *tallies])
                at = self._checkpoint(current, merged, at.started_again)
                self.expect(_chunks_to_go(current, merged.tally.states))
                if not current.pilot:
                    yield Progress(at, self.case, self.prepared, self.options)
                    if time.monotonic() >= self.deadline:
                        break

    def _work_in_hand(self, at: jobs.Checkpoint) -> tuple[jobs.Round, jobs.MergedTally]:
        """Returns the checkpoint's round, or the next if that is done, with the sums that it adds to."""
        if at.merged.tally.states < at.round.stop:
            return at.round, at.merged
        job = jobs.PlanJob(
            options=self.options,
            last=at.round if at.HasField("round") else None,
            merged=at.merged,
            riskiest_hours=self.prepared.riskiest_hours,
        )
        only_the_time = jobs.MergedTally(tally=jobs.Tally(seconds=at.merged.tally.seconds))
        return self.executor.call(PLAN, self.case, job), only_the_time if at.round.pilot else at.merged

    def _merged(self, tallies: list[jobs.Tally]) -> jobs.MergedTally:
        if not share_their_known_parts([tally for tally in tallies if tally.states]):
            raise _OtherControlsError("the workers found different control variates, so their sums cannot be added")
        return self.executor.call(MERGE, self.case, jobs.MergeJob(tallies=tallies))

    def _checkpoint(self, current: jobs.Round, merged: jobs.MergedTally, started_again: str) -> jobs.Checkpoint:
        return jobs.Checkpoint(
            format_version=FORMAT_VERSION, digest=self.digest, round=current, merged=merged, started_again=started_again
        )

    def _chunks(self, current: jobs.Round, done: int) -> Iterator[jobs.ChunkJob]:
        options = _with_sampler(self.options, current)
        width = len(current.events) // (current.stop - current.start)
        for start in range(done, current.stop, current.chunk_size):
            stop = min(start + current.chunk_size, current.stop)
            yield jobs.ChunkJob(
                options=options,
                start=start,
                stop=stop,
                pilot=current.pilot,
                positions=current.positions[start - current.start : stop - current.start],
                events=current.events[(start - current.start) * width : (stop - current.start) * width],
                riskiest_hours=self.prepared.riskiest_hours,
            )


def _chunks_to_go(current: jobs.Round, done: int) -> int:
    """In this round, and at a guess in those after it. A pilot's samples are no part of the study's total."""
    later = max(current.expected_states - (0 if current.pilot else current.stop), 0)
    return math.ceil((current.stop - done) / current.chunk_size) + math.ceil(later / current.chunk_size)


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
