"""What an analysis does its work with. The same analysis runs in this process or durably on a platform."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from adequa.execution.stage import Job, Reply, Stage
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Result
from adequa.wire.printing import UNFINISHED


class Runner(ABC):
    """A durable runner calls the analysis again from its start after a restart, and answers each finished step from its
    record. So an analysis must ask for the same steps each time, and leave all heavy work to them."""

    time_limit_s: float = 0.0
    _deadline = math.inf

    def start_the_clock(self, time_limit_s: float) -> None:
        """A limit of 0 is none."""
        self.time_limit_s = time_limit_s
        self._deadline = time.monotonic() + (time_limit_s or math.inf)

    @property
    def is_out_of_time(self) -> bool:
        return time.monotonic() >= self._deadline

    def out_of_time(self, consequence: str) -> str:
        """Returns the warning for an answer that the time limit cut short."""
        return f"{UNFINISHED} (it reached its time limit of {self.time_limit_s:g} s): {consequence}."

    @abstractmethod
    def study(self, case: Case, options: StudyOptions) -> Result:
        """Runs a whole study, in chunks."""

    def map(self, step: Stage[Job, Reply], case: Case, jobs: Sequence[Job]) -> list[Reply]:
        """Runs jobs side by side, and returns their replies in order. Once time is out it returns those of the first
        jobs alone, and always at least one."""
        replies: list[Reply] = []
        for more in self._replies(step, case, jobs):
            replies += more
            if self.is_out_of_time:
                break
        return replies

    def call(self, step: Stage[Job, Reply], case: Case, job: Job) -> Reply:
        return self.map(step, case, [job])[0]

    def split(self, items: int, items_in_a_job: int) -> list[range]:
        """Divides items among one or more jobs, for work whose answer does not depend on how it is divided."""
        return [range(start, min(start + items_in_a_job, items)) for start in range(0, max(items, 1), items_in_a_job)]

    def store_case(self, case_id: str, case: Case) -> str:
        """Stores a case for the caller's tenant, and returns its name."""
        raise InputError(Problem("", "case_id", "needs a server to store the case"))

    @abstractmethod
    def _replies(self, step: Stage[Job, Reply], case: Case, jobs: Sequence[Job]) -> Iterator[list[Reply]]:
        """Yields the replies in order, as they become ready."""
