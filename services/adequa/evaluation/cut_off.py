"""Loads that breakers have cut off, for any network model."""

from dataclasses import replace

import numpy as np

from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.outcome import Evaluator, Outcome
from adequa.model.states import StateBatch


def without_cut_loads(case: Case, states: StateBatch) -> tuple[StateBatch, Floats | float]:
    """The states that the network sees, and the MW that are lost outright."""
    if states.load_out is None:
        return states, 0.0
    load_mw = (case.loads.pd_mw if states.load_mw is None else states.load_mw) * ~states.load_out
    only_mvar = (case.loads.only_mvar if states.only_mvar is None else states.only_mvar) * ~states.load_out
    seen = replace(states, load_mw=load_mw, only_mvar=only_mvar, load_out=None)
    return seen, np.maximum(states.demand_mw(case), 0) * states.load_out


class WithCutLoads:
    def __init__(self, case: Case, network: Evaluator) -> None:
        self._case, self.network, self.traits = case, network, network.traits

    def evaluate(self, states: StateBatch) -> Outcome:
        seen, lost_mw = without_cut_loads(self._case, states)
        outcome = self.network.evaluate(seen)
        if seen is not states:
            lost_mw = lost_mw * ~outcome.failed[:, None]
            outcome.shed_mw[:] += lost_mw
            outcome.island_shortage_mw[:] += np.sum(lost_mw, axis=1)
        return outcome
