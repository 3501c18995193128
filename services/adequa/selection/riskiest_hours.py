"""Each day's riskiest hour for each scope and each area: the hour with the highest probability of loss of load.

Where one factor scales every load and nothing else varies, that is the day's peak. On a copper plate whose risk is
known by convolution, it is read from there. Anywhere else the hours of a day are tried in the same outage states, so
that one state which sheds in one hour and not in another tells the two apart. A first round tries every hour of every
day. A second goes to the days that hold most of the risk, and to those of their hours that are still in contention.
Rare outages escape a day's own trials, so no hour's risk is taken to be below what `hourly_risk` can say of it.

These trials only choose the hours. The study then estimates the risk in them from samples of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.system import NetworkModel, StudiedSystem
from adequa.indices.copper_plate_control import CopperPlateControl, losses_add_up
from adequa.model.arrays import Flags, Floats, Ints, distinct_rows, in_slices, selector
from adequa.model.days import HOURS_A_DAY, Days
from adequa.model.loss_rule import ALL, GENERATION_ONLY, SCOPES, LossRule
from adequa.model.outage_states import OutageStates
from adequa.model.period import Period
from adequa.network.failures.weather import ExposedUnits
from adequa.selection import importance
from adequa.selection.hourly_risk import (
    risk_at_like_loads,
    risk_of_critical_outages,
    shed_by_column_mw,
    sheds_with_nothing_out,
)
from adequa.selection.streams import choose, draws
from adequa.selection.weather import in_their_weather

# The evaluations of a round times the system's size, and the fewest and the most evaluations. A round then takes a
# few seconds at most.
_CELLS_A_ROUND = 5e7
_FEWEST_EVALUATIONS = 20_000
_MOST_EVALUATIONS = 150_000
# An hour stays in contention while its estimated risk is at least this share of the highest of its day.
_CONTENDING_SHARE = 0.5
# In the first round, the day with the nth highest net load gets samples in proportion to 1 / (n + this).
_RANK_OFFSET = 10
# The risk at like loads on other days is rough, so it counts for only this share of itself against a day's own trials.
_POOLED_SHARE = 0.5
# So many losses, expected among an hour's own trials, measure its risk better than anything from elsewhere.
_LOSSES_THAT_MEASURE = 100
# Risk is pooled by at most so many of the loads' series.
_MOST_SERIES = 32


def riskiest_hours(daily_peaks: StudiedSystem, seed: int, *, follows_temperature: bool) -> Ints:
    """Returns the table of hours that `Days` describes. An AC study takes the hours that are riskiest in DC."""
    system = _hour_by_hour(daily_peaks)
    days = Days(system.period)
    exposed = ExposedUnits.of(system.outages, system.period) if follows_temperature else None
    if system.period.is_uniform and not exposed:
        return days.net_load_peaks()
    trials = _Trials(system, days, exposed, seed)
    if not exposed and _convolution_is_exact(system):
        return _best_hours(trials.by_convolution, trials.net_load_mw[:, :, :1].repeat(days.column_count, axis=2))
    first = trials.risk("first", trials.shares_by_net_load(), np.ones(days.hours.shape, dtype=bool))
    expected = np.maximum(trials.known_risk, _POOLED_SHARE * trials.pooled(first))
    likely = first.at_least(expected)
    contends = likely >= _CONTENDING_SHARE * likely.max(axis=1, keepdims=True)
    is_open = contends & (likely > 0) & (contends.sum(axis=1, keepdims=True) > 1)
    second = trials.risk("second", _shares_of_open_days(likely, is_open), np.asarray(is_open.any(axis=2)))
    both = first.with_more(second, is_open)
    risk = both.at_least(expected)
    if not exposed and _convolution_is_exact(replace(system, model=NetworkModel.COPPERPLATE)):
        contends[:, :, GENERATION_ONLY] = True
        risk[:, :, GENERATION_ONLY] = trials.by_convolution[:, :, GENERATION_ONLY]
    return _best_hours(contends, risk, trials.by_convolution, both.shed_mw, trials.net_load_mw)


def cautions(daily_peaks: StudiedSystem) -> Iterator[str]:
    """Yields the warning for a study whose hours are chosen by trials."""
    if daily_peaks.load.counts_days:
        system = _hour_by_hour(daily_peaks)
        if not (system.period.is_uniform or _convolution_is_exact(system)):
            yield (
                "Each day's riskiest hour was found by trials. A day for which they missed it counts too little, which "
                "no interval or bound here allows for. The sequential method counts the losses of every hour."
            )


def _hour_by_hour(daily_peaks: StudiedSystem) -> StudiedSystem:
    system = replace(daily_peaks, load=daily_peaks.load.hour_by_hour())
    return system.in_dc() if system.model.is_ac else system


def _convolution_is_exact(system: StudiedSystem) -> bool:
    """The convolution knows no network, no maintenance and no outage of a unit that varies. Every area must also lose
    load whenever the system does."""
    case = system.case
    units = case.generators
    varying_mw = units.pmax_mw * ((units.series != "") | units.stores)
    has_plain_outages = losses_add_up(system.outages) and not system.outages.lost_mw(varying_mw).any()
    areas_lose_together = len(set(system.rule.cost)) == 1 or len(LossRule.of(case).area_ids) == 1
    return has_plain_outages and areas_lose_together and not (system.network_matters() or len(case.maintenance))


@dataclass(frozen=True, eq=False)
class _Risk:
    """Sums of the samples' weighted outcomes, and their count. Each is days by hours by columns."""

    probability: Floats
    shed_mw: Floats
    samples: Floats

    @property
    def mean(self) -> Floats:
        return self.probability / np.maximum(self.samples, 1)

    def at_least(self, expected: Floats) -> Floats:
        """Returns the mean, raised to what is expected wherever the trials are too few to measure so small a risk."""
        return np.maximum(self.mean, expected * (expected * self.samples < _LOSSES_THAT_MEASURE))

    def with_more(self, later: Self, where: Flags) -> Self:
        probability = self.probability + later.probability * where
        shed_mw = self.shed_mw + later.shed_mw * where
        return type(self)(probability, shed_mw, self.samples + later.samples * where)


def _best_hours(*scores: Floats | Flags) -> Ints:
    """Returns the hour of each day and column that is highest in the first score. Each further score breaks the ties
    that are left. The scores are days by hours by columns."""
    is_best = np.ones(scores[-1].shape, dtype=bool)
    for score in scores:
        among_the_best = np.where(is_best, score, -np.inf)
        top = among_the_best.max(axis=1, keepdims=True)
        is_best &= among_the_best >= top - 1e-9 * np.abs(top)
    return is_best.argmax(axis=1)


def _shares_of_open_days(risk: Floats, is_open: Flags) -> Floats:
    """A day that still has several contenders gets samples by its share of each column's risk."""
    highest = risk.max(axis=1)
    share = highest / np.maximum(highest.sum(axis=0), 1e-300)
    return (share * is_open.any(axis=1)).sum(axis=1)


@dataclass(frozen=True, eq=False)
class _Trials:
    system: StudiedSystem
    days: Days
    exposed: ExposedUnits | None
    seed: int

    @cached_property
    def net_load_mw(self) -> Floats:
        """Days by hours by columns: the load of the system or the area, less what its units have available."""
        period = self.system.period
        case = period.case
        rule = LossRule.of(case)
        units, available = period.hourly_availability
        unit_area = np.searchsorted(rule.area_ids, case.buses.area[case.generator_bus[units]])
        supply_mw = (available * case.generators.pmax_mw[units]) @ selector(unit_area, len(rule.area_ids))
        by_area = period.factor @ (period.basis @ rule.load_areas) - supply_mw[period.hour]
        whole = by_area.sum(axis=1) + (self.exposed.more_out_mw() if self.exposed else 0)
        return self.days.at_the_forecast(np.column_stack([*[whole] * SCOPES, by_area]))

    @cached_property
    def by_convolution(self) -> Floats:
        """Days by hours by columns: the copper plate's risk, for the scopes and for any area that shares their risk."""
        system = self.system
        period = system.period
        found = np.zeros(self.net_load_mw.shape)
        plate = CopperPlateControl.of(system.outages, period, tuple(system.rule.cost), system.event_threshold_mw)
        if plate and not self.exposed:
            columns = slice(SCOPES if system.network_matters() else None)
            risk = self.days.summed_over_steps(self.days.chance_of_step * plate.lolp_by_row)
            found[:, :, columns] = risk[:, :, None]
        return found

    @cached_property
    def known_risk(self) -> Floats:
        """Days by hours by columns: the highest of the parts of the risk that need no samples."""
        system = self.system
        by_row = sheds_with_nothing_out(system).astype(float)
        if self._is_screened and (of_critical := risk_of_critical_outages(system)) is not None:
            by_row = np.maximum(by_row, of_critical)
        known = self.days.summed_over_steps(self.days.chance_of_step[:, None] * by_row)
        return np.maximum(known, self.by_convolution)

    @property
    def _is_screened(self) -> bool:
        """On a copper plate the critical outages add nothing to the convolution."""
        return self.system.network_matters()

    def pooled(self, found: _Risk) -> Floats:
        """Days by hours by columns: the risk that the trials found at like loads, on whatever day."""
        net_mw = self.net_load_mw.reshape(-1, self.days.column_count)
        series = self.days.at_the_forecast(self.system.period.factor[:, :_MOST_SERIES]).reshape(len(net_mw), -1)
        risk, samples = (part.reshape(net_mw.shape) for part in (found.mean, found.samples))
        pooled = np.zeros(net_mw.shape)
        for column in range(pooled.shape[1]):
            loads = np.hstack([net_mw[:, SCOPES - 1 :], series]) if column < SCOPES else net_mw[:, [ALL, column]]
            pooled[:, column] = risk_at_like_loads(risk[:, column], samples[:, column], loads)
        return pooled.reshape(self.net_load_mw.shape)

    @cached_property
    def _first_like(self) -> Ints:
        """By day: the first day that has the same loads, series and maintenance. Like days share their trials."""
        marks = self.system.period.marks_mw()
        if self.exposed:
            marks = np.column_stack([marks, self.exposed.hourly[self.exposed.hour_of_row]])
        first, repeat_of = distinct_rows(self.days.at_the_forecast(marks).reshape(len(self.days), -1))
        return first[repeat_of]

    def shares_by_net_load(self) -> Floats:
        """Each column's days of highest net load get most, so an area that peaks in another season has its own."""
        rank = np.argsort(np.argsort(-self.net_load_mw.max(axis=1), axis=0, kind="stable"), axis=0)
        return (1 / (rank + _RANK_OFFSET)).sum(axis=1)

    def risk(self, stream: str, share_of_day: Floats, is_tried: Flags) -> _Risk:
        """Runs one round. Each sample is a day and an outage state, and is evaluated in all that day's tried hours."""
        shape = self.net_load_mw.shape
        sums = np.zeros((2, shape[0] * shape[1], shape[2]))
        samples = np.zeros(shape[0])
        if share_of_day.any():
            share_of_day = share_of_day / share_of_day.sum()
            budget = np.clip(_CELLS_A_ROUND / self.system.case.size, _FEWEST_EVALUATIONS, _MOST_EVALUATIONS)
            count = int(budget / (share_of_day @ is_tried.sum(axis=1)))
            for numbers in in_slices(count, HOURS_A_DAY * self.system.case.size // 4):
                seed = f"{self.seed}/riskiest/{stream}"
                day = self._first_like[choose(share_of_day, draws(seed, "day", numbers))]
                sums += self._sums(seed, numbers, day, is_tried)
                samples += np.bincount(day, minlength=len(samples))
        probability, shed_mw = sums.reshape(2, *shape)[:, self._first_like]
        return _Risk(probability, shed_mw, np.broadcast_to(samples[self._first_like, None, None], shape))

    def _sums(self, seed: str, numbers: Ints, day: Ints, is_tried: Flags) -> Floats:
        """Returns the weighted losses and shedding of some samples, as 2 by the hours of all days by columns."""
        days = self.days
        system = self.system
        drawn = self._states(seed, numbers)
        # Every step of the forecast's error is drawn as often, since most of the risk is in the rare high ones.
        step = (draws(seed, "step", numbers) * days.step_count).astype(np.int64)
        weight = drawn.weight * days.step_count * days.chance_of_step[step * days.hour_count]
        sample, hour = np.nonzero(is_tried[day])
        rows = step[sample] * days.hour_count + days.hours[day[sample], hour]
        states = in_their_weather(drawn.take(sample).in_rows(rows), self.exposed, seed, numbers[sample])
        distinct, repeat_of = states.distinct()
        spans = new_evaluator(system).shedding(system.period, distinct)
        shed_mw = shed_by_column_mw(system, spans)[repeat_of]
        by_hour = selector(day[sample] * days.hours.shape[1] + hour, days.hours.size).T
        outcomes = shed_mw > system.event_threshold_mw, shed_mw
        return np.array([by_hour @ (weight[sample, None] * outcome) for outcome in outcomes])

    def _states(self, seed: str, numbers: Ints) -> OutageStates:
        """Draws outage states with no hour, from the mixture that a study's pilot starts with."""
        system = self.system
        return importance.sample(system.outages, Period.at_peak(system.case), self._sampler, seed, numbers)

    @cached_property
    def _sampler(self) -> importance.Sampler:
        system = self.system
        return importance.pilot_sampler(system.outages, system.period, {}, branches=system.sees_branches)
