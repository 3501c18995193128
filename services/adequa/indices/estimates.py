"""From a tally to indices, each with how sure it is."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import gammaincinv

from adequa.indices.tallies import by_column
from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.tables import HOURS_PER_YEAR
from adequa.model.tally import COST, CROSSINGS, LOSS, SHED, Tally

_TAIL = 0.025
NORMAL_QUANTILE = 1.959964


@dataclass(frozen=True, eq=False)
class Estimates:
    """One index for each of a tally's columns. NaN marks what cannot be given."""

    value: Floats
    standard_error: Floats
    lower: Floats
    upper: Floats

    def __mul__(self, factor: float | Floats) -> Self:
        return type(self)(**{name: part * factor for name, part in vars(self).items()})


@dataclass(frozen=True)
class Period:
    hours: float
    mean_scale: float
    peak_scale: float

    @classmethod
    def at_peak(cls) -> Self:
        return cls(HOURS_PER_YEAR, 1.0, 1.0)

    @classmethod
    def of(cls, profile: Floats) -> Self:
        return cls(len(profile), float(profile.mean()), float(profile.max()))


def indices(case: Case, tally: Tally, period: Period, *, sampled: bool) -> dict[str, Estimates]:
    """Every index, by its name in a result."""
    load_mw = np.maximum(case.loads.pd_mw, 0)
    voll = case.loads.voll_per_mwh
    # The most that one state can add, which is what the unseen and the failed states are charged.
    worst = np.full(tally.sums.shape, np.nan)
    worst[SHED] = by_column(case, load_mw[None])[0]
    worst[LOSS] = (worst[SHED] > 0) | (tally.events > 0)
    worst[COST] = by_column(case, (load_mw * np.nan_to_num(voll))[None])[0]
    worst[[SHED, COST]] *= period.peak_scale if sampled else period.mean_scale
    lolp, edns, crossings, cost = (_sampled if sampled else _enumerated)(tally, worst)
    lolp = Estimates(lolp.value, lolp.standard_error, lolp.lower, np.minimum(lolp.upper, np.maximum(lolp.value, 1)))
    unpriced = by_column(case, (np.isnan(voll) & (load_mw > 0))[None].astype(float))[0] > 0
    peak_mw = load_mw.sum() * period.peak_scale
    return {
        "lolp": lolp,
        "lole_h": lolp * period.hours,
        "edns_mw": edns,
        "eens_mwh": edns * period.hours,
        "lolf": crossings * (period.hours / HOURS_PER_YEAR),
        "duration_h": _duration(tally, sampled) * HOURS_PER_YEAR,
        "bpec_min": edns * (period.hours * 60 / peak_mw if peak_mw > 0 else 0),
        "interruption_cost": cost * np.where(unpriced, np.nan, period.hours),
    }


def covered_probability(tally: Tally, *, sampled: bool) -> float:
    return 1.0 if sampled else min(tally.weight, 1.0)


def failed_probability(tally: Tally, *, sampled: bool) -> float:
    return tally.failed_weight / tally.states if sampled else tally.failed_weight


def coefficient_of_variation(tally: Tally) -> float:
    """The larger of system LOLP's and EDNS's."""
    mean, variance = _moments(tally)
    if tally.states < 2 or mean[LOSS, 0] == 0:
        return math.inf
    return float((np.sqrt(variance[[LOSS, SHED], 0]) / mean[[LOSS, SHED], 0]).max())


def _moments(tally: Tally) -> tuple[Floats, Floats]:
    """The sample means, and the variances of those means."""
    mean = tally.sums / tally.states
    if tally.states < 2:
        return mean, np.full(mean.shape, np.nan)
    return mean, np.maximum(tally.squares / tally.states - mean**2, 0) / (tally.states - 1)


def _enumerated(tally: Tally, worst: Floats) -> list[Estimates]:
    unknown = max(1 - tally.weight, 0) + tally.failed_weight
    upper = tally.sums + unknown * worst
    return [Estimates(seen, np.zeros(len(seen)), seen, top) for seen, top in zip(tally.sums, upper, strict=True)]


def _sampled(tally: Tally, worst: Floats) -> list[Estimates]:
    """Gamma intervals (Fay and Feuer, Statistics in Medicine 16, 1997). With many events they are the
    usual ± 1.96 standard errors. With few they are skewed as a sum of rare events is, and allow for
    one more event than was seen: a typical one, or the worst possible where there was none."""
    mean, variance = _moments(tally)
    seen = tally.sums > 0
    one_more = np.where(seen, tally.squares / np.where(seen, tally.sums, 1), worst) / tally.states
    one_more[CROSSINGS, worst[LOSS] == 0] = 0
    lower = _gamma_quantile(mean, np.maximum(variance, one_more**2), _TAIL)
    upper = _gamma_quantile(mean + one_more, variance + one_more**2, 1 - _TAIL)
    if tally.failed_weight > 0:
        upper += failed_probability(tally, sampled=True) * worst
    return [Estimates(*parts) for parts in zip(mean, np.sqrt(variance), lower, upper, strict=True)]


def _gamma_quantile(mean: Floats, variance: Floats, probability: float) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(mean == 0, 0, gammaincinv(mean**2 / variance, probability) * variance / mean)


def _duration(tally: Tally, sampled: bool) -> Estimates:
    """Probability over frequency, in years; under sampling with the delta method's error. It is 0
    where no load was lost, and cannot be given where load was lost but no crossing was seen."""
    loss, crossings = tally.sums[LOSS], tally.sums[CROSSINGS]
    unset = np.full(len(loss), np.nan)
    defined = (loss > 0) & (crossings > 0)
    divisor = np.where(defined, crossings, np.nan)
    ratio = loss / divisor
    value = np.where(loss == 0, 0, ratio)
    if not sampled:
        return Estimates(value, value * 0, unset, unset)
    spread = tally.squares[LOSS] - 2 * ratio * tally.loss_crossings + ratio**2 * tally.squares[CROSSINGS]
    error = np.sqrt(np.maximum(spread, 0)) / divisor
    # A ratio of positive sums is closer to normal in its logarithm.
    factor = np.exp(np.minimum(NORMAL_QUANTILE * error / ratio, 50)) + (unset if tally.failed_weight else 0)
    return Estimates(value, np.where(loss == 0, 0, error), ratio / factor, ratio * factor)
