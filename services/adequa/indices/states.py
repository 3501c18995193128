"""The assessment of sampled or listed states: each distinct one is evaluated, and so are its neighbours."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from adequa.evaluation.curves import shedding_over
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.system import StudiedSystem
from adequa.indices.assessment import Assessment
from adequa.indices.counted_hours import values_where_counted
from adequa.indices.frequency import Crossings, Moves
from adequa.indices.values import Draws, Values, summing
from adequa.model.arrays import Flags, Floats, Ints, distinct_keys
from adequa.model.event_sets import EventSets
from adequa.model.loss_rule import LossRule
from adequa.model.outage_states import OutageStates
from adequa.model.outages import NORMAL
from adequa.model.outcome import SHORTAGE
from adequa.model.spans import Spans
from adequa.model.states import StateBatch
from adequa.network.failures.counterfactuals import culprits_of, nested_studies


@dataclass(frozen=True)
class Thinning:
    """About how many of a state's neighbours are looked at. The salt makes the choice differ by chunk."""

    of_shedding: float
    of_sound: float
    salt: int = 0
    critical: EventSets | None = None  # Where a state holds one of these, the moves of its events are all looked at.

    def applied(self, moves: Moves, states: OutageStates, sheds: Flags, repeats: Floats) -> Moves:
        is_certain = np.zeros(len(moves.state), dtype=bool)
        if self.critical:
            state, own = self.critical.within(states)
            members = self.critical.as_states(own)
            events = len(states.outages)
            is_certain = np.isin(moves.state * events + moves.event, state[members.state] * events + members.event)
        wanted = np.where(sheds, self.of_shedding, self.of_sound)
        # A state that was drawn several times keeps them all, or its samples' errors would not be independent.
        return moves.thinned(states, np.where(repeats > 1, 1e12 * wanted, wanted), self.salt, is_certain)


@dataclass(eq=False)
class AssessedStates(Assessment):
    selected: OutageStates  # As they were drawn or listed, before those that repeat were merged.
    looked_at: Moves
    moves: Moves  # Those of them that could matter.
    with_neighbours: Spans  # The states' own spans, and then those of further states.
    neighbour: Ints  # By move: the state that it leads to.

    @classmethod
    def of(cls, system: StudiedSystem, numbers: Ints, selected: OutageStates, thinning: Thinning | None = None) -> Self:
        states, drawn = selected.distinct()
        draws = Draws(numbers, drawn, selected.weight, len(states))
        rule = LossRule.of(system.case, system.event_threshold_mw)
        evaluator = new_evaluator(system)
        spans = shedding_over(system.period, evaluator, states, rule.threshold_mw)
        sheds = spans.mean_mw > 0
        looked_at = Moves.of(states)
        if thinning:
            looked_at = thinning.applied(looked_at, states, sheds, draws.repeats)
        moves = looked_at.that_matter(states, sheds, evaluator.traits)

        # Many of the neighbours have just been evaluated.
        first, repeat_of = distinct_keys(np.append(states.keys, moves.keys(states)))
        is_new = first >= len(states)
        neighbour = np.where(is_new, len(states) + np.cumsum(is_new) - 1, first)[repeat_of[len(states) :]]
        new = moves.take(first[is_new] - len(states))
        further = shedding_over(
            system.period, evaluator, states.moved(new.state, new.event, new.other), rule.threshold_mw
        )
        every = Spans.joined([spans, further])
        values = values_of(system, states, spans, Crossings.of(rule, every, moves, neighbour, len(states)))
        return cls(
            system, draws, values, values, states, spans, evaluator, selected, looked_at, moves, every, neighbour
        )

    @property
    def solves(self) -> int:
        return self.with_neighbours.solves

    def samples_behind(self, spans: Ints) -> Floats:
        """The spans of a state share its samples among them."""
        state = self.spans.state[spans]
        effective = self.draws.total_weight[state] ** 2 / np.maximum(self.draws.square_weight[state], 1e-300)
        return np.maximum(effective * self.spans.share[spans], 1)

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
        by_ending = moves.by_event(self.states, saved_mw)
        if self.states.row is not None or len(self.system.period) == 1:
            by_ending += self._relief_of_shortage(Moves.of(self.states)) - self._relief_of_shortage(self.looked_at)
        return culprits_of(self.system.outages).savings(self.states, by_ending)

    def _relief_of_shortage(self, moves: Moves) -> sparse.csr_array:
        """States by events: what a unit's repair would save on a copper plate. That needs no evaluation, so it is known
        for every repair, and the few that were looked at need only correct it."""
        units = self.system.case.generators
        size_mw = self.system.outages.lost_mw(units.pmax_mw * (units.series == "") * ~units.stores)
        relief_mw = np.minimum(size_mw[moves.event], self.spans.causes_mw[moves.state, SHORTAGE])
        return moves.by_event(self.states, relief_mw * (moves.other == NORMAL) * moves.stands_for)

    def nested_weights(self) -> list[float]:
        studies = nested_studies(self.system.outages, branches=self.system.sees_branches)
        return [float(self.states.weight @ study.likelihood_ratio(self.states)) for study in studies]


def values_of(system: StudiedSystem, states: OutageStates, spans: Spans, crossings: Crossings) -> Values:
    over_time = summing(spans.state, spans.share, len(states))
    if system.period.counted is None:
        values = Values.of(crossings.rule, spans, over_time, crossings.of_scopes(), crossings.of_places())
    else:
        values = values_where_counted(crossings.rule, system.period.counted, states, spans, over_time)
    nested = []
    for study in nested_studies(system.outages, branches=system.sees_branches):
        nested.append(crossings.in_place_of(values.whole, study.rate_in) * study.likelihood_ratio(states))
    return values.split_by_kind(*nested) if nested else values
