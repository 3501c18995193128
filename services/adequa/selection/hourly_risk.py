"""What can be said of every hour's risk of loss of load without trying that hour in many outage states.

A few thousand trials leave most days with no loss seen, or with only the losses that the trials were tilted towards.
These figures stand in there. All are by the scopes and then the areas.
"""

import numpy as np
from scipy.optimize import isotonic_regression

from adequa.evaluation.critical_outages import critical_outages
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Flags, Floats, in_slices
from adequa.model.loss_rule import LossRule, by_scope_mw
from adequa.model.outage_states import OutageStates
from adequa.model.spans import Spans

# Two loads are near each other if they are within this share of the load's whole range.
_NEAR_SHARE = 0.15


def shed_by_column_mw(system: StudiedSystem, spans: Spans) -> Floats:
    by_area_mw = (spans.shed_mw @ LossRule.of(system.case).load_areas).toarray()
    return np.hstack([by_scope_mw(spans.total_mw, spans.causes_mw), by_area_mw])


def sheds_with_nothing_out(system: StudiedSystem) -> Flags:
    """By row of the period."""
    period = system.period
    evaluator = new_evaluator(system)
    intact = OutageStates.of(system.outages, [()])
    found = []
    for rows in in_slices(len(period), system.case.size):
        states = intact.take(np.zeros(len(rows), dtype=np.int64)).in_rows(rows)
        found.append(shed_by_column_mw(system, evaluator.shedding(period, states)) > system.event_threshold_mw)
    return np.vstack(found)


def risk_of_critical_outages(system: StudiedSystem) -> Floats | None:
    """By row of the period: the probability of the smallest sets of outages that shed load there. It is None if no set
    was found. Each set's table gives the rows in which it sheds, in order of the loads that it harms."""
    if (critical := critical_outages(system)) is None:
        return None
    sheds = shed_by_column_mw(system, critical.added) > system.event_threshold_mw
    point, column = np.nonzero(sheds)
    last_place = np.full((len(critical.sets), sheds.shape[1]), -1)
    np.maximum.at(last_place, (critical.point_set[point], column), critical.point_place[point])
    risk = np.zeros((len(system.period), sheds.shape[1]))
    for mix, rows in enumerate(critical.orders.row):
        own, column = np.nonzero((critical.mix == mix)[:, None] & (last_place >= 0))
        ending_at = np.zeros(risk.shape)
        np.add.at(ending_at, (last_place[own, column], column), critical.sets.probability[own])
        risk[rows] += np.cumsum(ending_at[::-1], axis=0)[::-1]
    return np.minimum(risk, 1)


def risk_at_like_loads(risk: Floats, samples: Floats, loads_mw: Floats) -> Floats:
    """Pools one column's trials over all the days. Its risk is fitted as a rising function of each of some loads, such
    as the system's and each area's, and an hour takes the highest of those fits.

    `risk` and `samples` are by hour, and `loads_mw` is hours by loads.
    """
    fitted = np.zeros(len(risk))
    if not risk.any():
        return fitted
    for load_mw in loads_mw.T:
        levels_mw, level = np.unique(load_mw, return_inverse=True)
        weight = np.bincount(level, samples) + 1e-9
        rising = isotonic_regression(np.bincount(level, samples * risk) / weight, weights=weight).x
        # The fit is 0 below the lowest load at which a loss happened to be seen, but the risk seldom ends there.
        lowest = np.argmax(rising > 0)
        is_just_below = levels_mw >= levels_mw[lowest] - _NEAR_SHARE * np.ptp(levels_mw)
        rising = np.maximum(rising, is_just_below * rising[lowest] / 2)
        fitted = np.maximum(fitted, rising[level])
    return fitted
