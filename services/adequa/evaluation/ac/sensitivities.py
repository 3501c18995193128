"""What one more MW of each rating, and of capacity at each bus, would save in an AC state.

The multipliers give that in the shedding rule's objective. The loads that each relieves set its worth in MW and money.
"""

from collections.abc import Callable

import numpy as np

from adequa.evaluation.shedding import Rule
from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.states import StateBatch

# The second solve raises each cost of shedding to the power 1 − _FLATTENING.
_FLATTENING = 0.25
# For a rule and some states: the shedding by load, and the multipliers of the ratings and then the buses.
Multipliers = Callable[[Rule, StateBatch], tuple[Floats, Floats]]


def savings(case: Case, rule: Rule, states: StateBatch, multipliers: Multipliers) -> Floats:
    """The MW and the $/h that one more MW would save, as 2 by states by the ratings and then the buses."""
    voll = np.nan_to_num(case.loads.voll_per_mwh)
    shed_mw, worth = multipliers(rule, states)
    costs = [np.unique(rule.cost[by_load > 0]) for by_load in shed_mw]
    # A multiplier is in proportion to the cost c of the load that it relieves. Where loads of several costs are shed, a
    # second solve with flatter costs divides it by c ** _FLATTENING, and that ratio identifies c.
    flatter = np.ones(worth.shape)
    mixed = np.flatnonzero([len(own) > 1 for own in costs])
    if len(mixed):
        flatter[mixed] = multipliers(Rule(rule.cost ** (1 - _FLATTENING), 1.0), states.take(mixed))[1]
    log_apparent_cost = np.log(np.maximum(worth, 1e-300) / np.maximum(flatter, 1e-300)) / _FLATTENING
    saved = np.zeros((2, *worth.shape))
    for row in np.flatnonzero(shed_mw.any(axis=1)):
        own = costs[row]
        tier = np.abs(log_apparent_cost[row, :, None].clip(-1e3, 1e3) - np.log(own)).argmin(axis=1)
        by_tier_mw = shed_mw[row] * (rule.cost == own[:, None])
        saved[0, row] = worth[row] / own[tier]
        saved[1, row] = saved[0, row] * (by_tier_mw @ voll / by_tier_mw.sum(axis=1))[tier]
    return saved * (saved[0] > 1e-6)
