"""Wind-chime enumeration (F. Yang, A Comprehensive Approach for Bulk Power System Reliability Assessment,
Georgia Tech, 2007, section 3.4.3): level by level, worst first, leaving a level after a run of harmless states.

No one index sees every kind of harm, so each level is gone through in four ranked lists, each with its own
run: the states that hold a harmful one of the level before, and then by capacity margin, by the current
index and by the voltage index. Within a list, states that split off a part with too little generation come first.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.period import Period
from adequa.model.picks import Picks
from adequa.network.powerflow import operating_point
from adequa.selection.enumeration import Enumeration
from adequa.selection.ranking import CELLS, Ranker, margins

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


class WindChime:
    def __init__(self, listed: Enumeration, period: Period) -> None:
        self._listed, self._period, self._case = listed, period, period.case
        self._order = listed.order[listed.nodes]

    @staticmethod
    @lru_cache(maxsize=2)
    def of(listed: Enumeration, period: Period) -> "WindChime":
        return WindChime(listed, period)

    def next_turn(self, last: Turn, seen: Ints, harmful: Flags, run: int) -> Turn:
        """`seen` lists what has been evaluated, in order. No positions are left at the end."""
        number, start = last.list_number, last.list_start
        while (level := number // _LISTS) <= self._order.max():
            since = harmful[start:]
            quiet = len(since) - np.flatnonzero(np.append(True, since))[-1]
            if quiet < run and len(ranked := self._ranked(level, number % _LISTS, seen, harmful)):
                return Turn(ranked[: max(run - quiet, len(since) // 4)], number, start)
            number, start = number + 1, len(seen)
        return Turn(seen[:0], number, start)

    def _ranked(self, level: int, kind: int, seen: Ints, harmful: Flags) -> Ints:
        left = np.setdiff1d(np.flatnonzero(self._order == level), seen, assume_unique=True)
        if kind != _INHERITED:
            return left[np.argsort(-self._scores[left, kind - 1], kind="stable")]
        picks = self._listed.take(left)
        parents = self._listed.take(seen[harmful & (self._order[seen] == level - 1)])
        inherits = np.isin(picks.keys[picks.state] - picks.words[picks.event], parents.keys)
        heirs = np.unique(picks.state[inherits])
        return left[heirs[np.argsort(-picks.weight[heirs], kind="stable")]]

    @cached_property
    def _scores(self) -> Floats:
        """By position: how bad each state looks, for the last three lists."""
        listed, outages = self._listed, self._listed.outages
        width = len(self._case.components.id) + len(self._case.buses)
        if len(listed) * width <= _MOST_CELLS:
            return self._scored(listed, width)
        singles = self._scored(Picks.of(outages, [(), *((event,) for event in range(len(outages)))]), width)
        own = singles[1:] - singles[0]
        blocks = (listed.take(rows) for rows in np.array_split(np.arange(len(listed)), len(listed) // CELLS + 1))
        return np.vstack([np.column_stack([picks.total(column) for column in own.T]) for picks in blocks])

    def _scored(self, source: Enumeration | Picks, width: int) -> Floats:
        case, period, scores = self._case, self._period, []
        ranker = Ranker(case) if operating_point(case).converged and not len(case.shares) else None
        for rows in np.array_split(np.arange(len(source)), len(source) * width // CELLS + 1):
            states = source.take(rows).states()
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
