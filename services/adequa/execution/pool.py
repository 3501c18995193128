"""The local executor: many jobs in a pool of processes, and everything else in this one.

The workers are plain child processes on pipes. multiprocessing's pools cannot be stopped in mid-task,
and run the caller's script again in every worker; HiGHS rules out a fork.
"""

import json
import os
import subprocess
import sys
import time
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from importlib import import_module
from itertools import chain, islice
from queue import SimpleQueue
from typing import IO, Self

from threadpoolctl import threadpool_limits

from adequa.execution.processes import ONE_THREAD, exit_with_parent
from adequa.execution.stage import Job, Reply, Stage, stage_with_key
from adequa.model.case import Case
from adequa.model.errors import StudyError
from adequa.v1 import case_pb2
from adequa.wire.cases import case_to_message, draft_from_message

# A worker takes about a second to start, so work that has less than this left is finished here.
_WORTH_A_POOL_S = 1.5
# The caller's search path, in case that is how it found this package.
_WORKER = "import json, sys; sys.path = json.loads(sys.argv[1]); import adequa.execution.pool as m; m.serve_parent()"


class LocalExecutor:
    """A context manager: leaving it, by an exception too, ends every process that it started."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._pool: _Pool | None = None
        self._exit = ExitStack()

    def __enter__(self) -> Self:
        self._exit.enter_context(threadpool_limits(1))
        return self

    def __exit__(self, *_: object) -> None:
        self._exit.close()

    def call(self, stage: Stage[Job, Reply], case: Case, job: Job) -> Reply:
        return stage.function(case, job)

    def map(self, stage: Stage[Job, Reply], case: Case, jobs: Iterable[Job]) -> Iterator[list[Reply]]:
        waiting = iter(jobs)
        while self._pool is None:
            if (job := next(waiting, None)) is None:
                return
            began = time.perf_counter()
            yield [stage.function(case, job)]
            enough = 2 + int(_WORTH_A_POOL_S / (time.perf_counter() - began + 1e-3))
            if self.workers > 1 and len(ahead := list(islice(waiting, enough))):
                waiting = chain(ahead, waiting)
                if len(ahead) == enough:
                    self._pool = _Pool(self.workers, self._exit)
        encoded_case = case_to_message(case).SerializeToString()
        running: deque[Future[bytes]] = deque()
        while True:
            for job in islice(waiting, 3 * self.workers - len(running)):
                running.append(self._pool.submit(encoded_case, stage, job.SerializeToString()))
            if not running:
                return
            yield [stage.reply_from(running.popleft().result())]


class _Pool:
    def __init__(self, size: int, exit_stack: ExitStack) -> None:
        self._threads = ThreadPoolExecutor(size)
        exit_stack.callback(self._threads.shutdown, cancel_futures=True)
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        for _ in range(size):
            worker = _Worker()
            exit_stack.callback(worker.kill)
            self._idle.put(worker)

    def submit(self, case: bytes, stage: Stage, job: bytes) -> Future[bytes]:
        return self._threads.submit(self._run, case, stage, job)

    def _run(self, case: bytes, stage: Stage, job: bytes) -> bytes:
        worker = self._idle.get()
        try:
            return worker.run(case, stage, job)
        finally:
            self._idle.put(worker)


class _Worker:
    def __init__(self) -> None:
        # In a session of its own, so that Ctrl-C is this process's alone to answer.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _WORKER, json.dumps(list(map(str, sys.path))), str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | ONE_THREAD,
            start_new_session=True,
        )
        self._case = b""

    def run(self, case: bytes, stage: Stage, job: bytes) -> bytes:
        jobs = self._process.stdin
        reports = self._process.stdout
        assert jobs and reports
        try:
            _send(
                jobs,
                b"" if case == self._case else case,
                f"{stage.home or stage.function.__module__} {stage.key}".encode(),
                job,
            )
            self._case = case
            return _receive(reports)
        except (OSError, EOFError, ValueError) as error:
            raise StudyError("a worker process died; the machine may be out of memory") from error

    def kill(self) -> None:
        self._process.kill()
        # Leaving the block closes the pipes and waits for the process.
        with suppress(OSError), self._process:
            pass


def _send(pipe: IO[bytes], *messages: bytes) -> None:
    pipe.write(b"".join(len(message).to_bytes(8) + message for message in messages))
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    size = pipe.read(8)
    message = pipe.read(int.from_bytes(size))
    if len(size) < 8 or len(message) < int.from_bytes(size):
        raise EOFError
    return message


def serve_parent() -> None:
    """A worker's whole life."""
    exit_with_parent(int(sys.argv[2]))
    # Whatever a solver prints must not land among the reports.
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError):
        while True:
            encoded_case, named, job = (_receive(sys.stdin.buffer) for _ in range(3))
            if encoded_case:
                case = draft_from_message(case_pb2.Case.FromString(encoded_case)).unchecked()
            module, key = named.decode().split()
            import_module(module)
            stage = stage_with_key(key)
            assert stage, f"importing {module} declares no stage called {key}"
            _send(reports, stage.report(case, job))
    os._exit(0)
