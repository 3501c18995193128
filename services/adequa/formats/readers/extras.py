"""Libraries that only some formats need."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from adequa.model.errors import InputError, Problem


@contextmanager
def using(library: str, extra: str, where: str, what: str) -> Iterator[None]:
    """While `library` works on the file: its chatter is silenced, and its failures are the file's problems."""
    logger = logging.getLogger(library)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                import_module(library)
            except ImportError as error:
                message = f"is {what}, which needs {library}. Install it with: pip install 'adequa[{extra}]'"
                raise InputError(Problem(where, "", message)) from error
            try:
                yield
            except InputError:
                raise
            except Exception as error:  # These libraries raise whatever the damage trips over.
                reason = f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"
                raise InputError(Problem(where, "", f"cannot be read as {what} ({reason})")) from error
    finally:
        logger.setLevel(level)


def stated(value: object, otherwise: float) -> float:
    """A table's cell, where it may be missing, None or NaN."""
    return float(value) if isinstance(value, int | float) and value == value else otherwise
