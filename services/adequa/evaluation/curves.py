"""A state's shedding at every load level, from a few evaluations.

Where one factor scales all loads, the levels that shed nothing form an interval, and shedding is
piecewise linear in the factor at every bus. So each state is evaluated at the lowest and highest
level, and a gap between two evaluated levels is probed until it holds no further level, or sheds
nothing at either end, or continues its neighbour's straight line with the same buses losing load.
Probes go where the lines on the two sides of a gap meet, which is the breakpoint if there is only one.

AC shedding is curved, and less precise. There gaps are halved until they are narrow and straight enough to
interpolate.
Without redispatch that goes for gaps with two sound ends too, since the units take turns as the load rises.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from adequa.evaluation.evaluator import Evaluator, Traits
from adequa.model.arrays import Flags, Floats, Ints, in_slices, sorted_set
from adequa.model.cancellation import check_wanted
from adequa.model.case import Case
from adequa.model.loss_rule import LossRule, by_scope_mw
from adequa.model.outage_states import OutageStates
from adequa.model.outcome import LOSS_MW, NOISE_MW, Outcome
from adequa.model.period import Period
from adequa.model.spans import FINDINGS, Levels, Spans, span_stops
from adequa.model.states import StateBatch

# The widest gap in a curve, where the same buses lose load at both ends and where they do not.
_SMOOTH_GAP = 0.02
_ROUGH_GAP = 0.002


def shedding_over(period: Period, evaluator: Evaluator, states: OutageStates, threshold_mw: float = LOSS_MW) -> Spans:
    """Each state's shedding in its own row of the period, or else over all of them."""
    if states.row is not None or len(period.levels) == 1:
        return evaluator.shedding(period, states)
    if not period.is_uniform:
        return _sweep(period, evaluator, states)
    parts = (period.steady(states.take(rows).batch()) for rows in in_slices(len(states), period.case.width))
    return Spans.joined([trace(period.case, evaluator, part, period.levels, threshold_mw) for part in parts])


def _sweep(period: Period, evaluator: Evaluator, states: OutageStates) -> Spans:
    """Evaluate every state in every row of the period. A run of rows that shed nothing becomes one span."""
    keys = []
    found = []
    outages_a_state = 1 + len(states.event) // max(len(states), 1)
    for key in in_slices(len(states) * len(period), 16 * outages_a_state):
        state, row = np.divmod(key, len(period))
        spans = evaluator.shedding(period, states.take(state).in_rows(row))
        notable = (spans.total_mw > 0) | spans.failed | spans.de_energised
        kept = np.flatnonzero(notable | np.append(True, notable[:-1])[: len(key)] | (row == 0))
        keys.append(key[kept])
        found.append(spans.take(kept))
    state, start = np.divmod(np.concatenate(keys), len(period))
    return replace(Spans.joined(found), levels=period.levels, state=state, start=start)


def trace(case: Case, evaluator: Evaluator, states: StateBatch, levels: Levels, threshold_mw: float = LOSS_MW) -> Spans:
    """Each state's shedding over `levels`, which multiply its own load."""
    points, solves = traced_points(case, evaluator, states, levels, threshold_mw)
    return points.spans(solves)


def traced_points(
    case: Case, evaluator: Evaluator, states: StateBatch, levels: Levels, threshold_mw: float = LOSS_MW
) -> "tuple[Points, int]":
    """Evaluate each state at enough levels that its shedding is linear between them. Returns those points, and how many
    evaluations reached a solver."""
    rule = LossRule.of(case, threshold_mw)
    solves = 0

    def probed(keys: Ints) -> Iterator[Points]:
        nonlocal solves
        for key in (keys[rows] for rows in in_slices(len(keys), case.width)):
            state, level = np.divmod(key, len(levels))
            outcome = evaluator.evaluate(states.take(state).at_scale(states.load_scale[state] * levels.scale[level]))
            solves += int(outcome.solved.sum())
            yield Points.of(levels, key, outcome)

    top = Points.merged(list(probed(np.arange(1, len(states) + 1) * len(levels) - 1)))
    sound = ~(top.shed_mw.any(axis=1) | top.failed | evaluator.traits.light_load_can_harm)
    finished = [replace(top.take(sound), key=top.state[sound] * len(levels))]
    going = [top.take(~sound)]
    probes = top.state[~sound] * len(levels) if len(levels) > 1 else top.key[:0]
    while len(probes):
        check_wanted()
        points = Points.merged([*going, *probed(probes)])
        probes = (
            points.bisections(rule, evaluator.traits)
            if evaluator.traits.curved
            else points.probes(points.open_gaps(rule))
        )
        unfinished = np.zeros(len(states), dtype=bool)
        unfinished[probes // len(levels)] = True
        finished.append(points.take(~unfinished[points.state]))
        going = [points.take(unfinished[points.state])]
    return Points.merged(finished + going), solves


@dataclass(frozen=True, eq=False)
class Points:
    """Evaluated levels of states, in order of state and level. Gap i lies between points i and i + 1."""

    levels: Levels
    key: Ints  # state · len(levels) + level
    shed_mw: Floats
    causes_mw: Floats
    failed: Flags
    de_energised: Flags

    @classmethod
    def of(cls, levels: Levels, key: Ints, outcome: Outcome) -> Self:
        return cls(levels, key, *(getattr(outcome, name) for name in FINDINGS))

    @classmethod
    def merged(cls, parts: list[Self]) -> Self:
        joined = cls(
            parts[0].levels, *(np.concatenate([getattr(part, name) for part in parts]) for name in ("key", *FINDINGS))
        )
        return joined.take(np.argsort(joined.key, kind="stable"))

    @property
    def findings(self) -> dict[str, np.ndarray]:
        return {name: getattr(self, name) for name in FINDINGS}

    def take(self, rows: Ints | Flags) -> Self:
        return type(self)(self.levels, self.key[rows], *(part[rows] for part in self.findings.values()))

    @cached_property
    def _values_mw(self) -> Floats:
        return np.hstack([self.shed_mw, self.causes_mw])

    @cached_property
    def state(self) -> Ints:
        return self.key // len(self.levels)

    @cached_property
    def scale(self) -> Floats:
        return self.levels.scale[self.key % len(self.levels)]

    @cached_property
    def _total_mw(self) -> Floats:
        return self.shed_mw.sum(axis=1)

    @cached_property
    def _has_slope(self) -> Flags:
        """By gap: whether both ends are solved points of the same state. A False is appended, so that the gaps before
        the first and after the last can be looked up too."""
        return np.append((np.diff(self.state) == 0) & ~self.failed[1:] & ~self.failed[:-1], False)

    def _slope(self, gap: Ints) -> Floats:
        return (self._values_mw[gap + 1] - self._values_mw[gap]) / (self.scale[gap + 1] - self.scale[gap])[:, None]

    def _loses(self, rule: LossRule, point: Ints) -> Flags:
        """Whether each point counts as a loss of load, for each scope and then each place. A last column says whether
        any bus is de-energised."""
        scopes = by_scope_mw(self._total_mw[point], self.causes_mw[point]) > rule.threshold_mw
        places = self.shed_mw[point] @ rule.load_places > rule.place_threshold_mw
        return np.column_stack([scopes, places, self.de_energised[point]])

    def _unknown(self, sheds_between_sound_levels: bool = False) -> Flags:
        """By gap: whether it holds levels that have not been evaluated and that may shed. The levels between two solver
        failures count as failed, and not as unknown."""
        sound = (self._total_mw == 0) & ~self.de_energised & (not sheds_between_sound_levels)
        quiet = self._has_slope[:-1] & sound[1:] & sound[:-1]
        hopeless = self.failed[1:] & self.failed[:-1]
        return (np.diff(self.state) == 0) & (np.diff(self.key) > 1) & ~quiet & ~hopeless

    def bisections(self, rule: LossRule, traits: Traits) -> Ints:
        """The keys to evaluate next where shedding is not piecewise linear: the middle of each gap that is too wide or
        too bent to interpolate. The level at which the system first loses load is found exactly."""
        gap = np.flatnonzero(self._unknown(traits.sheds_between_sound_levels))
        differs = self._loses(rule, gap) != self._loses(rule, gap + 1)
        widest = np.where(
            differs[:, 0] | ~self._has_slope[gap], 0, np.where(differs.any(axis=1), _ROUGH_GAP, _SMOOTH_GAP)
        )
        is_open = self.scale[gap + 1] - self.scale[gap] > widest
        is_open[~is_open] = self._interpolation_error_mw(gap[~is_open]) > 2 * traits.resolution_mw
        gap = gap[is_open]
        middle = np.searchsorted(self.levels.scale, (self.scale[gap] + self.scale[gap + 1]) / 2)
        return np.clip(self.state[gap] * len(self.levels) + middle, self.key[gap] + 1, self.key[gap + 1] - 1)

    def _interpolation_error_mw(self, gap: Ints) -> Floats:
        """How far the total shedding may lie from a gap's chord, if its slope changes no more than the neighbouring
        gaps show. It is infinite where neither neighbour has a slope."""
        bend = np.where(self._has_slope[gap - 1] | self._has_slope[gap + 1], 0, np.inf)
        slope = np.diff(self._total_mw) / np.where(self._has_slope[:-1], np.diff(self.scale), 1)
        for side in (-1, 1):
            known = self._has_slope[gap + side]
            bend[known] = np.maximum(bend[known], np.abs(slope[gap[known]] - slope[gap[known] + side]))
        return bend * (self.scale[gap + 1] - self.scale[gap]) / 2

    def open_gaps(self, rule: LossRule) -> Ints:
        """The gaps whose levels are still unknown."""
        is_open = self._unknown()
        gap = np.flatnonzero(is_open & self._has_slope[:-1])
        gap = gap[(self._loses(rule, gap) == self._loses(rule, gap + 1)).all(axis=1)]
        for side in (-1, 1):
            own = gap[self._has_slope[gap + side]]
            bend = np.abs(self._slope(own) - self._slope(own + side)).max(axis=1, initial=0)
            is_open[own[bend * (self.scale[own + 1] - self.scale[own]) < NOISE_MW]] = False
        return np.flatnonzero(is_open)

    def probes(self, gap: Ints) -> Ints:
        """The keys to evaluate next where shedding is piecewise linear. If the slope on one side of a gap is not known,
        the level next to that end is taken to find it. Otherwise two levels are taken on each side of the likely
        breakpoint, which gives the new gaps their slopes."""
        low = self.key[gap]
        high = self.key[gap + 1]
        has_left = self._has_slope[gap - 1] | (self._total_mw[gap] == 0)
        has_right = self._has_slope[gap + 1] | (self._total_mw[gap + 1] == 0)
        both = has_left & has_right
        around = self._likely_breakpoint(gap[both])[:, None] + np.arange(-2, 2)
        around = around[(around > low[both, None]) & (around < high[both, None])]
        return sorted_set(np.concatenate([low[~has_left] + 1, high[~has_right] - 1, around]))

    def _likely_breakpoint(self, gap: Ints) -> Ints:
        """For each gap, the first key above the point where the lines on its two sides meet. If they do not meet within
        the gap, it is the middle key."""
        left, right = np.zeros((2, len(gap), self._values_mw.shape[1]))
        for slope, side in [(left, -1), (right, 1)]:
            known = self._has_slope[gap + side]
            slope[known] = self._slope(gap[known] + side)
        row = np.arange(len(gap))
        load = np.abs(right - left).argmax(axis=1) if left.size else gap * 0
        rise = self._slope(gap)[row, load] - right[row, load]
        turn = (left - right)[row, load]
        along = np.divide(rise, turn, out=np.zeros(len(gap)), where=turn != 0)
        meeting = self.scale[gap] + along * (self.scale[gap + 1] - self.scale[gap])
        key = self.state[gap] * len(self.levels) + np.searchsorted(self.levels.scale, meeting)
        low = self.key[gap]
        high = self.key[gap + 1]
        return np.where((along > 1e-9) & (along < 1 - 1e-9), key, (low + high + 1) // 2)

    def spans(self, solves: int) -> Spans:
        """Convert the points to spans. Each covers the levels up to the next point, with the shedding interpolated at
        their mean."""
        levels, start, values_mw = self.levels, self.key % len(self.levels), self._values_mw.copy()
        stop = span_stops(self.state, start, len(levels))
        wide = np.flatnonzero((stop - start > 1) & (stop < len(levels)))
        above = levels.mean_scale(start[wide], stop[wide]) - self.scale[wide]
        values_mw[wide] += above[:, None] * self._slope(wide)
        shed_mw, causes_mw = np.hsplit(values_mw, [self.shed_mw.shape[1]])
        return Spans(
            levels, self.state, start, sparse.csr_array(shed_mw), causes_mw, self.failed, self.de_energised, solves
        )
