"""The assessment of simulated years. Each year is one observation."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from adequa.evaluation.chronology.screening import shedding_pieces
from adequa.evaluation.chronology.storage import Operation, Stores
from adequa.evaluation.chronology.store_dispatch import StoreDispatch
from adequa.evaluation.evaluator import Evaluator
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.system import NetworkModel, StudiedSystem
from adequa.indices.assessment import Assessment
from adequa.indices.frequency import Moves
from adequa.indices.values import Draws, Values, summing
from adequa.model.arrays import Flags, Floats, Ints, in_slices
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.loss_rule import GENERATION_ONLY, LossRule, by_scope_mw
from adequa.model.outage_states import OutageStates
from adequa.model.outages import NORMAL
from adequa.model.outcome import LOSS_MW
from adequa.model.spans import Spans
from adequa.model.states import StateBatch
from adequa.model.timeline import Pieces, Timeline
from adequa.model.tuning import REPAIRS_A_CHUNK
from adequa.network.failures.counterfactuals import culprits_of


@dataclass(frozen=True, eq=False)
class Histories:
    numbers: Ints
    timeline: Timeline
    # Where the case has dependent outages: the same years with independent ones alone, and with common-mode ones too.
    nested: tuple[Timeline, ...]
    random: np.random.Generator  # For choosing which repairs to evaluate.


@dataclass(frozen=True, eq=False)
class Losses:
    """The pieces of a timeline that shed load or that no solver settled."""

    rule: LossRule
    timeline: Timeline
    pieces: Pieces
    spans: Spans
    output_mw: Floats  # By pieces, by stores.
    at_risk: Pieces  # Those that would shed with the stores idle.
    operation: Operation | None = None  # Where there are stores.

    @classmethod
    def of(cls, system: StudiedSystem, evaluator: Evaluator, timeline: Timeline) -> Self:
        rule = LossRule.of(system.case, system.event_threshold_mw)
        has_stores = bool(system.case.generators.stores.any())
        at_risk, idle = shedding_pieces(timeline, evaluator, by_hour=has_stores)
        if not has_stores:
            return cls(rule, timeline, at_risk, idle, np.zeros((len(at_risk), 0)), at_risk)
        operation = Stores(timeline, StoreDispatch(system, evaluator)).operate(at_risk, idle)
        left = np.flatnonzero((operation.spans.total_mw > 0) | operation.spans.failed)
        pieces = operation.pieces.take(left)
        return cls(rule, timeline, pieces, operation.spans.take(left), operation.output_mw[left], at_risk, operation)

    def take(self, rows: Ints) -> Self:
        return replace(self, pieces=self.pieces.take(rows), spans=self.spans.take(rows), output_mw=self.output_mw[rows])

    @property
    def year(self) -> Ints:
        return self.timeline.year_of(self.pieces.start)

    @property
    def share(self) -> Floats:
        """Of a year, by piece."""
        return (self.pieces.end - self.pieces.start) / self.timeline.period.hours

    def runs_on(self) -> Flags:
        """By piece: the next one follows it at once, in the same year."""
        year = self.year
        return np.append((self.pieces.start[1:] == self.pieces.end[:-1]) & (year[1:] == year[:-1]), False)[: len(year)]

    def can_end_an_event(self) -> Flags:
        """By piece. At constant load the year's end is no moment in particular, and ends nothing."""
        return self.timeline.is_hourly | ~np.isin(self.pieces.end, self.timeline.year_edges)

    def yearly_values(self) -> Values:
        period = self.timeline.period
        years = len(self.timeline.first_row)
        count = len(self.pieces)
        following = np.minimum(np.arange(count) + 1, count - 1)
        goes_on = sparse.csr_array(
            (self.runs_on().astype(float), following, np.arange(count + 1)), shape=(count, count)
        )
        counting = summing(self.year, self.can_end_an_event() * HOURS_PER_YEAR / period.hours, years)
        scopes = (self.scopes_mw > self.rule.threshold_mw).astype(float)
        places = self.rule.places_losing(self.spans.shed_mw)
        scope_ends = scopes - scopes * (goes_on @ scopes)
        place_ends = places - places * (goes_on @ places)
        over_time = summing(self.year, self.share, years)
        return Values.of(self.rule, self.spans, over_time, counting @ scope_ends, counting @ place_ends)

    @property
    def scopes_mw(self) -> Floats:
        return by_scope_mw(self.spans.total_mw, self.spans.causes_mw)


@dataclass(eq=False)
class AssessedYears(Assessment):
    losses: Losses
    of_generation: Losses  # Those that give the scope of generation only.
    random: np.random.Generator

    @classmethod
    def of(cls, system: StudiedSystem, histories: Histories) -> Self:
        evaluator = new_evaluator(system)
        losses = Losses.of(system, evaluator, histories.timeline)
        values = losses.yearly_values()
        of_generation = losses
        if system.sees_branches and system.case.generators.stores.any():
            # Stores that have been drawn on for the network would not be on a copper plate.
            plate = replace(system, model=NetworkModel.COPPERPLATE, by_market=False, single_linearisation=False)
            of_generation = Losses.of(plate, new_evaluator(plate), histories.timeline)
            values.system[:, :, GENERATION_ONLY] = of_generation.yearly_values().system[:, :, GENERATION_ONLY]
        if histories.nested:
            whole = {histories.timeline: values.whole}
            for timeline in dict.fromkeys(histories.nested):
                if timeline not in whole:
                    whole[timeline] = Losses.of(system, evaluator, timeline).yearly_values().whole
            values = values.split_by_kind(*(whole[timeline] for timeline in histories.nested))
        years = len(histories.numbers)
        draws = Draws(histories.numbers, np.arange(years), np.ones(years), years)
        states = replace(histories.timeline.states_in(losses.pieces.segment, losses.pieces.row), weight=losses.share)
        return cls(
            system, draws, values, values, states, losses.spans, evaluator, losses, of_generation, histories.random
        )

    def conditions(self, spans: Ints) -> StateBatch:
        return self._with_stores_as_they_were(self.states.take(spans), spans)

    def _with_stores_as_they_were(self, states: OutageStates, pieces: Ints) -> StateBatch:
        dispatch = StoreDispatch(self.system, self.evaluator)
        return dispatch.with_output(self.system.period.conditions(states), self.losses.output_mw[pieces])

    def saved_mw(self) -> sparse.csr_array:
        """Some pieces that shed are evaluated again with one outage ended. So are some moments that shed nothing,
        since a branch's repair can start a loss of load."""
        culprits = culprits_of(self.system.outages)
        years = self.draws.observations
        losses = self.losses
        by_piece = culprits.savings(self.states, self._saved_by_repairs())
        saved_mw = summing(losses.year, losses.share, years) @ by_piece

        timeline = losses.timeline
        count = self._budget() // 2
        times = self.random.uniform(0, timeline.edges[-1], count)
        at_risk = losses.at_risk
        is_sound = times >= np.append(0, at_risk.end)[np.searchsorted(at_risk.start, times)]
        moments = timeline.piece_at(times[is_sound])
        sound = timeline.states_in(moments.segment, moments.row)
        share = np.full(len(moments), timeline.edges[-1] / count / timeline.period.hours)
        by_moment = culprits.savings(sound, self._lost_by_repairs(sound))
        saved_mw += summing(timeline.year_of(moments.start), share, years) @ by_moment
        is_known = ~(culprits.is_steady_only & timeline.is_hourly)
        return sparse.csr_array(saved_mw @ sparse.diags_array(is_known.astype(float)))

    def _budget(self) -> int:
        cost = max(self.system.case.size, 64) * (100 if self.system.model.is_ac else 1)
        return max(REPAIRS_A_CHUNK // cost, 16, len(self.states) // 4)

    def _repairs(self, moves: Moves) -> Moves:
        moves = moves.take(moves.other == NORMAL)
        size = np.where(moves.outages.in_network[moves.event], 4, 1)
        return moves.kept_by_chance(size * self._budget() / max(size.sum(), 1), self.random.random(len(size)))

    def _saved_by_repairs(self) -> sparse.csr_array:
        moves = Moves.of(self.states)
        moves = self._repairs(moves.take(~self.spans.failed[moves.state]))
        saved_mw = np.zeros(len(moves.state))
        for rows in in_slices(len(saved_mw), self.system.case.width):
            own = moves.take(rows)
            repaired = self._with_stores_as_they_were(self.states.moved(own.state, own.event, own.other), own.state)
            after = self.evaluator.evaluate(repaired)
            saved_mw[rows] = (self.spans.total_mw[own.state] - after.shed_mw.sum(axis=1)) * ~after.failed
        return moves.by_event(self.states, saved_mw * (np.abs(saved_mw) > LOSS_MW) * moves.stands_for)

    def _lost_by_repairs(self, sound: OutageStates) -> sparse.csr_array:
        moves = self._repairs(
            Moves.of(sound).that_matter(sound, np.zeros(len(sound), dtype=bool), self.evaluator.traits)
        )
        after = self.evaluator.shedding(self.system.period, sound.moved(moves.state, moves.event, moves.other))
        return moves.by_event(sound, -after.total_mw * moves.stands_for)
