"""The Celery task: claim a job, run its stage, and commit the report."""

import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

import redis
from celery import shared_task

from adequa.model.case import Case
from adequa.runtime.jobs import Board, OwnershipLostError
from adequa.runtime.queues import TASK
from adequa.runtime.settings import load_settings
from adequa.runtime.store import Store
from adequa.studies.tasks import STAGES
from adequa.v1 import case_pb2
from adequa.wire.cases import case_from_message

_CASES_KEPT = 4
_cases: dict[str, Case] = {}


@cache
def _store() -> Store:
    return Store(load_settings())


@shared_task(name=TASK)
def run_job(study_id: str, queue: str, job_id: str) -> None:
    board, token = Board(_store(), study_id), uuid.uuid4().hex
    # Whatever is dropped here, the dispatcher sends again.
    with suppress(redis.RedisError, OwnershipLostError):
        if claimed := board.claim(queue, job_id, token):
            with _lease_renewed(board, job_id, token):
                case_id, job = claimed
                _commit(board, job_id, STAGES[queue].report(_case(board, case_id), job))


def _case(board: Board, case_id: str) -> Case:
    """One object per case, so that what is cached on it, a factorisation above all, lasts across jobs."""
    case = _cases.pop(case_id, None) or case_from_message(case_pb2.Case.FromString(board.case(case_id)))
    _cases[case_id] = case
    if len(_cases) > _CASES_KEPT:
        del _cases[next(iter(_cases))]
    return case


def _commit(board: Board, job_id: str, report: bytes) -> None:
    """Wait out a restart of Redis, to save doing the job again."""
    deadline = time.monotonic() + board.store.settings.lease_s
    while time.monotonic() < deadline:
        with suppress(redis.RedisError):
            return board.commit(job_id, report)
        time.sleep(0.2)


@contextmanager
def _lease_renewed(board: Board, job_id: str, token: str) -> Iterator[None]:
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(board.store.settings.lease_s / 4):
            with suppress(redis.RedisError):
                board.renew(job_id, token)

    threading.Thread(target=renew, name="lease", daemon=True).start()
    try:
        yield
    finally:
        finished.set()
