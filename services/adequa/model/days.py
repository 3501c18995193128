"""The days of an hourly period, for the classical count of days with loss of load.

That count takes each day at its riskiest hour. The hour differs by scope and by area: the sun moves a system's risk to
the evening, and a city behind a limit is at risk in its own peak.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from adequa.model.arrays import Floats, Ints
from adequa.model.loss_rule import ALL, SCOPES, LossRule
from adequa.model.period import Period

HOURS_A_DAY = 24


@dataclass(frozen=True, eq=False)
class Days:
    """An hour is a row of `period` at one step of the forecast's error. A table of hours of the day has a row for each
    day, and a column for each scope and then each area."""

    period: Period

    @property
    def hour_count(self) -> int:
        forecast = self.period.forecast_rows
        return forecast.stop - forecast.start if forecast else len(self.period)

    @property
    def step_count(self) -> int:
        return len(self.period) // self.hour_count

    @cached_property
    def chance_of_step(self) -> Floats:
        """By row: the probability of its step of the forecast's error."""
        return np.repeat(self.period.share.reshape(self.step_count, -1).sum(axis=1), self.hour_count)

    @property
    def column_count(self) -> int:
        return SCOPES + len(LossRule.of(self.period.case).area_ids)

    @cached_property
    def hours(self) -> Ints:
        """Days by their hours: 24, or 25 where some day has that many. A shorter day repeats its last hour."""
        calendar = self.period.calendar
        first = np.union1d(calendar.first_slot[:-1], np.flatnonzero(np.diff(calendar.day)) + 1)
        last = np.append(first[1:], self.hour_count) - 1
        return np.minimum(first[:, None] + np.arange(max((last - first).max() + 1, HOURS_A_DAY)), last[:, None])

    def __len__(self) -> int:
        return len(self.hours)

    def at_the_forecast(self, by_row: Floats) -> Floats:
        """Takes a figure of each row to days by hours, where the forecast has no error."""
        return by_row[self.period.forecast_rows or slice(None)][self.hours]

    def summed_over_steps(self, by_row: Floats) -> Floats:
        """Takes a figure of each row to days by hours, as the sum over the steps of the forecast's error."""
        return by_row.reshape(self.step_count, -1, *by_row.shape[1:]).sum(axis=0)[self.hours]

    def net_load_peaks(self) -> Ints:
        """Returns the table of hours in which every column takes the peak of the system's load net of its series."""
        net_mw = self.at_the_forecast(self.period.net_load_mw(self.period.units_with_series))
        return np.tile(net_mw.argmax(axis=1)[:, None], self.column_count)

    def at_hours(self, hour_of_day: Ints) -> Period:
        """Returns the period of just the hours in a table. Each of its rows stands for a day, so `hours` is then a
        count of days, with a day counted once for each of its hours that some column takes."""
        chosen = np.take_along_axis(self.hours, hour_of_day, axis=1)
        hours, place = np.unique(chosen, return_inverse=True)
        counted = np.zeros((len(hours), self.column_count), dtype=bool)
        counted[place.reshape(chosen.shape), np.arange(self.column_count)] = True
        steps = np.arange(self.step_count)
        taken = self.period.take((steps[:, None] * self.hour_count + hours).ravel())
        exact = taken.forecast_rows.start // self.hour_count * len(hours) if taken.forecast_rows else 0
        return replace(
            taken,
            hours=taken.hours * taken.share.sum(),
            share=taken.share / taken.share.sum(),
            forecast_rows=slice(exact, exact + len(hours)) if taken.forecast_rows else None,
            counted=None if counted.all() else np.tile(counted, (len(steps), 1)),
        )


def day_count(daily_peaks: Period) -> float:
    """Returns how many days a period from `Days.at_hours` stands for."""
    if daily_peaks.counted is None:
        return daily_peaks.hours
    return daily_peaks.hours * float(daily_peaks.share @ daily_peaks.counted[:, ALL])
