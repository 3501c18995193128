"""Cascades, in this process."""

from collections.abc import Iterable
from typing import Unpack

from threadpoolctl import threadpool_limits

from adequa.formats.readers import CaseLike, as_case
from adequa.handlers.cascades import run_cascade_job, simulate_cascade
from adequa.v1.cascade_service_pb2 import Cascade
from adequa.wire.cascades import CascadeOptions, cascade_request
from adequa.wire.keywords import documented


@documented
def cascade(case: CaseLike, out: str | Iterable[str] = (), **options: Unpack[CascadeOptions]) -> Cascade:
    """What follows when protection acts before the operators do. With `out`, that event's `steps` and `shed_mw`.
    Without it, or with `samples`, the `distribution` of blackout size."""
    request = cascade_request(out, options)
    given = as_case(case)
    with threadpool_limits(1):
        return simulate_cascade(request, lambda jobs: [run_cascade_job(given, job) for job in jobs])
