"""Writing to the terminal. Results go to stdout; progress, warnings and errors go to stderr."""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from adequa.model.errors import InputError, Problem
from adequa.model.text import printable

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

_MOST_PROBLEMS = 200
# Fields that the command line spells as flags.
_FLAGS = {
    "outage_data",
    "resource",
    "metric",
    "standard_hours",
    "standard_ppm",
    "scope",
    "index",
    "exponent",
    "tolerance",
    "keep_generators",
    "keep_loads",
    "keep_branches",
    "step_mw",
    "generators",
    "out",
    "workers",
    "port",
    "host",
    "data_dir",
}


def console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def show(*parts: "RenderableType") -> None:
    """A table is never squeezed to the terminal's width: a figure cut short would be a wrong figure."""
    out = console()
    out.width = 10_000
    for part in parts:
        out.print(part, crop=False)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)


def complain(error: Exception) -> None:
    lines = [str(error)]
    if isinstance(error, InputError):
        lines = [str(_as_flag(problem)) for problem in error.problems[:_MOST_PROBLEMS]]
        if len(error.problems) > 1:
            shown = f" (the first {_MOST_PROBLEMS})" if len(error.problems) > _MOST_PROBLEMS else ""
            lines.insert(0, f"{len(error.problems)} problems{shown}")
    print("Error: " + "\n  ".join(map(printable, lines)), file=sys.stderr)


def _as_flag(problem: Problem) -> Problem:
    from adequa.v1.options_pb2 import StudyOptions

    if problem.where or problem.field not in {*_FLAGS, *StudyOptions.DESCRIPTOR.fields_by_name}:
        return problem
    return Problem("", "--" + problem.field.replace("_", "-"), problem.message)
