"""The period that a study's load model stands for."""

from dataclasses import dataclass, replace
from functools import lru_cache

from adequa.model.case import Case
from adequa.model.period import Period


@dataclass(frozen=True)
class LoadModel:
    name: str = "peak"  # Or profile, daily-peak, levels or curve.
    uncertainty: float = 0.0
    added_mw: float = 0.0
    # Of a curve, as fractions of its peak.
    base_load: float = 0.0
    load_factor: float = 0.0
    # Stores are dispatched hour by hour, so the period leaves them idle. Otherwise they give their inflow.
    dispatches_stores: bool = False
    area: str = ""
    area_added_mw: float = 0.0

    @property
    def counts_days(self) -> bool:
        return self.name == "daily-peak"


@lru_cache(maxsize=6)
def period_for(case: Case, load: LoadModel) -> Period:
    match load.name:
        case "profile":
            period = Period.of_hours(case)
        case "daily-peak":
            period = Period.of_hours(case).daily_peaks()
        case "levels":
            period = Period.of_load_levels(case)
        case "curve":
            period = Period.of_curve(case, load.base_load, load.load_factor)
        case _:
            period = Period.at_peak(case)
    period = period.with_uncertainty(load.uncertainty).with_added(load.added_mw)
    period = period.with_added_in(load.area, load.area_added_mw)
    return replace(period, uses_inflow=not load.dispatches_stores)
