"""Errors that are the caller's to mend."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One fault in the input: a file and line (or a message's path), a field, and what is wrong."""

    where: str
    field: str
    message: str

    def __str__(self) -> str:
        return ": ".join(part for part in (self.where, self.field, self.message) if part)


class InputError(ValueError):
    """Bad input, with every problem that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        return "\n  ".join([f"{len(self.problems)} problems", *map(str, self.problems)])


class NotFoundError(InputError):
    """No stored case or study has this name."""


class AlreadyExistsError(InputError):
    """The name or request id is taken by something else."""


class StudyError(RuntimeError):
    """A study that was accepted did not finish."""


class ServerError(RuntimeError):
    """A server could not be reached, or could not answer."""


def refuse(problems: Iterable[Problem]) -> None:
    """Raise if there is any problem."""
    if found := tuple(problems):
        raise InputError(*found)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A clause naming the nearest known word, or nothing."""
    by_lower_case = {name.lower(): name for name in known}
    close = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.75)
    return f" (did you mean {by_lower_case[close[0]]}?)" if close else ""


def some(names: Iterable[str], most: int = 8) -> str:
    """The first few names, for a message."""
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
