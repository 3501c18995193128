"""A step of a study, as something that either executor can run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from google.protobuf.message import Message

from adequa.model.case import Case

Job = TypeVar("Job", bound=Message)
Reply = TypeVar("Reply", bound=Message)


@dataclass(frozen=True)
class Stage(Generic[Job, Reply]):
    """A pure function of a case and a job, so that running it twice, or anywhere, does no harm."""

    queue: str
    job: type[Job]
    reply: type[Reply]
    function: Callable[[Case, Job], Reply]

    def run_encoded(self, case: Case, job: bytes) -> bytes:
        return self.function(case, self.job.FromString(job)).SerializeToString()
