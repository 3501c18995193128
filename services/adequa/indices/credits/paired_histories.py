"""Savings where stores tie the hours together: the same years again, with one class a little larger.

A MW in an hour that sheds nothing can still spare a store's energy for a later one, which no multiplier of a single
hour shows. More capacity puts no new hour at risk, so only the hours at risk and the stores' recovery are run again.
Where no load is shed for want of stored energy, the hours stand alone, and are compared with the stores at full power.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from adequa.evaluation.chronology.storage import Operation, Stores
from adequa.evaluation.chronology.store_dispatch import StoreDispatch
from adequa.evaluation.evaluator import Evaluator
from adequa.evaluation.system import NetworkModel, StudiedSystem
from adequa.indices.credits.classes import Classes, step_mw
from adequa.indices.years import AssessedYears, Losses
from adequa.model.arrays import Flags, Floats, Ints, in_slices
from adequa.model.outcome import LOSS_MW
from adequa.model.period import Period
from adequa.model.spans import Spans
from adequa.model.timeline import Pieces, Timeline

_SIZES_OF_A_STORE = ("pmax_mw", "energy_mwh", "initial_mwh", "charge_mw", "inflow_mw")


@dataclass(frozen=True, eq=False)
class _GrownPeriod(Period):
    """Its units are more than wholly available, so that one evaluator serves every class."""

    growth: Floats | float = 1.0

    def available(self, rows: Ints) -> Floats:
        return super().available(rows) * self.growth


def _grown(period: Period, more_mw: Floats) -> Period:
    """A store keeps its duration."""
    units = period.case.generators
    growth = 1 + more_mw / np.maximum(units.pmax_mw, 1e-300)
    of_stores = np.where(units.stores, growth, 1)
    grown = replace(units, **{name: getattr(units, name) * of_stores for name in _SIZES_OF_A_STORE})
    parts = {one.name: getattr(period, one.name) for one in fields(period)}
    parts["case"] = replace(period.case, generators=grown)
    return _GrownPeriod(**parts, growth=growth)


def saved_in_years(outcomes: AssessedYears, classes: Classes) -> Floats:
    """The network and the copper plate, by years, by the classes and then the perfect MW."""
    system = outcomes.system
    on_network = _saved(system, outcomes.losses, classes)
    if not system.sees_branches:
        return np.array([on_network, on_network])
    plate = replace(system, model=NetworkModel.COPPERPLATE)
    return np.array([on_network, _saved(plate, outcomes.of_generation, classes)])


def _saved(system: StudiedSystem, losses: Losses, classes: Classes) -> Floats:
    timeline = losses.timeline
    period = timeline.period
    years = len(timeline.first_row)
    # A year that loses no load has nothing to save.
    at_risk = losses.at_risk.take(np.isin(timeline.year_of(losses.at_risk.start), losses.year))
    if not len(at_risk):
        return np.zeros((years, len(classes.name) + 1))
    replay = _Replay(system, system.new_evaluator(), timeline)
    at_full_power_mw = replay.shed_at_full_power_mw(period, at_risk)
    lacks_energy = replay.lacks_energy(at_risk, at_full_power_mw)
    in_sequence = at_risk.take(lacks_energy)
    apart = at_risk.take(~lacks_energy & (at_full_power_mw > 0))

    def unserved_mwh(changed: Period) -> Floats:
        """By year; NaN where a solver failed."""
        total_mwh = np.zeros(years)
        if len(apart):
            total_mwh += replay.by_year_mwh(apart, replay.shed_at_full_power_mw(changed, apart))
        if len(in_sequence):
            operation = replay.operation(changed, in_sequence)
            total_mwh += replay.by_year_mwh(operation.pieces, _shed_mw(operation.spans))
        return total_mwh

    step = step_mw(period)
    after = [unserved_mwh(_grown(period, step * share)) for share in classes.share.T]
    after.append(unserved_mwh(period.with_added(-step)))
    saved = (unserved_mwh(period) - np.array(after)).T / step
    return np.where(np.isnan(saved).any(axis=1, keepdims=True), 0, saved)


def _shed_mw(spans: Spans) -> Floats:
    return np.where(spans.failed, np.nan, spans.total_mw)


@dataclass(frozen=True, eq=False)
class _Replay:
    """Some pieces of a timeline, under another period."""

    system: StudiedSystem
    evaluator: Evaluator
    timeline: Timeline

    def by_year_mwh(self, pieces: Pieces, shed_mw: Floats) -> Floats:
        year = self.timeline.year_of(pieces.start)
        return np.bincount(year, shed_mw * (pieces.end - pieces.start), len(self.timeline.first_row))

    def operation(self, period: Period, at_risk: Pieces) -> Operation:
        # An evaluator's own shortcut reads the period's tables, which know nothing of growth.
        idle = Evaluator.shedding(self.evaluator, period, self.timeline.states_in(at_risk.segment, at_risk.row))
        short = np.flatnonzero((idle.total_mw > 0) | idle.failed)
        stores = Stores(replace(self.timeline, period=period), StoreDispatch(self.system, self.evaluator))
        return stores.operate(at_risk.take(short), idle.take(short))

    def shed_at_full_power_mw(self, period: Period, pieces: Pieces) -> Floats:
        """As if no store could run short of energy."""
        units = period.case.generators
        stores = np.flatnonzero(units.stores)
        dispatch = StoreDispatch(self.system, self.evaluator)
        parts = []
        for rows in in_slices(len(pieces), period.case.width):
            own = pieces.take(rows)
            outages = period.without_faults_in_maintenance(self.timeline.states_in(own.segment, own.row)).batch()
            running = outages.available[:, stores] * period.in_working_order(own.row, stores)
            states = dispatch.with_output(period.at(outages, own.row), running * units.pmax_mw[stores])
            parts.append(_shed_mw(Spans.at_own_load(self.evaluator.evaluate(states))))
        return np.concatenate(parts)

    def lacks_energy(self, at_risk: Pieces, at_full_power_mw: Floats) -> Flags:
        """By piece: somewhere in its episode, load is shed for want of stored energy. An episode lasts until every
        store is full again."""
        units = self.system.case.generators
        operation = self.operation(self.timeline.period, at_risk)
        if not len(operation.pieces):
            return np.ones(len(at_risk), dtype=bool)
        ends_full = np.asarray((operation.energy_mwh >= units.energy_mwh[units.stores] - 1e-9).all(axis=1))
        place = np.minimum(np.searchsorted(operation.pieces.start, at_risk.start), len(ends_full) - 1)
        episode: Ints = (np.cumsum(ends_full) - ends_full)[place]
        is_unlimited = np.abs(_shed_mw(operation.spans)[place] - at_full_power_mw) < LOSS_MW
        return np.isin(episode, episode[~is_unlimited])
