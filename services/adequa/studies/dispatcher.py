"""The dispatcher, which runs in every replica of the study service.

It takes a lease on each open study that has none, and drives the pipeline for it in a thread. It
keeps nothing of its own: when it dies, or loses Redis, whoever next takes the lease carries on from
the study's checkpoint.
"""

import logging
import threading
import uuid
from contextlib import suppress

import redis
from kombu.exceptions import OperationalError

from adequa.model.errors import InputError, NotFoundError, StudyError
from adequa.runtime.jobs import Board, OwnershipLostError
from adequa.runtime.queues import celery_app
from adequa.studies.pipeline import Progress, now_and_then, run_study
from adequa.studies.records import Records
from adequa.studies.remote import CeleryExecutor
from adequa.v1 import case_pb2
from adequa.v1 import study_service_pb2 as pb
from adequa.wire.cases import case_from_message
from adequa.wire.problems import problem_messages

_log = logging.getLogger(__name__)
# Further studies wait their turn, or go to another replica.
_MOST_ACTIVE = 64
_STORE_TROUBLE = (redis.RedisError, OperationalError)


class Dispatcher:
    def __init__(self, records: Records) -> None:
        self._records = records
        self._app = celery_app(records.store.settings)
        self._active: dict[str, tuple[str, threading.Thread]] = {}
        self._wake, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._watch, name="dispatcher", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._wake.set()

    def stop(self) -> None:
        """Hand the studies back, so that another replica need not wait for their leases to lapse."""
        self._stopping.set()
        self.wake()
        self._thread.join(5)
        for _, thread in list(self._active.values()):
            thread.join(1)

    def _watch(self) -> None:
        while not self._stopping.is_set():
            self._wake.clear()
            with suppress(redis.RedisError):
                self._hold_studies()
            self._wake.wait(min(0.5, self._records.store.settings.lease_s / 4))

    def _hold_studies(self) -> None:
        self._active = {study_id: held for study_id, held in self._active.items() if held[1].is_alive()}
        for study_id, (token, _) in self._active.items():
            self._records.hold(study_id, token)
        for study_id in self._records.open_ids():
            if study_id in self._active or len(self._active) >= _MOST_ACTIVE:
                continue
            if self._records.hold(study_id, token := uuid.uuid4().hex):
                thread = threading.Thread(target=self._drive, args=(study_id, token), name=study_id, daemon=True)
                self._active[study_id] = token, thread
                thread.start()

    def _drive(self, study_id: str, token: str) -> None:
        try:
            self._run(study_id, token)
        except (OwnershipLostError, NotFoundError):
            pass
        except (*_STORE_TROUBLE, InputError) as error:
            _log.warning("Study %s is set aside for now: %s", study_id, error)
        with suppress(redis.RedisError):
            self._records.release(study_id, token)

    def _run(self, study_id: str, token: str) -> None:
        records = self._records
        study = records.get(study_id)
        case, checkpoint = records.inputs(study_id)
        executor = CeleryExecutor(self._app, Board(records.store, study_id), token, self._stopping)

        def save(step: Progress, state: pb.StudyState = pb.STUDY_STATE_RUNNING) -> None:
            study.state = state
            study.result.CopyFrom(step.result())
            running = state == pb.STUDY_STATE_RUNNING
            study.expected_states = step.checkpoint.round.expected_states if running else study.result.work.states
            records.save(study_id, token, study, step.checkpoint)

        try:
            steps = run_study(case_from_message(case_pb2.Case.FromString(case)), study.options, executor, checkpoint)
            save(now_and_then(steps, save), pb.STUDY_STATE_SUCCEEDED)
        except (OwnershipLostError, *_STORE_TROUBLE):
            raise
        except Exception as error:
            if not isinstance(error, InputError | StudyError):
                _log.exception("Study %s failed", study_id)
            study.state, study.error = pb.STUDY_STATE_FAILED, str(error) or type(error).__name__
            study.problems.extend(problem_messages(error))
            records.save(study_id, token, study, None)
