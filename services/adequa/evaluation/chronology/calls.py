"""Demand response's limits on calls and hours, and the energy that it pays back.

Hours are the clock's: one counts in full if the programme gives anything in it. A call is an unbroken run of them.
"""

import numpy as np

from adequa.evaluation.chronology.store_dispatch import TOLERANCE_MW
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.columns import given
from adequa.model.tables import Generators

_HOURS_A_DAY = 24
_SETTLED_MWH = 1e-6


class CallLedger:
    """What each programme has used and owes, in tables of walkers by stores. `hour` counts from the year's start."""

    def __init__(self, units: Generators, walkers: int) -> None:
        self._units = units
        shape = (walkers, len(units))
        self._last_hour = np.full(shape, -np.inf)
        self._day_of_last_call = np.full(shape, -1.0)
        self._hours_of_call = np.zeros(shape)
        self._hours_of_year = np.zeros(shape)
        self._calls_of_day = np.zeros(shape)
        self._calls_of_year = np.zeros(shape)
        self._owed_mwh = np.zeros(shape)

    def owes(self, walker: Ints) -> Flags:
        return self._owed_mwh[walker] > _SETTLED_MWH

    def payback_mw(self, walker: Ints, hours: Floats) -> Floats:
        """The most that each would take back over so many hours."""
        return np.minimum(self._units.payback_mw, self._owed_mwh[walker] / hours)

    def may_give(self, walker: Ints, hour: Floats) -> Flags:
        units = self._units
        since_h = hour - self._last_hour[walker]
        has_hours = self._hours_of_year[walker] < given(units.max_h_per_yr, np.inf)
        may_go_on = self._hours_of_call[walker] < given(units.max_h_per_call, np.inf)
        may_start = self._calls_of_year[walker] < given(units.max_calls_per_yr, np.inf)
        may_start &= self._calls_today(walker, hour) < given(units.max_calls_per_day, np.inf)
        may_start &= ~self.owes(walker)
        return (since_h == 0) | (has_hours & np.where(since_h == 1, may_go_on, may_start))

    def record(self, walker: Ints, hour: Floats, hours: Floats, output_mw: Floats) -> None:
        """`output_mw` is negative while a programme pays back."""
        gives = output_mw > TOLERANCE_MW
        since_h = hour - self._last_hour[walker]
        starts = gives & (since_h > 1)
        is_new_hour = gives & (since_h > 0)
        self._calls_of_day[walker] = np.where(starts, self._calls_today(walker, hour) + 1, self._calls_of_day[walker])
        self._day_of_last_call[walker] = np.where(starts, hour // _HOURS_A_DAY, self._day_of_last_call[walker])
        self._calls_of_year[walker] += starts
        self._hours_of_call[walker] = np.where(starts, 0, self._hours_of_call[walker]) + is_new_hour
        self._hours_of_year[walker] += is_new_hour
        self._last_hour[walker] = np.where(gives, hour, self._last_hour[walker])
        deferred_mwh = output_mw * hours * np.where(output_mw > 0, self._units.payback_share, 1)
        self._owed_mwh[walker] = np.maximum(self._owed_mwh[walker] + deferred_mwh, 0)

    def _calls_today(self, walker: Ints, hour: Floats) -> Floats:
        return np.where(self._day_of_last_call[walker] == hour // _HOURS_A_DAY, self._calls_of_day[walker], 0)
