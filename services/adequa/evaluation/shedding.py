"""The shedding rules.

A rule gives each load a cost per MW. The answer is the one of least cost and, among those, of least
Σ shed² / load, which makes it unique.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.evaluation.remedies import EVERY_REMEDY, Remedies, Remedy
from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, some
from adequa.model.states import StateBatch
from adequa.model.tables import LOAD_CLASSES
from adequa.network.islands import Islands

# A MW of one class of load costs this many of the class before.
_CLASS_STEP = 100.0
_CLASS_REMEDIES = (Remedy.INTERRUPTIBLE_LOAD, Remedy.FIRM_LOAD, Remedy.CRITICAL_LOAD)


def _class_rank(case: Case, remedies: Remedies) -> Ints:
    """By load, from 0. A class that may not be shed comes after the others, since there must be an answer."""
    place = {
        name: index + len(LOAD_CLASSES) * (remedy not in remedies)
        for index, (name, remedy) in enumerate(zip(LOAD_CLASSES, _CLASS_REMEDIES, strict=True))
    }
    return np.unique([place[name] for name in case.loads.load_class], return_inverse=True)[1]


@dataclass(frozen=True, eq=False)
class Rule:
    cost: Floats  # By load, scaled so that the cheapest is 1: solvers' tolerances are absolute.
    cost_unit: float  # What a cost of 1 stands for.

    @classmethod
    def pro_rata(cls, case: Case, remedies: Remedies = EVERY_REMEDY) -> Self:
        return cls(_CLASS_STEP ** _class_rank(case, remedies), 1.0)

    @classmethod
    def priority(cls, case: Case, remedies: Remedies = EVERY_REMEDY) -> Self:
        voll = case.loads.voll_per_mwh
        if (lacking := np.isnan(voll) & (case.loads.pd_mw > 0)).any():
            message = f"priority needs a voll_per_mwh for every load; it is missing for {some(case.loads.id[lacking])}"
            raise InputError(Problem("", "shedding", message))
        given = voll[~np.isnan(voll)]
        unit = float(given.min()) if len(given) else 1.0
        cost = np.nan_to_num(voll / unit, nan=1.0)
        return cls(cost * max(_CLASS_STEP, 2 * cost.max(initial=1)) ** _class_rank(case, remedies), unit)

    def split(self, shortage_mw: Floats, load_mw: Floats) -> Floats:
        """Each state's shortage shared among its loads with no network in the way: cheapest loads
        first, and loads of equal cost in proportion."""
        costs, tier = np.unique(self.cost, return_inverse=True)
        order = np.argsort(tier, kind="stable")
        tier_mw = np.add.reduceat(load_mw[:, order], np.searchsorted(tier[order], np.arange(len(costs))), axis=1)
        taken_mw = np.clip(shortage_mw[:, None] - (np.cumsum(tier_mw, axis=1) - tier_mw), 0, tier_mw)
        share = np.divide(taken_mw, tier_mw, out=np.zeros_like(tier_mw), where=tier_mw > 0)
        return load_mw * share[:, tier]


@dataclass(frozen=True, eq=False)
class Balance:
    """What can be supplied and what is wanted, in each of some states."""

    supply_mw: Floats  # By bus. A negative load counts here, and like a unit it can be turned down.
    load_mw: Floats  # By load; never negative.

    @classmethod
    def of(cls, case: Case, states: StateBatch) -> Self:
        demand_mw = states.demand_mw(case)
        supply_mw = (states.available * case.generators.pmax_mw) @ case.generator_shares
        if demand_mw.min(initial=0) < 0:
            supply_mw += np.maximum(-demand_mw, 0) @ case.load_shares
            demand_mw = np.maximum(demand_mw, 0)
        return cls(supply_mw, demand_mw)

    def __len__(self) -> int:
        return len(self.supply_mw)

    def take(self, rows: np.ndarray) -> Self:
        return type(self)(self.supply_mw[rows], self.load_mw[rows])

    def by_island(self, case: Case, islands: Islands) -> tuple[Floats, Floats]:
        """Supply and load, states by islands."""
        return self.supply_mw @ islands.members.T, self.load_mw @ islands.members.T[case.load_bus]

    def shortage_mw(self, case: Case, islands: Islands) -> Floats:
        """States by islands. No dispatch sheds less."""
        supply_mw, load_mw = self.by_island(case, islands)
        return np.maximum(load_mw - supply_mw, 0)


def unconstrained_shedding(case: Case, rule: Rule, islands: Islands, balance: Balance) -> Floats:
    """States by loads: the rule's answer if each island were a copper plate."""
    shortage_mw = balance.shortage_mw(case, islands)
    shed_mw = np.zeros_like(balance.load_mw)
    for island in np.flatnonzero(shortage_mw.any(axis=0)):
        short = np.flatnonzero(shortage_mw[:, island])
        inside = islands.of_bus[case.load_bus] == island
        shed_mw[short] += rule.split(shortage_mw[short, island], balance.load_mw[short] * inside)
    return shed_mw
