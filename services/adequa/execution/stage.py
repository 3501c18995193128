"""A step of a study or of an analysis, as something that any worker can run."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from google.protobuf.message import Message

from adequa.execution.digests import engine_digest
from adequa.model.case import Case
from adequa.model.errors import InputError, StudyError
from adequa.v1.jobs_pb2 import JobReport
from adequa.wire.problems import problem_messages, reported_error

_log = logging.getLogger("adequa.wire.stage")
Job = TypeVar("Job", bound=Message)
Reply = TypeVar("Reply", bound=Message)
_DECLARED: dict[str, "Stage"] = {}


@dataclass(frozen=True)
class Stage(Generic[Job, Reply]):
    """A pure function of a case and a job, so that running it twice, or anywhere, does no harm."""

    queue: str
    job: type[Job]
    reply: type[Reply]
    function: Callable[[Case, Job], Reply]
    name: str = ""  # Of an analysis's step. A stage of a study goes by its queue.
    home: str = ""  # The module that declares it, where that is not its function's.

    def __post_init__(self) -> None:
        _DECLARED[self.key] = self

    @property
    def key(self) -> str:
        return self.name or self.queue

    def report(self, case: Case, job: bytes) -> bytes:
        """Run an encoded job in a worker. An error would come again if it were retried, so it is reported."""
        try:
            report = JobReport(reply=self.function(case, self.job.FromString(job)).SerializeToString())
        except InputError as error:
            report = JobReport(error=str(error), problems=problem_messages(error))
        except Exception as error:
            _log.exception("A job on the %s queue failed", self.queue)
            report = JobReport(error=f"a job on the {self.queue} queue failed: {error!r}")
        report.engine = engine_digest()
        return report.SerializeToString()

    def reply_from(self, encoded_report: bytes) -> Reply:
        """Raises what the worker reported."""
        report = JobReport.FromString(encoded_report)
        if report.error:
            raise reported_error(report.error, report.problems)
        if report.engine != engine_digest():
            raise StudyError(
                f"a worker on the {self.queue} queue runs another version of Adequa, whose figures cannot be added to "
                "this one's; run the same version everywhere, and then extend or resume this work"
            )
        return self.reply.FromString(report.reply)


def stage_with_key(key: str) -> Stage | None:
    """Finds a stage of any module that has been imported."""
    return _DECLARED.get(key)
