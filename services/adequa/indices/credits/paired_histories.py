"""Savings where stores tie the hours together: the same years again, with one class a little larger.

A MW in an hour that sheds nothing can still spare a store's energy for a later one, which no multiplier of a single
hour shows. That matters only in an episode, from full stores to full stores, that sheds load for want of stored energy.
Those are run again, as far as their last loss of load. In the others the hours stand alone, with the stores at full
power.
"""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.random import Generator

from adequa.evaluation.chronology.storage import Operation, Stores
from adequa.evaluation.chronology.store_dispatch import StoreDispatch
from adequa.evaluation.evaluator import Evaluator
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.system import StudiedSystem
from adequa.indices.credits.classes import Classes, step_mw
from adequa.indices.credits.multipliers import Shortfalls, saved_in_the_model
from adequa.indices.years import Losses
from adequa.model.arrays import Floats, Ints, in_slices
from adequa.model.outcome import LOSS_MW, SHORTAGE
from adequa.model.period import Period
from adequa.model.spans import Spans
from adequa.model.states import StateBatch
from adequa.model.timeline import Pieces, Timeline

_SIZES_OF_A_STORE = ("pmax_mw", "energy_mwh", "initial_mwh", "charge_mw", "inflow_mw", "payback_mw")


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


def saved_in_years(system: StudiedSystem, losses: Losses, classes: Classes, most: int, random: Generator) -> Floats:
    """Years, by the classes and then the perfect MW. `most` is as in `multipliers`."""
    timeline = losses.timeline
    found = np.zeros((len(timeline.first_row), len(classes.name) + 1))
    losses = losses.take(np.flatnonzero(losses.spans.total_mw > 0))
    if not len(losses.pieces):
        return found
    replay = _Replay(system, new_evaluator(system), timeline)
    episodes = _Episodes.of(system, losses)
    episode = episodes.holding(losses.pieces)
    at_full_power = replay.at_full_power(losses.pieces)
    is_limited = np.abs(losses.spans.total_mw - _shed_mw(at_full_power)) >= LOSS_MW
    lacks_energy = np.isin(episode, episode[is_limited | at_full_power.failed])

    if len(rows := np.flatnonzero(~lacks_energy)):
        apart = losses.take(rows)
        shortfalls = Shortfalls(
            system=system,
            conditions=lambda some: replay.with_full_power(apart.pieces.take(some)),
            weight=apart.pieces.end - apart.pieces.start,
            observation=apart.year,
            shortage_mw=at_full_power.causes_mw[rows, SHORTAGE],
        )
        found[: shortfalls.observations] += saved_in_the_model(shortfalls, classes, most, random)
    if lacks_energy.any():
        found += _saved_in_sequence(replay, losses.take(np.flatnonzero(lacks_energy)), episodes, classes)
    return found


@dataclass(frozen=True, eq=False)
class _Episodes:
    starts: Floats

    @classmethod
    def of(cls, system: StudiedSystem, losses: Losses) -> Self:
        """Limits on calls tie a whole year together."""
        units = system.case.generators
        year_edges = losses.timeline.year_edges
        if units.programmes.any():
            return cls(year_edges)
        assert losses.operation is not None
        ends_full = (losses.operation.energy_mwh >= units.energy_mwh[units.stores] - 1e-9).all(axis=1)
        return cls(np.union1d(year_edges, losses.operation.pieces.end[ends_full]))

    def holding(self, pieces: Pieces) -> Ints:
        return np.searchsorted(self.starts, pieces.start, side="right") - 1


def _saved_in_sequence(replay: "_Replay", losses: Losses, episodes: _Episodes, classes: Classes) -> Floats:
    """More capacity puts no new hour at risk, so only those that were at risk are looked at."""
    period = replay.timeline.period
    last_loss = np.full(len(episodes.starts), -np.inf)
    np.maximum.at(last_loss, episodes.holding(losses.pieces), losses.pieces.end)
    at_risk = losses.at_risk.take(losses.at_risk.start < last_loss[episodes.holding(losses.at_risk)])
    stops = last_loss[np.isfinite(last_loss)]

    def unserved_mwh(changed: Period) -> Floats:
        """By year; NaN where a solver failed."""
        operation = replay.operation(changed, at_risk, stops)
        return replay.by_year_mwh(operation.pieces, _shed_mw(operation.spans))

    step = step_mw(period)
    after = [unserved_mwh(_grown(period, step * share)) for share in classes.share.T]
    after.append(unserved_mwh(period.with_added(-step)))
    saved = (replay.by_year_mwh(losses.pieces, losses.spans.total_mw) - np.array(after)).T / step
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

    def operation(self, period: Period, at_risk: Pieces, stops: Floats) -> Operation:
        # An evaluator's own shortcut reads the period's tables, which know nothing of growth.
        idle = Evaluator.shedding(self.evaluator, period, self.timeline.states_in(at_risk.segment, at_risk.row))
        short = np.flatnonzero((idle.total_mw > 0) | idle.failed)
        stores = Stores(replace(self.timeline, period=period), StoreDispatch(self.system, self.evaluator))
        return stores.operate(at_risk.take(short), idle.take(short), stops)

    def with_full_power(self, pieces: Pieces) -> StateBatch:
        """As if no store could run short of energy."""
        period = self.timeline.period
        units = period.case.generators
        stores = np.flatnonzero(units.stores)
        outages = period.without_faults_in_maintenance(self.timeline.states_in(pieces.segment, pieces.row)).batch()
        running = outages.available[:, stores] * period.in_working_order(pieces.row, stores)
        dispatch = StoreDispatch(self.system, self.evaluator)
        return dispatch.with_output(period.at(outages, pieces.row), running * units.pmax_mw[stores])

    def at_full_power(self, pieces: Pieces) -> Spans:
        parts = (self.with_full_power(pieces.take(rows)) for rows in in_slices(len(pieces), self.system.case.width))
        return Spans.joined([Spans.at_own_load(self.evaluator.evaluate(states)) for states in parts])
