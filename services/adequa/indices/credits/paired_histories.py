"""Savings where stores tie the hours together: the same years again, with one class a little larger.

A MW in an hour that sheds nothing can still spare a store's energy for a later one, which no multiplier of a single
hour shows. More capacity puts no new hour at risk, so only the hours at risk and the stores' recovery are run again.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from adequa.evaluation.chronology.storage import Stores
from adequa.evaluation.chronology.store_dispatch import StoreDispatch
from adequa.evaluation.evaluator import Evaluator
from adequa.evaluation.system import NetworkModel, StudiedSystem
from adequa.indices.credits.classes import Classes, step_mw
from adequa.indices.years import AssessedYears, Losses
from adequa.model.arrays import Floats, Ints
from adequa.model.period import Period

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
    evaluator = system.new_evaluator()
    states = timeline.states_in(at_risk.segment, at_risk.row)

    def unserved_mwh(changed: Period) -> Floats:
        """By year; NaN where a solver failed."""
        # An evaluator's own shortcut reads the period's tables, which know nothing of growth.
        idle = Evaluator.shedding(evaluator, changed, states)
        short = np.flatnonzero((idle.total_mw > 0) | idle.failed)
        stores = Stores(replace(timeline, period=changed), StoreDispatch(system, evaluator))
        operation = stores.operate(at_risk.take(short), idle.take(short))
        pieces = operation.pieces
        shed_mw = np.where(operation.spans.failed, np.nan, operation.spans.total_mw)
        return np.bincount(timeline.year_of(pieces.start), shed_mw * (pieces.end - pieces.start), years)

    step = step_mw(period)
    after = [unserved_mwh(_grown(period, step * share)) for share in classes.share.T]
    after.append(unserved_mwh(period.with_added(-step)))
    saved = (unserved_mwh(period) - np.array(after)).T / step
    return np.where(np.isnan(saved).any(axis=1, keepdims=True), 0, saved)
