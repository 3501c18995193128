"""A tally as a result: its indices, and the part that each accumulator writes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adequa.evaluation.system import StudiedSystem
from adequa.indices.columns import (
    COST,
    CROSSINGS,
    LOSS,
    NARROW_SCOPE_COLUMNS,
    NARROW_SCOPES,
    OUTAGE_CAUSES,
    SHED,
    SHORTFALL_CAUSES,
    SHORTFALL_NAMES,
    SYSTEM,
    PlaceColumns,
    by_column,
)
from adequa.indices.estimates import Estimates
from adequa.indices.estimator import Estimator
from adequa.indices.sums import Coverage
from adequa.indices.tally import Fields, Tally
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.days import HOURS_A_DAY, day_count
from adequa.model.loss_rule import LossRule
from adequa.model.outages import CAUSES


@dataclass(frozen=True, eq=False)
class Summary:
    system: StudiedSystem
    estimator: Estimator
    tally: Tally
    merges_like: bool = False  # A state stands for all that differ from it only in which of some like units are out.
    standard_days: float = 0.1

    @property
    def hours(self) -> float:
        """Of the period; over daily peaks, its days."""
        return self.system.period.hours

    @property
    def observations(self) -> float:
        return self.estimator.observations(self.tally)

    @cached_property
    def indices(self) -> dict[str, Estimates]:
        """Every index by the tally's columns, under its name in a result."""
        period = self.system.period
        loads = period.case.loads
        found = self.estimator.quantities(period, self.tally)
        lolp = found[LOSS]
        is_unpriced = np.isnan(loads.voll_per_mwh) & (loads.pd_mw > 0)
        lacks_a_price = by_column(period.case, is_unpriced.astype(float)) > 0
        # A scope is a part of the total, and of no load in particular.
        lacks_a_price[NARROW_SCOPE_COLUMNS] = True
        minutes_per_mw = period.hours * 60 / period.forecast_peak_mw if period.forecast_peak_mw > 0 else 0
        return {
            "lolp": lolp,
            "lole_h": lolp * period.hours,
            "edns_mw": found[SHED],
            "eens_mwh": found[SHED] * period.hours,
            "lolf": found[CROSSINGS] * (period.hours / HOURS_PER_YEAR),
            "duration_h": self.estimator.duration(self.tally, lolp, found[CROSSINGS]) * HOURS_PER_YEAR,
            "bpec_min": found[SHED] * minutes_per_mw,
            "interruption_cost": found[COST] * np.where(lacks_a_price, np.nan, period.hours),
        }

    @cached_property
    def _of_daily_peaks(self) -> dict[str, Estimates]:
        """The probability and the MW are means over the days, though the period may hold several hours of a day."""
        hours_a_day = self.hours / day_count(self.system.period)
        lolp = (self.indices["lolp"] * hours_a_day).at_most(1)
        edns_mw = self.indices["edns_mw"] * hours_a_day
        return {"lolp": lolp, "lole_d": lolp * day_count(self.system.period), "edns_mw": edns_mw}

    def _column(self, column: int) -> Fields:
        shown = self._of_daily_peaks if self.system.load.counts_days else self.indices
        return {name: index.fields(column) for name, index in shown.items()} | self._in_sequence.get(column, {})

    @cached_property
    def _in_sequence(self) -> dict[int, Fields]:
        """What accumulators add to some columns' indices."""
        return {column: own for one in self.tally.accumulators for column, own in one.write_columns(self).items()}

    def headline(self) -> Fields:
        """All that a running estimate needs."""
        coverage = self.tally[Coverage]
        return {
            "system": self._column(SYSTEM),
            "covered_probability": self.estimator.covered_probability(self.tally),
            "work": {"states": self.tally.states, "seconds": self.tally.seconds, "solves": int(coverage.solves)},
            "failed_probability": float(coverage.failed) / self.observations,
            "hours": day_count(self.system.period) * HOURS_A_DAY if self.system.load.counts_days else self.hours,
        }

    def details(self) -> Iterator[Fields]:
        case = self.system.case
        names = [{"bus": bus, "name": name or None} for bus, name in zip(case.buses.id, case.buses.name, strict=True)]
        places = PlaceColumns.of(case)
        yield {"buses": [self._column(column) | own for column, own in enumerate(names, start=places.buses.start)]}
        areas = enumerate(LossRule.of(case).area_ids, start=places.areas.start)
        yield {"areas": [self._column(column) | {"area": area} for column, area in areas]}
        yield {name: self._column(column) for name, column in NARROW_SCOPES.items()}
        kinds = range(len(CAUSES))
        yield {"outage_causes": [self._column(OUTAGE_CAUSES.start + kind) | {"cause": kind + 1} for kind in kinds]}
        has_hours = not self.system.load.counts_days
        if has_hours:
            yield {"diagnosis": self._shortfalls()}
        yield from (one.write(self) for one in self.tally.accumulators if has_hours or not one.NEEDS_HOURS)

    def _shortfalls(self) -> Fields:
        eens = self.indices["eens_mwh"]
        found = {
            f"{name}_mwh": eens.fields(column) for column, name in enumerate(SHORTFALL_NAMES, SHORTFALL_CAUSES.start)
        }
        if not self.system.model.is_ac:
            found["voltage_mwh"] = dict.fromkeys(("value", "standard_error", "lower", "upper"), 0.0)
        return found

    def cautions(self) -> Iterator[str]:
        coverage = self.tally[Coverage]
        if probability := coverage.failed / self.observations:
            yield (
                f"No solver settled states of probability {probability:.3g}; the upper bounds count them as blackouts."
            )
        if probability := coverage.de_energised / self.observations:
            yield f"In states of probability {probability:.3g}, no shedding sufficed and some buses were de-energised."
        for accumulator in self.tally.accumulators:
            yield from accumulator.cautions(self)
        yield from self.estimator.cautions(self.system.period, self.tally)
