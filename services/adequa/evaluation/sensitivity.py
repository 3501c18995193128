"""What one more MW of each rating, and of capacity at each bus, would save in some states.

That is a one-sided derivative. A multiplier gives it unless limits tie, as a line does whose rating is just
what its bus can export. So on a small DC network it is taken as a difference, which also shows what the MW
is worth in energy and in money. Elsewhere the multipliers stand, and the loads at the margin set the rate
between the two.
"""

from dataclasses import replace

import numpy as np

from adequa.evaluation.cut_off import WithCutLoads, without_cut_loads
from adequa.evaluation.dc.fast import LARGE_BUSES, FastDc
from adequa.evaluation.shedding import Balance, Rule
from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.outcome import Outcome
from adequa.model.states import StateBatch

_STEP_MW = 0.01


def savings(case: Case, rule: Rule, evaluator: WithCutLoads, states: StateBatch) -> Floats:
    """MW and $/h saved, by states, by all that is watched and then the buses."""
    states, voll = without_cut_loads(case, states)[0], np.nan_to_num(case.loads.voll_per_mwh)
    before = evaluator.network.evaluate(states)
    if isinstance(evaluator.network, FastDc) and len(case.buses) <= LARGE_BUSES:
        return _by_differences(case, evaluator.network, states, before, np.array([np.ones(len(voll)), voll]))
    marginal_cost = ((before.shed_mw > 0) * rule.cost).max(axis=1, initial=1, keepdims=True)
    marginal_mw = before.shed_mw * (rule.cost == marginal_cost)
    saved_mw = np.hstack([np.abs(before.multiplier), before.price]) / (marginal_cost * rule.cost_unit)
    return np.array([saved_mw, saved_mw * (marginal_mw @ voll / np.maximum(marginal_mw.sum(axis=1), 1e-300))[:, None]])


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
