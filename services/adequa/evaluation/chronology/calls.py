"""Demand response's limits on calls and hours, and the energy that it pays back.

Hours are the clock's: one counts in full if the programme gives anything in it. A call is an unbroken run of them.
"""

import numpy as np

from adequa.evaluation.chronology.store_dispatch import TOLERANCE_MW
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.columns import given
from adequa.model.tables import Generators

_SETTLED_MWH = 1e-6


class CallLedger:
    """What each programme has used and owes, in tables of episodes by stores (see `storage.py`). `hour` and `day` count
    from the year's start."""

    def __init__(self, units: Generators, episodes: int) -> None:
        self._units = units
        shape = (episodes, len(units))
        self._last_hour = np.full(shape, -np.inf)
        self._day_of_last_call = np.full(shape, -1.0)
        self._hours_of_call = np.zeros(shape)
        self._hours_of_year = np.zeros(shape)
        self._calls_of_day = np.zeros(shape)
        self._calls_of_year = np.zeros(shape)
        self._owed_mwh = np.zeros(shape)

    def owes(self, episode: Ints) -> Flags:
        return self._owed_mwh[episode] > _SETTLED_MWH

    def payback_mw(self, episode: Ints, hours: Floats) -> Floats:
        """The most that each would take back over so many hours."""
        return np.minimum(self._units.payback_mw, self._owed_mwh[episode] / hours)

    def may_give(self, episode: Ints, hour: Floats, day: Ints) -> Flags:
        """Whether each programme may give in this hour: it already has, or its limits let it go on with the last hour's
        call or start a new one. None starts while it owes a payback."""
        units = self._units
        since_h = hour - self._last_hour[episode]
        has_hours = self._hours_of_year[episode] < given(units.max_h_per_yr, np.inf)
        may_go_on = self._hours_of_call[episode] < given(units.max_h_per_call, np.inf)
        may_start = self._calls_of_year[episode] < given(units.max_calls_per_yr, np.inf)
        may_start &= self._calls_today(episode, day) < given(units.max_calls_per_day, np.inf)
        may_start &= ~self.owes(episode)
        return (since_h == 0) | (has_hours & np.where(since_h == 1, may_go_on, may_start))

    def record(self, episode: Ints, hour: Floats, day: Ints, hours: Floats, output_mw: Floats) -> None:
        """Count a piece of length `hours` against the limits, and update what is owed. `output_mw` is negative while a
        programme pays back."""
        gives = output_mw > TOLERANCE_MW
        since_h = hour - self._last_hour[episode]
        starts = gives & (since_h > 1)
        is_new_hour = gives & (since_h > 0)
        self._calls_of_day[episode] = np.where(starts, self._calls_today(episode, day) + 1, self._calls_of_day[episode])
        self._day_of_last_call[episode] = np.where(starts, day, self._day_of_last_call[episode])
        self._calls_of_year[episode] += starts
        self._hours_of_call[episode] = np.where(starts, 0, self._hours_of_call[episode]) + is_new_hour
        self._hours_of_year[episode] += is_new_hour
        self._last_hour[episode] = np.where(gives, hour, self._last_hour[episode])
        deferred_mwh = output_mw * hours * np.where(output_mw > 0, self._units.payback_share, 1)
        self._owed_mwh[episode] = np.maximum(self._owed_mwh[episode] + deferred_mwh, 0)

    def _calls_today(self, episode: Ints, day: Ints) -> Floats:
        return np.where(self._day_of_last_call[episode] == day, self._calls_of_day[episode], 0)
