"""What a pilot round records, for fitting the proposal of the rounds that count."""

from dataclasses import dataclass

import numpy as np

from adequa.indices.columns import LOSS, SHED
from adequa.indices.states import AssessedStates
from adequa.indices.tally import Accumulator, stored
from adequa.model.arrays import Floats
from adequa.model.event_sets import EventSets
from adequa.model.outcome import ISLANDED, LOSS_MW
from adequa.model.tuning import LARGE_SYSTEM
from adequa.selection import importance
from adequa.selection.importance import Sampler

# The most congested states of a chunk that are evaluated again for their units' prices.
_MOST_PRICED = 64


@dataclass(eq=False)
class PilotEvidence(Accumulator[AssessedStates]):
    """The sampler is fitted to the system's loss and shedding and, with less weight, to the buses' shedding."""

    sums: Floats = stored("evidence")
    scales: Floats = stored("evidence_scales")  # What each of the three is taken against.
    missed_mw: Floats | None = stored("evidence_prices")
    sampler: Sampler | None = None
    critical: EventSets | None = None

    def record(self, outcomes: AssessedStates) -> None:
        states = outcomes.selected
        residual = outcomes.residual
        by_bus = abs(residual.places[SHED][:, : len(outcomes.system.case.buses)]).sum(axis=1)
        sizes = np.abs([residual.whole[LOSS], residual.whole[SHED], by_bus / 8])[:, outcomes.draws.drawn]
        assert self.sampler
        heavy = importance.heaviness(states.outages, outcomes.system.period, self.sampler)
        self.sums = importance.evidence(states, heavy, sizes, self.critical)
        if outcomes.system.case.size > LARGE_SYSTEM:
            self.missed_mw = _missed_mw(outcomes)
        self.scales = outcomes.values.whole[[LOSS, SHED, SHED]] @ outcomes.draws.total_weight


def _missed_mw(outcomes: AssessedStates) -> Floats:
    """By event: its lost capacity, times that capacity's price in the states that congestion makes shed."""
    spans = outcomes.spans
    congested_mw = spans.total_mw - spans.causes_mw[:, ISLANDED]
    congested = np.flatnonzero(congested_mw > LOSS_MW)[:_MOST_PRICED]
    price = outcomes.evaluator.evaluate(outcomes.conditions(congested)).unit_price
    price = np.minimum(price / np.maximum(price.max(axis=1, keepdims=True, initial=0), 1e-9), 1)
    weight = np.sqrt(outcomes.span_weight[congested] * congested_mw[congested])
    units = outcomes.system.case.generators
    return outcomes.system.outages.lost_mw(weight @ price * units.pmax_mw * (units.series == ""))
