"""The financial risk of bilateral contracts (Zare and Iranpour, "Evaluating the Power Systems Reliability by
Developing Reliability Network Equivalent Techniques", 2017, equation 19): a company buys at the spot price
whatever it has promised and cannot produce."""

from dataclasses import dataclass

import numpy as np

from adequa.equivalents.capacity import capacity_table
from adequa.model.arrays import Floats
from adequa.model.period import Period
from adequa.model.tables import Contracts
from adequa.network.failures import outages_of

SPOT_PRICE = "spot_price"


def promised_mw(period: Period, contracts: Contracts, company: str) -> Floats:
    """By hour."""
    own = contracts.take(contracts.company == company)
    loads = period.case.loads
    named = own.load != ""
    share = np.bincount(loads.positions(own.load[named]), own.share[named], len(loads))
    return period.factor @ (period.basis @ share) + own.mw.sum()


@dataclass(frozen=True, eq=False)
class Company:
    period: Period
    name: str

    def damages(self, *promises_mw: Floats) -> list[Floats]:
        """In $ by hour, for each of some promises. Units with a series give just that, and stores nothing."""
        period, case = self.period, self.period.case
        units = case.generators
        own_mw = units.pmax_mw * (units.company == self.name) * ~units.stores
        table = capacity_table(outages_of(case), own_mw * (units.series == ""))
        hourly_mw = period.available(np.arange(len(period))) @ (own_mw * (units.series != ""))
        return [case.series[SPOT_PRICE][period.hour] * table.shortfall_mw(mw - hourly_mw) for mw in promises_mw]
