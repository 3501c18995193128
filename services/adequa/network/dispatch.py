"""Generation that follows the load by economic participation factors (F. Yang, A Comprehensive Approach
for Bulk Power System Reliability Assessment, Georgia Tech, 2007, equations 3.13 to 3.20).

Every unit runs at origin + factor · s within its limits, with one s for each island. With the factor
1 / (2 c2) and the origin −c1 / (2 c2), s is the marginal cost and the result is the economic dispatch.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.network.islands import island_sums

# A unit with a level price is given this rise over its range, in $/MWh, so that equal units share.
_LEAST_RISE = 1e-2


@dataclass(frozen=True, eq=False)
class Participation:
    case: Case
    origin_mw: Floats
    factor: Floats

    @classmethod
    def of(cls, case: Case) -> Self:
        """From the case's own dispatch, or the economic one where it has none."""
        units = case.generators
        size_mw = np.maximum(units.pmax_mw, 1e-9)
        c2 = np.nan_to_num(units.cost_c2)
        factor = 1 / np.maximum(2 * c2, _LEAST_RISE / size_mw)
        if not has_dispatch(case):
            return cls(case, -np.nan_to_num(units.cost_c1) * factor, factor)
        return cls(case, np.nan_to_num(units.pg_mw), factor if (c2[units.pmax_mw > 0] > 0).all() else size_mw)

    @classmethod
    def by_size(cls, case: Case) -> Self:
        return cls(case, np.zeros(len(case.generators)), np.maximum(case.generators.pmax_mw, 1e-9))

    def output_mw(self, capacity_mw: Floats, labels: Ints, wanted_mw: Floats) -> Floats:
        """States by units, for each island's wanted total, as far as its units reach."""
        bus = self.case.generator_bus
        island = labels[:, bus]

        def at(s: Floats) -> Floats:
            return np.clip(self.origin_mw + self.factor * s[island], 0, capacity_mw)

        low = np.full(len(wanted_mw), (-self.origin_mw / self.factor).min(initial=0))
        high = np.full(len(wanted_mw), ((self.case.generators.pmax_mw - self.origin_mw) / self.factor).max(initial=0))
        for _ in range(24):
            middle = (low + high) / 2
            enough = island_sums(labels, bus, at(middle)) >= wanted_mw
            low = np.where(enough, low, middle)
            high = np.where(enough, middle, high)
        below = at(low)
        above = at(high)
        short_mw = wanted_mw - island_sums(labels, bus, below)
        span_mw = island_sums(labels, bus, above - below)
        return below + (above - below) * np.clip(short_mw / np.maximum(span_mw, 1e-12), 0, 1)[island]

    def following(self, capacity_mw: Floats, labels: Ints, demand_mw: Floats) -> Floats:
        """The same, for the states' loads and no losses."""
        return self.output_mw(capacity_mw, labels, island_sums(labels, self.case.load_bus, demand_mw))


def has_dispatch(case: Case) -> bool:
    return bool(np.nan_to_num(case.generators.pg_mw).any())
