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
from adequa.network.islands import island_labels, island_sums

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


def shortages_mw(case: Case, states: StateBatch) -> tuple[Floats, Floats]:
    """By state: the load beyond the capacity with all buses as one, and summed over the islands that are short."""
    capacity_mw = states.available * case.generators.pmax_mw
    lacking_mw = states.connected_demand_mw(case) @ case.load_shares - capacity_mw @ case.generator_shares
    islands = island_labels(case, states.branch_out)
    by_island_mw = np.maximum(island_sums(islands, slice(None), lacking_mw), 0)
    share_of_a_bus_mw = by_island_mw / np.bincount(islands.ravel())
    return np.maximum(lacking_mw.sum(axis=1), 0), share_of_a_bus_mw[islands].sum(axis=1)
