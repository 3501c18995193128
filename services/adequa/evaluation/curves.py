"""A state's shedding at every load level, from a few evaluations.

Where one factor scales all loads, the levels that shed nothing form an interval, and shedding is
piecewise linear in the factor at every bus. So each state is evaluated at the lowest and highest
level, and a gap between two evaluated levels is split until it holds no further level, or sheds
nothing at either end, or continues its neighbour's straight line with the same buses losing load.
"""

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, ragged_range
from adequa.model.case import Case
from adequa.model.outcome import LOSS_MW, NOISE_MW, Evaluator
from adequa.model.spans import OWN_LOAD, Levels, Spans, span_stops
from adequa.model.states import StateBatch

# A round of evaluation has a fixed cost per topology, so a gap is cut in many parts, not two.
_PARTS = 6
# Bounds the matrices of one evaluation, as entries.
_CELLS = 2**21


def trace(case: Case, evaluator: Evaluator, states: StateBatch, levels: Levels) -> Spans:
    """Each state's shedding over `levels`, which multiply its own load."""
    if levels is OWN_LOAD or not len(states):
        return Spans.at_own_load(evaluator.evaluate(states))

    # A point is a state and a level, keyed so that sorting puts each state's levels in order.
    count = len(levels)
    key = np.zeros(0, dtype=np.int64)
    shed_mw, failed, solves = np.zeros((0, len(case.loads))), np.zeros(0, dtype=bool), 0
    finished = []
    new = np.unique(np.arange(len(states))[:, None] * count + [0, count - 1])
    step = max(1, _CELLS // (len(case.components.id) + len(case.buses)))
    while len(new):
        outcomes = [
            evaluator.evaluate(_at_levels(states, levels, part))
            for part in np.split(new, range(step, len(new), step))
        ]
        solves += sum(int(outcome.solved.sum()) for outcome in outcomes)
        key = np.concatenate([key, new])
        order = np.argsort(key, kind="stable")
        key = key[order]
        shed_mw = np.concatenate([shed_mw, *(outcome.shed_mw for outcome in outcomes)])[order]
        failed = np.concatenate([failed, *(outcome.failed for outcome in outcomes)])[order]
        open_gaps = np.flatnonzero(_unsettled(case, levels, key, shed_mw, failed))
        new = _split(key[open_gaps], key[open_gaps + 1])
        going = np.isin(key // count, new // count)
        finished.append((key[~going], shed_mw[~going], failed[~going]))
        key, shed_mw, failed = key[going], shed_mw[going], failed[going]

    key, shed_mw, failed = map(np.concatenate, zip(*finished, strict=True))
    order = np.argsort(key, kind="stable")
    return _spans(levels, key[order], shed_mw[order], failed[order], solves)


def _at_levels(states: StateBatch, levels: Levels, key: Ints) -> StateBatch:
    state, level = np.divmod(key, len(levels))
    return states.take(state).at_scale(states.load_scale[state] * levels.scale[level])


def _unsettled(case: Case, levels: Levels, key: Ints, shed_mw: Floats, failed: Flags) -> Flags:
    """For each pair of neighbouring points, whether the levels between them are still unknown."""
    state, level = np.divmod(key, len(levels))
    total_mw = shed_mw.sum(axis=1)
    is_gap = state[1:] == state[:-1]
    known = is_gap & ~failed[1:] & ~failed[:-1]
    quiet = known & (total_mw[1:] == 0) & (total_mw[:-1] == 0)
    # Between two failures nothing is learned by trying more levels; they all count as failed.
    unsettled = is_gap & (np.diff(level) > 1) & ~quiet & ~(failed[1:] & failed[:-1])

    gap = np.flatnonzero(unsettled & known)
    loses = np.column_stack([total_mw, shed_mw @ case.load_shares]) > LOSS_MW
    gap = gap[(loses[gap] == loses[gap + 1]).all(axis=1)]
    width = np.where(is_gap, np.diff(levels.scale[level]), 1)

    def slope(gaps: Ints) -> Floats:
        return (shed_mw[gaps + 1] - shed_mw[gaps]) / width[gaps, None]

    for side in (-1, 1):
        own = gap[np.pad(known, 1)[gap + side + 1]]
        drift_mw = np.abs(slope(own) - slope(own + side)).max(axis=1, initial=0) * width[own]
        unsettled[own[drift_mw < NOISE_MW]] = False
    return unsettled


def _split(low: Ints, high: Ints) -> Ints:
    parts = np.minimum(high - low, _PARTS)
    gap, cut = ragged_range(parts - 1)
    return low[gap] + (high - low)[gap] * (cut + 1) // parts[gap]


def _spans(levels: Levels, key: Ints, shed_mw: Floats, failed: Flags, solves: int) -> Spans:
    """Each point stands for the levels up to the next point, at their mean."""
    state, start = np.divmod(key, len(levels))
    stop = span_stops(state, start, len(levels))
    wide = np.flatnonzero(stop - start > 1)
    low, high = levels.scale[start[wide]], levels.scale[stop[wide]]
    along = (levels.mean_scale(start[wide], stop[wide]) - low) / (high - low)
    shed_mw[wide] += along[:, None] * (shed_mw[wide + 1] - shed_mw[wide])
    return Spans(levels, state, start, shed_mw, failed, solves)
