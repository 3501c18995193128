"""Wind-chime enumeration (F. Yang, A Comprehensive Approach for Bulk Power System Reliability Assessment,
Georgia Tech, 2007, section 3.4.3): level by level, worst first, leaving a level after a run of harmless states.

No one index sees every kind of harm, so each level is gone through in four ranked lists, each with its own
run: the states that hold a harmful one of the level before, and then by capacity margin, by the current
index and by the voltage index. Within a list, states that split off a part with too little generation come first.

A state's position is its place among the levels, end to end. The levels follow from what was found harmful, so any
process can make them again from a study's log.

A level is the states with one number of events, and a state is harmful if it sheds load.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, in_slices
from adequa.model.case import Case
from adequa.model.outage_states import OutageStates
from adequa.model.period import Period
from adequa.model.states import StateBatch
from adequa.model.tuning import CACHED_CELLS
from adequa.network.powerflow import operating_point
from adequa.selection.outage_levels import Leaders, StateSpace
from adequa.selection.ranking import Linearisation, Ranker, margins

_LISTS = 4
# These limit a level's states times the case's size. Past the first, a state's indices are taken as the sums of its
# events' own. Past the second, its margin is the whole system's, with no search for islands.
_MOST_CELLS_FOR_INDICES = 5e7
_MOST_CELLS_FOR_MARGINS = 5e8


@dataclass(frozen=True)
class Turn:
    """The next states to evaluate, and where the search stands."""

    positions: Ints
    events: Ints  # A row for each.
    list_number: int
    list_start: int  # How many states had been evaluated when this list was begun.


def why_it_cannot_rank(case: Case) -> str:
    """The reason that the performance indices cannot be computed for a case, or "" if they can."""
    if len(case.shares):
        return "the case has zones"
    return "" if operating_point(case).converged else "the power flow with nothing out does not converge"


class Scorer:
    """How bad states look: by capacity margin, by the current index and by the voltage index."""

    def __init__(self, space: StateSpace, period: Period, linearisation: Linearisation) -> None:
        self._outages = space.outages
        self._period = period
        self._case = period.case
        self._linearisation = linearisation
        self._ranker = None if why_it_cannot_rank(period.case) else Ranker(period.case)

    @cached_property
    def lost_mw(self) -> Floats:
        """By event: the capacity that it takes out at the peak."""
        available = self._period.available(np.array([self._period.total_mw.argmax()]))[0]
        return self._outages.lost_mw(available * self._case.generators.pmax_mw)

    @cached_property
    def of_events(self) -> Floats:
        """What each event, by itself, adds to the three scores of the state with nothing out."""
        alone = [(), *((event,) for event in range(len(self._outages)))]
        singles = self._exactly(OutageStates.of(self._outages, alone))
        return singles[1:] - singles[0]

    def of_states(self, states: OutageStates) -> Floats:
        cells = len(states) * self._case.size
        has_several_events = len(states.event) > len(states)
        if has_several_events and cells <= _MOST_CELLS_FOR_INDICES:
            return self._exactly(states)
        indices = np.column_stack([states.total(column) for column in self.of_events.T[1:]])
        if cells > _MOST_CELLS_FOR_MARGINS:
            return np.column_stack([states.total(self.lost_mw), indices])
        return self._with_margins(states, indices)

    def _exactly(self, states: OutageStates) -> Floats:
        return self._with_margins(states, np.vstack([self._rises(batch) for batch in self._batches(states)]))

    def _batches(self, states: OutageStates) -> Iterator[StateBatch]:
        return (states.take(rows).batch() for rows in in_slices(len(states), self._case.width, CACHED_CELLS))

    def _rises(self, states: StateBatch) -> Floats:
        if self._ranker:
            return np.nan_to_num(self._ranker.rises(states, self._linearisation))
        # With no power flow to go by, all that can be said is that circuits load the network.
        return np.repeat(states.branch_out.sum(axis=1, keepdims=True), 2, axis=1)

    def _with_margins(self, states: OutageStates, indices: Floats) -> Floats:
        peak = self._period.total_mw.argmax()
        at_peak = (self._period.at(batch, np.full(len(batch), peak)) for batch in self._batches(states))
        margin_mw, splits = map(np.concatenate, zip(*(margins(self._case, batch) for batch in at_peak), strict=True))
        strands_load = splits & (margin_mw < 0)
        return np.column_stack([-np.minimum(margin_mw, 1e9), indices + 1e9 * strands_load[:, None]])


@dataclass(frozen=True, eq=False)
class _Level:
    events: Ints
    first_position: int
    scores: Floats
    lists: list[Ints]  # Each ranked list, as rows of `events` with the worst first.


class RankedLists:
    """`list_length` is the most states that each ranking adds to a level."""

    def __init__(self, space: StateSpace, period: Period, linearisation: Linearisation, list_length: int) -> None:
        self._space = space
        self._scorer = Scorer(space, period, linearisation)
        self._list_length = list_length
        # A study asks for each level many times. They are kept by the level before and its harmful rows.
        self._level_after = lru_cache(maxsize=32)(self._made_from)

    @staticmethod
    @lru_cache(maxsize=2)
    def of(space: StateSpace, period: Period, linearisation: Linearisation, list_length: int) -> "RankedLists":
        return RankedLists(space, period, linearisation, list_length)

    def next_turn(self, number: int, start: int, seen: Ints, harmful: Flags, run: int) -> Turn:
        """Choose the next states to evaluate. The search goes on in list `number`, which was begun after `start`
        evaluations, and moves to the next list after `run` harmless states in a row. `seen` has the positions evaluated
        so far, in order, and `harmful` their results. A turn with no positions ends the search."""
        while level := self._level(number // _LISTS, seen[harmful]):
            since = harmful[start:]
            harmless_run = len(since) - np.flatnonzero(np.append(True, since))[-1]
            ranked = level.lists[number % _LISTS]
            left = ranked[~np.isin(level.first_position + ranked, seen)]
            if harmless_run < run and len(left):
                rows = left[: max(run - harmless_run, len(since) // 4)]
                return Turn(level.first_position + rows, level.events[rows], number, start)
            number = number + 1
            start = len(seen)
        return Turn(seen[:0], seen[:0, None], number, start)

    def _level(self, order: int, harmful_positions: Ints) -> _Level | None:
        """Build the level of this order from the harmful states of those before it. Returns None past the last
        level."""
        level: _Level | None = self._first_level if order <= self._space.depth.order else None
        for _ in range(order):
            if level is None:
                break
            rows = harmful_positions - level.first_position
            level = self._level_after(level, rows[(rows >= 0) & (rows < len(level.events))].tobytes())
        return level

    @cached_property
    def _first_level(self) -> _Level:
        events = self._space.first_level()
        return self._ranked(events, 0, self._space.states(events[:0]))

    def _made_from(self, last: _Level, harmful_rows: bytes) -> _Level | None:
        space = self._space
        harmful = np.frombuffer(harmful_rows, dtype=np.int64)
        every = np.arange(len(last.events))
        ways = [Leaders(harmful, space.log_probability(last.events[harmful]), space.outages.log_odds)]
        ways += [Leaders(every, *scores) for scores in zip(last.scores.T, self._scorer.of_events.T, strict=True)]
        # Small islands have small margins, and would crowd out the states that lead to a shortage of the whole system.
        lost_mw = self._scorer.lost_mw
        ways.append(Leaders(every, space.states(last.events).total(lost_mw), lost_mw))
        events = space.next_level(last.events, ways, self._list_length)
        if not len(events):
            return None
        return self._ranked(events, last.first_position + len(last.events), space.states(last.events[harmful]))

    def _ranked(self, events: Ints, first_position: int, harmful_parents: OutageStates) -> _Level:
        states = self._space.states(events)
        scores = self._scorer.of_states(states)
        has_harmful_parent = np.isin(states.keys[states.state] - states.words[states.event], harmful_parents.keys)
        children_of_harmful = np.unique(states.state[has_harmful_parent])
        lists = [
            children_of_harmful[np.argsort(-states.weight[children_of_harmful], kind="stable")],
            *np.argsort(-scores.T, kind="stable"),
        ]
        is_likely = self._space.is_likely_enough(events)
        return _Level(events, first_position, scores, [rows[is_likely[rows]] for rows in lists])
