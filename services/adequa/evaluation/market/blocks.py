"""Offers, cost curves and bids, as one list of blocks that inject power at a price."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.model.columns import given
from adequa.model.tables import Bids, Offers


def unpriced_units(case: Case, offers: Offers) -> Flags:
    units = case.generators
    offered = np.isin(np.arange(len(units)), units.positions(offers.generator))
    return ~offered & np.isnan(units.cost_c1) & np.isnan(units.cost_c2) & (units.pmax_mw > 0)


@dataclass(frozen=True, eq=False)
class Blocks:
    """Block i gives between least_mw[i] and size_mw[i], at the cost price · mw + slope · mw². A unit's
    blocks are side by side, cheapest first. The bids come last, and inject a negative amount."""

    unit: Ints  # By block, for all but the bids.
    below_mw: Floats  # For the same blocks: the total size of the unit's cheaper ones.
    bus: Ints
    least_mw: Floats
    size_mw: Floats
    price: Floats
    slope: Floats
    fixed_cost: Floats  # By unit.

    @classmethod
    def of(cls, case: Case, offers: Offers, bids: Bids) -> Self:
        """Make the blocks from the offers and bids. A unit with no offer has one block, with its cost curve."""
        units = case.generators
        offered = case.generators.positions(offers.generator)
        curved = ~np.isin(np.arange(len(units)), offered)
        unit = np.append(offered, np.flatnonzero(curved))
        price = np.append(offers.price_per_mwh, np.nan_to_num(units.cost_c1[curved]))
        slope = np.append(_slope(offers), np.nan_to_num(units.cost_c2[curved]))
        size_mw = np.append(offers.mw, units.pmax_mw[curved])
        # A cost curve may start below 0, as a pump's does.
        least_mw = np.append(np.zeros(len(offers)), np.minimum(units.pmin_mw[curved], 0))
        order = np.lexsort((size_mw, slope, price, unit))
        unit = unit[order]
        running_mw = np.cumsum(size_mw[order]) - size_mw[order]
        return cls(
            unit=unit,
            below_mw=running_mw - running_mw[np.searchsorted(unit, unit)],
            bus=np.append(case.generator_bus[unit], case.buses.positions(bids.bus)),
            least_mw=np.append(least_mw[order], -bids.mw),
            size_mw=np.append(size_mw[order], np.zeros(len(bids))),
            price=np.append(price[order], bids.price_per_mwh),
            slope=np.append(slope[order], _slope(bids)),
            fixed_cost=np.nan_to_num(units.cost_c0) * curved,
        )

    def filled_mw(self, unit_mw: Floats) -> Floats:
        """The units' blocks, filled in order up to each unit's output."""
        count = len(self.unit)
        return np.clip(unit_mw[self.unit] - self.below_mw, self.least_mw[:count], self.size_mw[:count])

    def cost(self, mw: Floats) -> Floats:
        return mw * (self.price + self.slope * mw)

    @property
    def top_price(self) -> float:
        return float((np.abs(self.price) + 2 * self.slope * (self.size_mw - self.least_mw)).max(initial=0))


def _slope(table: Offers | Bids) -> Floats:
    rise = np.abs(given(table.end_price_per_mwh, table.price_per_mwh) - table.price_per_mwh)
    return np.divide(rise, 2 * table.mw, out=np.zeros(len(table)), where=table.mw > 0)
