"""The period that a study's load model stands for."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np

from adequa.model.case import Case
from adequa.model.days import Days
from adequa.model.forecast_error import ForecastError
from adequa.model.period import Period


@dataclass(frozen=True)
class LoadModel:
    name: str = "peak"  # Or profile, daily-peak, levels or curve.
    uncertainty: float | None = None  # With none, it is the case's own.
    added_mw: float = 0.0
    # Of a curve, as fractions of its peak.
    base_load: float = 0.0
    load_factor: float = 0.0
    # Stores are dispatched hour by hour, so the period leaves them idle. Otherwise they give their inflow.
    dispatches_stores: bool = False
    area: str = ""
    area_added_mw: float = 0.0
    # Of daily peaks: the table of each day's riskiest hours that `Days` describes, with a byte for each. Until they
    # have been found, each day is at its peak of net load.
    riskiest_hours: bytes = b""

    @property
    def counts_days(self) -> bool:
        return self.name == "daily-peak"

    def hour_by_hour(self) -> Self:
        """Returns the model of all the hours that daily peaks are chosen from. Any other model stays as it is."""
        return replace(self, name="profile", riskiest_hours=b"") if self.counts_days else self


@lru_cache(maxsize=6)
def period_for(case: Case, load: LoadModel) -> Period:
    match load.name:
        case "profile":
            period = Period.of_hours(case)
        case "daily-peak":
            return _daily_peaks(case, load)
        case "levels":
            period = Period.of_load_levels(case)
        case "curve":
            period = Period.of_curve(case, load.base_load, load.load_factor)
        case _:
            period = Period.at_peak(case)
    period = period.with_uncertainty(ForecastError.of(case, load.uncertainty)).with_added(load.added_mw)
    period = period.with_added_in(load.area, load.area_added_mw)
    return replace(period, uses_inflow=not load.dispatches_stores)


def _daily_peaks(case: Case, load: LoadModel) -> Period:
    days = Days(period_for(case, load.hour_by_hour()))
    if not load.riskiest_hours:
        return days.at_hours(days.net_load_peaks())
    return days.at_hours(np.frombuffer(load.riskiest_hours, np.uint8).reshape(len(days), -1).astype(np.int64))
