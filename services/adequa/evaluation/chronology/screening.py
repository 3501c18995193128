"""The pieces of a timeline that shed load with storage idle. Most are proved sound without being evaluated."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from adequa.evaluation.chronology.hourly_dispatch import hourly_dispatch
from adequa.evaluation.cut_off import WithCutLoads
from adequa.evaluation.dc.fast import FastDc
from adequa.model.arrays import Floats, distinct_keys, random_words
from adequa.model.outcome import Evaluator
from adequa.model.period import Period
from adequa.model.spans import Spans
from adequa.model.timeline import Pieces, Timeline

# Bounds the matrices of one evaluation, as entries.
_CELLS = 2**22
# Shares of a state's capacity at which it is tried, until it is sound at one.
_LADDER = (0.96, 0.85, 0.7)


def evaluated(timeline: Timeline, evaluator: Evaluator, pieces: Pieces) -> Spans:
    """A span for each piece."""
    period = timeline.period
    level = np.searchsorted(period.levels.scale, period.factor[pieces.row, 0]) if period.is_uniform else pieces.row
    first, repeat_of = distinct_keys(random_words(pieces.state * len(period) + level))
    step = max(1, _CELLS // (len(period.case.components.id) + len(period.case.buses)))
    parts = np.split(first, range(step, len(first), step))
    return Spans.joined(
        [Spans.at_own_load(evaluator.evaluate(timeline.states_in(pieces.take(part)))) for part in parts]
    ).take(repeat_of)


def shedding_pieces(timeline: Timeline, evaluator: WithCutLoads, *, by_hour: bool) -> tuple[Pieces, Spans]:
    """With those that no solver settled."""
    found, spans = [], []
    for pieces in _suspects(timeline, evaluator, by_hour or timeline.is_hourly):
        every = evaluated(timeline, evaluator, pieces)
        notable = np.flatnonzero((every.total_mw > 0) | every.failed)
        found.append(pieces.take(notable))
        spans.append(every.take(notable))
    return Pieces.joined(found), Spans.joined(spans)


def _suspects(timeline: Timeline, evaluator: WithCutLoads, by_hour: bool) -> Iterator[Pieces]:
    period, every = timeline.period, np.arange(len(timeline.state))
    if period.is_uniform and timeline.is_hourly:
        highest = _highest_levels(timeline)
        safe = _safe_levels(timeline, evaluator, highest)
        pieces = timeline.pieces(np.flatnonzero(highest > safe[timeline.state]), by_hour=True)
        yield pieces.take(period.factor[pieces.row, 0] > safe[pieces.state])
        return
    in_dc = isinstance(evaluator.network, FastDc)
    usual = (
        hourly_dispatch(period, in_dc) if timeline.is_hourly and (in_dc or not evaluator.traits.sees_branches) else None
    )
    serves = usual.for_states(timeline.states) if usual else None
    for segments in np.array_split(every, int(timeline.edges[-1] * (by_hour or 0.05)) // 2**18 + 1):
        pieces = timeline.pieces(segments, by_hour=by_hour)
        yield pieces.take(~serves(pieces.state, pieces.row)) if serves else pieces


@lru_cache(maxsize=2)
def _highest_ahead(period: Period) -> Floats:
    """By power of two and by row: the highest level in that many rows from there."""
    table = [period.factor[:, 0]]
    while 2 ** len(table) <= min(len(period), 2**14):
        table.append(np.maximum(table[-1], np.roll(table[-1], -(2 ** (len(table) - 1)))))
    return np.array(table)


def _highest_levels(timeline: Timeline) -> Floats:
    """By segment."""
    table, start = _highest_ahead(timeline.period), timeline.edges[:-1]
    year = np.repeat(np.arange(len(timeline.first_row)), np.diff(np.searchsorted(timeline.edges, timeline.year_edges)))
    row = timeline.row_at(start, year)
    count = (np.ceil(timeline.edges[1:]) - np.floor(start)).astype(np.int64)
    power = np.frexp(count)[1] - 1
    within = np.minimum(power, len(table) - 1)
    place = within * table.shape[1] + row
    highest = np.maximum(table.ravel()[place], table.ravel()[place + count - (1 << within)])
    return np.where(power > within, table.max(), highest)


def _safe_levels(timeline: Timeline, evaluator: Evaluator, highest: Floats) -> Floats:
    """By state: a level up to which it sheds nothing. The levels that shed nothing usually form an interval."""
    period, case = timeline.period, timeline.period.case
    states, needed = period.steady(timeline.states), np.zeros(len(timeline.picks))
    np.maximum.at(needed, timeline.state, highest)
    bound = states.available @ case.generators.pmax_mw / max(case.loads.pd_mw.sum(), 1e-9)
    safe = np.full(len(needed), -1.0)
    left = np.arange(len(needed))
    step = max(1, _CELLS // (len(case.components.id) + len(case.buses)))

    def is_sound(rows: np.ndarray, level: Floats) -> np.ndarray:
        outcomes = (
            evaluator.evaluate(states.take(rows[part]).at_scale(level[part]))
            for part in np.split(np.arange(len(rows)), range(step, len(rows), step))
        )
        return np.concatenate([~(one.shed_mw.any(axis=1) | one.failed | one.de_energised) for one in outcomes])

    if evaluator.traits.patchy:
        return safe
    if evaluator.traits.light_load_can_harm:
        left = left[is_sound(left, np.full(len(left), period.levels.scale[0]))]
    for share in _LADDER:
        level = np.minimum(needed[left] * (share / _LADDER[0]), bound[left] * share)
        sound = is_sound(left, level)
        safe[left[sound]], left = level[sound], left[~sound]
    return safe
