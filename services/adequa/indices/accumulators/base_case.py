"""What is shed with no forced outage."""

from dataclasses import dataclass

import numpy as np

from adequa.evaluation.evaluators import new_evaluator
from adequa.indices.assessment import Assessment
from adequa.indices.tally import Accumulator, stored
from adequa.model.arrays import Floats
from adequa.model.outcome import LOSS_MW
from adequa.model.states import StateBatch


@dataclass(eq=False)
class BaseCase(Accumulator[Assessment]):
    """For a study's first chunk alone."""

    shed_mw: Floats = stored("base_shed_mw")

    def record(self, outcomes: Assessment) -> None:
        """Where the load comes nearest to the capacity."""
        system = outcomes.system
        case = system.case
        row = system.period.net_load_mw(system.period.units_with_series).argmax()
        state = system.period.at(StateBatch.intact(case), np.array([row]))
        if system.load.dispatches_stores:
            state.available[:, case.generators.stores] = 1
        self.shed_mw = new_evaluator(system).evaluate(state).shed_mw.sum()

    def first_cautions(self) -> list[str]:
        if self.shed_mw <= LOSS_MW:
            return []
        return [
            f"THE BASE CASE ALREADY SHEDS LOAD: {self.shed_mw:,.3f} MW with no forced outage, at the highest load. "
            "That may outweigh every outage, so check the loads, capacities, limits and maintenance first."
        ]
