"""Planned maintenance, placed in the year so as to level the risk.

The risk of a shortage on a copper plate is taken to grow exponentially with the load. A unit on maintenance then
multiplies its weeks' risk by a factor of its own, which is the idea behind Garver's effective load carrying capability.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy
from scipy.special import expit, logit

from adequa.model.arrays import Floats, Ints, in_slices
from adequa.model.calendar import weather_years
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_WEEK
from adequa.model.errors import some
from adequa.model.period import Period
from adequa.model.states import StateBatch
from adequa.model.time_tables import Maintenance

_MOST_SWEEPS = 50
# Where nothing fails, the risk is taken to grow e-fold with this share of the peak load.
_SLOPE_WITHOUT_OUTAGES = 0.01


def scheduled(case: Case) -> Case:
    """The case with each unit's maintenance_weeks turned into a row of the maintenance table. The case must have only
    what is in service."""
    units = case.generators
    if not len(due := np.flatnonzero(units.maintenance_weeks)):
        return case
    period = Period.of_hours(case)
    margin_mw = _margin_mw(period)
    per_mw = _risk_growth_per_mw(period, float(margin_mw.min()))
    weeks = units.maintenance_weeks[due]
    first_week = _levelled(_weekly_log_risk(period, -per_mw * margin_mw), _log_factors(period, per_mw)[due], weeks)
    rows = [
        {
            "id": f"scheduled:{units.id[unit]}",
            "component": case.components.name[unit],
            "first_hour": first * HOURS_PER_WEEK + 1,
            "hours": length * HOURS_PER_WEEK,
        }
        for unit, first, length in zip(due, first_week, weeks, strict=True)
    ]
    return replace(
        case,
        generators=replace(units, maintenance_weeks=np.zeros(len(units), dtype=np.int64)),
        maintenance=Maintenance.from_rows([*case.maintenance.rows(), *rows]).sorted(),
    )


def assumptions(case: Case) -> Iterator[str]:
    units = case.generators
    if units.maintenance_weeks.any():
        yield (
            "A study schedules maintenance_weeks to level the risk on a copper plate, whatever that does to the "
            f"network. Tables and equivalents leave them out: {some(units.id[units.maintenance_weeks > 0])}."
        )


def _margin_mw(period: Period) -> Floats:
    """By row: the capacity beyond the load, after series and fixed maintenance, with no forced outage."""
    case = period.case
    parts = (period.at(StateBatch.intact(case, len(rows)), rows) for rows in in_slices(len(period), case.width))
    return np.concatenate([states.available @ case.generators.pmax_mw for states in parts]) - period.total_mw


def _mean_capacity_mw(period: Period) -> Floats:
    """Each unit's capacity, averaged over its hourly series."""
    varying, table = period.hourly_availability
    capacity_mw = period.case.generators.pmax_mw.copy()
    capacity_mw[varying] *= period.share @ table[period.hour]
    return capacity_mw


def _risk_growth_per_mw(period: Period, least_margin_mw: float) -> float:
    """The slope of the logarithm of the risk at the tightest hour: the exponential tilt under which the mean capacity
    on forced outage equals the margin."""
    units = period.case.generators
    chance = period.case.components.unavailability[: len(units)]
    capacity_mw = _mean_capacity_mw(period)
    fails = (chance > 0) & (capacity_mw > 0)
    if not fails.any():
        return 1 / max(_SLOPE_WITHOUT_OUTAGES * period.peak_mw, 1e-3)
    chance = chance[fails]
    capacity_mw = capacity_mw[fails]
    size_mw = capacity_mw / units.units[fails]
    mean_mw = chance @ capacity_mw
    deviation_mw = np.sqrt((chance * (1 - chance) * size_mw) @ capacity_mw)
    # The tilt exists only between the mean and the whole, and is of use only in the tail.
    out_mw = min(max(least_margin_mw, mean_mw + deviation_mw), (mean_mw + capacity_mw.sum()) / 2)

    def excess_mw(per_mw: float) -> float:
        return float(expit(logit(chance) + per_mw * size_mw) @ capacity_mw - out_mw)

    return float(scipy.optimize.brentq(excess_mw, 0, 100 / size_mw.min(), maxiter=500))


def _log_factors(period: Period, per_mw: float) -> Floats:
    """By unit: the logarithm of what its absence, with its followers', multiplies the risk by."""
    case = period.case
    count = len(case.generators)
    capacity_mw = _mean_capacity_mw(period)
    follower, leader = case.followers
    is_unit = follower < count
    np.add.at(capacity_mw, leader[is_unit], capacity_mw[follower[is_unit]])
    chance = case.components.unavailability[:count]
    return -np.log(np.maximum(chance + (1 - chance) * np.exp(-per_mw * capacity_mw), 1e-300))


def _weekly_log_risk(period: Period, hourly: Floats) -> Floats:
    """Sum the risk within each week, from and to logarithms. Only the whole weeks that every weather year has are
    counted."""
    assert period.slot is not None
    weeks = int(weather_years(period.case)[1].min()) // HOURS_PER_WEEK
    week = period.calendar.hour_of_year(period.slot) // HOURS_PER_WEEK
    inside = week < weeks
    weekly = np.full(weeks, -np.inf)
    np.logaddexp.at(weekly, week[inside], (hourly + np.log(period.share))[inside])
    return weekly


def _levelled(log_risk: Floats, log_factor: Floats, weeks: Ints) -> Ints:
    """Choose each unit's first week, counted from 0, by coordinate descent. The units are placed where they add the
    least risk, starting with the largest effect times duration. Each in turn then moves to its best place, until none
    can do better."""
    log_risk = log_risk.copy()
    first = np.full(len(weeks), -1)
    heaviest_first = np.argsort(-log_factor * weeks, kind="stable")
    for _ in range(_MOST_SWEEPS):
        before = first.copy()
        for unit in heaviest_first:
            if first[unit] >= 0:
                log_risk[first[unit] : first[unit] + weeks[unit]] -= log_factor[unit]
            by_start = np.logaddexp.reduce(np.lib.stride_tricks.sliding_window_view(log_risk, weeks[unit]), axis=1)
            # The earliest of those that tie, whatever the rounding.
            first[unit] = np.argmax(by_start <= by_start.min() + 1e-9)
            log_risk[first[unit] : first[unit] + weeks[unit]] += log_factor[unit]
        if (first == before).all():
            break
    return first
