"""The reference: one LP and one QP for every state, with no shortcut."""

import numpy as np

from adequa.evaluation.dc.programme import TIE, Answer, Programme
from adequa.evaluation.shedding import Balance, Rule
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags
from adequa.model.case import Case
from adequa.model.outcome import NOISE_MW, Outcome, Traits
from adequa.model.states import StateBatch
from adequa.network.islands import Islands, Parts


def traits_in_dc(case: Case) -> Traits:
    forces_flow = case.branches.shift_deg.any() or (np.abs(case.watched.middle_mw) > case.watched.limit_mw).any()
    return Traits(light_load_can_harm=bool(forces_flow))


def record(outcome: Outcome, row: int, answer: Answer, rule: Rule) -> None:
    prices = answer.cost_prices
    outcome.de_energised[row] = answer.blacked_out
    outcome.shed_mw[row] = np.where(answer.shed_mw > NOISE_MW, answer.shed_mw, 0)
    if outcome.shed_mw[row].any():
        outcome.multiplier[row] = np.where(np.abs(prices.flow) > TIE, -prices.flow * rule.cost_unit, 0)
        outcome.price[row] = np.maximum(prices.bus, 0) * rule.cost_unit
    # A link can bring an island more than its own units give.
    outcome.island_shortage_mw[row] = min(outcome.island_shortage_mw[row], outcome.shed_mw[row].sum())


class PlainDc:
    def __init__(self, case: Case, rule: Rule) -> None:
        self._case, self._rule, self.traits = case, rule, traits_in_dc(case)
        self.programme = Programme(case, rule)

    def evaluate(self, states: StateBatch) -> Outcome:
        outcome, balance = Outcome.empty(self._case, len(states)), Balance.of(self._case, states)
        outcome.shortage_mw[:] = balance.shortage_mw(self._case)[:, 0]
        for row, branch_out in enumerate(states.branch_out):
            self.settle(outcome, row, balance, branch_out)
        return outcome

    def settle(self, outcome: Outcome, row: int, balance: Balance, branch_out: Flags) -> Answer | None:
        """Solve one row of `balance` into the same row of `outcome`."""
        islands, outcome.solved[row] = Islands.find(self._case, branch_out), True
        outcome.island_shortage_mw[row] = (
            balance.take(np.array([row])).shortage_mw(self._case, Parts.of(islands.of_bus[None])).sum()
        )
        try:
            answer = self.programme.solve(balance.take(row), branch_out, islands)
        except SolverError:
            outcome.failed[row], outcome.causes_mw[row] = True, 0
            return None
        record(outcome, row, answer, self._rule)
        return answer
