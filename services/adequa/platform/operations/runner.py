"""The durable runner, which an analysis works with when it runs as an operation.

The analysis runs in a dispatcher, from its start, whenever the operation changes hands or is resumed. Each finished
step is kept in the record under a digest of its inputs and of the engine, and is answered from there the next time.
"""

import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from itertools import takewhile
from typing import Any

import redis
from google.protobuf.message import Message

from adequa.execution.digests import engine_digest
from adequa.execution.pipeline import Progress, admit, now_and_then, run_study
from adequa.execution.runner import Runner
from adequa.execution.stage import Job, Reply, Stage
from adequa.model.case import Case
from adequa.platform.operations.library import CaseLibrary
from adequa.platform.operations.parts import Stored
from adequa.platform.operations.records import Holding
from adequa.platform.operations.remote import CeleryExecutor
from adequa.platform.runtime.cases import encoded
from adequa.platform.runtime.jobs import digest
from adequa.platform.runtime.limits import check_states
from adequa.v1.jobs_pb2 import Checkpoint
from adequa.v1.operation_service_pb2 import OperationProgress
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Result
from adequa.v1.study_service_pb2 import STUDY_STATE_RUNNING, STUDY_STATE_SUCCEEDED
from adequa.wire.fingerprints import Fingerprint

# How often a falling count of the chunks to go is written.
_TELL_EVERY_S = 0.2
# How the name of a finished step begins: of any, and of one that this engine ran.
_STEP = "step:"
_OWN_STEP = f"{_STEP}{engine_digest()}:"


def study_steps(
    holding: Holding, executor: CeleryExecutor, case: Case, options: StudyOptions, resume: Checkpoint | None
) -> Iterator[Progress]:
    """A study on the workers, within the deployment's limit."""
    told_at = 0.0
    told = 0

    def expect(chunks: int) -> None:
        nonlocal told_at, told
        if chunks > told or time.monotonic() >= told_at + _TELL_EVERY_S:
            with suppress(redis.RedisError):
                holding.plan(chunks)
            told_at = time.monotonic()
            told = chunks

    for step in run_study(case, options, executor, resume, expect):
        check_states(holding.store.settings, step.checkpoint.round.stop, "options")
        yield step


class DurableRunner(Runner):
    def __init__(
        self, holding: Holding, stored: Stored, new_executor: Callable[[], CeleryExecutor], cases: CaseLibrary
    ) -> None:
        self._holding = holding
        self._stored = stored
        self._new_executor = new_executor
        self._cases = cases
        kept = [name for name in holding.part_names() if name.startswith(_STEP)]
        self._finished = {name for name in kept if name.startswith(_OWN_STEP)}
        in_hand = stored.further.get("step_in_hand", b"").decode() or _OWN_STEP
        self._started_again = len(self._finished) < len(kept) or not in_hand.startswith(_OWN_STEP)
        self._states = 0

    def study(self, case: Case, options: StudyOptions) -> Result:
        key = _key("study", digest(encoded(case)), options)
        if key not in self._finished:
            self._run_study(key, case, admit(case, options))
        result = Result.FromString(self._holding.part(key))
        self._states += result.work.states
        return result

    def store_case(self, case_id: str, case: Case) -> str:
        return self._cases.add(case_id, case).name

    def finish(self, response: Any) -> None:
        if self._started_again and hasattr(response, "warnings"):
            response.warnings.append("This operation started again: its first steps were run by another version.")
        parts = {"response": response.SerializeToString(), "states": self._states, "checkpoint": b"", "progress": b""}
        self._holding.update({"state": STUDY_STATE_SUCCEEDED, **parts}, closing=True)

    def _replies(self, step: Stage[Job, Reply], case: Case, jobs: Sequence[Job]) -> Iterator[list[Reply]]:
        case_id = digest(encoded(case))
        keys = [_key(step.name, case_id, job) for job in jobs]
        to_do = {key: job for key, job in zip(keys, jobs, strict=True) if key not in self._finished}
        given = 0
        with closing(self._run_jobs(step, case, to_do, len(jobs))) as running:
            for _ in running:
                ready = list(takewhile(self._finished.__contains__, keys[given:]))
                given += len(ready)
                if ready:
                    yield [step.reply.FromString(self._holding.part(key)) for key in ready]

    def _run_jobs(
        self, step: Stage[Job, Reply], case: Case, jobs: dict[str, Job], total: int
    ) -> Generator[None, None, None]:
        """Pauses before the first, and whenever more replies have been kept in the record."""
        yield
        if not jobs:
            return
        executor = self._new_executor()
        waiting = iter(jobs)
        left = len(jobs)
        self._save({"planned": left})
        for replies in executor.map(step, case, jobs.values()):
            left -= len(replies)
            progress = OperationProgress(done=total - left, expected=total).SerializeToString()
            self._keep({next(waiting): reply for reply in replies}, planned=left, progress=progress)
            # Jobs that are still posted when time is out are withdrawn as the operation ends.
            yield
        executor.clear()

    def _run_study(self, key: str, case: Case, options: StudyOptions) -> None:
        def save(step: Progress) -> None:
            checkpoint = step.checkpoint
            states = self._states + checkpoint.merged.tally.states
            parts = {"checkpoint": checkpoint.SerializeToString(), "progress": _progress(step).SerializeToString()}
            self._save({"step_in_hand": key, "states": states, **parts})

        was_in_hand = self._stored.further.get("step_in_hand") == key.encode()
        resume = self._stored.checkpoint if was_in_hand else None
        executor = self._new_executor()
        self._save({})
        result = now_and_then(study_steps(self._holding, executor, case, options, resume), save).result()
        self._keep({key: result}, states=self._states + result.work.states)
        executor.clear()

    def _keep(self, replies: Mapping[str, Message], **further: object) -> None:
        self._finished.update(replies)
        parts = {key: reply.SerializeToString() for key, reply in replies.items()}
        self._save({**parts, **further, "steps": len(self._finished)})

    def _save(self, parts: Mapping[str, object]) -> None:
        self._holding.update({"state": STUDY_STATE_RUNNING, **parts})


def _progress(step: Progress) -> OperationProgress:
    """Leaves out the warnings and the sampler, which can be long and would go into every list of operations."""
    estimate = step.result(whole=False)
    estimate.ClearField("warnings")
    estimate.options.ClearField("sampler")
    return OperationProgress(
        estimate=estimate, done=estimate.work.states, expected=step.checkpoint.round.expected_states
    )


def _key(step: str, case_id: str, job: Message) -> str:
    return _OWN_STEP + Fingerprint(job, beside=f"{step} {case_id}").text
