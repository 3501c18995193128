"""A progress bar with the running estimate."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from adequa.cli.terminal import console
from adequa.report.figures import with_error
from adequa.result import OnProgress, Result

_LOG_EVERY_S = 5


def _estimate(result: Result) -> str:
    return f"{result.work.states:,} states, EENS {with_error(result.system.eens_mwh)} MWh"


@contextmanager
def progress_bar() -> Iterator[OnProgress]:
    """Where stderr is not a terminal, a line now and then takes the bar's place."""
    terminal = console(stderr=True)
    if not terminal.is_terminal:
        yield _logger()
        return
    columns = BarColumn(bar_width=20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=terminal, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Waiting for the first states", total=None)
        # The guess at the total can grow again, and a bar that once reached it would stop its clock.
        yield lambda result, expected: bar.update(
            task, completed=result.work.states, total=expected + 1, description=_estimate(result)
        )


def _logger() -> OnProgress:
    due = time.monotonic() + _LOG_EVERY_S

    def log(result: Result, expected: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_EVERY_S
            print(f"{result.work.states / max(expected, 1):4.0%} {_estimate(result)}", file=sys.stderr)

    return log
