"""A progress bar with the running estimate and the time to go."""

import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from adequa.presentation.figures import with_error
from adequa.presentation.tables import draws
from adequa.presentation.terminal import console
from adequa.result import OnProgress, Result

_LOG_EVERY_S = 5
# A bar that once reached its end would stop its clock, and the guess at the total can grow again.
_NEARLY_DONE = 0.99


class Pace:
    """How far one study has come. When the guess at its total grows, the share that is done slows and never falls."""

    def __init__(self) -> None:
        self.share = 0.0
        self.states = 0
        self.to_go_s: float | None = None
        self._first: tuple[float, int] | None = None

    def update(self, now_s: float, states: int, expected: int, time_limit_s: float = 0) -> None:
        """The first report only starts the clock, since what came before it includes the preparation."""
        self._first = first_s, first_states = self._first or (now_s, states)
        to_go = float(max(expected - states, 0))
        if states > first_states and now_s > first_s:
            per_s = (states - first_states) / (now_s - first_s)
            if time_limit_s:
                to_go = min(to_go, max(first_s + time_limit_s - now_s, 0) * per_s)
            self.to_go_s = to_go / per_s
        # With nothing to go, this may be only the end of a round.
        if (gained := states - self.states) > 0 and to_go:
            self.share = min(self.share + (1 - self.share) * gained / (gained + to_go), _NEARLY_DONE)
        self.states = states


def _for_the_target(result: Result) -> int:
    """The states that the coefficient of variation asks for. A study's own guess is only as new as its round."""
    options = result.options
    figures = [one for one in (result.system.lolp, result.system.edns_mw) if one.value > 0]
    if not (options.cov and figures):
        return 0
    cov = max(one.standard_error / one.value for one in figures)
    return int(min(result.work.states * (cov / options.cov) ** 2, options.samples or options.years or math.inf))


class _Status:
    """Of a run of one study or of several."""

    def __init__(self) -> None:
        self.pace = Pace()
        self._study = 1
        self._identity: tuple[str, float] | None = None

    def line(self, so_far: Result | int, expected: int) -> str:
        if isinstance(so_far, int):
            self.pace.update(time.monotonic(), so_far, expected)
            parts = [f"{so_far:,} of {expected:,} jobs"]
        else:
            parts = self._of_a_study(so_far, expected)
        if self.pace.to_go_s is not None:
            parts.append(f"about {timedelta(seconds=round(min(self.pace.to_go_s, 1e9)))} to go")
        return ", ".join(parts)

    def _of_a_study(self, result: Result, expected: int) -> list[str]:
        states = result.work.states
        identity = result.case_hash, result.options.load_add_mw + result.options.area_load_add_mw
        if states < self.pace.states or (self.pace.states and identity != self._identity):
            self.pace = Pace()
            self._study += 1
        self._identity = identity
        self.pace.update(time.monotonic(), states, max(expected, _for_the_target(result)), result.options.time_limit)
        system = result.system
        risk = (
            f"LOLE {with_error(system.lole_d)} d"
            if system.HasField("lole_d")
            else f"EENS {with_error(system.eens_mwh)} MWh"
        )
        parts = [f"{states:,} {draws(result.message)}", risk]
        if self._study > 1:
            parts.insert(0, f"study {self._study}")
        return parts


@contextmanager
def progress_bar() -> Iterator[OnProgress]:
    """Where stderr is not a terminal, a line now and then takes the bar's place."""
    terminal = console(stderr=True)
    if not terminal.is_terminal:
        yield _logger()
        return
    status = _Status()
    columns = BarColumn(bar_width=20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=terminal, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None)

        def draw(so_far: Result | int, expected: int) -> None:
            line = status.line(so_far, expected)
            bar.update(task, completed=status.pace.share, total=1, description=line)

        yield draw


def _logger() -> OnProgress:
    status = _Status()
    due = time.monotonic() + _LOG_EVERY_S

    def log(so_far: Result | int, expected: int) -> None:
        nonlocal due
        line = status.line(so_far, expected)
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_EVERY_S
            print(f"{status.pace.share:4.0%} {line}", file=sys.stderr)

    return log
