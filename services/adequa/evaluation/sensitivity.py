"""What one more MW of each rating, and of capacity at each bus, would save in some states.

That is a one-sided derivative. A multiplier gives it unless limits tie, as a line does whose rating is just
what its bus can export. So on a small DC network it is taken as a difference, which also shows what the MW
is worth in energy and in money. Elsewhere the multipliers stand, and the loads that each relieves set the rate
between the two.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from adequa.evaluation.cut_off import WithCutLoads, without_cut_loads
from adequa.evaluation.dc.fast import LARGE_BUSES, FastDc
from adequa.evaluation.shedding import Balance, Rule
from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.outcome import Outcome
from adequa.model.states import StateBatch

_STEP_MW, _FLATTENING = 0.01, 0.25


def savings(
    case: Case, rule: Rule, evaluator: WithCutLoads, states: StateBatch, evaluator_for: Callable[[Rule], WithCutLoads]
) -> Floats:
    """MW and $/h saved, by states, by all that is watched and then the buses."""
    states, voll = without_cut_loads(case, states)[0], np.nan_to_num(case.loads.voll_per_mwh)
    before = evaluator.network.evaluate(states)
    if isinstance(evaluator.network, FastDc) and len(case.buses) <= LARGE_BUSES:
        return _by_differences(case, evaluator.network, states, before, np.array([np.ones(len(voll)), voll]))
    costs = [np.unique(rule.cost[shed_mw > 0]) for shed_mw in before.shed_mw]
    worth = _multipliers(before) / rule.cost_unit
    saved, flatter = np.zeros((2, *worth.shape)), np.ones(worth.shape)
    if len(mixed := np.flatnonzero([len(own) > 1 for own in costs])):
        evaluator = evaluator_for(Rule(rule.cost ** (1 - _FLATTENING), 1.0))
        flatter[mixed] = _multipliers(evaluator.network.evaluate(states.take(mixed)))
    # A multiplier is in proportion to the cost of the load that it relieves, so flatter costs show which that is.
    apparent = np.log(np.maximum(worth, 1e-300) / np.maximum(flatter, 1e-300)) / _FLATTENING
    for row in np.flatnonzero(before.shed_mw.any(axis=1)):
        own = costs[row]
        tier = np.abs(apparent[row, :, None].clip(-1e3, 1e3) - np.log(own)).argmin(axis=1)
        shed_mw = before.shed_mw[row] * (rule.cost == own[:, None])
        saved[0, row] = worth[row] / own[tier]
        saved[1, row] = saved[0, row] * (shed_mw @ voll / shed_mw.sum(axis=1))[tier]
    return saved * (saved[0] > 1e-6)


def _multipliers(outcome: Outcome) -> Floats:
    return np.hstack([np.abs(outcome.multiplier), outcome.price])


def _by_differences(case: Case, network: FastDc, states: StateBatch, before: Outcome, worth: Floats) -> Floats:
    balance, limit_mw, count = Balance.of(case, states), case.watched.limit_mw, len(states)
    saved = np.zeros((2, count, len(limit_mw) + len(case.buses)))

    def rates(rows: np.ndarray, after: Outcome) -> Floats:
        change_mw = (before.shed_mw[rows] - after.shed_mw) * ~(after.failed | before.failed[rows])[:, None]
        return worth @ (change_mw * (np.abs(change_mw) > 1e-7)).T / _STEP_MW

    # Only a flow that has bound, in either stage, can matter.
    for flow in sorted(network.bound):
        raised_mw = limit_mw + _STEP_MW * (np.arange(len(limit_mw)) == flow)
        saved[:, :, flow] = rates(np.arange(count), network.shedding(balance, states.branch_out, raised_mw))
    state, bus = np.divmod(np.arange(count * len(case.buses)), len(case.buses))
    each = balance.take(state)
    more = replace(each, supply_mw=each.supply_mw + _STEP_MW * np.eye(len(case.buses))[bus])
    saved[:, state, len(limit_mw) + bus] = rates(state, network.shedding(more, states.branch_out[state], limit_mw))
    return np.where(np.abs(saved) > 1e-4 * np.abs(worth).max(axis=1, initial=0)[:, None, None], saved, 0)
