"""A step of a study, as something that either executor can run."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from google.protobuf.message import Message

from adequa.model.case import Case
from adequa.model.errors import InputError
from adequa.v1.jobs_pb2 import JobReport
from adequa.wire.problems import problem_messages, reported_error

_log = logging.getLogger(__name__)
Job = TypeVar("Job", bound=Message)
Reply = TypeVar("Reply", bound=Message)


@dataclass(frozen=True)
class Stage(Generic[Job, Reply]):
    """A pure function of a case and a job, so that running it twice, or anywhere, does no harm."""

    queue: str
    job: type[Job]
    reply: type[Reply]
    function: Callable[[Case, Job], Reply]
    name: str = ""  # Of an operation's step. A stage of a study goes by its queue.

    def report(self, case: Case, job: bytes) -> bytes:
        """Run an encoded job in a worker. An error would come again if it were retried, so it is reported."""
        try:
            report = JobReport(reply=self.function(case, self.job.FromString(job)).SerializeToString())
        except InputError as error:
            report = JobReport(error=str(error), problems=problem_messages(error))
        except Exception as error:
            _log.exception("A job on the %s queue failed", self.queue)
            report = JobReport(error=f"a job on the {self.queue} queue failed: {error!r}")
        return report.SerializeToString()

    def reply_from(self, encoded_report: bytes) -> Reply:
        """Raises what the worker reported."""
        report = JobReport.FromString(encoded_report)
        if report.error:
            raise reported_error(report.error, report.problems)
        return self.reply.FromString(report.reply)
