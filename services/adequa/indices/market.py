"""The expected cost and prices of a study that clears the market."""

import numpy as np

from adequa.indices.estimates import Estimates
from adequa.model.arrays import Flags, Floats
from adequa.model.tally import Tally


def with_market(tally: Tally, weight: Floats, figures: Floats, failed: Flags) -> Tally:
    """`figures` has a row for each cleared state: its cost, its congestion rent, and the prices."""
    weight = weight * ~failed
    return tally.with_sums(
        market_counts=np.array([(~failed).sum(), failed.sum(), weight.sum()]),
        market=np.array([weight @ figures, weight @ figures**2]),
    )


def clearings(tally: Tally) -> int:
    return int(tally.sums.get("market_counts", [0])[0])


def failures(tally: Tally) -> int:
    return int(tally.sums.get("market_counts", [0, 0])[1])


def means(tally: Tally, *, sampled: bool) -> Estimates:
    """A price has no bound in the states that an enumeration leaves out, so none is given."""
    count, _, weight = tally.sums["market_counts"]
    mean, square = tally.sums["market"] / weight
    if not sampled:
        return Estimates(mean, 0 * mean, mean * np.nan, mean * np.nan)
    error = np.sqrt(np.maximum(square - mean**2, 0) / (count - 1 if count > 1 else np.nan))
    return Estimates.normal(mean, error)
