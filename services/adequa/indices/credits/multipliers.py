"""Savings where hours do not depend on each other: a unit's availability, times what a MW at its bus would save."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from adequa.indices.assessment import Assessment
from adequa.indices.credits.classes import Classes, step_mw
from adequa.indices.years import AssessedYears
from adequa.model.arrays import Floats, Ints, in_slices
from adequa.model.outage_states import OutageStates
from adequa.model.outcome import LOSS_MW, SHORTAGE
from adequa.model.states import StateBatch


@dataclass(frozen=True, eq=False)
class Shortfalls:
    """The weighted states that lose load."""

    outcomes: Assessment
    states: OutageStates
    observation: Ints  # The sample or the year that each is part of, numbered among those that lose load.
    shortage_mw: Floats  # With all buses as one.

    @classmethod
    def of_samples(cls, selected: OutageStates, outcomes: Assessment) -> Self:
        """As they were drawn, since the distinct states do not tell like units apart."""
        spans = outcomes.spans
        assert len(spans.state) == spans.state_count, "a sample has one load level"
        drawn = outcomes.draws.drawn
        losing = np.flatnonzero((spans.total_mw[drawn] > LOSS_MW) & (selected.weight > 0))
        return cls(outcomes, selected.take(losing), np.arange(len(losing)), spans.causes_mw[drawn[losing], SHORTAGE])

    @classmethod
    def of_years(cls, outcomes: AssessedYears) -> Self:
        losing = np.flatnonzero(outcomes.spans.total_mw > LOSS_MW)
        year = np.unique(outcomes.losses.year[losing], return_inverse=True)[1]
        return cls(outcomes, outcomes.states.take(losing), year, outcomes.spans.causes_mw[losing, SHORTAGE])


def saved(shortfalls: Shortfalls, classes: Classes, most: int, random: np.random.Generator) -> Floats:
    """The network and the copper plate, by observations, by the classes and then the perfect MW. On the network
    about `most` states are looked at, at random, and each stands for those that were not."""
    system = shortfalls.outcomes.system
    states = shortfalls.states
    found = np.zeros((2, shortfalls.observation.max(initial=-1) + 1, len(classes.name) + 1))
    if not len(states):
        return found
    for rows in in_slices(len(states), system.case.width):
        available = system.period.conditions(states.take(rows)).available
        weight = states.weight[rows] * (shortfalls.shortage_mw[rows] > LOSS_MW)
        on_plate = np.column_stack([available @ classes.share, np.ones(len(rows))])
        np.add.at(found[1], shortfalls.observation[rows], weight[:, None] * on_plate)
    if not system.sees_branches:
        found[0] = found[1]
        return found
    chance = np.minimum(most * states.weight / states.weight.sum(), 1) if len(states) > most else np.ones(len(states))
    rows = np.flatnonzero(random.random(len(states)) < chance)
    on_network = _on_the_network(shortfalls.outcomes, system.period.conditions(states.take(rows)), classes)
    np.add.at(found[0], shortfalls.observation[rows], (states.weight[rows] / chance[rows])[:, None] * on_network)
    return found


def _on_the_network(outcomes: Assessment, states: StateBatch, classes: Classes) -> Floats:
    case = outcomes.system.case
    evaluator = outcomes.system.new_evaluator()
    by_bus = evaluator.marginal_savings(states)[0, :, len(case.monitored.id) :]
    by_class = (by_bus[:, case.generator_bus] * states.available) @ classes.share
    size_mw = np.maximum(case.loads.pd_mw, 0)
    load_share = size_mw / size_mw.sum()
    if outcomes.system.model.is_ac:
        # A small difference of two AC answers would be lost in their tolerance.
        return np.column_stack([by_class, by_bus[:, case.load_bus] @ load_share])
    step = step_mw(outcomes.system.period)
    load_mw = states.demand_mw(case) - step * load_share
    before = evaluator.evaluate(states)
    after = evaluator.evaluate(replace(states, load_mw=load_mw, load_scale=np.ones(len(states))))
    perfect = (before.shed_mw - after.shed_mw).sum(axis=1) / step
    return np.column_stack([by_class, perfect]) * ~(before.failed | after.failed)[:, None]
