"""What only simulated years can tell."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr

from adequa.indices.columns import (
    SYSTEM,
)
from adequa.indices.estimates import Estimates, sample_mean
from adequa.indices.summary import Summary
from adequa.indices.sums import Coverage
from adequa.indices.tally import Accumulator, Fields, Merging, stored
from adequa.indices.years import AssessedYears, Losses
from adequa.model.arrays import Floats
from adequa.model.columns import is_a_year
from adequa.model.timeline import cut_at_hours

# The columns of the yearly log. The last three are the year's largest event in each respect.
HOURS, DAYS, EVENTS, ENERGY, LONGEST, DEEPEST, LARGEST = range(7)
# Events are counted in bins 2 % wide, from 2⁻²⁰ up.
_BINS_PER_DOUBLING = 32
_BINS = 48 * _BINS_PER_DOUBLING
_YEAR_LEVELS = (0.5, 0.9, 0.95, 0.99)
_EVENT_LEVELS = (0.5, 0.9, 0.99)


@dataclass(eq=False)
class Chronology(Accumulator[AssessedYears]):
    log: Floats = stored("years", Merging.JOINED)
    event_sizes: Floats = stored("event_sizes")  # By duration, depth and energy: each bin's count and sum.
    by_month_and_hour: Floats = stored("by_month_and_hour")  # Hours and MWh.

    def record(self, outcomes: AssessedYears) -> None:
        every = outcomes.losses
        losing = np.flatnonzero(every.spans.total_mw > every.rule.threshold_mw)
        losses = every.take(losing)
        self.log = np.zeros((outcomes.draws.observations, LARGEST + 1))
        energy_mwh = (every.pieces.end - every.pieces.start) * every.spans.total_mw
        self.log[:, ENERGY] = np.bincount(every.year, energy_mwh, len(self.log))
        self._record_events(losses)
        self._record_calendar(losses)

    def _record_events(self, losses: Losses) -> None:
        years = len(self.log)
        hours = losses.pieces.end - losses.pieces.start
        shed_mw = losses.spans.total_mw
        ends = ~losses.runs_on()
        self.log[:, HOURS] = np.bincount(losses.year, hours, years)
        self.log[:, EVENTS] = np.bincount(losses.year, ends & losses.can_end_an_event(), years)
        first = np.flatnonzero(np.append(True, ends)[:-1])
        sizes = {
            LONGEST: np.add.reduceat(hours, first),
            DEEPEST: np.maximum.reduceat(shed_mw, first),
            LARGEST: np.add.reduceat(hours * shed_mw, first),
        }
        histograms = []
        for column, size in sizes.items():
            np.maximum.at(self.log[:, column], losses.year[first], size)
            place = np.clip((np.log2(size) + 20) * _BINS_PER_DOUBLING, 0, _BINS - 1).astype(np.int64)
            histograms.append([np.bincount(place, minlength=_BINS), np.bincount(place, size, _BINS)])
        self.event_sizes = np.array(histograms, dtype=float)

    def _record_calendar(self, losses: Losses) -> None:
        piece, start, end = cut_at_hours(losses.pieces.start, losses.pieces.end)
        year = losses.year[piece]
        calendar = losses.timeline.calendar
        slot = losses.timeline.slot_at(start, year)
        days = np.unique(year * 10**6 + calendar.day[slot])
        self.log[:, DAYS] = np.bincount(days // 10**6, minlength=len(self.log))
        month, hour = calendar.month[slot], calendar.hour_of_day[slot]
        parts = [end - start, (end - start) * losses.spans.total_mw[piece]]
        self.by_month_and_hour = np.array(
            [np.bincount(month * 24 + hour, part, 12 * 24) for part in parts], dtype=float
        )

    def write(self, summary: Summary) -> Fields:
        period = summary.system.period
        log = self.log
        counts = log[:, [DAYS, EVENTS]]
        # With no loss seen, the interval allows for years with one day of it.
        found = sample_mean([counts.sum(axis=0), (counts**2).sum(axis=0), counts.sum(axis=0)], len(log), np.ones(2))
        demand_mwh = period.hours * float(period.share @ period.total_mw)
        per_million = 1e6 / demand_mwh if demand_mwh > 0 else np.nan
        lole_h, eens_mwh = self.by_month_and_hour / len(log)
        chronology = {
            "loss_hours": summary.indices["lole_h"].fields(SYSTEM),
            "loss_days": found.fields(0),
            "loss_events": found.fields(1),
            "normalised_ens_ppm": (summary.indices["eens_mwh"] * per_million).fields(SYSTEM),
            "event_duration_h": _of_events(self.event_sizes[0], log[:, LONGEST].max()),
            "event_depth_mw": _of_events(self.event_sizes[1], log[:, DEEPEST].max()),
            "event_energy_mwh": _of_events(self.event_sizes[2], log[:, LARGEST].max()),
            "yearly_loss_hours": _of_years(log[:, HOURS]),
            "yearly_ens_mwh": _of_years(log[:, ENERGY]),
            "lole_h_by_month_and_hour": lole_h,
            "eens_mwh_by_month_and_hour": eens_mwh,
            "verdict": verdict(summary, found[0]),
        }
        return {"chronology": chronology}


def verdict(summary: Summary, days: Estimates) -> str | None:
    """Each hour that no solver settled may be a day with loss of load."""
    if not is_a_year(summary.system.period.hours):
        return None
    unsettled_days = summary.tally[Coverage].failed / summary.observations * summary.hours
    if days.upper + unsettled_days < summary.standard_days:
        return "VERDICT_MEETS"
    return "VERDICT_FAILS" if days.lower > summary.standard_days else "VERDICT_TOO_CLOSE_TO_TELL"


def _tail(values: Floats, counts: Floats, level: float) -> tuple[float, float]:
    """The quantile of values in rising order, and the mean of the worst share, by Rockafellar and Uryasev's formula."""
    quantile = values[np.searchsorted(np.cumsum(counts), level * counts.sum() - 1e-9)]
    return quantile, quantile + counts @ np.maximum(values - quantile, 0) / (counts.sum() * (1 - level))


def _of_events(histogram: Floats, largest: float) -> Fields | None:
    counts, sums = histogram[:, histogram[0] > 0]
    if not len(counts):
        return None
    tails = []
    for level in _EVENT_LEVELS:
        quantile, beyond = _tail(sums / counts, counts, level)
        tails.append({"level": level, "var": {"value": quantile}, "cvar": {"value": beyond}})
    return {"mean": sums.sum() / counts.sum(), "largest": largest, "tails": tails}


def _of_years(totals: Floats) -> Fields:
    """A level is left out until at least one year lies beyond it."""
    ranked = np.sort(totals)
    count = len(totals)
    tails = []
    for level in (level for level in _YEAR_LEVELS if count * (1 - level) > 1 - 1e-9):
        quantile, beyond = _tail(ranked, np.ones(count), level)
        # The order statistics between which the true quantile lies, 19 times in 20.
        low, high = np.searchsorted(bdtr(np.arange(count + 1), count, level), [0.025, 0.975])
        lower = ranked[low - 1] if low else 0.0
        var = {"value": quantile, "lower": lower, "upper": ranked[high] if high < count else None}
        error = np.maximum(ranked - quantile, 0).std(ddof=1) / (np.sqrt(count) * (1 - level))
        cvar = Estimates.normal(np.array(beyond), error).fields() or {}
        tails.append({"level": level, "var": var, "cvar": cvar | {"lower": max(cvar["lower"], lower)}})
    return {"mean": ranked.mean(), "largest": ranked[-1], "tails": tails}
