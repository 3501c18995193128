"""The shedding rules.

A rule gives each load a cost per MW. The answer is the one of least cost and, among those, of least
Σ shed² / load, which makes it unique.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from adequa.evaluation.remedies import EVERY_REMEDY, Remedies, Remedy
from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, some
from adequa.model.outcome import NOISE_MW
from adequa.model.states import StateBatch
from adequa.model.tables import LOAD_CLASSES
from adequa.network.dc import link_limits_mw
from adequa.network.islands import Parts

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

    @cached_property
    def is_flat(self) -> bool:
        return bool((self.cost == 1).all())

    def split(self, shortage_mw: Floats, load_mw: Floats) -> Floats:
        """Each state's shortage shared among its loads with no network in the way: cheapest loads
        first, and loads of equal cost in proportion."""
        if self.is_flat:
            return load_mw * np.minimum(shortage_mw / np.maximum(load_mw @ self.cost, 1e-300), 1)[:, None]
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
    link_mw: Floats  # What each link can send forward, and then what each can send back.

    @classmethod
    def of(cls, case: Case, states: StateBatch) -> Self:
        demand_mw = states.demand_mw(case)
        supply_mw = np.ascontiguousarray((states.available * case.generators.pmax_mw) @ case.generator_shares)
        if demand_mw.min(initial=0) < 0:
            supply_mw += np.maximum(-demand_mw, 0) @ case.load_shares
            demand_mw = np.maximum(demand_mw, 0)
        return cls(supply_mw, demand_mw, np.tile(~states.links_out(case), 2) * link_limits_mw(case))

    def __len__(self) -> int:
        return len(self.supply_mw)

    def take(self, rows: np.ndarray | int) -> Self:
        return type(self)(self.supply_mw[rows], self.load_mw[rows], self.link_mw[rows])

    def shortage_mw(self, case: Case, parts: Parts | None = None) -> Floats:
        """States by islands, or with all buses as one. No dispatch sheds less."""
        parts = parts or one_node(case)
        return np.maximum(parts.sums(self.load_mw, case.load_bus) - parts.sums(self.supply_mw), 0)


def one_node(case: Case) -> Parts:
    return Parts(np.zeros((1, len(case.buses)), dtype=np.int64), 1)


def unconstrained_shedding(
    case: Case, rule: Rule, parts: Parts, load_mw: Floats, shortage_mw: Floats
) -> tuple[Floats, Floats]:
    """The rule's answer if each island were a copper plate, as states by loads; and as states by islands, what
    one more MW would save."""
    shed_mw, price = np.zeros_like(load_mw), np.zeros_like(shortage_mw)
    for island in np.flatnonzero(shortage_mw.any(axis=0)):
        short = np.flatnonzero(shortage_mw[:, island] > NOISE_MW / 100)
        inside_mw = (
            load_mw[short]
            if parts.count == 1
            else load_mw[short] * (parts.take(short).labels[:, case.load_bus] == island)
        )
        own_mw = rule.split(shortage_mw[short, island], inside_mw)
        shed_mw[short] += own_mw
        price[short, island] = rule.cost_unit * (1 if rule.is_flat else ((own_mw > NOISE_MW) * rule.cost).max(axis=1))
    return shed_mw, price
