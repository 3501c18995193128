"""The period that a study's options ask for."""

from dataclasses import replace
from functools import lru_cache

from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.model.period import Period
from adequa.v1 import options_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.options import is_sequential, only

_NAMES = ("load", "method", "load_add_mw", "load_uncertainty", "base_load", "load_factor")

# A listed state is cleared in this many rows: of a uniform period, and of any other.
MARKET_LEVELS, MARKET_HOURS = 12, 48


def period_for(case: Case, options: StudyOptions) -> Period:
    return _period(case, only(options, *_NAMES))


@lru_cache(maxsize=4)
def _period(case: Case, encoded: bytes) -> Period:
    options = StudyOptions.FromString(encoded)
    match options.load:
        case pb.LOAD_MODEL_PROFILE:
            period = Period.of_hours(case)
        case pb.LOAD_MODEL_DAILY_PEAK:
            period = Period.of_hours(case).daily_peaks()
        case pb.LOAD_MODEL_LEVELS:
            period = Period.of_load_levels(case)
        case pb.LOAD_MODEL_CURVE:
            period = Period.of_curve(case, options.base_load, options.load_factor)
        case _:
            period = Period.at_peak(case)
    period = period.with_uncertainty(options.load_uncertainty).with_added(options.load_add_mw)
    return replace(period, uses_inflow=not is_sequential(options))


@lru_cache(maxsize=2)
def market_rows(period: Period) -> tuple[Ints, Floats]:
    """Where each listed state is cleared, with the rows' shares."""
    return period.typical_rows(MARKET_LEVELS if period.is_uniform else MARKET_HOURS)
