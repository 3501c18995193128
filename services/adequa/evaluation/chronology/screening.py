"""The pieces of a timeline that shed load with storage idle. Most are proved sound without being evaluated.

A segment is a stretch of time in which nothing fails or is repaired, and a piece is the part of a segment in one row of
the period. A state is sound if it sheds nothing. A level is the factor that scales all loads.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from adequa.evaluation.evaluator import Evaluator, Traits
from adequa.model.arrays import Flags, Floats, Ints, distinct_keys, in_slices, random_words
from adequa.model.period import Period
from adequa.model.spans import Spans
from adequa.model.states import StateBatch
from adequa.model.timeline import Pieces, Timeline
from adequa.model.tuning import CACHED_CELLS

# To find a level at which a state is sound, loads of at most these shares of its capacity are tried in turn.
_TRIAL_SHARES = (0.96, 0.85, 0.7)
# A piece on a copper plate is evaluated unless its margin is at least this.
_MARGIN_ROUNDING_MW = 1e-3


def shedding_pieces(timeline: Timeline, evaluator: Evaluator, *, by_hour: bool) -> tuple[Pieces, Spans]:
    """The pieces that shed load or that no solver could settle, in order of time, and what each sheds.

    Of the pieces that no bound proves sound, the worst of each run of neighbours are evaluated first. The rest of a run
    are evaluated only if one of those sheds, fails or de-energises a bus.
    """
    found = []
    spans = []
    for pieces in _unproved(timeline, evaluator, by_hour or timeline.is_hourly):
        is_implied, run = _implied_by_a_neighbour(timeline, pieces, evaluator.traits)
        worst = np.flatnonzero(~is_implied)
        of_worst = _evaluated(timeline, evaluator, pieces.take(worst))
        in_doubt = np.flatnonzero(
            is_implied & np.isin(run, run[worst[_sheds_or_failed(of_worst) | of_worst.de_energised]])
        )
        every = Spans.joined([of_worst, _evaluated(timeline, evaluator, pieces.take(in_doubt))])
        place = np.append(worst, in_doubt)
        kept = np.flatnonzero(_sheds_or_failed(every))
        kept = kept[np.argsort(place[kept])]
        found.append(pieces.take(place[kept]))
        spans.append(every.take(kept))
    return Pieces.joined(found), Spans.joined(spans)


def _sheds_or_failed(spans: Spans) -> Flags:
    return (spans.total_mw > 0) | spans.failed


def _implied_by_a_neighbour(timeline: Timeline, pieces: Pieces, traits: Traits) -> tuple[Flags, Ints]:
    """Find the pieces whose neighbour has the same loads and more units out. Such a piece is sound if that neighbour
    is. Returns, by piece, whether it has such a neighbour, and the number of the run of pieces that are linked in this
    way."""
    edge = pieces.segment[1:]
    is_linked = (np.diff(pieces.segment) == 1) & (np.diff(pieces.row) == 0) & (not traits.units_can_harm)
    units_fail, units_return = timeline.edges_of_units_alone
    next_is_worse = is_linked & units_fail[edge]
    last_is_worse = is_linked & units_return[edge]
    is_implied = np.append(next_is_worse, False) | np.append(False, last_is_worse)
    run = np.cumsum(np.append(False, ~(next_is_worse | last_is_worse)))
    return is_implied[: len(pieces)], run[: len(pieces)]


def _evaluated(timeline: Timeline, evaluator: Evaluator, pieces: Pieces) -> Spans:
    """Evaluate the pieces, in order of time, and return a span for each. Those with the same state and the same loads
    are evaluated once."""
    period = timeline.period
    level = np.searchsorted(period.levels.scale, period.factor[pieces.row, 0]) if period.is_uniform else pieces.row
    first, repeat_of = distinct_keys(timeline.keys[pieces.segment] + random_words(level, salt=1))
    order = np.argsort(first)
    states = timeline.states_in(pieces.segment[first[order]], pieces.row[first[order]])
    place = np.empty(len(order), dtype=np.int64)
    place[order] = np.arange(len(order))
    return evaluator.shedding(period, states).take(place[repeat_of])


def _unproved(timeline: Timeline, evaluator: Evaluator, by_hour: bool) -> Iterator[Pieces]:
    """Yield, in batches, the pieces that cannot be proved sound by a safe level for their state or, on a copper plate,
    by their capacity margin."""
    period = timeline.period
    if period.is_uniform and timeline.is_hourly:
        highest = _highest_levels(timeline)
        safe = _safe_levels(timeline, evaluator, highest)
        pieces = timeline.pieces(np.flatnonzero(highest > safe), by_hour=True)
        yield pieces.take(period.factor[pieces.row, 0] > safe[pieces.segment])
        return
    lost_mw = timeline.total(_most_lost_mw(timeline))
    # The tables of a slice list each piece's outages.
    pieces_a_segment = 1 + by_hour * timeline.edges[-1] / timeline.segments
    width = pieces_a_segment * (1 + timeline.outages.probability.sum() * evaluator.traits.sees_branches)
    for segments in in_slices(timeline.segments, int(width), CACHED_CELLS):
        pieces = timeline.pieces(segments, by_hour=by_hour)
        if not (evaluator.traits.sees_branches or evaluator.traits.sheds_for_price):
            pieces = pieces.take(lost_mw[pieces.segment] > _margins_mw(period)[pieces.row] - _MARGIN_ROUNDING_MW)
        yield pieces


def _most_lost_mw(timeline: Timeline) -> Floats:
    """An upper bound on what each event takes from the margin of a copper plate. An event that cuts a load off is given
    more than any margin, so that its pieces are always evaluated."""
    outages = timeline.outages
    case = outages.case
    cuts_load = np.bincount(outages.effect_event, outages.effect_element >= len(case.components.id), len(outages)) > 0
    every_margin_mw = max(_margins_mw(timeline.period).max(), 0) + 1
    return outages.lost_mw(case.generators.pmax_mw * ~case.generators.stores) + every_margin_mw * cuts_load


@lru_cache(maxsize=2)
def _margins_mw(period: Period) -> Floats:
    """By row: the capacity beyond the load, with no forced outage."""
    case = period.case
    parts = (period.at(StateBatch.intact(case, len(rows)), rows) for rows in in_slices(len(period), case.width))
    return np.concatenate([states.available @ case.generators.pmax_mw for states in parts]) - period.total_mw


@lru_cache(maxsize=2)
def _highest_ahead(period: Period) -> Floats:
    """A sparse table for range maxima: entry [k, row] is the highest level in the 2^k rows from `row` on."""
    table = [period.factor[:, 0]]
    while 2 ** len(table) <= min(len(period), 2**14):
        table.append(np.maximum(table[-1], np.roll(table[-1], -(2 ** (len(table) - 1)))))
    return np.array(table)


def _highest_levels(timeline: Timeline) -> Floats:
    """The highest level in each segment, from two overlapping entries of the sparse table. A segment too long for the
    table gets the highest of all."""
    table = _highest_ahead(timeline.period)
    start = timeline.edges[:-1]
    year = np.repeat(np.arange(len(timeline.first_row)), np.diff(np.searchsorted(timeline.edges, timeline.year_edges)))
    row = timeline.row_at(start, year)
    count = (np.ceil(timeline.edges[1:]) - np.floor(start)).astype(np.int64)
    power = np.frexp(count)[1] - 1
    within = np.minimum(power, len(table) - 1)
    place = within * table.shape[1] + row
    highest = np.maximum(table.ravel()[place], table.ravel()[place + count - (1 << within)])
    return np.where(power > within, table.max(), highest)


def _safe_levels(timeline: Timeline, evaluator: Evaluator, highest: Floats) -> Floats:
    """For each segment, a level up to which its state sheds nothing, or −1 if none is found. This relies on a state's
    sound levels forming an interval, so it is not tried for a model in which they may not."""
    period = timeline.period
    case = period.case
    first, state_of = distinct_keys(timeline.keys)
    safe = np.full(len(first), -1.0)
    if evaluator.traits.sheds_between_sound_levels:
        return safe[state_of]
    needed = np.zeros(len(first))
    np.maximum.at(needed, state_of, highest)
    capacity_mw = period.available(first[:1] * 0)[0] * case.generators.pmax_mw
    left_mw = capacity_mw.sum() - timeline.total(timeline.outages.lost_mw(capacity_mw))[first]
    level_of_capacity = left_mw / max(case.loads.pd_mw.sum(), 1e-9)
    rows_by_level = np.argsort(period.factor[:, 0], kind="stable")
    levels = period.factor[rows_by_level, 0]

    def is_sound(states: Ints, place: Ints) -> Flags:
        parts = in_slices(len(states), int(1 + timeline.outages.probability.sum()), CACHED_CELLS)
        tried = (timeline.states_in(first[states[part]], rows_by_level[place[part]]) for part in parts)
        spans = Spans.joined([evaluator.shedding(period, some) for some in tried])
        return ~(_sheds_or_failed(spans) | spans.de_energised)

    left = np.arange(len(first))
    if evaluator.traits.light_load_can_harm:
        left = left[is_sound(left, np.zeros(len(left), dtype=np.int64))]
    for share in _TRIAL_SHARES:
        wanted = np.minimum(needed[left] * (share / _TRIAL_SHARES[0]), level_of_capacity[left] * share)
        place = np.maximum(np.searchsorted(levels, wanted, side="right") - 1, 0)
        sound = is_sound(left, place)
        safe[left[sound]] = levels[place[sound]]
        left = left[~sound]
    return safe[state_of]
