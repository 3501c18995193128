"""When each scope and each area loses load, in simulated years."""

from dataclasses import dataclass

import numpy as np

from adequa.indices.accumulators.chronology import verdict
from adequa.indices.columns import (
    PlaceColumns,
)
from adequa.indices.estimates import sample_mean
from adequa.indices.summary import Summary
from adequa.indices.tally import Accumulator, Fields, stored
from adequa.indices.years import AssessedYears, Losses
from adequa.model.arrays import Floats, Ints
from adequa.model.calendar import Calendar
from adequa.model.loss_rule import ALL, GENERATION_ONLY, SCOPES, LossRule
from adequa.model.timeline import cut_at_hours

_BY_SEASON = ("lole_h", "eens_mwh", "loss_days")


def _hour_by_hour(losses: Losses) -> tuple[Ints, Ints, Floats, Floats]:
    """The losses cut at the hours: each part's year, its slot in the calendar, its length, and its MW by the scopes and
    then the areas."""
    piece, start, end = cut_at_hours(losses.pieces.start, losses.pieces.end)
    year = losses.year[piece]
    shed_mw = np.hstack([losses.scopes_mw, (losses.spans.shed_mw @ losses.rule.load_areas).toarray()])
    return year, losses.timeline.slot_at(start, year), end - start, shed_mw[piece]


def _days_with_loss(losses: Losses) -> Floats:
    """Years by the scopes and then the areas."""
    year, slot, _, shed_mw = _hour_by_hour(losses)
    part, column = np.nonzero(shed_mw > losses.rule.threshold_mw)
    day = losses.timeline.calendar.day[slot]
    has_loss = np.zeros((len(losses.timeline.first_row), shed_mw.shape[1], day.max(initial=0) + 1), dtype=bool)
    has_loss[year[part], column, day[part]] = True
    return has_loss.sum(axis=2, dtype=float)


@dataclass(eq=False)
class LossDays(Accumulator[AssessedYears]):
    moments: Floats = stored("days")  # Σ days a year, and Σ of their square, by the scopes and then the areas.
    years: Floats = stored("days_years")

    def record(self, outcomes: AssessedYears) -> None:
        days = _days_with_loss(outcomes.losses)
        days[:, GENERATION_ONLY] = _days_with_loss(outcomes.of_generation)[:, GENERATION_ONLY]
        self.moments = np.array([days.sum(axis=0), (days**2).sum(axis=0)])
        self.years = np.array(float(len(days)))

    def write_columns(self, summary: Summary) -> dict[int, Fields]:
        """With no loss seen, an interval allows for years with one day of it."""
        sums, squares = self.moments
        found = sample_mean([sums, squares, sums], float(self.years), np.ones(len(sums)))
        areas = PlaceColumns.of(summary.system.case).areas
        columns = [*range(SCOPES), *range(areas.start, areas.stop)]
        return {
            column: {"loss_days": found.fields(place), "verdict": verdict(summary, found[place])}
            for place, column in enumerate(columns)
        }


@dataclass(eq=False)
class RiskByHour(Accumulator[AssessedYears]):
    sums: Floats = stored("by_hour")  # Hours and MWh, by the system and then the areas, by the entries of `_entry_of`.
    years: Floats = stored("by_hour_years")

    def record(self, outcomes: AssessedYears) -> None:
        losses = outcomes.losses
        _, slot, length_h, shed_mw = _hour_by_hour(losses)
        shed_mw = np.delete(shed_mw, np.s_[1:SCOPES], axis=1).T
        entry = _entry_of(losses.timeline.calendar)
        parts = [shed_mw > losses.rule.threshold_mw, shed_mw]
        self.sums = np.array(
            [[np.bincount(entry[slot], length_h * own, entry.max() + 1) for own in part] for part in parts], dtype=float
        )
        self.years = np.array(float(outcomes.draws.observations))

    def write(self, summary: Summary) -> Fields:
        listed = []
        for area, lole_h, eens_mwh in zip(
            [None, *LossRule.of(summary.system.case).area_ids], *self.sums / self.years, strict=True
        ):
            entries = np.flatnonzero(eens_mwh)
            figures = {"area": area, "lole_h": lole_h[entries], "eens_mwh": eens_mwh[entries]}
            listed.append(figures | _when(summary.system.period.calendar, entries))
        return {"chronology": {"hourly_risk": listed}}


def _entry_of(calendar: Calendar) -> Ints:
    """By slot. With dates, each hour of each weather year has its own entry. With none, the years share theirs."""
    slots = np.arange(calendar.first_slot[-1])
    return slots if calendar.is_dated else calendar.hour_of_year(slots)


def _when(calendar: Calendar, entries: Ints) -> Fields:
    if not calendar.is_dated:
        return {"hour": entries + 1}
    stamps = list(map(calendar.stamp, entries.tolist()))
    return {
        "hour": calendar.hour_of_year(entries) + 1,
        "weather_year": [year for year, _ in stamps],
        "time": [time for _, time in stamps],
    }


@dataclass(eq=False)
class RiskBySeason(Accumulator[AssessedYears]):
    # Σ of a year's figure and Σ of its square, by the indices of _BY_SEASON, by the seasons.
    moments: Floats = stored("by_season")
    years: Floats = stored("by_season_years")

    def record(self, outcomes: AssessedYears) -> None:
        losses = outcomes.losses
        calendar = losses.timeline.calendar
        year, slot, length_h, shed_mw = _hour_by_hour(losses)
        loses = shed_mw[:, ALL] > losses.rule.threshold_mw
        shape = len(losses.timeline.first_row), len(calendar.season_names)
        cell = year * shape[1] + calendar.season[slot]
        cell_of_each_day, _ = np.unique([cell[loses], calendar.day[slot[loses]]], axis=1)
        sums = [(cell, length_h * loses), (cell, length_h * shed_mw[:, ALL]), (cell_of_each_day, None)]
        yearly = np.array(
            [np.bincount(own, part, shape[0] * shape[1]).reshape(shape) for own, part in sums], dtype=float
        )
        self.moments = np.array([yearly.sum(axis=1), (yearly**2).sum(axis=1)])
        self.years = np.array(float(shape[0]))

    def write(self, summary: Summary) -> Fields:
        """A season that saw no loss allows for one year like those of the seasons that did. Where none did, the
        system's own intervals say all that is known."""
        period = summary.system.period
        if period.slot is None or not self.moments[0, 0].any():
            return {}
        seasons: list[Fields] = [{"season": name} for name in period.calendar.season_names]
        for index, sums, squares in zip(_BY_SEASON, *self.moments, strict=True):
            found = sample_mean(
                [sums, squares, sums], float(self.years), np.full(len(sums), squares.sum() / sums.sum())
            )
            for place, season in enumerate(seasons):
                season[index] = found.fields(place)
        return {"seasons": seasons}
