"""DC where units may not be redispatched: they follow the load, and may only be turned down."""

from dataclasses import replace

import numpy as np

from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.evaluator import Evaluator
from adequa.evaluation.remedies import Remedies
from adequa.evaluation.shedding import Rule, shortages_mw
from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.outcome import Outcome
from adequa.model.states import StateBatch
from adequa.network.dispatch import Participation
from adequa.network.islands import island_labels


def following_the_load(case: Case, states: StateBatch) -> StateBatch:
    """The same states, with each unit available only up to its share of its island's load."""
    size_mw = case.generators.pmax_mw
    islands = island_labels(case, states.branch_out)
    share_mw = Participation.of(case).following(states.available * size_mw, islands, states.connected_demand_mw(case))
    return replace(states, available=share_mw / np.maximum(size_mw, 1e-300))


class WithoutRedispatch(Evaluator):
    def __init__(self, case: Case, rule: Rule, remedies: Remedies) -> None:
        self.case = case
        self._network = FastDc(case, rule, remedies)
        self.traits = replace(
            self._network.traits,
            curved=True,
            units_can_harm=True,
            light_load_can_harm=True,
            sheds_between_sound_levels=True,
        )

    def evaluate(self, states: StateBatch) -> Outcome:
        outcome = self._network.evaluate(following_the_load(self.case, states))
        outcome.shortage_mw[:] = np.minimum(shortages_mw(self.case, states)[0], outcome.island_shortage_mw)
        return outcome

    def marginal_savings(self, states: StateBatch) -> Floats:
        return self._network.marginal_savings(following_the_load(self.case, states))
