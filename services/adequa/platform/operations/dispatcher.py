"""The dispatcher, which runs in every replica of the study service.

It takes a lease on each open study or operation that has none, and drives it in a thread. It
keeps nothing of its own: when it dies, or loses Redis, whoever next takes the lease carries on from
the study's checkpoint.
"""

import logging
import threading
import time
from contextlib import suppress

import redis

from adequa.analyses import registry
from adequa.execution.pipeline import Progress, now_and_then
from adequa.model.case import Case
from adequa.model.errors import InputError, StudyError
from adequa.platform.operations.keeper import Keeper, try_to_move
from adequa.platform.operations.library import CaseLibrary
from adequa.platform.operations.parts import Stored
from adequa.platform.operations.records import Holding, sweep
from adequa.platform.operations.remote import CeleryExecutor
from adequa.platform.operations.runner import DurableRunner, study_steps
from adequa.platform.runtime.cases import DecodedCases
from adequa.platform.runtime.jobs import Board, OwnershipLostError, digest, unwoken
from adequa.platform.runtime.logs import current_study
from adequa.platform.runtime.queues import LANES, celery_app, wake
from adequa.platform.runtime.refusals import DatabaseError, RefusedError
from adequa.platform.runtime.store import Store
from adequa.platform.runtime.tenants import current_caller, current_tenant
from adequa.v1 import study_service_pb2 as pb

_log = logging.getLogger("adequa.operations.dispatcher")
# Further studies wait their turn, or go to another replica.
_MOST_ACTIVE = 2000
# Few at a time, so that replicas share the studies of one that has died.
_TAKEN_AT_ONCE = 32


class Dispatcher:
    def __init__(self, store: Store, library: CaseLibrary) -> None:
        self._store = store
        self._library = library
        self._keeper = Keeper(store)
        self._cases = DecodedCases()
        self._app = celery_app(store.settings, LANES)
        self._active: dict[Holding, threading.Thread] = {}
        self._wake = threading.Event()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="dispatcher", daemon=True)

    def start(self) -> None:
        self._thread.start()
        self._keeper.start()

    def wake(self) -> None:
        self._wake.set()

    def stop(self) -> None:
        """Hand the studies back, so that another replica need not wait for their leases to lapse."""
        self._stopping.set()
        self._keeper.stop()
        self.wake()
        self._thread.join(5)
        with suppress(redis.RedisError):
            for holding in self._active:
                holding.release()

    def _watch(self) -> None:
        pause_s = min(0.5, self._store.settings.lease_s / 4)
        woken = 0.0
        while not self._stopping.is_set():
            self._wake.clear()
            try:
                self._hold_studies()
                if time.monotonic() >= woken + pause_s:
                    woken = time.monotonic()
                    for queue, count in unwoken(self._store).items():
                        wake(self._app, queue, min(count, 200))
            except redis.RedisError:
                pass
            except Exception:
                # If this thread ended, the replica would look healthy and run nothing.
                _log.exception("A sweep failed")
            self._wake.wait(pause_s)

    def _hold_studies(self) -> None:
        for holding in [holding for holding, thread in self._active.items() if not thread.is_alive()]:
            holding.release()
            del self._active[holding]
        held = {holding.study_id: holding.token for holding in self._active}
        taken, late = sweep(self._store, held, min(_MOST_ACTIVE - len(held), _TAKEN_AT_ONCE))
        for study_id in late:
            _log.warning("Failed: its deadline passed", extra={"study": study_id})
        for holding in taken:
            thread = threading.Thread(target=self._drive, args=(holding,), name=holding.study_id, daemon=True)
            thread.start()
            self._active[holding] = thread
        if len(taken) == _TAKEN_AT_ONCE:
            self.wake()

    def _drive(self, holding: Holding) -> None:
        current_study.set(holding.study_id)
        try:
            self._run(holding)
            _log.info("Succeeded")
        except OwnershipLostError:
            pass
        except (redis.RedisError, DatabaseError) as error:
            _log.warning("Set aside until the store is back: %s", error)
        except Exception as error:
            foreseen = isinstance(error, InputError | StudyError | RefusedError)
            _log.warning("Failed: %s", error, exc_info=not foreseen)
            with suppress(OwnershipLostError, redis.RedisError):
                holding.fail(error)
        try_to_move(self._store, holding.study_id)

    def _run(self, holding: Holding) -> None:
        stored = holding.stored()
        case = self._cases.get(digest(stored.case), lambda: stored.case)
        if "kind" in stored.further:
            self._run_operation(holding, stored, case)
        else:
            self._run_study(holding, stored, case)

    def _executor(self, holding: Holding, stored: Stored) -> CeleryExecutor:
        board = Board(self._store, holding.study_id, holding.token)
        return CeleryExecutor(self._app, board, self._stopping, is_urgent=stored.study.priority == pb.PRIORITY_HIGH)

    def _run_operation(self, holding: Holding, stored: Stored, case: Case) -> None:
        current_tenant.set(stored.further["tenant"].decode())
        current_caller.set(stored.study.creator)
        analysis = registry.of_kind(stored.further["kind"].decode())
        runner = DurableRunner(holding, stored, lambda: self._executor(holding, stored), self._library)
        runner.finish(analysis.respond(runner, case, analysis.request.FromString(stored.further["request"])))

    def _run_study(self, holding: Holding, stored: Stored, case: Case) -> None:
        study = stored.study
        steps = study_steps(holding, self._executor(holding, stored), case, study.options, stored.checkpoint)
        shown: Progress | None = None

        def save(step: Progress, state: pb.StudyState = pb.STUDY_STATE_RUNNING) -> None:
            nonlocal shown
            if step is not shown:
                study.result.CopyFrom(step.result())
            study.state = state
            shown = step
            running = state == pb.STUDY_STATE_RUNNING
            study.expected_states = step.checkpoint.round.expected_states if running else study.result.work.states
            holding.save(study, step.checkpoint)

        save(now_and_then(steps, save), pb.STUDY_STATE_SUCCEEDED)
