"""The copper plate: all buses as one, so that only a shortage of generation sheds load."""

from adequa.evaluation.shedding import Balance, Rule, unconstrained_shedding
from adequa.model.case import Case
from adequa.model.outcome import Outcome, Traits
from adequa.model.states import StateBatch
from adequa.network.islands import Islands


class CopperPlate:
    traits = Traits(sees_branches=False)

    def __init__(self, case: Case, rule: Rule) -> None:
        self._case, self._rule = case, rule

    def evaluate(self, states: StateBatch) -> Outcome:
        case = self._case
        outcome = Outcome.empty(case, len(states))
        balance = Balance.of(case, states)
        outcome.shed_mw[:] = unconstrained_shedding(case, self._rule, Islands.one_node(case), balance)
        outcome.shortage_mw[:] = outcome.island_shortage_mw[:] = outcome.shed_mw.sum(axis=1)
        return outcome
