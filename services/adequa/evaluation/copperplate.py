"""The copper plate: all buses as one, so that only a shortage of generation sheds load."""

from adequa.evaluation.shedding import Balance, Rule, one_node, unconstrained_shedding
from adequa.model.case import Case
from adequa.model.outcome import Outcome, Traits
from adequa.model.states import StateBatch


class CopperPlate:
    traits = Traits(sees_branches=False)

    def __init__(self, case: Case, rule: Rule) -> None:
        self._case, self._rule = case, rule

    def evaluate(self, states: StateBatch) -> Outcome:
        case = self._case
        outcome = Outcome.empty(case, len(states))
        balance = Balance.of(case, states)
        found = unconstrained_shedding(case, self._rule, one_node(case), balance.load_mw, balance.shortage_mw(case))
        outcome.shed_mw[:], outcome.price[:] = found
        outcome.shortage_mw[:] = outcome.island_shortage_mw[:] = outcome.shed_mw.sum(axis=1)
        return outcome
