"""A server's limit on a case's rows, which readers check as they parse, before the rows take memory."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem

# Hours are no rows of the case, so a low limit does not hold them. This is over a century.
_LEAST_HOURS = 1_000_000
_most_rows: ContextVar[int | None] = ContextVar("most_rows", default=None)


class TooManyRowsError(InputError):
    """A file holds more rows than the server takes."""


@contextmanager
def row_limit(most: int | None) -> Iterator[None]:
    before = _most_rows.set(most)
    try:
        yield
    finally:
        _most_rows.reset(before)


def check_rows(where: str, count: int, *, may_be_hours: bool = False) -> None:
    most = _most_rows.get()
    if most is None or count <= most or (may_be_hours and count <= _LEAST_HOURS):
        return
    raise TooManyRowsError(Problem(where, "", f"has more rows than ADEQUA_MAX_CASE_ROWS allows, {most:,}"))


def check_draft(draft: Draft, where: str) -> None:
    """All its tables together."""
    if _most_rows.get() is not None:
        check_rows(where, sum(map(len, draft.tables.values())))
