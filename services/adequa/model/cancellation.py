"""How long work learns that its caller has gone. Any loop that can last a second asks here at each turn."""

from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from threading import Event
from typing import TypeVar

Item = TypeVar("Item")

# A server gives each call its own. Elsewhere work is always wanted.
caller_gone: ContextVar[Event | None] = ContextVar("caller_gone", default=None)


class Unwanted(BaseException):
    """Like KeyboardInterrupt it is no Exception, so that nothing takes it for a failure to retry or report."""


def check_wanted() -> None:
    gone = caller_gone.get()
    if gone is not None and gone.is_set():
        raise Unwanted


def while_wanted(items: Iterable[Item]) -> Iterator[Item]:
    for item in items:
        check_wanted()
        yield item
