"""The levels of the wind-chime scheme. Each is made from the one before, by one more outage in each state.

A level of a large system has billions of states, so only the children that lead in some score are kept.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, distinct_keys
from adequa.model.outage_states import OutageStates, event_words
from adequa.model.outages import NORMAL, Outages
from adequa.selection.enumeration import Depth, enumerate_states, topology_words

_CHILDREN_AT_ONCE = 2**19


@dataclass(frozen=True, eq=False)
class Leaders:
    """A way to choose children: a child's score is its parent's and its further event's together."""

    parents: Ints
    of_parents: Floats
    of_events: Floats


@dataclass(frozen=True)
class StateSpace:
    """The states within a depth and above a probability. A level is a table of events, with a row for each state."""

    outages: Outages
    depth: Depth
    min_probability: float
    sees_branches: bool

    @cached_property
    def _counted(self) -> Flags:
        return self.outages.counted_chains(self.sees_branches)

    @cached_property
    def _further(self) -> Ints:
        """The events that can be added to a state, likeliest first."""
        outages = self.outages
        events = np.flatnonzero(self._counted[outages.chain] & ~outages.always)
        return events[np.argsort(-outages.log_odds[events], kind="stable")]

    @cached_property
    def _most_gain(self) -> float:
        """How far further events can raise a state's log probability, as those of a chain that is seldom normal do."""
        gain = np.zeros(len(self.outages.label))
        np.maximum.at(gain, self.outages.chain[self._further], self.outages.log_odds[self._further])
        return float(gain.sum())

    @property
    def _least_log_probability(self) -> float:
        return math.log(self.min_probability) - 1e-12 if self.min_probability > 0 else -math.inf

    def log_probability(self, level: Ints) -> Floats:
        normal = self.outages.normal
        return np.log(normal[self._counted & (normal > 0)]).sum() + np.append(self.outages.log_odds, 0)[level].sum(
            axis=1
        )

    def is_likely_enough(self, level: Ints) -> Flags:
        """A state that is not is kept only for its children's sake."""
        return self.log_probability(level) >= self._least_log_probability

    def states(self, level: Ints) -> OutageStates:
        state, place = np.nonzero(level != NORMAL)
        return OutageStates(self.outages, state, level[state, place], np.exp(self.log_probability(level)))

    def first_level(self) -> Ints:
        """With no outage: one state, or one for each condition of the winds."""
        least = self.min_probability * math.exp(-self._most_gain)
        tree = enumerate_states(self.outages, Depth(order=0), least, self.sees_branches)
        return tree.take(np.arange(len(tree))).by_state[1].reshape(len(tree), -1)

    def next_level(self, level: Ints, ways: Iterable[Leaders], most: int) -> Ints:
        """The `most` leading children by each way, with equal topologies side by side for the evaluator's sake."""
        chosen = np.vstack([self._leading_children(level, way, most) for way in ways])
        children = chosen[distinct_keys(self._keys(chosen))[0]]
        place_by_odds = np.argsort(np.argsort(-self.outages.log_odds, kind="stable"))
        by_odds = np.sort(place_by_odds[children], axis=1)
        return children[np.lexsort((*by_odds.T[::-1], topology_words(self.outages)[children].sum(axis=1)))]

    def _keys(self, level: Ints) -> np.ndarray:
        return event_words(self.outages, merges_like=False)[level].sum(axis=1, dtype=np.uint64)

    def _leading_children(self, level: Ints, way: Leaders, most: int) -> Ints:
        events = self._further
        best_first = np.argsort(-way.of_parents, kind="stable")
        kept = _Scored(np.zeros((0, level.shape[1] + 1), dtype=np.int64), np.zeros(0))
        step = max(_CHILDREN_AT_ONCE // max(len(events), 1), 1)
        for start in range(0, len(best_first), step):
            some = best_first[start : start + step]
            score = way.of_parents[some, None] + way.of_events[events]
            to_beat = kept.score[-1] if len(kept.score) == most else -np.inf
            row, column = np.nonzero(score > to_beat)
            if not len(row):
                break
            children = _Scored(np.column_stack([level[way.parents[some[row]]], events[column]]), score[row, column])
            kept = kept.joined(children.take(self._is_within(children.events)))
            kept = kept.take(np.argsort(-kept.score, kind="stable"))
            kept = kept.take(np.sort(np.unique(self._keys(kept.events), return_index=True)[1])[:most])
        return kept.events

    def _is_within(self, children: Ints) -> Flags:
        """The last event of each is the new one."""
        outages = self.outages
        chain = outages.chain[children]
        is_outage = ~outages.always[children]
        units = (is_outage & outages.of_units[chain]).sum(axis=1)
        circuits = is_outage.sum(axis=1) - units
        depth = self.depth
        is_shallow = (units <= depth.unit_order) & (circuits <= depth.branch_order) & (units + circuits <= depth.order)
        has_a_new_chain = (chain[:, :-1] != chain[:, -1:]).all(axis=1)
        may_be_likely = self.log_probability(children) + self._most_gain >= self._least_log_probability
        return is_shallow & has_a_new_chain & may_be_likely


@dataclass(frozen=True, eq=False)
class _Scored:
    events: Ints
    score: Floats

    def take(self, rows: Ints | Flags) -> Self:
        return type(self)(self.events[rows], self.score[rows])

    def joined(self, other: Self) -> Self:
        return type(self)(np.vstack([self.events, other.events]), np.append(self.score, other.score))
