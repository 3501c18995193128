"""The reference: one LP and one QP for every state, with no shortcut."""

import numpy as np

from adequa.evaluation.dc.programme import TIE, Answer, Programme
from adequa.evaluation.shedding import Balance, Rule
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags
from adequa.model.case import Case
from adequa.model.outcome import NOISE_MW, Outcome, Traits
from adequa.model.states import StateBatch
from adequa.network.islands import Islands


class PlainDc:
    def __init__(self, case: Case, rule: Rule) -> None:
        self._case, self._rule = case, rule
        self.traits = Traits(light_load_can_harm=bool(case.branches.shift_deg.any()))
        self._programme = Programme(case, rule)

    def evaluate(self, states: StateBatch) -> Outcome:
        case = self._case
        outcome = Outcome.empty(case, len(states))
        balance = Balance.of(case, states)
        outcome.shortage_mw[:] = balance.shortage_mw(case, Islands.one_node(case))[:, 0]
        for row, branch_out in enumerate(states.branch_out):
            islands = Islands.find(case, branch_out)
            outcome.island_shortage_mw[row] = balance.take(np.array([row])).shortage_mw(case, islands).sum()
            self.settle(outcome, row, balance, branch_out, islands)
        return outcome

    def settle(
        self, outcome: Outcome, row: int, balance: Balance, branch_out: Flags, islands: Islands
    ) -> Answer | None:
        """Solve one row of `balance` into the same row of `outcome`."""
        outcome.solved[row] = True
        try:
            answer = self._programme.solve(balance.supply_mw[row], balance.load_mw[row], branch_out, islands)
        except SolverError:
            outcome.failed[row] = True
            return None
        outcome.de_energised[row] = answer.blacked_out
        price = answer.cost_prices.branch
        outcome.shed_mw[row] = np.where(answer.shed_mw > NOISE_MW, answer.shed_mw, 0)
        outcome.multiplier[row] = np.where(~branch_out & (np.abs(price) > TIE), -price * self._rule.cost_unit, 0)
        return answer
