"""The assessment of sampled or listed states: each distinct one is evaluated, and so are its neighbours."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from adequa.evaluation.curves import shedding_over
from adequa.evaluation.system import StudiedSystem
from adequa.indices.assessment import Assessment
from adequa.indices.frequency import Crossings, Moves
from adequa.indices.values import Draws, Values, summing
from adequa.model.arrays import Ints, distinct_keys
from adequa.model.outage_states import OutageStates
from adequa.model.outages import NORMAL
from adequa.model.spans import Spans
from adequa.model.states import StateBatch
from adequa.network.failures.counterfactuals import culprits_of, nested_studies


@dataclass(frozen=True)
class Thinning:
    """About how many of a state's neighbours are looked at. The salt makes the choice differ by chunk."""

    of_shedding: float
    of_sound: float
    salt: int = 0


@dataclass(eq=False)
class AssessedStates(Assessment):
    looked_at: Moves
    moves: Moves  # Those of them that could matter.
    with_neighbours: Spans  # The states' own spans, and then those of further states.
    neighbour: Ints  # By move: the state that it leads to.

    @classmethod
    def of(cls, system: StudiedSystem, numbers: Ints, selected: OutageStates, thinning: Thinning | None = None) -> Self:
        states, drawn = selected.distinct()
        draws = Draws(numbers, drawn, selected.weight, len(states))
        evaluator = system.new_evaluator()
        spans = shedding_over(system.period, evaluator, states)
        sheds = spans.mean_mw > 0
        looked_at = Moves.of(states)
        if thinning:
            wanted = np.where(sheds, thinning.of_shedding, thinning.of_sound)
            # A state that was drawn several times keeps them all, or its samples' errors would not be independent.
            looked_at = looked_at.thinned(states, np.where(draws.repeats > 1, 1e12 * wanted, wanted), thinning.salt)
        moves = looked_at.that_matter(states, sheds, evaluator.traits)

        # Many of the neighbours have just been evaluated.
        first, repeat_of = distinct_keys(np.append(states.keys, moves.keys(states)))
        is_new = first >= len(states)
        neighbour = np.where(is_new, len(states) + np.cumsum(is_new) - 1, first)[repeat_of[len(states) :]]
        new = moves.take(first[is_new] - len(states))
        further = shedding_over(system.period, evaluator, states.moved(new.state, new.event, new.other))
        every = Spans.joined([spans, further])
        values = values_of(system, states, spans, Crossings.of(every, moves, neighbour, len(states)))
        return cls(system, draws, values, values, states, spans, evaluator, looked_at, moves, every, neighbour)

    @property
    def solves(self) -> int:
        return self.with_neighbours.solves

    def conditions(self, spans: Ints) -> StateBatch:
        period = self.system.period
        own = self.states.take(self.spans.state[spans])
        if own.row is not None:
            return period.conditions(own)
        if not period.is_uniform:
            return period.conditions(own.in_rows(self.spans.start[spans]))
        mean_scale = period.levels.mean_scale(self.spans.start[spans], self.spans.stop[spans])
        return period.steady(own.batch()).at_scale(mean_scale)

    def saved_mw(self) -> sparse.csr_array:
        spans = self.with_neighbours
        failed = np.bincount(spans.state, spans.failed, spans.state_count) > 0
        counts = (self.moves.other == NORMAL) & ~failed[self.moves.state] & ~failed[self.neighbour]
        moves = self.moves.take(counts)
        saved_mw = spans.mean_mw[moves.state] - spans.mean_mw[self.neighbour[counts]]
        saved_mw *= (np.abs(saved_mw) > 1e-6 * spans.mean_mw[moves.state]) * moves.stands_for
        return culprits_of(self.system.outages).savings(self.states, moves.by_event(self.states, saved_mw))

    def nested_weights(self) -> list[float]:
        studies = nested_studies(self.system.outages, branches=self.system.sees_branches)
        return [float(self.states.weight @ study.likelihood_ratio(self.states)) for study in studies]


def values_of(system: StudiedSystem, states: OutageStates, spans: Spans, crossings: Crossings) -> Values:
    case = system.case
    over_time = summing(spans.state, spans.share, len(states))
    values = Values.of(case, spans, over_time, crossings.of_system(), crossings.of_buses(case))
    nested = []
    for study in nested_studies(system.outages, branches=system.sees_branches):
        nested.append(crossings.in_place_of(values.whole, study.rate_in) * study.likelihood_ratio(states))
    return values.split_by_kind(*nested) if nested else values
