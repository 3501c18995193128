"""The assessment of states that someone else has evaluated. Frequency comes from the neighbours among them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from adequa.evaluation.system import StudiedSystem
from adequa.indices.assessment import Observations
from adequa.indices.frequency import Crossings, Moves
from adequa.indices.values import Draws, Values, summing
from adequa.model.arrays import Floats, Ints, distinct_keys, distinct_rows
from adequa.model.loss_rule import LossRule
from adequa.model.outage_states import OutageStates
from adequa.model.outages import Outages
from adequa.model.spans import Spans
from adequa.model.states import StateBatch


@dataclass(eq=False)
class GivenOutcomes(Observations):
    @classmethod
    def of(cls, system: StudiedSystem, weight: Floats, spans: Spans, moves: Moves, neighbour: Ints) -> Self:
        rule = LossRule.of(system.case, system.event_threshold_mw)
        every = np.arange(len(weight))
        crossings = Crossings.of(rule, spans, moves, neighbour, len(weight))
        over_time = summing(every, np.ones(len(weight)), len(weight))
        values = Values.of(rule, spans, over_time, crossings.of_scopes(), crossings.of_places())
        states = replace(OutageStates.of(system.outages, [()] * len(weight)), weight=weight)
        return cls(system, Draws(every, every, weight, len(weight)), values, values, states, spans)


def moves_among(states: OutageStates) -> tuple[Moves, Ints]:
    """Those that lead from one of the states to another, and that other."""
    moves = Moves.of(states)
    first, repeat_of = distinct_keys(np.append(states.keys, moves.keys(states)))
    return _known(moves, first[repeat_of[len(states) :]], len(states))


def inferred_moves(outages: Outages, states: StateBatch) -> tuple[Moves, Ints]:
    """The same from what is out, which tells the event only for a component that fails in no other way."""
    case = outages.case
    components = len(case.components.id)
    ways_to_fail = np.bincount(outages.effect_element, minlength=len(case.element_names))
    event_of = np.full(components, -1)
    plain = np.flatnonzero(outages.chain[outages.effect_event] < len(outages.label) - len(outages.models))
    event_of[outages.effect_element[plain]] = outages.effect_event[plain]
    out = states.out(case)
    state, component = np.nonzero(out[:, :components] & (event_of >= 0) & (ways_to_fail[:components] == 1))
    repaired = out[state]
    repaired[np.arange(len(state)), component] = False
    for follower, leader in zip(*case.followers, strict=True):
        repaired[component == leader, follower] = False
    rest = np.column_stack([np.where(states.available > 0, states.available, 1), states.demand_mw(case)])
    first, repeat_of = distinct_rows(np.vstack([out, repaired]), np.vstack([rest, rest[state]]))
    moves = Moves(outages, state, outages.pairs_of(event_of[component])[1], np.ones(len(state)))
    return _known(moves, first[repeat_of[len(states) :]], len(states))


def _known(moves: Moves, neighbour: Ints, count: int) -> tuple[Moves, Ints]:
    return moves.take(neighbour < count), neighbour[neighbour < count]
