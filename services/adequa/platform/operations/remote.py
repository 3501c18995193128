"""The Celery executor: a study's jobs on the queues, a window at a time that grows with the workers."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import Any, TypeVar

import redis
from celery import Celery

from adequa.execution.digests import engine_digest
from adequa.execution.stage import Job, Reply, Stage
from adequa.model.case import Case
from adequa.model.errors import StudyError
from adequa.platform.runtime.cases import encoded
from adequa.platform.runtime.census import count_work
from adequa.platform.runtime.jobs import Board, OwnershipLostError, encode_job, queue_of, unwoken
from adequa.platform.runtime.queues import urgent_lane, wake
from adequa.v1.jobs_pb2 import ChunkJob, Tally

_log = logging.getLogger("adequa.operations.remote")
_POLL_S = 0.5
_MOST_COLLECTED = 512
# Workers must not run dry while replies wait for an earlier one, or for their merge.
_LEAST_WINDOW = 8
_WINDOW_A_WORKER = 4
Answer = TypeVar("Answer")


class CeleryExecutor:
    def __init__(self, app: Celery, board: Board, stopping: threading.Event, *, is_urgent: bool) -> None:
        self._app = app
        self._is_urgent = is_urgent
        self._board = board
        self._stopping = stopping
        self._case_id = cache(lambda case: self._patiently(board.post_case, encoded(case)))
        self._most_running = 0
        # By queue. A chunk may be found to have used up its attempts while a merge is being waited for.
        self._windows: dict[str, dict[str, Any]] = {}

    def call(self, stage: Stage[Job, Reply], case: Case, job: Job) -> Reply:
        return next(self.map(stage, case, [job]))[0]

    def map(self, stage: Stage[Job, Reply], case: Case, jobs: Iterable[Job]) -> Iterator[list[Reply]]:
        board = self._board
        waiting = iter(jobs)
        case_id = self._case_id(case)
        window: dict[str, Job] = {}
        self._windows[stage.queue] = window
        reports: list[bytes] = []
        while True:
            size = min(_LEAST_WINDOW + _WINDOW_A_WORKER * self._most_running, board.store.settings.window)
            bodies = {}
            for job in islice(waiting, size - len(window)):
                job_id, body = encode_job(stage.queue, case_id, job.SerializeToString(deterministic=True), stage.name)
                # A report that another version left in Redis is then never taken for this job's.
                job_id += engine_digest()
                window[job_id] = job
                bodies[job_id] = body
            if bodies:
                self._post(stage.queue, bodies)
            # Replies go out only now that the window is full again, so that no worker waits on a merge.
            if reports:
                yield self._counted([stage.reply_from(report) for report in reports])
            if not window:
                return
            reports = self._collect(window)

    def clear(self) -> None:
        """Takes its cases out of Redis, and any job that is left. It is not used again."""
        self._patiently(self._board.clear)

    def _post(self, queue: str, bodies: dict[str, bytes]) -> None:
        wake(self._app, queue, self._patiently(self._board.post, queue, bodies))
        if self._is_urgent:
            lane = urgent_lane(queue)
            wake(self._app, lane, self._patiently(unwoken, self._board.store).get(lane, 0))

    def _collect(self, window: dict[str, Job]) -> list[bytes]:
        """Takes the finished jobs at the head of the window out of it."""
        board = self._board
        head = list(islice(window, _MOST_COLLECTED))
        found = self._patiently(board.collect, head)
        if found.exhausted:
            where = queue_of(found.exhausted)
            attempts = board.store.settings.max_attempts
            job = self._windows.get(where, {}).get(found.exhausted)
            what = f"the chunk of states {job.start:,} to {job.stop:,}" if isinstance(job, ChunkJob) else "a job"
            raise StudyError(f"{what} on the {where} queue was given up: {attempts} workers died while running it")
        if found.lapsed:
            _log.warning("Running %d jobs again, since their workers were lost", found.lapsed)
        grew = found.running > self._most_running
        self._most_running = max(found.running, self._most_running)
        if not found.reports and not grew:
            self._patiently(board.wait, _POLL_S)
        for job_id in head[: len(found.reports)]:
            del window[job_id]
        return found.reports

    def _counted(self, replies: list[Reply]) -> list[Reply]:
        if tallies := [reply for reply in replies if isinstance(reply, Tally)]:
            with suppress(redis.RedisError):
                states = sum(one.states for one in tallies)
                failures = sum(len(one.failures) for one in tallies)
                count_work(self._board.store, states, failures)
        return replies

    def _patiently(self, step: Callable[..., Answer], *arguments: Any) -> Answer:
        """Waits out an absence of Redis. If the lease lapsed meanwhile, the step says so."""
        while not self._stopping.is_set():
            with suppress(redis.RedisError):
                return step(*arguments)
            self._stopping.wait(0.2)
        raise OwnershipLostError
