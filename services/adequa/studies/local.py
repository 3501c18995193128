"""The local executor: chunks in a pool of processes, and everything else in this one."""

import os
import signal
import time
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from typing import Any, Self

from threadpoolctl import threadpool_limits

from adequa.model.case import Case
from adequa.model.errors import StudyError
from adequa.runtime.processes import ONE_THREAD, exit_with_parent
from adequa.studies.tasks import STAGES
from adequa.wire.stage import Job, Reply, Stage

# Starting a pool takes about this long, so work that ends sooner is done here.
_POOL_START_S = 0.7

_worker_case: Case


class LocalExecutor:
    """A context manager: leaving it, by an exception too, ends every process that it started."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._pool: Any = None
        self._exit = ExitStack()

    def __enter__(self) -> Self:
        self._exit.enter_context(threadpool_limits(1))
        return self

    def __exit__(self, *_: object) -> None:
        self._exit.close()

    def call(self, stage: Stage[Job, Reply], case: Case, job: Job) -> Reply:
        return stage.function(case, job)

    def map(self, stage: Stage[Job, Reply], case: Case, jobs: Iterable[Job]) -> Iterator[list[Reply]]:
        waiting, began = iter(jobs), time.perf_counter()
        while self._pool is None and (job := next(waiting, None)) is not None:
            yield [stage.function(case, job)]
            if self._workers > 1 and time.perf_counter() - began > _POOL_START_S / 4:
                ahead = list(islice(waiting, 3))
                waiting = chain(ahead, waiting)
                if len(ahead) == 3:
                    self._start_pool(case)
        running: deque[Future[bytes]] = deque()
        try:
            while True:
                with _interrupts_held():
                    for job in islice(waiting, 3 * self._workers - len(running)):
                        running.append(self._pool.submit(_run, stage.queue, job.SerializeToString()))
                if not running:
                    return
                yield [stage.reply.FromString(running.popleft().result())]
        except BrokenExecutor as error:
            raise StudyError("a worker process died; the machine may be out of memory") from error

    def _start_pool(self, case: Case) -> None:
        # Unlike multiprocessing's spawn, loky does not run the caller's script again in each worker.
        from loky import ProcessPoolExecutor

        self._pool = ProcessPoolExecutor(
            self._workers, initializer=_start_worker, initargs=(case, os.getpid()), env=ONE_THREAD
        )
        self._exit.callback(self._pool.shutdown, kill_workers=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C reaches the whole process group. Workers started in here inherit a mask that keeps it
    from them even while they import, so it is this process alone that answers it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(case: Case, parent: int) -> None:
    global _worker_case
    _worker_case = case
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    exit_with_parent(parent)


def _run(queue: str, job: bytes) -> bytes:
    return STAGES[queue].run_encoded(_worker_case, job)
