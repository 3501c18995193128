"""--report and --export, for the commands that have them."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import adequa
from adequa.cli.parameters import EXECUTION, option
from adequa.model.errors import InputError, Problem, refuse
from adequa.model.text import printable
from adequa.presentation import destinations

if TYPE_CHECKING:
    from adequa.formats.readers import CaseLike

Report = Annotated[
    Path | None, option("Also write a report, as one HTML file.", "FILE.html", "--report", rich_help_panel=EXECUTION)
]
Exports = Annotated[
    list[Path] | None,
    option(
        "Also write tables: FILE.xlsx, FILE.csv or a folder. It may be repeated.",
        "PATH",
        "--export",
        rich_help_panel=EXECUTION,
    ),
]
Found = TypeVar("Found")


@dataclass(frozen=True)
class Outputs:
    """Making one checks its paths, so that a study is not run only to be lost."""

    report: Path | None
    exports: list[Path] | None
    inputs: Sequence[Any] = ()  # The command's arguments that may name files.

    def __post_init__(self) -> None:
        read = {os.path.realpath(name) for name in self.inputs if isinstance(name, str)}
        refuse(
            Problem(str(path), "", "is one of the inputs; choose another name")
            for path in self.exports or ()
            if os.path.realpath(path) in read
        )
        if self.report:
            destinations.check_report(self.report)
        for path in self.exports or ():
            destinations.check_export(path)

    def study(self, start: Callable[..., Found], options: dict[str, Any]) -> Found:
        """An export wants every event, and a report wants the curves. A study that cannot give the curves says so
        before it does any work."""
        from adequa.wire.options import MOST_EVENTS

        if self.exports and (options["method"] or "").lower() == "sequential" and options["most_events"] is None:
            options = options | {"most_events": MOST_EVENTS}
        if self.report and not options["curves"]:
            try:
                return start(**options | {"curves": True})
            except InputError as error:
                if not any(problem.field.endswith("curves") for problem in error.problems):
                    raise
        return start(**options)

    def write(self, found: Any, case: "CaseLike" = "") -> None:
        """`found` is a result or a comparison. One file that fails does not stop the others."""
        writers = [(path, partial(adequa.write_tables, found)) for path in self.exports or ()]
        if self.report:
            writers.append((self.report, partial(adequa.write_report, found, case)))
        problems: list[Problem] = []
        for path, write in writers:
            try:
                write(path)
                print(f"Wrote {printable(str(path))}", file=sys.stderr)
            except InputError as error:
                problems += error.problems
        refuse(problems)

    @contextmanager
    def written_after(self, found: Any, case: "CaseLike" = "") -> Iterator[None]:
        """Around the printing, so that a closed pipe does not cost the files."""
        try:
            yield
        finally:
            self.write(found, case)
