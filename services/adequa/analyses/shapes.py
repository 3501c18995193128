"""Two common shapes of analysis, which need no `run` of their own."""

from abc import abstractmethod
from collections.abc import Sequence

from adequa.analyses.declaration import Analysis, Request, Response
from adequa.execution.runner import Runner
from adequa.execution.stage import Stage
from adequa.model.case import Case
from adequa.options.option import Option
from adequa.v1.jobs_pb2 import ItemCount, PartJob


class OneJob(Analysis[Request, Response]):
    """Work that is short, or that cannot be divided. One worker does all of it."""

    queue: str

    def __init__(self) -> None:
        super().__init__()
        self._step = Stage(self.queue, self.request, self.response, self.compute, self.kind, type(self).__module__)

    @abstractmethod
    def compute(self, case: Case, request: Request) -> Response: ...

    def run(self, runner: Runner, case: Case, request: Request) -> Response:
        return runner.call(self._step, case, request)

    @property
    def time_limit(self) -> Option:
        return super().time_limit.reworded("It has no effect here, since there is no answer before the whole one.")


class ItemByItem(Analysis[Request, Response]):
    """Work on a list of items, each of which stands alone. The workers share it, and a time limit cuts the list."""

    queue: str
    items: str  # What they are called, such as "outages".

    def __init__(self) -> None:
        super().__init__()
        home = type(self).__module__
        self._counting = Stage(self.queue, self.request, ItemCount, self.count, f"count-{self.kind}", home)
        self._working = Stage(self.queue, PartJob, self.response, self._do_job, self.kind, home)

    @abstractmethod
    def count(self, case: Case, request: Request) -> ItemCount:
        """Checks the request, and says how many items there are."""

    @abstractmethod
    def part(self, case: Case, request: Request, items: range) -> Response:
        """Returns the response for some of the items."""

    @abstractmethod
    def joined(self, request: Request, parts: Sequence[Response]) -> Response:
        """Returns the response for the items of all these parts. It must have a field called `warnings`."""

    def run(self, runner: Runner, case: Case, request: Request) -> Response:
        count = runner.call(self._counting, case, request)
        ranges = runner.split(count.items, max(count.items_in_a_job, 1))
        jobs = [PartJob(request=request.SerializeToString(), start=one.start, stop=one.stop) for one in ranges]
        parts = runner.map(self._working, case, jobs)
        response = self.joined(request, parts)
        if len(parts) < len(jobs):
            done = f"it has only the first {jobs[len(parts)].start:,} of {count.items:,} {self.items}"
            response.warnings.insert(0, runner.out_of_time(done))  # type: ignore[attr-defined]
        return response

    def _do_job(self, case: Case, job: PartJob) -> Response:
        return self.part(case, self.request.FromString(job.request), range(job.start, job.stop))
