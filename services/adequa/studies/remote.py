"""The Celery executor: a study's jobs on the queues, a bounded window at a time."""

import threading
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice, takewhile

from celery import Celery

from adequa.model.case import Case
from adequa.model.errors import StudyError
from adequa.runtime.jobs import Board, OwnershipLostError, Status
from adequa.runtime.queues import TASK
from adequa.wire.cases import case_to_message
from adequa.wire.stage import Job, Reply, Stage

_POLL_S = 0.25


class CeleryExecutor:
    def __init__(self, app: Celery, board: Board, owner: str, stopping: threading.Event) -> None:
        self._app, self._board, self._owner, self._stopping = app, board, owner, stopping
        self._case_id = cache(lambda case: board.post_case(owner, case_to_message(case).SerializeToString()))

    def call(self, stage: Stage[Job, Reply], case: Case, job: Job) -> Reply:
        return next(self.map(stage, case, [job]))[0]

    def map(self, stage: Stage[Job, Reply], case: Case, jobs: Iterable[Job]) -> Iterator[list[Reply]]:
        board, waiting = self._board, iter(jobs)
        window: list[str] = []
        reports: list[bytes] = []
        while True:
            for job in islice(waiting, board.store.settings.window - len(window)):
                window.append(
                    board.post_job(
                        self._owner, stage.queue, self._case_id(case), job.SerializeToString(deterministic=True)
                    )
                )
            statuses = self._send_what_is_due(stage.queue, window) if window else []
            # Replies go out only now that the window is full again, so that no worker waits on a merge.
            if reports:
                yield [stage.reply_from(report) for report in reports]
            elif window and statuses[0] is not Status.DONE:
                board.wait(_POLL_S)
            if not window:
                return
            ready = len(list(takewhile(lambda status: status is Status.DONE, statuses)))
            reports = board.collect(window[:ready]) if ready else []
            del window[:ready]

    def _send_what_is_due(self, queue: str, job_ids: list[str]) -> list[Status]:
        if self._stopping.is_set():
            raise OwnershipLostError
        statuses = self._board.poll(self._owner, queue, job_ids)
        for job_id, status in zip(job_ids, statuses, strict=True):
            if status is Status.SEND:
                self._app.send_task(TASK, (self._board.study_id, queue, job_id), queue=queue)
            elif status is Status.EXHAUSTED:
                attempts = self._board.store.settings.max_attempts
                raise StudyError(f"a job on the {queue} queue was given up: {attempts} workers died while running it")
        return statuses
