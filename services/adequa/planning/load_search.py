"""The added load at which a risk reaches a standard, over studies that share their samples."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import scipy

from adequa.indices.estimates import NORMAL_QUANTILE
from adequa.v1.result_pb2 import Estimate, Result

_MOST_STEPS = 200


@dataclass
class LoadSearch:
    study: Callable[[float], Result]
    risk_in: Callable[[Result, float], Estimate]
    limit: float
    lowest_mw: float
    highest_mw: float
    results: dict[float, Result] = field(default_factory=dict)

    def risk(self, added_mw: float) -> Estimate:
        if added_mw not in self.results:
            self.results[added_mw] = self.study(added_mw)
        return self.risk_in(self.results[added_mw], added_mw)

    def crossing(self, figure: str, start_mw: float, step_mw: float, within_mw: float) -> tuple[float, float] | None:
        """Two loads close together: the risk's `figure` meets the standard at the first, and not at the second."""

        def excess(added_mw: float) -> float:
            """Risk grows about exponentially with load. This is never 0, so that a level stretch has one end."""
            risk = self.risk(added_mw)
            ratio = getattr(risk, figure) / self.limit if risk.HasField(figure) else 1e9
            return math.log(max(ratio, 1e-3)) - 1e-9

        def bracket() -> tuple[float, float]:
            high = min((mw for mw in self.results if excess(mw) > 0), default=math.inf)
            low = max((mw for mw in self.results if mw < high), default=-math.inf)
            return low, high

        self.risk(start_mw)
        low, high = bracket()
        while math.isinf(high - low):
            if low >= self.highest_mw or high <= self.lowest_mw:
                return None
            self.risk(min(low + step_mw, self.highest_mw) if math.isinf(high) else max(high - step_mw, self.lowest_mw))
            step_mw *= 2
            low, high = bracket()
        if high - low > within_mw:
            scipy.optimize.brentq(excess, low, high, xtol=within_mw, maxiter=_MOST_STEPS)
        return bracket()

    def estimate(self, start_mw: float, step_mw: float, within_mw: float) -> Estimate | None:
        """The interval holds the loads at which the risk's own interval holds the standard."""
        found = self.crossing("value", start_mw, step_mw, within_mw)
        if found is None:
            return None
        value = found[0]
        ends_within_mw = within_mw
        is_random = any(self.risk(mw).standard_error > 0 for mw in found)
        if is_random:
            ends_within_mw *= 4
        surely_met = self.crossing("upper", value, step_mw, ends_within_mw)
        surely_broken = self.crossing("lower", value, step_mw, ends_within_mw)
        estimate = Estimate(value=value, standard_error=None if is_random else 0)
        if surely_met:
            estimate.lower = min(surely_met[0], value)
        if surely_broken:
            estimate.upper = max(surely_broken[1], value)
        if is_random and surely_met and surely_broken:
            estimate.standard_error = (estimate.upper - estimate.lower) / (2 * NORMAL_QUANTILE)
        return estimate
