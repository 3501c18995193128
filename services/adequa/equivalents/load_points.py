"""Load-point indices from providers' tables (Zare and Iranpour, "Evaluating the Power Systems Reliability by
Developing Reliability Network Equivalent Techniques", 2017, equations 21 and 22, and Table 9).

A provider that is short cuts all that it has promised by one fraction. Generation and the network are in series: a
bus gets the lesser of what its providers can supply and what the network can deliver.
"""

from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Self

import numpy as np
from scipy import sparse

from adequa.equivalents.contracts import contracted_shares, supply_of
from adequa.equivalents.delivery import Curve
from adequa.model.arrays import Floats
from adequa.model.cancellation import while_wanted
from adequa.model.capacity import CapacityTable
from adequa.model.outcome import LOSS_MW, NOISE_MW
from adequa.model.period import Period

# A table rounds to 1e-7, so fractions are held in millionths.
_WHOLE = 1e6


@dataclass(frozen=True, eq=False)
class Provider:
    table: CapacityTable
    certain_mw: Floats  # By hour: what it has beside the table.
    load_share: Floats  # By load: how much of it the provider has promised.
    flat_mw: float = 0.0  # What it has promised besides.

    @classmethod
    def company(cls, period: Period, name: str) -> Self:
        case = period.case
        contracts = case.contracts.take(case.contracts.company == name)
        table, certain_mw = supply_of(period, case.generators.company == name)
        return cls(table, certain_mw, contracted_shares(case, contracts), float(contracts.mw.sum()))

    @classmethod
    def pool(cls, period: Period) -> Self:
        """One provider that has every unit and every negative load, and supplies every load."""
        case = period.case
        table, certain_mw = supply_of(period, np.ones(len(case.generators), dtype=bool))
        injected_mw = np.array([np.maximum(-factor @ period.basis, 0).sum() for factor in period.factor])
        return cls(table, certain_mw + injected_mw, np.ones(len(case.loads)))

    def cuts(self, hour: int, promised_mw: float) -> "_Cuts":
        short_mw = np.maximum(promised_mw - self.certain_mw[hour] - self.table.capacity_mw, 0)
        short = np.count_nonzero(short_mw)
        fraction = np.append(0, short_mw[:short][::-1] / max(promised_mw, NOISE_MW))
        chance = np.append(self.table.probability[short:].sum(), self.table.probability[:short][::-1])
        return _Cuts(fraction, chance)


@dataclass(frozen=True, eq=False)
class _Cuts:
    """The distribution of the fraction of a load that is cut, in rising order."""

    fraction: Floats
    probability: Floats

    @classmethod
    def mixed(cls, providers: list["_Cuts"], shares: Floats) -> "_Cuts":
        """The distribution for a load that independent providers supply in these shares."""
        own = [(cuts, share) for cuts, share in zip(providers, shares, strict=True) if share]
        if len(own) == 1:
            return cls(own[0][0].fraction * own[0][1], own[0][0].probability)
        tables = (
            CapacityTable.of(cuts.fraction * share * _WHOLE, cuts.probability, 0 * cuts.probability)
            for cuts, share in own
        )
        total = reduce(add, tables, CapacityTable.firm(0))
        return cls(total.capacity_mw / _WHOLE, total.probability)

    def beyond(self, fraction: Floats) -> tuple[Floats, Floats]:
        """For each fraction, the probability that the cut exceeds it, and the expected excess."""
        first = np.searchsorted(self.fraction, fraction, side="right")
        chance = _tail_sums(self.probability)[first]
        return chance, np.maximum(_tail_sums(self.probability * self.fraction)[first] - chance * fraction, 0)


def _tail_sums(values: Floats) -> Floats:
    return np.append(np.cumsum(values[::-1])[::-1], 0)


class Delivery:
    """The delivery curves of the network's enumerated states. In the probability that they do not cover, everything is
    taken to be delivered."""

    def __init__(self, curves: list[Curve], probability: Floats, buses: int) -> None:
        self._curves = curves
        self._probability = probability
        self._onset = np.array([curve.onsets().min(initial=np.inf) for curve in curves])
        self._buses = buses

    def at(self, level: float) -> tuple[Floats, Floats]:
        """The probabilities of the states that may shed at this load level, and their shedding by bus. The first entry
        stands for all the others, which shed nothing."""
        shedding = np.flatnonzero(self._onset < level + 1e-12)
        shed_mw = [np.zeros((1, self._buses)), *(self._curves[state].at(np.array([level])) for state in shedding)]
        chance = self._probability[shedding]
        return np.append(max(1 - chance.sum(), 0), chance), np.vstack(shed_mw)


def indices(period: Period, providers: list[Provider], network: Delivery) -> Floats:
    """LOLE and EENS, for the system and then the buses."""
    case = period.case
    conditions = np.column_stack([period.factor, *(provider.certain_mw for provider in providers)])
    _, first, repeat_of = np.unique(conditions, axis=0, return_index=True, return_inverse=True)
    load_shares = np.array([provider.load_share for provider in providers])
    at_buses = sparse.csr_array(case.load_shares).T
    total = np.zeros((2, 1 + len(case.buses)))
    for hour, count in while_wanted(
        zip(first, np.bincount(repeat_of.ravel(), period.share * period.hours), strict=True)
    ):
        demand_mw = np.maximum(period.factor[hour] @ period.basis, 0)
        promised_mw = at_buses @ (load_shares * demand_mw).T
        cuts = [one.cuts(hour, mw + one.flat_mw) for one, mw in zip(providers, promised_mw.sum(axis=0), strict=True)]
        total += count * _in_an_hour(cuts, promised_mw, *network.at(period.factor[hour, 0]))
    return total


def _in_an_hour(cuts: list[_Cuts], promised_mw: Floats, chance: Floats, undelivered_mw: Floats) -> Floats:
    """One hour's LOLP and expected MW shed, for the system and then the buses. `promised_mw` is buses by providers, and
    `undelivered_mw` is the network's states by buses."""
    load_mw = promised_mw.sum(axis=1)
    by_bus = np.zeros((2, len(load_mw)))
    loaded = np.flatnonzero(load_mw > 0)
    mixes, mix_of = np.unique(np.round(promised_mw[loaded] / load_mw[loaded, None], 12), axis=0, return_inverse=True)
    for number, shares in enumerate(mixes):
        buses = loaded[mix_of.ravel() == number]
        own = _Cuts.mixed(cuts, shares)
        network_mw = undelivered_mw[:, buses]
        lacks_supply = own.beyond(LOSS_MW / load_mw[buses])[0]
        further_mw = own.beyond(network_mw / load_mw[buses])[1] * load_mw[buses]
        by_bus[0, buses] = chance @ np.where(network_mw > LOSS_MW, 1, lacks_supply)
        by_bus[1, buses] = chance @ (network_mw + further_mw)
    least_loss = LOSS_MW / np.maximum(promised_mw.sum(axis=0), NOISE_MW)
    is_short = [one.beyond(least)[0] for one, least in zip(cuts, least_loss, strict=True)]
    is_blocked = chance @ (undelivered_mw.sum(axis=1) > LOSS_MW)
    # Not 1 − Π (1 − p), which would lose the digits of small chances.
    any_loss = reduce(lambda either, one: either + (1 - either) * one, is_short, is_blocked)
    return np.column_stack([[any_loss, by_bus[1].sum()], by_bus])
