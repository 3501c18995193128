"""The runner for this machine."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from adequa.execution.pipeline import Progress, admit, now_and_then, run_study
from adequa.execution.pool import LocalExecutor
from adequa.execution.processes import usable_cores
from adequa.execution.runner import Runner
from adequa.execution.stage import Job, Reply, Stage
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.result import OnProgress, Result
from adequa.v1 import result_pb2
from adequa.v1.options_pb2 import StudyOptions


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a local study that already had figures."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


class LocalRunner(Runner):
    def __init__(self, executor: LocalExecutor, progress: OnProgress | None = None) -> None:
        self._executor = executor
        self._progress = progress

    def study(self, case: Case, options: StudyOptions) -> result_pb2.Result:
        latest: Progress | None = None

        def steps() -> Iterator[Progress]:
            nonlocal latest
            for latest in run_study(case, admit(case, options), self._executor):  # noqa: UP028
                yield latest

        try:
            return now_and_then(steps(), self._report).result()
        except KeyboardInterrupt:
            if latest is None:
                raise
            raise Interrupted(Result(replace(latest, cut_short="it was interrupted").result())) from None

    def split(self, items: int, items_in_a_job: int) -> list[range]:
        """One job is the quickest where there is nobody to share it with, to tell of it or to stop it."""
        if self._executor.workers == 1 and not (self._progress or self.time_limit_s):
            return [range(items)]
        return super().split(items, items_in_a_job)

    def _replies(self, step: Stage[Job, Reply], case: Case, jobs: Sequence[Job]) -> Iterator[list[Reply]]:
        done = 0
        for replies in self._executor.map(step, case, jobs):
            done += len(replies)
            if self._progress and len(jobs) > 1:
                self._progress(done, len(jobs))
            yield replies

    def _report(self, step: Progress) -> None:
        if self._progress:
            self._progress(Result(step.result(whole=False)), step.checkpoint.round.expected_states)


@contextmanager
def local_runner(workers: int | None, progress: OnProgress | None = None) -> Iterator[LocalRunner]:
    """All its work shares one pool, which ends with the block."""
    if workers is not None and workers < 1:
        raise InputError(Problem("", "workers", f"must be at least 1, not {workers}"))
    with LocalExecutor(workers or usable_cores()) as executor:
        yield LocalRunner(executor, progress)
