"""The search for the change of load at which a risk reaches a target. A margin and a credit both stand on it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import scipy

from adequa.execution.runner import Runner
from adequa.v1.result_pb2 import Result

_MOST_STEPS = 200
# How far a study is past the target, given its result and its change of load. It rises with that change.
Excess = Callable[[Result, float], float]


class OutOfTimeError(Exception):
    """The search needed another study after the time limit. Those that it has can still be read."""


@dataclass
class LoadSearch:
    """Its studies share their samples, so the risk is a plain function of the change, and each is run once."""

    runner: Runner
    study: Callable[[float], Result]
    lowest_mw: float
    highest_mw: float
    results: dict[float, Result] = field(default_factory=dict)

    def at(self, change_mw: float) -> Result:
        if change_mw not in self.results:
            if self.results and self.runner.is_out_of_time:
                raise OutOfTimeError
            self.results[change_mw] = self.study(change_mw)
        return self.results[change_mw]

    def bracket(self, excess: Excess) -> tuple[float, float]:
        """Returns the least change so far that is past the target, after the largest below that. One that has not been
        found is infinite."""
        high = min((mw for mw, result in self.results.items() if excess(result, mw) > 0), default=math.inf)
        return max((mw for mw in self.results if mw < high), default=-math.inf), high

    def crossing(self, excess: Excess, start_mw: float, step_mw: float, within_mw: float) -> tuple[float, float] | None:
        """Steps outward, twice as far each time, until the target is bracketed, and then closes in by Brent's method.
        Returns the final bracket, or None if the whole range is on one side of the target."""
        self.at(start_mw)
        low, high = self.bracket(excess)
        while math.isinf(high - low):
            if low >= self.highest_mw or high <= self.lowest_mw:
                return None
            self.at(min(low + step_mw, self.highest_mw) if math.isinf(high) else max(high - step_mw, self.lowest_mw))
            step_mw *= 2
            low, high = self.bracket(excess)
        if high - low > within_mw:
            scipy.optimize.brentq(lambda mw: excess(self.at(mw), mw), low, high, xtol=within_mw, maxiter=_MOST_STEPS)
        return self.bracket(excess)
