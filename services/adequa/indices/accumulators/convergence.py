"""The system's estimates as they stood along the way."""

from dataclasses import dataclass, replace

import numpy as np

from adequa.indices.assessment import Assessment
from adequa.indices.columns import (
    LOSS,
    SHED,
    SYSTEM,
)
from adequa.indices.estimates import Estimates, mean_and_variance
from adequa.indices.estimator import known_means
from adequa.indices.summary import Summary
from adequa.indices.tally import MAIN, Accumulator, Fields, stored
from adequa.model.arrays import Floats

# The counts of samples at which the running estimate is kept.
_STEPS = np.append(0, np.round(2 ** np.arange(3, 50, 0.5))).astype(np.int64)


@dataclass(eq=False)
class Convergence(Accumulator[Assessment]):
    # Between each two steps: the count of samples, the sums of loss and of shedding, and those of their squares.
    between_steps: Floats = stored("{level}_steps")
    stride: int = 1  # How many of this level's samples go with each of the main level's.

    def record(self, outcomes: Assessment) -> None:
        draws = outcomes.draws
        by_observation = outcomes.residual.whole[[LOSS, SHED]]
        edges = np.clip(_STEPS * self.stride - draws.numbers[0], 0, len(draws.drawn))
        counting = np.flatnonzero(by_observation[:, draws.drawn].any(axis=0))
        step = np.searchsorted(edges, counting, side="right") - 1
        values = by_observation[:, draws.drawn[counting]] * draws.weight[counting]
        sums = [np.bincount(step, part, len(edges) - 1) for part in (*values, *values**2)]
        self.between_steps = np.array([np.diff(edges), *sums], dtype=float)

    def write(self, summary: Summary) -> Fields:
        """From a hundredth of the samples on, and ending with the final estimate."""
        if self.level != MAIN:
            return {}
        tally = summary.tally
        levels = [np.cumsum(level.between_steps, axis=1) for level in tally.levels_of(Convergence)]
        counts = levels[0][0]
        steps = []
        for step in np.flatnonzero((counts >= tally.states / 100) & (counts < tally.states)):
            parts = [mean_and_variance(own[1:3, step], own[3:, step], own[0, step]) for own in levels]
            mean, variance = np.sum(parts, axis=0)
            value = np.maximum(mean + known_means(tally)[[LOSS, SHED], SYSTEM], 0)
            found = Estimates.normal(value, np.sqrt(variance)) * summary.hours
            found = replace(found, lower=np.maximum(found.lower, 0))
            steps.append({"states": int(counts[step]), "lole_h": found.fields(LOSS), "eens_mwh": found.fields(SHED)})
        final = {name: summary.indices[name].fields(SYSTEM) for name in ("lole_h", "eens_mwh")}
        return {"convergence": [*steps, {"states": tally.states} | final]}
