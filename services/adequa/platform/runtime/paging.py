"""Paged lists, after AIP-158."""

import base64
import binascii

from adequa.model.errors import InputError, Problem

_DEFAULT_SIZE = 50
_LARGEST_SIZE = 1000
_MARK = b"after:"
# Redis holds a score as a double, and a database as 64 bits.
_ABOVE_ALL = 2**53


def page_size(asked: int) -> int:
    if asked < 0:
        raise InputError(Problem("", "page_size", f"must not be negative, not {asked}"))
    return min(asked or _DEFAULT_SIZE, _LARGEST_SIZE)


def page_token(last: str) -> str:
    return base64.urlsafe_b64encode(_MARK + last.encode()).decode()


def numbers_below(start: str) -> int:
    """The bound on the next page of a list that goes down by number."""
    return min(int(start), _ABOVE_ALL) if start else _ABOVE_ALL


def page_start(token: str, *, numeric: bool = False) -> str:
    """The last item of the page before, or nothing for the first page."""
    if not token:
        return ""
    try:
        before, mark, last = base64.urlsafe_b64decode(token).partition(_MARK)
        if mark and not before and len(last) < 100 and (last.isdigit() or not numeric):
            return last.decode()
    except (binascii.Error, ValueError):
        pass
    raise InputError(Problem("", "page_token", "is not one that this list gave out"))
