"""Putting an answer out: to the terminal, as JSON, and as the files of --report and --export."""

import os
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from adequa.cli.terminal import warn
from adequa.model.errors import InputError, Problem, refuse
from adequa.model.text import printable
from adequa.presentation import destinations
from adequa.presentation.terminal import show

if TYPE_CHECKING:
    from adequa.presentation.findings import Findings


def keep_inputs(path: str | Path, inputs: Iterable[str]) -> None:
    """Raises InputError if a file to be written is one that the command reads."""
    if os.path.realpath(path) in {os.path.realpath(name) for name in inputs if Path(name).exists()}:
        raise InputError(Problem(str(path), "", "is one of the inputs; choose another name"))


@dataclass(frozen=True)
class Outputs:
    """Making one checks its paths, so that an analysis is not run only to be lost."""

    report: Path | None = None
    exports: list[Path] | None = None
    inputs: Sequence[str] = ()  # The command's arguments that may name files.

    def __post_init__(self) -> None:
        if self.report:
            destinations.check_report(self.report)
        for path in self.exports or ():
            self.keep_inputs(path)
            destinations.check_export(path)

    def keep_inputs(self, path: str | Path) -> None:
        keep_inputs(path, self.inputs)

    def put_out(self, findings: "Findings", *, as_json: bool = False) -> None:
        """The files are written even if printing fails, so that a closed pipe does not cost them."""
        from adequa.wire.printing import to_json

        try:
            if as_json:
                print(to_json(findings.message))
            else:
                show(*findings.blocks)
            warn(findings.warnings)
        finally:
            self.write(findings)
        if findings.failure:
            raise findings.failure

    def write(self, findings: "Findings") -> None:
        """One file that fails does not stop the others."""
        writers = [(path, findings.write_export) for path in self.exports or ()]
        if self.report:
            writers.append((self.report, findings.write_report))
        problems: list[Problem] = []
        for path, write in writers:
            try:
                write(path)
                print(f"Wrote {printable(str(path))}", file=sys.stderr)
            except InputError as error:
                problems += error.problems
        refuse(problems)
