"""The expected cost and prices of a study that clears the market."""

from dataclasses import dataclass

import numpy as np

from adequa.evaluation.market.clearing import Clearings
from adequa.indices.estimates import mean_and_variance
from adequa.indices.summary import Summary
from adequa.indices.tally import Accumulator, Fields, stored
from adequa.model.arrays import Floats
from adequa.model.states import StateBatch


@dataclass(frozen=True, eq=False)
class ClearedStates:
    states: StateBatch
    clearings: Clearings


@dataclass(eq=False)
class MarketMeans(Accumulator[ClearedStates]):
    # The states that were cleared, those that were not, and the former's weight.
    counts: Floats = stored("market_counts")
    moments: Floats = stored("market")  # Weighted sums and sums of squares: of the cost, the rent and the prices.

    def record(self, outcomes: ClearedStates) -> None:
        clearings = outcomes.clearings
        weight = outcomes.states.weight * ~clearings.failed
        self.counts = np.array([np.count_nonzero(~clearings.failed), np.count_nonzero(clearings.failed), weight.sum()])
        self.moments = np.array([weight @ clearings.figures, weight @ clearings.figures**2])

    def write(self, summary: Summary) -> Fields:
        """A price has no bound in the states that an enumeration leaves out, so none is given."""
        cleared, _, weight = self.counts
        if not cleared:
            return {}
        mean, square = self.moments / weight
        _, variance = mean_and_variance(mean * cleared, square * cleared, cleared)
        means = summary.estimator.sampled(mean, np.sqrt(variance))
        buses = summary.system.case.buses.id
        return {
            "market": {
                "cost": (means * summary.hours).fields(0),
                "congestion_rent": (means * summary.hours).fields(1),
                "buses": [{"bus": bus, "price_per_mwh": means.fields(2 + place)} for place, bus in enumerate(buses)],
                "clearings": int(cleared),
            }
        }

    def cautions(self, summary: Summary) -> list[str]:
        failures = int(self.counts[1])
        return (
            [f"The market could not be cleared in {failures:,} states, which its means leave out."] if failures else []
        )
