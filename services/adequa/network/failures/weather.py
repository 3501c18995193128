"""The chance that a unit is out in each hour, where its failure rate follows the temperature.

It is that of the chain which the sequential method simulates, so the two methods estimate the same risk. Within an hour
the chance moves exponentially toward λ / (λ + μ), and each weather year begins as it ends.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.calendar import weather_years
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.errors import InputError, Problem, some
from adequa.model.outages import INDEPENDENT, Outages
from adequa.model.period import Period
from adequa.network.temperature import follows_temperature


@dataclass(frozen=True, eq=False)
class ExposedUnits:
    """Each is a single unit or a plant of like units, with a chain in which event i has i + 1 of them out."""

    outages: Outages
    chain: Ints
    count: Ints  # Of like units.
    steady: Floats  # Each one's unavailability at the case's own rates.
    column: Ints  # Of `hourly`.
    hourly: Floats  # Hours of the weather years, one after another, by kinds of unit.
    hour_of_row: Ints

    @staticmethod
    @lru_cache(maxsize=2)
    def of(outages: Outages, period: Period) -> "ExposedUnits | None":
        """Raises InputError where such a unit fails together with others."""
        case = outages.case
        chain = np.unique(outages.chain[outages.pair_event[follows_temperature(outages.hazard_series)]])
        if period.slot is None or not len(chain):
            return None
        _refuse_dependent_outages(outages, chain)
        _, effects = outages.effects_of(outages.first_event[chain])
        units = outages.effect_element[effects]
        kinds = [(case.hazard_series[unit], case.generators.mttr_h[unit]) for unit in units]
        column_of = {kind: column for column, kind in enumerate(dict.fromkeys(kinds))}
        hourly = _hourly_unavailability(case, units[[kinds.index(kind) for kind in column_of]])
        return ExposedUnits(
            outages=outages,
            chain=chain,
            count=case.generators.units[units].astype(np.int64),
            steady=case.components.unavailability[units],
            column=np.array([column_of[kind] for kind in kinds]),
            hourly=hourly,
            hour_of_row=period.slot,
        )

    def unavailability(self, rows: Ints) -> Floats:
        """Rows by units."""
        return self.hourly[self.hour_of_row[rows]][:, self.column]

    @property
    def is_own_event(self) -> Flags:
        return np.isin(self.outages.chain, self.chain)

    def more_out_mw(self) -> Floats:
        """By row: the capacity that is expected to be out, less that at the case's own rates."""
        outages = self.outages
        all_out = outages.first_event[self.chain + 1] - 1
        size_mw = outages.lost_mw(outages.case.generators.pmax_mw)[all_out]
        by_hour_mw = self.hourly @ np.bincount(self.column, size_mw)
        return by_hour_mw[self.hour_of_row] - self.steady @ size_mw


def _refuse_dependent_outages(outages: Outages, chains: Ints) -> None:
    is_dependent = np.isin(outages.chain, chains) & (outages.cause != INDEPENDENT)
    if is_dependent.any():
        message = (
            "sampling cannot follow the temperature for a unit that has hidden failures, or a common cause whose "
            f"members are repaired apart; use the method sequential: {some(outages.name[is_dependent])}"
        )
        raise InputError(Problem("", "method", message))


def _hourly_unavailability(case: Case, units: Ints) -> Floats:
    hazard = np.column_stack([case.series[name] for name in case.hazard_series[units]])
    failure_per_h = hazard * case.components.failure_rate[units] / HOURS_PER_YEAR
    repair_per_h = case.components.repair_rate[units] / HOURS_PER_YEAR
    first_hours, lengths, _ = weather_years(case)
    years = [failure_per_h[first : first + hours] for first, hours in zip(first_hours, lengths, strict=True)]
    return np.vstack([_through_a_year(year, repair_per_h) for year in years])


def _through_a_year(failure_per_h: Floats, repair_per_h: Floats) -> Floats:
    """The mean unavailability in each hour of a year that repeats, as hours by units."""
    total_rate = failure_per_h + repair_per_h
    steady = failure_per_h / total_rate
    relaxed_share = -np.expm1(-total_rate)
    at_start = np.zeros((len(total_rate) + 1, total_rate.shape[1]))
    for hour in range(len(total_rate)):
        at_start[hour + 1] = at_start[hour] + (steady[hour] - at_start[hour]) * relaxed_share[hour]
    # That recursion started from 0. Any other starting value adds a term that decays through the year, and `beginning`
    # is the one for which the year ends as it began.
    elapsed = np.cumsum(total_rate, axis=0)
    beginning = at_start[-1] / -np.expm1(-elapsed[-1])
    at_start = at_start[:-1] + beginning * np.exp(total_rate - elapsed)
    return steady + (at_start - steady) * relaxed_share / total_rate
