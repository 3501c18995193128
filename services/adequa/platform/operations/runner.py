"""What an operation's function works with.

The function runs in a dispatcher, from its start, whenever the operation changes hands or is resumed. Each finished
step is kept in the record under a digest of its inputs, and is answered from there the next time.
"""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress

import redis
from google.protobuf.message import Message

from adequa.execution.pipeline import Progress, admit, now_and_then, run_study
from adequa.execution.revisions import ENGINE_REVISION
from adequa.model.case import Case
from adequa.platform.operations.library import CaseLibrary
from adequa.platform.operations.parts import Stored
from adequa.platform.operations.records import Holding
from adequa.platform.operations.remote import CeleryExecutor
from adequa.platform.runtime.cases import encoded
from adequa.platform.runtime.jobs import digest
from adequa.platform.runtime.limits import check_states
from adequa.v1.jobs_pb2 import Checkpoint
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Result
from adequa.v1.study_service_pb2 import STUDY_STATE_RUNNING, STUDY_STATE_SUCCEEDED
from adequa.wire.fingerprints import Fingerprint
from adequa.wire.stage import Job, Reply, Stage

# How often a falling count of the chunks to go is written.
_TELL_EVERY_S = 0.2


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


class Runner:
    def __init__(
        self, holding: Holding, stored: Stored, new_executor: Callable[[], CeleryExecutor], cases: CaseLibrary
    ) -> None:
        self._holding = holding
        self._stored = stored
        self._new_executor = new_executor
        self._cases = cases
        self._finished = {name for name in holding.part_names() if name.startswith("step:")}
        self._states = 0

    def study(self, case: Case, options: StudyOptions) -> Result:
        """Runs a whole study, in chunks and with checkpoints."""
        key = _key("study", digest(encoded(case)), options)
        if key not in self._finished:
            self._run_study(key, case, admit(case, options))
        result = Result.FromString(self._holding.part(key))
        self._states += result.work.states
        return result

    def map(self, step: Stage[Job, Reply], case: Case, jobs: Sequence[Job]) -> list[Reply]:
        """Runs the jobs side by side on the workers."""
        case_id = digest(encoded(case))
        keys = [_key(step.name, case_id, job) for job in jobs]
        to_do = {key: job for key, job in zip(keys, jobs, strict=True) if key not in self._finished}
        if to_do:
            executor = self._new_executor()
            waiting = iter(to_do)
            left = len(to_do)
            self._save({"planned": left})
            for replies in executor.map(step, case, to_do.values()):
                left -= len(replies)
                self._keep({next(waiting): reply for reply in replies}, planned=left)
            executor.clear()
        return [step.reply.FromString(self._holding.part(key)) for key in keys]

    def call(self, step: Stage[Job, Reply], case: Case, job: Job) -> Reply:
        return self.map(step, case, [job])[0]

    def store_case(self, case_id: str, case: Case) -> str:
        """For the operation's tenant. Returns its name."""
        return self._cases.add(case_id, case).name

    def finish(self, response: Message) -> None:
        parts = {"response": response.SerializeToString(), "states": self._states, "checkpoint": b""}
        self._holding.update({"state": STUDY_STATE_SUCCEEDED, **parts}, closing=True)

    def _run_study(self, key: str, case: Case, options: StudyOptions) -> None:
        def save(step: Progress) -> None:
            states = self._states + step.checkpoint.merged.tally.states
            self._save({"step_in_hand": key, "checkpoint": step.checkpoint.SerializeToString(), "states": states})

        was_in_hand = self._stored.further.get("step_in_hand") == key.encode()
        resume = self._stored.checkpoint if was_in_hand else None
        executor = self._new_executor()
        self._save({})
        result = now_and_then(study_steps(self._holding, executor, case, options, resume), save).result()
        self._keep({key: result}, states=self._states + result.work.states)
        executor.clear()

    def _keep(self, replies: Mapping[str, Message], **progress: int) -> None:
        self._finished.update(replies)
        parts = {key: reply.SerializeToString() for key, reply in replies.items()}
        self._save({**parts, **progress, "steps": len(self._finished)})

    def _save(self, parts: Mapping[str, object]) -> None:
        self._holding.update({"state": STUDY_STATE_RUNNING, **parts})


def _key(step: str, case_id: str, job: Message) -> str:
    """With the engine's revision, so that figures from before a correction are never set against later ones."""
    return "step:" + Fingerprint(job, beside=f"{step} {case_id} {ENGINE_REVISION}").text
