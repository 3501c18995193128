"""The financial risk of bilateral contracts (Zare and Iranpour, "Evaluating the Power Systems Reliability by
Developing Reliability Network Equivalent Techniques", 2017, equation 19): a company buys at the spot price
whatever it has promised and cannot produce."""

from dataclasses import dataclass

import numpy as np

from adequa.equivalents.capacity import capacity_table
from adequa.model.arrays import Flags, Floats
from adequa.model.capacity import CapacityTable
from adequa.model.case import Case
from adequa.model.period import Period
from adequa.model.tables import Contracts
from adequa.network.failures import outages_of

SPOT_PRICE = "spot_price"


def contracted_shares(case: Case, contracts: Contracts) -> Floats:
    """The share of each load that these contracts cover."""
    named = contracts.take(contracts.load != "")
    return np.bincount(case.loads.positions(named.load), named.share, len(case.loads))


def promised_mw(period: Period, contracts: Contracts, company: str) -> Floats:
    """What a company has contracted to supply in each hour."""
    own = contracts.take(contracts.company == company)
    return period.factor @ (period.basis @ contracted_shares(period.case, own)) + own.mw.sum()


def supply_of(period: Period, owned: Flags) -> tuple[CapacityTable, Floats]:
    """The capacity table of the `owned` units that have no series, and the hourly output of those that have one. The
    latter have no forced outages here, and stores give nothing."""
    units = period.case.generators
    own_mw = units.pmax_mw * owned * ~units.stores
    table = capacity_table(outages_of(period.case), own_mw * (units.series == ""))
    return table, period.available(np.arange(len(period))) @ (own_mw * (units.series != ""))


@dataclass(frozen=True, eq=False)
class Company:
    period: Period
    name: str

    def damages(self, *promises_mw: Floats) -> list[Floats]:
        """For each schedule of promised MW, the expected cost in $ of buying the company's shortfall in each hour."""
        case = self.period.case
        table, hourly_mw = supply_of(self.period, case.generators.company == self.name)
        return [case.series[SPOT_PRICE][self.period.hour] * table.shortfall_mw(mw - hourly_mw) for mw in promises_mw]
