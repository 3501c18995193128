"""The hours in which the network comes closest to shedding load.

Where loads and units have series of their own, those need not be the hours of the highest net load: a pocket runs short
when its own wind drops. So hours are tried with every unit derated alike, and ranked by how little that takes. The
ranking only guides the sampler, and need not be exact.
"""

from dataclasses import replace

import numpy as np

from adequa.evaluation.evaluator import Evaluator
from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Flags, Ints, in_slices
from adequa.model.outcome import LOSS_MW
from adequa.model.period import Period
from adequa.model.states import StateBatch

# What is left of each unit that has no series.
_LADDER = (0.8, 0.84, 0.87, 0.9, 0.92, 0.94, 0.96, 0.98, 1.0)
# The hours that are tried, times the system's size. That is 4,000 hours of texas2000, in under a second.
_MOST_CELLS = 2e7
_MOST_TRIED = 20_000
_MOST_RANKED = 1000
_PROBES = 32


def harsh_rows(system: StudiedSystem) -> Ints:
    """Some rows of the period, the harshest first."""
    period = system.period
    if period.is_uniform:
        return np.zeros(0, dtype=np.int64)
    evaluator = system.new_evaluator()
    heaviest_first = np.argsort(-period.net_load_mw(period.units_with_series), kind="stable")
    tried = heaviest_first[: int(min(_MOST_CELLS / system.case.size, _MOST_TRIED))]
    probes = tried[:: max(len(tried) // _PROBES, 1)]
    steps_passed = np.zeros(len(period), dtype=np.int64)
    left = tried
    for share in _LADDER:
        # A step at which most hours shed would take long, and tell them little apart.
        if len(left) > _MOST_RANKED and _sheds(evaluator, period, probes, share).mean() > 0.25:
            continue
        left = left[_sheds(evaluator, period, left, share)]
        steps_passed[left] += 1
        if not len(left):
            break
    harsh = tried[steps_passed[tried] > 0]
    return harsh[np.argsort(-steps_passed[harsh], kind="stable")][:_MOST_RANKED]


def _sheds(evaluator: Evaluator, period: Period, rows: Ints, share: float) -> Flags:
    case = period.case
    left = np.where(case.generators.series == "", share, 1)
    found = []
    for part in in_slices(len(rows), case.width):
        states = period.at(StateBatch.intact(case, len(part)), rows[part])
        outcome = evaluator.evaluate(replace(states, available=states.available * left))
        found.append(outcome.shed_mw.sum(axis=1) > LOSS_MW)
    return np.concatenate(found)
