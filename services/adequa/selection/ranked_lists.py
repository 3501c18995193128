"""Wind-chime enumeration (F. Yang, A Comprehensive Approach for Bulk Power System Reliability Assessment,
Georgia Tech, 2007, section 3.4.3): level by level, worst first, leaving a level after a run of harmless states.

No one index sees every kind of harm, so each level is gone through in four ranked lists, each with its own
run: the states that hold a harmful one of the level before, and then by capacity margin, by the current
index and by the voltage index. Within a list, states that split off a part with too little generation come first.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, in_slices
from adequa.model.outage_states import OutageStates
from adequa.model.period import Period
from adequa.model.tuning import CACHED_CELLS
from adequa.network.powerflow import operating_point
from adequa.selection.enumeration import StateTree
from adequa.selection.ranking import Ranker, margins

_INHERITED, _MARGIN, _CURRENT, _VOLTAGE = range(4)
_LISTS = 4
# Past this many states times elements, a state's scores are the sums of its events' own.
_MOST_CELLS = 2e8


@dataclass(frozen=True)
class Turn:
    """The next states to evaluate, and where the search stands."""

    positions: Ints
    list_number: int
    list_start: int  # How many states had been evaluated when this list was begun.


class RankedLists:
    def __init__(self, listed: StateTree, period: Period) -> None:
        self._listed = listed
        self._period = period
        self._case = period.case
        self._order = listed.order[listed.nodes]

    @staticmethod
    @lru_cache(maxsize=2)
    def of(listed: StateTree, period: Period) -> "RankedLists":
        return RankedLists(listed, period)

    def next_turn(self, last: Turn, seen: Ints, harmful: Flags, run: int) -> Turn:
        """`seen` lists what has been evaluated, in order. No positions are left at the end."""
        number = last.list_number
        start = last.list_start
        while (level := number // _LISTS) <= self._order.max():
            since = harmful[start:]
            quiet = len(since) - np.flatnonzero(np.append(True, since))[-1]
            if quiet < run and len(ranked := self._ranked(level, number % _LISTS, seen, harmful)):
                return Turn(ranked[: max(run - quiet, len(since) // 4)], number, start)
            number = number + 1
            start = len(seen)
        return Turn(seen[:0], number, start)

    def _ranked(self, level: int, kind: int, seen: Ints, harmful: Flags) -> Ints:
        left = np.setdiff1d(np.flatnonzero(self._order == level), seen, assume_unique=True)
        if kind != _INHERITED:
            return left[np.argsort(-self._scores[left, kind - 1], kind="stable")]
        selected = self._listed.take(left)
        parents = self._listed.take(seen[harmful & (self._order[seen] == level - 1)])
        inherits = np.isin(selected.keys[selected.state] - selected.words[selected.event], parents.keys)
        heirs = np.unique(selected.state[inherits])
        return left[heirs[np.argsort(-selected.weight[heirs], kind="stable")]]

    @cached_property
    def _scores(self) -> Floats:
        """By position: how bad each state looks, for the last three lists."""
        listed = self._listed
        outages = self._listed.outages
        if len(listed) * self._case.size <= _MOST_CELLS:
            return self._scored(listed)
        singles = self._scored(OutageStates.of(outages, [(), *((event,) for event in range(len(outages)))]))
        own = singles[1:] - singles[0]
        blocks = (listed.take(rows) for rows in in_slices(len(listed), 1, CACHED_CELLS))
        return np.vstack([np.column_stack([selected.total(column) for column in own.T]) for selected in blocks])

    def _scored(self, source: StateTree | OutageStates) -> Floats:
        case = self._case
        period = self._period
        scores = []
        ranker = Ranker(case) if operating_point(case).converged and not len(case.shares) else None
        for rows in in_slices(len(source), case.width, CACHED_CELLS):
            states = source.take(rows).batch()
            margin_mw, splits = margins(case, period.at(states, np.full(len(rows), period.total_mw.argmax())))
            # With no power flow to go by, all that can be said is that circuits load the network.
            rises = (
                ranker.rises(states) if ranker else np.repeat(states.branch_out.sum(axis=1, keepdims=True), 2, axis=1)
            )
            scores.append(
                np.column_stack(
                    [-np.minimum(margin_mw, 1e9), np.nan_to_num(rises) + 1e9 * (splits & (margin_mw < 0))[:, None]]
                )
            )
        return np.vstack(scores)
