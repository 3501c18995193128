"""One attempt at a job, in a worker's pool process."""

import _thread
import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import redis

from adequa.analyses import registry
from adequa.execution.stage import stage_with_key
from adequa.platform.runtime.cases import DecodedCases
from adequa.platform.runtime.jobs import OwnershipLostError
from adequa.platform.runtime.turns import Claim, Lease
from adequa.v1.jobs_pb2 import JobReport

_log = logging.getLogger("adequa.operations.attempt")
# How often a job asks whether it is still wanted, and how long a solver then gets to come back to Python.
LOOK_S = 0.4
_GRACE_S = 1.0
_cases = DecodedCases(checked=False)
Answer = TypeVar("Answer")
# Importing the analyses declares their steps, and the stages of a study.
registry.every()


class _Unwanted(BaseException):
    """Not an Exception, so that no solver's fallback catches it."""


class Attempt:
    """A thread renews the job's lease, and stops the job as soon as nobody wants it."""

    def __init__(self, claim: Claim) -> None:
        self._claim = claim
        self._computing = True
        self._ended = threading.Event()

    def finish(self) -> None:
        claim = self._claim
        began = time.perf_counter()
        signal.signal(signal.SIGINT, self._interrupt)
        try:
            threading.Thread(target=self._keep_lease, name="lease", daemon=True).start()
            try:
                report = self._report()
            finally:
                self._computing = False
            seconds = time.perf_counter() - began
            self._patiently(lambda: claim.commit(report, seconds))
            _log.debug("Ran a job on the %s queue in %.3f s", claim.queue, seconds)
        except _Unwanted:
            # What was being cached on the case may be half made.
            _cases.clear()
        except OwnershipLostError:
            pass
        finally:
            self._ended.set()

    def _report(self) -> bytes:
        claim = self._claim
        try:
            case = _cases.get(claim.case_id, lambda: self._patiently(claim.case))
        except (redis.RedisError, OwnershipLostError):
            raise
        except Exception as error:
            return JobReport(
                error=f"a worker cannot read the case; is it an older version? {error!r}"
            ).SerializeToString()
        if (stage := stage_with_key(claim.step or claim.queue)) is None:
            return JobReport(error=f"a worker does not know {claim.step}; is it an older version?").SerializeToString()
        return stage.report(case, claim.job)

    def _patiently(self, step: Callable[[], Answer]) -> Answer:
        """Waits out a restart of Redis, which is no reason to spend one of the job's attempts."""
        deadline = time.monotonic() + self._claim.store.settings.drain_s
        while time.monotonic() < deadline:
            with suppress(redis.RedisError):
                return step()
            time.sleep(0.2)
        return step()

    def _interrupt(self, *_: object) -> None:
        # Ctrl-C in a terminal comes here too, and is the main process's to answer.
        if self._computing and self._claim.lease is Lease.UNWANTED:
            self._computing = False
            raise _Unwanted

    def _keep_lease(self) -> None:
        while not self._ended.wait(min(LOOK_S, self._claim.store.settings.lease_s / 4)):
            with suppress(redis.RedisError):
                if self._claim.renew() is Lease.UNWANTED:
                    _thread.interrupt_main()
                    if not self._ended.wait(_GRACE_S) and self._computing:
                        _log.warning(
                            "Replacing a process that is in a long solve", extra={"study": self._claim.study_id}
                        )
                        os._exit(1)
                    return
