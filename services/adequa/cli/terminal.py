"""Warnings and errors, which go to stderr, and the text of both streams."""

import codecs
import io
import sys
from collections.abc import Container, Iterable

from adequa.model.errors import InputError, Problem
from adequa.model.text import printable
from adequa.options.parameter import as_flag

_MOST_PROBLEMS = 200
_ESCAPING = "adequa-escape"
# Adequa's own signs, for an encoding that lacks them.
_IN_ASCII = {"±": "+/-", "≥": ">=", "−": "-", "·": "*"}


def escape_what_cannot_be_encoded() -> None:
    """Makes both streams spell out a letter that their encoding lacks, as a redirected one on Windows lacks most."""
    codecs.register_error(_ESCAPING, _escaped)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_ESCAPING)


def _escaped(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_IN_ASCII.get(char) or ascii(char)[1:-1] for char in lacking), error.end


def can_print(text: str) -> bool:
    """Says whether stdout takes the text as it is."""
    try:
        text.encode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:
        return False
    return True


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)


def complain(error: Exception, flags: Container[str] = ()) -> None:
    """A field that is among the command's `flags` is named as it is typed."""
    lines = [str(error)]
    if isinstance(error, InputError):
        lines = [str(_as_typed(problem, flags)) for problem in error.problems[:_MOST_PROBLEMS]]
        if len(error.problems) > 1:
            shown = f" (the first {_MOST_PROBLEMS})" if len(error.problems) > _MOST_PROBLEMS else ""
            lines.insert(0, f"{len(error.problems)} problems{shown}")
    print("Error: " + "\n  ".join(map(printable, lines)), file=sys.stderr)


def _as_typed(problem: Problem, flags: Container[str]) -> Problem:
    flag = as_flag(problem.field)
    return problem if problem.where or flag not in flags else Problem("", flag, problem.message)
