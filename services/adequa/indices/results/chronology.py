"""What only simulated years can tell."""

import numpy as np
from scipy.special import bdtr

from adequa.indices import chronology
from adequa.indices.estimates import Estimates, sample_mean
from adequa.indices.results.figures import estimate
from adequa.model.arrays import Floats
from adequa.model.columns import is_a_year
from adequa.model.period import Period
from adequa.model.tally import SYSTEM, Tally
from adequa.v1 import result_pb2 as pb

_YEAR_LEVELS, _EVENT_LEVELS = (0.5, 0.9, 0.95, 0.99), (0.5, 0.9, 0.99)


def chronology_of(period: Period, tally: Tally, indices: dict[str, Estimates], standard_days: float) -> pb.Chronology:
    log, sizes = tally.logs["years"], tally.sums["event_sizes"]
    counts = log[:, [chronology.DAYS, chronology.EVENTS]]
    # With no loss seen, the interval allows for years with one day of it.
    found = sample_mean([(counts**power).sum(axis=0) for power in (1, 2, 1)], len(log), np.ones(2))
    demand_mwh = period.hours * float(period.share @ period.total_mw)
    lole_h, eens_mwh = tally.sums["by_month_and_hour"] / len(log)
    verdict = pb.VERDICT_FAILS if found.lower[0] > standard_days else pb.VERDICT_TOO_CLOSE_TO_TELL
    if found.upper[0] + tally.total("failed") / len(log) * period.hours < standard_days:
        verdict = pb.VERDICT_MEETS
    return pb.Chronology(
        loss_hours=estimate(indices["lole_h"], SYSTEM),
        loss_days=estimate(found, 0),
        loss_events=estimate(found, 1),
        normalised_ens_ppm=estimate(indices["eens_mwh"] * (1e6 / demand_mwh if demand_mwh > 0 else np.nan), SYSTEM),
        event_duration_h=_of_events(sizes[0], log[:, chronology.LONGEST].max()),
        event_depth_mw=_of_events(sizes[1], log[:, chronology.DEEPEST].max()),
        event_energy_mwh=_of_events(sizes[2], log[:, chronology.LARGEST].max()),
        yearly_loss_hours=_of_years(log[:, chronology.HOURS]),
        yearly_ens_mwh=_of_years(log[:, chronology.ENERGY]),
        lole_h_by_month_and_hour=lole_h,
        eens_mwh_by_month_and_hour=eens_mwh,
        verdict=verdict if is_a_year(period.hours) else None,
    )


def _tail(values: Floats, counts: Floats, level: float) -> tuple[float, float]:
    """The quantile of values in rising order, and the mean of the worst share, by Rockafellar and Uryasev's formula."""
    quantile = values[np.searchsorted(np.cumsum(counts), level * counts.sum() - 1e-9)]
    return quantile, quantile + counts @ np.maximum(values - quantile, 0) / (counts.sum() * (1 - level))


def _of_events(histogram: Floats, largest: float) -> pb.Distribution | None:
    counts, sums = histogram
    if not counts.any():
        return None
    means, seen = sums[counts > 0] / counts[counts > 0], counts[counts > 0]
    tails = [
        pb.Tail(level=level, var={"value": var}, cvar={"value": cvar})
        for level in _EVENT_LEVELS
        for var, cvar in [_tail(means, seen, level)]
    ]
    return pb.Distribution(mean=sums.sum() / counts.sum(), largest=largest, tails=tails)


def _of_years(totals: Floats) -> pb.Distribution:
    """A level is left out until at least one year lies beyond it."""
    ranked, count, tails = np.sort(totals), len(totals), []
    for level in (level for level in _YEAR_LEVELS if count * (1 - level) > 1 - 1e-9):
        var, cvar = _tail(ranked, np.ones(count), level)
        # The order statistics between which the true quantile lies, 19 times in 20.
        low, high = np.searchsorted(bdtr(np.arange(count + 1), count, level), [0.025, 0.975])
        bounds = {"lower": ranked[low - 1] if low else 0.0} | ({"upper": ranked[high]} if high < count else {})
        error = np.maximum(ranked - var, 0).std(ddof=1) / (np.sqrt(count) * (1 - level))
        beyond = estimate(Estimates.normal(np.array(cvar), error))
        assert beyond
        beyond.lower = max(beyond.lower, bounds["lower"])
        tails.append(pb.Tail(level=level, var=pb.Estimate(value=var, **bounds), cvar=beyond))
    return pb.Distribution(mean=ranked.mean(), largest=ranked[-1], tails=tails)
