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
from adequa.network.kernels.sharing import MOST, SHARING_ROWS, WANTED, Sharing, share_among_units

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

    def output_mw(self, capacity_mw: Floats, labels: Ints, wanted_mw: Floats) -> Floats:
        """States by units, for each island's wanted total, as far as its units reach."""
        return shared_mw(self.origin_mw, self.factor, capacity_mw, labels[:, self.case.generator_bus], wanted_mw)

    def following(self, capacity_mw: Floats, labels: Ints, demand_mw: Floats) -> Floats:
        """The same, for the states' loads and no losses."""
        return self.output_mw(capacity_mw, labels, island_sums(labels, self.case.load_bus, demand_mw))


def shared_mw(origin_mw: Floats, factor: Floats, most_mw: Floats, island: Ints, wanted_mw: Floats) -> Floats:
    """Returns each unit's output, from 0 up to its most, when each island's units give what is wanted of them as far
    as they can. `island` numbers each unit's, and the other arrays by unit are broadcast to its shape."""
    origin_mw, factor, most_mw = (np.broadcast_to(one, island.shape).flatten() for one in (origin_mw, factor, most_mw))
    count = island.size
    by_island = np.zeros((SHARING_ROWS, len(wanted_mw)))
    by_island[MOST] = np.bincount(island.ravel(), most_mw, len(wanted_mw))
    by_island[WANTED] = wanted_mw
    least_mw = np.zeros(count)
    sharing = Sharing(
        node=island.astype(np.int64).ravel(),
        unit=np.arange(count),
        weight=np.ones(count),
        origin_mw=origin_mw,
        factor=factor,
        least_mw=least_mw,
        most_mw=most_mw,
        mw=np.zeros(count),
        is_out=np.zeros(count, dtype=bool),
        levels=level_range(origin_mw, factor, least_mw, most_mw),
        by_island=by_island,
    )
    share_among_units(sharing, np.arange(len(wanted_mw)), len(wanted_mw))
    return sharing.mw.reshape(island.shape)


def level_range(origin_mw: Floats, factor: Floats, least_mw: Floats, most_mw: Floats) -> Floats:
    """Returns an s at which every unit is at its least, one to start a search from, and one with all at their most."""
    lowest = ((least_mw - origin_mw) / factor).min(initial=0)
    highest = ((most_mw - origin_mw) / factor).max(initial=0)
    return np.array([lowest - 1, 0, highest + 1])


def has_dispatch(case: Case) -> bool:
    return bool(np.nan_to_num(case.generators.pg_mw).any())
