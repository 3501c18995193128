"""The system's indices in each of some batches of samples, for paired differences."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from adequa.indices.assessment import Assessment
from adequa.indices.columns import (
    COST,
    CROSSINGS,
    LOSS,
    SHED,
    SYSTEM,
)
from adequa.indices.estimator import known_means
from adequa.indices.summary import Summary
from adequa.indices.tally import MAIN, Accumulator, Fields, stored
from adequa.model.arrays import Floats
from adequa.model.columns import HOURS_PER_YEAR

BATCHES = 32


@dataclass(eq=False)
class Batches(Accumulator[Assessment]):
    NEEDS_HOURS: ClassVar[bool] = False

    sums: Floats = stored("{level}_batches")  # The quantities, and then the count of samples, by batches.
    together: int = 1  # So many samples in a row go to one batch.

    def record(self, outcomes: Assessment) -> None:
        draws = outcomes.draws
        batch = draws.numbers // self.together % BATCHES
        by_sample = [*(draws.weight * quantity[draws.drawn] for quantity in outcomes.residual.whole), None]
        self.sums = np.array([np.bincount(batch, part, BATCHES) for part in by_sample], dtype=float)

    def write(self, summary: Summary) -> Fields:
        """Those that have samples at every level."""
        if self.level != MAIN:
            return {}
        levels = [level.sums for level in summary.tally.levels_of(Batches)]
        filled = np.all([sums[-1] > 0 for sums in levels], axis=0)
        means = np.sum([sums[:-1, filled] / sums[-1, filled] for sums in levels], axis=0)
        totals = (means.T + known_means(summary.tally)[:, SYSTEM]) * summary.hours
        return {
            "batches": [
                {
                    "lole_h": own[LOSS],
                    "eens_mwh": own[SHED],
                    "lolf": own[CROSSINGS] / HOURS_PER_YEAR,
                    "interruption_cost": own[COST],
                }
                for own in totals
            ]
        }
