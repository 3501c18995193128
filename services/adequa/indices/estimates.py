"""From a tally to indices, each with how sure it is."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import gammaincinv

from adequa.indices.columns import by_column
from adequa.model.arrays import Floats
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.period import Period
from adequa.model.tally import COST, CROSSINGS, LOSS, SHED, SHORTFALL_CAUSES, SPLIT_COLUMNS, SYSTEM, Tally

_TAIL = 0.025
NORMAL_QUANTILE = 1.959964
# The sums whose means add up to the indices, beside what is known exactly: in AC, what it adds to DC, and DC.
LEVELS = ("main", "lower")


@dataclass(frozen=True, eq=False)
class Estimates:
    """NaN marks what cannot be given."""

    value: Floats
    standard_error: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def normal(cls, value: Floats, error: Floats) -> Self:
        return cls(value, error, value - NORMAL_QUANTILE * error, value + NORMAL_QUANTILE * error)

    def __mul__(self, factor: float | Floats) -> Self:
        return type(self)(**{name: part * factor for name, part in vars(self).items()})

    def __getitem__(self, place: int) -> Self:
        return type(self)(**{name: part[place] for name, part in vars(self).items()})


def indices(period: Period, tally: Tally, *, sampled: bool) -> dict[str, Estimates]:
    """Every index by the tally's columns, under its name in a result."""
    loads = period.case.loads
    found = quantities(period, tally, LEVELS, sampled=sampled)
    lolp, edns, crossings, cost = (found[one] for one in (LOSS, SHED, CROSSINGS, COST))
    # Weighted samples can add up to more than certainty.
    excess = np.maximum(lolp.value - 1, 0)
    lolp = replace(lolp, value=lolp.value - excess, lower=lolp.lower - excess, upper=np.minimum(lolp.upper, 1))
    unpriced = (
        _with_splits(by_column(period.case, (np.isnan(loads.voll_per_mwh) & (loads.pd_mw > 0))[None] * 1.0)[0]) > 0
    )
    return {
        "lolp": lolp,
        "lole_h": lolp * period.hours,
        "edns_mw": edns,
        "eens_mwh": edns * period.hours,
        "lolf": crossings * (period.hours / HOURS_PER_YEAR),
        "duration_h": _duration(tally, lolp, crossings, sampled) * HOURS_PER_YEAR,
        "bpec_min": edns * (period.hours * 60 / period.forecast_peak_mw if period.forecast_peak_mw > 0 else 0),
        "interruption_cost": cost * np.where(unpriced, np.nan, period.hours),
    }


def _with_splits(values: Floats) -> Floats:
    return np.append(values, np.full(SPLIT_COLUMNS, values[SYSTEM]))


def quantities(period: Period, tally: Tally, levels: tuple[str, ...], *, sampled: bool) -> Estimates:
    """Quantities by columns."""
    case, sums = period.case, tally.sums[levels[0]][0]
    load_mw = period.most_load_mw(mean=not sampled)
    # The most that one state can add, which is what the unseen and the failed states are charged.
    worst = np.full(sums.shape, np.nan)
    worst[SHED] = _with_splits(by_column(case, load_mw[None])[0])
    worst[LOSS] = (worst[SHED] > 0) | (tally.sums["events"] > 0)
    worst[COST] = _with_splits(by_column(case, (load_mw * np.nan_to_num(case.loads.voll_per_mwh))[None])[0])
    if not sampled:
        unknown = max(1 - tally.total("weight"), 0) + tally.total("failed")
        return Estimates(sums, 0 * sums, sums, sums + unknown * worst)
    worst[CROSSINGS, worst[LOSS] == 0] = 0
    unseen = np.zeros(sums.shape) if is_exact(tally) else worst
    # What the network adds to a control may be rare, and as large as any event, however small those seen were.
    whole, square = tally.sums.get("typical", np.zeros((2, *sums.shape))) * (not is_exact(tally))
    least = {"main": square / np.where(whole > 0, whole, 1)}
    parts = [
        sample_mean(tally.sums[name], tally.total(f"{name}_count"), unseen, least.get(name, 0.0))
        for name in levels
        if name in tally.sums
    ]
    value = sum(part.value for part in parts) + tally.known.get("control", 0.0)
    error = np.sqrt(sum(part.standard_error**2 for part in parts))
    below, above = (
        np.sqrt(sum((getattr(part, side) - part.value) ** 2 for part in parts)) for side in ("lower", "upper")
    )
    if tally.total("failed") > 0:
        above += share_of_time(tally, "failed", sampled=True) * worst
    # A control can lose load where the model does not, so it proves no risk that the samples have not shown.
    shown = (tally.sums["events"] > 0) | is_exact(tally)
    shown[SHORTFALL_CAUSES] = shown[SYSTEM]
    value, lower = np.maximum(value, 0), np.maximum(value - below, 0) * shown
    upper = value + above
    # A cause that no sample showed is charged with blackouts, but it cannot pass the whole.
    upper[SHED, SHORTFALL_CAUSES] = np.clip(
        upper[SHED, SYSTEM], value[SHED, SHORTFALL_CAUSES], upper[SHED, SHORTFALL_CAUSES]
    )
    return Estimates(value, error, lower, upper)


def is_exact(tally: Tally) -> bool:
    """The control is the model itself."""
    return "exact" in tally.known


def share_of_time(tally: Tally, name: str, *, sampled: bool) -> float:
    return tally.total(name) / (tally.states if sampled else 1)


def _moments(sums: Floats, squares: Floats, count: float) -> tuple[Floats, Floats]:
    """The sample means, and the variances of those means."""
    mean = sums / count
    return mean, np.maximum(squares / count - mean**2, 0) / (count - 1 if count > 1 else np.nan)


def sample_mean(
    moments: Sequence[Floats] | Floats, count: float, worst: Floats, least: Floats | float = 0.0
) -> Estimates:
    """Gamma intervals (Fay and Feuer, Statistics in Medicine 16, 1997). With many events they are the
    usual ± 1.96 standard errors. With few they are skewed as a sum of rare events is, and allow for
    one more event than was seen: a typical one, of at least `least`, or the worst possible if none was seen. Where
    values have either sign, the wider side holds for both. `moments` is the sums of the values, of their
    squares and of their sizes."""
    sums, squares, sizes = moments
    (mean, variance), size = _moments(sums, squares, count), sizes / count
    one_more = np.where(sizes > 0, np.maximum(squares / np.where(sizes > 0, sizes, 1), least), worst) / count
    variance = np.maximum(variance, (least / count) ** 2)
    below = size - _gamma_quantile(size, np.maximum(variance, one_more**2), _TAIL)
    above = _gamma_quantile(size + one_more, variance + one_more**2, 1 - _TAIL) - size
    return Estimates(mean, np.sqrt(variance), mean - np.where(sizes > sums * (1 + 1e-9), above, below), mean + above)


def _gamma_quantile(mean: Floats, variance: Floats, probability: float) -> Floats:
    quantile, some = mean * 0, mean > 0
    with np.errstate(divide="ignore", invalid="ignore"):
        quantile[some] = gammaincinv(mean[some] ** 2 / variance[some], probability) * variance[some] / mean[some]
    return quantile


def _system_moments(tally: Tally, levels: list[tuple[Floats, Floats, float]]) -> tuple[Floats, Floats]:
    """The system's LOLP and EDNS and their standard errors, from each level's sums, squares and count."""
    mean, variance = np.sum([_moments(*level) for level in levels], axis=0)
    return mean + tally.known.get("control", np.zeros((2, 1)))[[LOSS, SHED], SYSTEM], np.sqrt(variance)


def precision(tally: Tally) -> tuple[float, float]:
    """The larger coefficient of variation of system LOLP and EDNS, and how many samples of equal effect
    the variance rests on. Those are infinitely many where nothing is left to sample."""
    if is_exact(tally):
        return 0.0, math.inf
    levels = [
        (own[0], own[1], tally.total(f"{name}_count"))
        for name in LEVELS
        if name in tally.sums
        for own in [tally.sums[name][:, [LOSS, SHED], SYSTEM]]
    ]
    (value, error), (_, square, size) = _system_moments(tally, levels), tally.sums["main"][:, SHED, SYSTEM]
    if tally.states < 2 or value.min() <= 0:
        return math.inf, 0.0
    return float((error / value).max()), float(size**2 / max(square, 1e-300))


def running(tally: Tally) -> Iterator[tuple[int, Estimates]]:
    """The system's LOLP and EDNS as they stood at some counts of samples, from a hundredth of the last."""
    tables = [np.cumsum(tally.sums[f"{name}_steps"], axis=1) for name in LEVELS if name in tally.sums]
    for step in np.flatnonzero((tables[0][0] >= tally.states / 100) & (tables[0][0] < tally.states)):
        value, error = _system_moments(tally, [(one[1:3, step], one[3:, step], one[0, step]) for one in tables])
        found = Estimates.normal(np.maximum(value, 0), error)
        yield int(tables[0][0, step]), replace(found, lower=np.maximum(found.lower, 0))


def _duration(tally: Tally, loss: Estimates, crossings: Estimates, sampled: bool) -> Estimates:
    """Probability over frequency, in years; under sampling with the delta method's error. It is 0
    where no load was lost, and cannot be given where load was lost but no crossing was seen."""
    unset = np.full(len(loss.value), np.nan)
    divisor = np.where((loss.value > 0) & (crossings.value > 0), crossings.value, np.nan)
    ratio = loss.value / divisor
    value = np.where(loss.value == 0, 0, ratio)
    if not sampled:
        return Estimates(value, value * 0, unset, unset)
    covariance = np.zeros(len(value))
    for name in (name for name in LEVELS if name in tally.sums):
        count, sums = tally.total(f"{name}_count"), tally.sums[name][0]
        covariance += (tally.sums[f"{name}_product"] - sums[LOSS] * sums[CROSSINGS] / count) / (
            count * max(count - 1, 1)
        )
    spread = loss.standard_error**2 - 2 * ratio * covariance + (ratio * crossings.standard_error) ** 2
    error = np.sqrt(np.maximum(spread, 0)) / divisor
    # A ratio of positive sums is closer to normal in its logarithm.
    factor = np.exp(np.minimum(NORMAL_QUANTILE * error / ratio, 50)) + (unset if tally.total("failed") else 0)
    return Estimates(value, np.where(loss.value == 0, 0, error), ratio / factor, ratio * factor)


def batch_values(tally: Tally) -> Floats:
    """Batches by quantities: the system's estimates from each batch that has samples at every level."""
    tables = [tally.sums[f"{name}_batches"] for name in LEVELS if f"{name}_batches" in tally.sums]
    filled = np.all([table[-1] > 0 for table in tables], axis=0)
    known = tally.known["control"][:, SYSTEM] if "control" in tally.known else 0
    return np.sum([(table[:-1, filled] / table[-1, filled]).T for table in tables], axis=0) + known
