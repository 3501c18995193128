"""How sums become estimates. Each method has one of the two ways."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from adequa.indices.columns import (
    COST,
    CROSSINGS,
    DEPENDENT_OUTAGES,
    LOSS,
    OUTAGE_CAUSES,
    SHED,
    SHORTFALL_CAUSES,
    SYSTEM,
    PlaceColumns,
    by_column,
)
from adequa.indices.estimates import NORMAL_QUANTILE, Estimates, mean_and_variance, sample_mean
from adequa.indices.sums import Coverage, IndexSums, KnownPart, LossEvents
from adequa.indices.tally import Tally
from adequa.model.arrays import Floats
from adequa.model.errors import some
from adequa.model.outages import COMMON_MODE, HIDDEN_FAILURE
from adequa.model.period import Period
from adequa.network.failures import outages_of

# Below this many samples with loss of load, a standard error is itself too rough to lean on.
_FEW_EVENTS = 30
# Under importance sampling the events that were not seen are the ones with large weights. Measured on 118 buses.
_WEIGHTED_TAIL = 4.0


class Estimator(ABC):
    @abstractmethod
    def observations(self, tally: Tally) -> float:
        """What a sum of weighted values is divided by."""

    @abstractmethod
    def covered_probability(self, tally: Tally) -> float: ...

    @abstractmethod
    def quantities(self, period: Period, tally: Tally) -> Estimates:
        """Quantities by columns."""

    @abstractmethod
    def duration(self, tally: Tally, loss: Estimates, crossings: Estimates) -> Estimates:
        """Probability over frequency, in years. It is 0 where no load was lost, and cannot be given where load was
        lost but no crossing was seen."""

    @abstractmethod
    def sampled(self, mean: Floats, error: Floats) -> Estimates:
        """For a mean of values of either sign, given the standard error that it has if they are samples."""

    @abstractmethod
    def part_of_shedding(self, tally: Tally, sums: Floats, squares: Floats) -> Estimates:
        """For the MW that some cause accounts for, from their weighted sums and sums of squares."""

    @abstractmethod
    def mean_of_losses(self, sums: Floats, squares: Floats, count: float) -> Estimates:
        """Of values that are mostly 0, and never negative."""

    @abstractmethod
    def with_error(self, value: Floats, error: Floats) -> Estimates:
        """For a figure from a subsample."""

    @abstractmethod
    def subsample_variance(self, stands_for: Floats, weight: Floats, samples: Floats) -> Floats:
        """What each state of a subsample adds to a mean's variance, for each unit of its squared deviation."""

    @abstractmethod
    def cautions(self, period: Period, tally: Tally) -> Iterator[str]: ...


def _blackout(period: Period, tally: Tally, load_mw: Floats) -> Floats:
    """Quantities by columns: the most that one state can add, which is what unseen and failed states are charged."""
    case = period.case
    worst = np.full(tally[IndexSums].moments[0].shape, np.nan)
    worst[SHED] = by_column(case, load_mw)
    worst[LOSS] = (worst[SHED] > 0) | (tally[LossEvents].samples > 0)
    worst[COST] = by_column(case, load_mw * np.nan_to_num(case.loads.voll_per_mwh))
    return worst


def _ratio(loss: Estimates, crossings: Estimates) -> tuple[Floats, Floats]:
    """Also returns the divisor, which is NaN where there is no ratio."""
    divisor = np.where((loss.value > 0) & (crossings.value > 0), crossings.value, np.nan)
    return loss.value / divisor, divisor


def _reconcile(found: Estimates, columns: slice, quantities: list[int]) -> None:
    """In place. A part that only its error makes negative is 0, and the others shrink to add up to the whole again."""
    can_be_negative = np.zeros(found.value.shape[1], dtype=bool)
    can_be_negative[DEPENDENT_OUTAGES] = True
    for quantity in quantities:
        parts = found.value[quantity, columns]
        total = max(found.value[quantity, SYSTEM], 0)
        stands = can_be_negative[columns] & (found.upper[quantity, columns] < -1e-9 * total)
        if parts[~stands].min(initial=0) < 0:
            positive = np.maximum(parts[~stands], 0)
            parts[~stands] = positive * (total - parts[stands].sum()) / max(positive.sum(), 1e-300)
            found.lower[quantity, columns] = np.minimum(found.lower[quantity, columns], parts)
            found.upper[quantity, columns] = np.maximum(found.upper[quantity, columns], parts)


def _cap_probabilities(found: Estimates) -> None:
    """In place. Weighted samples can put a loss that is nearly certain above 1."""
    capped = np.minimum(found.value[LOSS], 1)
    capped[OUTAGE_CAUSES] = np.diff(np.minimum(np.cumsum(found.value[LOSS, OUTAGE_CAUSES]), 1), prepend=0)
    shift = capped - found.value[LOSS]
    found.lower[LOSS] += np.minimum(shift, 0)
    found.upper[LOSS] = np.minimum(found.upper[LOSS] + np.maximum(shift, 0), 1)
    found.value[LOSS] += np.where(np.abs(shift) > 1e-15, shift, 0)


def _typical_event(tally: Tally) -> Floats:
    """Quantities by columns: the weighted size of a sample that loses load, as it counts in the variance."""
    typical = tally[LossEvents].typical
    _, squares, sizes = tally[IndexSums].moments
    if typical is not None:
        sizes, squares = typical
    return squares / np.where(sizes > 0, sizes, np.inf)


def _unseen_event(tally: Tally, worst: Floats) -> Floats:
    """Quantities by columns: the size of one more event than was seen. A place may lose load in a way that no sample
    has shown, and that is far larger than those seen there. It is taken to be as large as a typical event of the
    whole system, but no more than all of the place's load."""
    _, squares, sizes = tally[IndexSums].moments[:, :, SYSTEM]
    sampled = squares / np.where(sizes > 0, sizes, np.inf)
    if tally[LossEvents].typical is not None:
        sampled *= _WEIGHTED_TAIL
    of_system = np.maximum(_typical_event(tally)[:, SYSTEM], sampled)
    return np.fmin(of_system[:, None], of_system[LOSS] * worst)


class ListedSums(Estimator):
    """The weights are probabilities. Bounds hold for the whole state space."""

    def observations(self, tally: Tally) -> float:
        return 1

    def covered_probability(self, tally: Tally) -> float:
        return min(float(tally[Coverage].weight), 1.0)

    def quantities(self, period: Period, tally: Tally) -> Estimates:
        sums = tally[IndexSums].moments[0]
        coverage = tally[Coverage]
        worst = _blackout(period, tally, period.most_load_mw(mean=True))
        unknown = max(1 - coverage.weight, 0) + coverage.failed
        found = Estimates(sums.copy(), 0 * sums, sums.copy(), sums + unknown * worst)
        if coverage.nested_weights is not None:
            # A kind is the difference of two studies, each with states that it has not seen.
            nested = np.append(np.maximum(1 - coverage.nested_weights, 0) + coverage.failed, unknown)
            differs = np.isin([COMMON_MODE, HIDDEN_FAILURE], outages_of(period.case).cause)
            found.upper[:, OUTAGE_CAUSES] = sums[:, OUTAGE_CAUSES] + nested * worst[:, OUTAGE_CAUSES]
            found.lower[:, DEPENDENT_OUTAGES] -= np.where(differs, nested[:-1] * worst[:, DEPENDENT_OUTAGES], 0)
            _reconcile(found, OUTAGE_CAUSES, [LOSS, SHED, COST] + ([CROSSINGS] if unknown > 1e-9 else []))
        _cap_probabilities(found)
        return found

    def duration(self, tally: Tally, loss: Estimates, crossings: Estimates) -> Estimates:
        return Estimates.unbounded(np.where(loss.value == 0, 0, _ratio(loss, crossings)[0]))

    def sampled(self, mean: Floats, error: Floats) -> Estimates:
        return Estimates.unbounded(mean)

    def part_of_shedding(self, tally: Tally, sums: Floats, squares: Floats) -> Estimates:
        return Estimates.unbounded(sums)

    def mean_of_losses(self, sums: Floats, squares: Floats, count: float) -> Estimates:
        return Estimates(sums, 0 * sums, sums, np.nan * sums)

    def with_error(self, value: Floats, error: Floats) -> Estimates:
        return Estimates.unbounded(value, error)

    def subsample_variance(self, stands_for: Floats, weight: Floats, samples: Floats) -> Floats:
        return stands_for * (stands_for - weight)

    def cautions(self, period: Period, tally: Tally) -> Iterator[str]:
        unseen = 1 - tally[Coverage].weight
        if unseen > 0.01 * tally[IndexSums].moments[0, LOSS, SYSTEM] + 1e-12:
            yield f"States of probability {unseen:.3g} were not enumerated, so each value is only a lower bound."


def known_means(tally: Tally) -> Floats:
    known = tally.get(KnownPart)
    return np.zeros(tally[IndexSums].moments[0].shape) if known is None else known.means


def is_exact(tally: Tally) -> bool:
    """The control is the model itself."""
    known = tally.get(KnownPart)
    return known is not None and known.is_whole is not None


def precision(tally: Tally) -> tuple[float, float]:
    """The larger coefficient of variation of system LOLP and EDNS, and how many samples of equal effect
    the variance rests on. Those are infinitely many where nothing is left to sample."""
    if is_exact(tally):
        return 0.0, math.inf
    levels = []
    for level in tally.levels_of(IndexSums):
        sums, squares = level.moments[:2, [LOSS, SHED], SYSTEM]
        levels.append(mean_and_variance(sums, squares, float(level.count)))
    mean, variance = np.sum(levels, axis=0)
    value = mean + known_means(tally)[[LOSS, SHED], SYSTEM]
    if tally.states < 2 or value.min() <= 0:
        return math.inf, 0.0
    _, square, size = tally[IndexSums].moments[:, SHED, SYSTEM]
    return float((np.sqrt(variance) / value).max()), float(size**2 / max(square, 1e-300))


@dataclass(frozen=True)
class SampleMeans(Estimator):
    """The weights are likelihood ratios. Bounds are a 95 % interval."""

    unit: str = "samples"
    target_cov: float | None = None
    # The model is a copper plate, and a control differs from it only in how it rounds and shares out the shortfall.
    is_near_its_control: bool = False

    def observations(self, tally: Tally) -> float:
        return tally.states

    def covered_probability(self, tally: Tally) -> float:
        return 1.0

    def quantities(self, period: Period, tally: Tally) -> Estimates:
        worst = _blackout(period, tally, period.most_load_mw(mean=False))
        worst[CROSSINGS, worst[LOSS] == 0] = 0
        found = self._sum_of_levels(tally, np.zeros(worst.shape) if is_exact(tally) else worst)
        if failed := float(tally[Coverage].failed):
            found.upper[:] += failed / tally.states * worst
        _cap_probabilities(found)
        _reconcile(found, OUTAGE_CAUSES, [LOSS, SHED, CROSSINGS, COST])
        _reconcile(found, SHORTFALL_CAUSES, [SHED])
        places = PlaceColumns.of(period.case)
        _reconcile(found, places.buses, [SHED, COST])
        _reconcile(found, places.areas, [SHED, COST])

        # What a kind of dependent outage adds can be negative; nothing else can.
        floor = np.zeros(worst.shape[1])
        floor[DEPENDENT_OUTAGES] = -np.inf
        value = np.maximum(found.value, floor)
        upper = found.upper + (value - found.value)
        lower = np.maximum(found.lower + (value - found.value), floor)
        # A control can lose load where the model does not, so it proves no risk that the samples have not shown.
        shown = (tally[LossEvents].samples > 0) | is_exact(tally)
        shown[SHORTFALL_CAUSES] = shown[SYSTEM]
        lower = np.where(shown, lower, np.minimum(lower, 0))
        # A cause that no sample showed is charged with blackouts, but it cannot pass the whole.
        causes = SHED, SHORTFALL_CAUSES
        upper[causes] = np.clip(upper[SHED, SYSTEM], value[causes], upper[causes])
        return Estimates(value, found.standard_error, lower, upper)

    def _sum_of_levels(self, tally: Tally, unseen: Floats) -> Estimates:
        main, *lower = tally.levels_of(IndexSums)
        # What the network adds to a control may be rare, and as large as any event, however small those seen were.
        typical = _typical_event(tally)
        least = np.maximum(typical * (tally[LossEvents].typical is not None), _unseen_event(tally, unseen))
        least *= not is_exact(tally)
        if self.is_near_its_control and tally.get(KnownPart):
            # The two then differ beside the losses that were seen, by a typical event and not by a blackout.
            unseen = np.where(tally[LossEvents].samples > 0, unseen * 0, unseen)
        parts = [sample_mean(main.moments, float(main.count), unseen, least)]
        parts += [sample_mean(level.moments, float(level.count), unseen) for level in lower]
        value = sum(part.value for part in parts) + known_means(tally)
        error = np.sqrt(sum(part.standard_error**2 for part in parts))
        below = np.sqrt(sum((part.value - part.lower) ** 2 for part in parts))
        above = np.sqrt(sum((part.upper - part.value) ** 2 for part in parts))
        return Estimates(value, error, value - below, value + above)

    def duration(self, tally: Tally, loss: Estimates, crossings: Estimates) -> Estimates:
        """With the delta method's error."""
        ratio, divisor = _ratio(loss, crossings)
        covariance = np.zeros(len(ratio))
        for level in tally.levels_of(IndexSums):
            count = float(level.count)
            sums = level.moments[0]
            covariance += (level.loss_times_crossings - sums[LOSS] * sums[CROSSINGS] / count) / (
                count * max(count - 1, 1)
            )
        spread = loss.standard_error**2 - 2 * ratio * covariance + (ratio * crossings.standard_error) ** 2
        error = np.sqrt(np.maximum(spread, 0)) / divisor
        # A ratio of positive sums is closer to normal in its logarithm.
        factor = np.exp(np.minimum(NORMAL_QUANTILE * error / ratio, 50)) * (np.nan if tally[Coverage].failed else 1)
        loses = loss.value != 0
        return Estimates(np.where(loses, ratio, 0), np.where(loses, error, 0), ratio / factor, ratio * factor)

    def sampled(self, mean: Floats, error: Floats) -> Estimates:
        return Estimates.normal(mean, error)

    def part_of_shedding(self, tally: Tally, sums: Floats, squares: Floats) -> Estimates:
        """It allows for one more event, as large as a typical loss of load."""
        sizes = np.maximum(np.abs(sums), np.sqrt(squares))
        least = _typical_event(tally)[SHED, SYSTEM]
        found = sample_mean([sums, squares, sizes], tally.states, np.zeros(len(sums)), least)
        return replace(found, lower=np.minimum(found.lower, found.value - NORMAL_QUANTILE * found.standard_error))

    def mean_of_losses(self, sums: Floats, squares: Floats, count: float) -> Estimates:
        return sample_mean([sums, squares, sums], count, np.nan * sums)

    def with_error(self, value: Floats, error: Floats) -> Estimates:
        return Estimates.normal(value, error)

    def subsample_variance(self, stands_for: Floats, weight: Floats, samples: Floats) -> Floats:
        """That of being chosen, and that of a weight which is itself from so many samples."""
        return stands_for * (stands_for - weight + weight / samples)

    def cautions(self, period: Period, tally: Tally) -> Iterator[str]:
        if is_exact(tally):
            return
        events = tally[LossEvents].samples
        cov, effective = precision(tally)
        at_buses = events[PlaceColumns.of(period.case).buses]
        is_rare = (at_buses > 0) & (at_buses < _FEW_EVENTS)
        if events[SYSTEM] == 0:
            yield f"None of the {tally.states:,} {self.unit} lost load; only the upper bounds say how rare that is."
        elif events[SYSTEM] < _FEW_EVENTS:
            yield f"Only {events[SYSTEM]:.0f} {self.unit} lost load; trust the intervals more than the standard errors."
        elif effective < _FEW_EVENTS / 3 and np.any(tally[IndexSums].moments[2]):
            yield f"The standard errors rest on a few {self.unit}; trust the intervals more."
        elif is_rare.any():
            buses = some(period.case.buses.id[is_rare])
            yield f"Fewer than {_FEW_EVENTS} {self.unit} lost load at buses {buses}: errors are rough."
        if self.target_cov is not None and cov > self.target_cov and events[SYSTEM] > 0:
            yield f"The coefficient of variation is {cov:.3g}, above the {self.target_cov:g} asked for."
