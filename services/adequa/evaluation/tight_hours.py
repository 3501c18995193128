"""The tight hours: those in which the network comes closest to shedding load.

Where loads and units have series of their own, those need not be the hours of the highest net load: a pocket runs short
when its own wind drops. So hours are tried with every unit derated alike, and ranked by how little that takes. The
ranking only guides the sampler, and need not be exact.
"""

from dataclasses import replace

import numpy as np

from adequa.evaluation.evaluator import Evaluator
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Flags, Floats, Ints, in_slices
from adequa.model.event_sets import EventSets
from adequa.model.outage_states import OutageStates
from adequa.model.outcome import LOSS_MW
from adequa.model.period import Period

# What is left of each unit that has no series.
_LADDER = (0.8, 0.84, 0.87, 0.9, 0.92, 0.94, 0.96, 0.98, 1.0)
# The hours that are tried, times the system's size. That is 4,000 hours of texas2000, in under a second.
_MOST_CELLS = 2e7
_MOST_TRIED = 20_000
_MOST_RANKED = 1000
_PROBES = 32
# Outages are tried at this step, in the hours of these ranks.
_STRESS = 0.92
_STRESSED_RANKS = (3, 15, 60)


def tight_rows(system: StudiedSystem) -> Ints:
    """Returns the rows of the period that shed load under some derating, the tightest first."""
    period = system.period
    if period.is_uniform:
        return np.zeros(0, dtype=np.int64)
    evaluator = new_evaluator(system)

    def sheds(rows: Ints, share: float) -> Flags:
        return _shed_mw(evaluator, period, _intact(system, rows), share) > LOSS_MW

    heaviest_first = np.argsort(-period.net_load_mw(period.units_with_series), kind="stable")
    tried = heaviest_first[: int(min(_MOST_CELLS / system.case.size, _MOST_TRIED))]
    probes = tried[:: max(len(tried) // _PROBES, 1)]
    steps_passed = np.zeros(len(period), dtype=np.int64)
    left = tried
    for share in _LADDER:
        # A step at which most hours shed would take long, and tell them little apart.
        if len(left) > _MOST_RANKED and sheds(probes, share).mean() > 0.25:
            continue
        left = left[sheds(left, share)]
        steps_passed[left] += 1
        if not len(left):
            break
    tight = tried[steps_passed[tried] > 0]
    return tight[np.argsort(-steps_passed[tight], kind="stable")][:_MOST_RANKED]


def added_under_stress_mw(system: StudiedSystem, sets: EventSets, tight: Ints) -> Floats:
    """By set: the mean of what it adds to the shedding in some tight hours, with the units derated. A line's outage can
    cost little by itself, and much once the units behind it begin to fail."""
    period = system.period
    evaluator = new_evaluator(system)
    rows = tight[np.minimum(_STRESSED_RANKS, len(tight) - 1)]
    with_sets = sets.as_states(np.repeat(np.arange(len(sets)), len(rows))).in_rows(np.tile(rows, len(sets)))
    after_mw = _shed_mw(evaluator, period, with_sets, _STRESS).reshape(len(sets), len(rows))
    before_mw = _shed_mw(evaluator, period, _intact(system, rows), _STRESS)
    return np.maximum(after_mw - before_mw, 0).mean(axis=1)


def _intact(system: StudiedSystem, rows: Ints) -> OutageStates:
    return OutageStates.of(system.outages, [()] * len(rows)).in_rows(rows)


def _shed_mw(evaluator: Evaluator, period: Period, states: OutageStates, share: float) -> Floats:
    left = np.where(period.case.generators.series == "", share, 1)
    found = []
    for part in in_slices(len(states), period.case.width):
        conditions = period.conditions(states.take(part))
        outcome = evaluator.evaluate(replace(conditions, available=conditions.available * left))
        found.append(outcome.shed_mw.sum(axis=1))
    return np.concatenate(found)
