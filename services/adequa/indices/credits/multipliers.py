"""Savings where hours do not depend on each other: what a little more of each class would save in each of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from adequa.evaluation.evaluator import Evaluator
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.system import StudiedSystem
from adequa.indices.credits.classes import Classes, step_mw
from adequa.indices.states import AssessedStates
from adequa.indices.years import AssessedYears
from adequa.model.arrays import Floats, Ints, in_slices
from adequa.model.outage_states import OutageStates
from adequa.model.outcome import LOSS_MW, SHORTAGE
from adequa.model.states import StateBatch

# The multipliers of a DC state take about as long as this many evaluations of it. Measured on texas2000.
_EVALUATIONS_IN_MULTIPLIERS = 40


@dataclass(frozen=True, eq=False)
class Shortfalls:
    """The weighted states that lose load."""

    system: StudiedSystem
    conditions: Callable[[Ints], StateBatch]  # Of some of them.
    weight: Floats
    observation: Ints  # The sample or the year that each is part of, numbered among those that lose load.
    shortage_mw: Floats  # With all buses as one.

    @classmethod
    def of_samples(cls, outcomes: AssessedStates) -> Self:
        """As they were drawn, since the distinct states do not tell like units apart."""
        selected = outcomes.selected
        spans = outcomes.spans
        assert len(spans.state) == spans.state_count, "a sample has one load level"
        drawn = outcomes.draws.drawn
        losing = np.flatnonzero((spans.total_mw[drawn] > LOSS_MW) & (selected.weight > 0))
        shortage_mw = spans.causes_mw[drawn[losing], SHORTAGE]
        return cls._of(outcomes.system, selected.take(losing), np.arange(len(losing)), shortage_mw)

    @classmethod
    def of_years(cls, outcomes: AssessedYears) -> Self:
        losing = np.flatnonzero(outcomes.spans.total_mw > LOSS_MW)
        year = np.unique(outcomes.losses.year[losing], return_inverse=True)[1]
        return cls._of(outcomes.system, outcomes.states.take(losing), year, outcomes.spans.causes_mw[losing, SHORTAGE])

    @classmethod
    def _of(cls, system: StudiedSystem, states: OutageStates, observation: Ints, shortage_mw: Floats) -> Self:
        def conditions(rows: Ints) -> StateBatch:
            return system.period.conditions(states.take(rows))

        return cls(system, conditions, states.weight, observation, shortage_mw)

    @property
    def observations(self) -> int:
        return int(self.observation.max(initial=-1)) + 1


def saved_on_a_copper_plate(shortfalls: Shortfalls, classes: Classes) -> Floats:
    """Observations, by the classes and then the perfect MW. In a shortage a MW saves as much as is available of it."""
    case = shortfalls.system.case
    found = np.zeros((shortfalls.observations, len(classes.name) + 1))
    short = np.flatnonzero(shortfalls.shortage_mw > LOSS_MW)
    if not len(short):
        return found
    for part in in_slices(len(short), case.width):
        rows = short[part]
        saved = np.column_stack([shortfalls.conditions(rows).available @ classes.share, np.ones(len(rows))])
        np.add.at(found, shortfalls.observation[rows], shortfalls.weight[rows, None] * saved)
    return found


def saved_in_the_model(shortfalls: Shortfalls, classes: Classes, most: int, random: np.random.Generator) -> Floats:
    """The same under the study's own model. The work is about that of `most` states' multipliers. Where that does not
    reach, states are chosen at random, and each stands for those that were not."""
    system = shortfalls.system
    if not system.sees_branches and not system.outages.cuts_loads:
        return saved_on_a_copper_plate(shortfalls, classes)
    # A small difference of two AC answers would be lost in their tolerance.
    by_differences = len(classes.name) < _EVALUATIONS_IN_MULTIPLIERS and not system.model.is_ac
    if by_differences:
        most = most * _EVALUATIONS_IN_MULTIPLIERS // (len(classes.name) + 2)
    weight = shortfalls.weight
    chance = np.minimum(most * weight / weight.sum(), 1) if len(weight) > most else np.ones(len(weight))
    chosen = np.flatnonzero(random.random(len(weight)) < chance)
    found = np.zeros((shortfalls.observations, len(classes.name) + 1))
    if not len(chosen):
        return found
    evaluator = new_evaluator(system)
    for part in in_slices(len(chosen), system.case.width):
        rows = chosen[part]
        states = shortfalls.conditions(rows)
        saved = (_by_differences if by_differences else _by_multipliers)(system, evaluator, states, classes)
        np.add.at(found, shortfalls.observation[rows], (weight[rows] / chance[rows])[:, None] * saved)
    return found


def _by_differences(system: StudiedSystem, evaluator: Evaluator, states: StateBatch, classes: Classes) -> Floats:
    step = step_mw(system.period)
    size_mw = np.maximum(system.case.generators.pmax_mw, 1e-300)
    grown = (replace(states, available=states.available * (1 + step * share / size_mw)) for share in classes.share.T)
    before = _shed_mw(evaluator, states)
    after = [_shed_mw(evaluator, changed) for changed in (*grown, _with_less_load(system, states, step))]
    return _without_failures((before - np.array(after)).T / step)


def _by_multipliers(system: StudiedSystem, evaluator: Evaluator, states: StateBatch, classes: Classes) -> Floats:
    case = system.case
    by_bus = evaluator.marginal_savings(states)[0, :, len(case.monitored.id) :]
    by_class = (by_bus[:, case.generator_bus] * states.available) @ classes.share
    if system.model.is_ac:
        return np.column_stack([by_class, by_bus[:, case.load_bus] @ _load_shares(system)])
    step = step_mw(system.period)
    perfect = (_shed_mw(evaluator, states) - _shed_mw(evaluator, _with_less_load(system, states, step))) / step
    return _without_failures(np.column_stack([by_class, perfect]))


def _load_shares(system: StudiedSystem) -> Floats:
    size_mw = np.maximum(system.case.loads.pd_mw, 0)
    return size_mw / size_mw.sum()


def _with_less_load(system: StudiedSystem, states: StateBatch, less_mw: float) -> StateBatch:
    load_mw = states.demand_mw(system.case) - less_mw * _load_shares(system)
    return replace(states, load_mw=load_mw, load_scale=np.ones(len(states)))


def _shed_mw(evaluator: Evaluator, states: StateBatch) -> Floats:
    outcome = evaluator.evaluate(states)
    return np.where(outcome.failed, np.nan, outcome.shed_mw.sum(axis=1))


def _without_failures(saved: Floats) -> Floats:
    """A state that a solver failed on counts for no class."""
    return np.where(np.isnan(saved).any(axis=1, keepdims=True), 0, saved)
