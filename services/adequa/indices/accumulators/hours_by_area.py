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
from adequa.model.loss_rule import GENERATION_ONLY, SCOPES, LossRule
from adequa.model.period import weather_years
from adequa.model.timeline import cut_at_hours


def _hour_by_hour(losses: Losses) -> tuple[Ints, Ints, Floats, Floats]:
    """The losses cut at the hours: each part's year, its hour of that year, its length, and its MW by the scopes and
    then the areas."""
    piece, start, end = cut_at_hours(losses.pieces.start, losses.pieces.end)
    year = losses.year[piece]
    shed_mw = np.hstack([losses.scopes_mw, (losses.spans.shed_mw @ losses.rule.load_areas).toarray()])
    return year, (start - losses.timeline.year_edges[year]).astype(np.int64), end - start, shed_mw[piece]


def _days_with_loss(losses: Losses) -> Floats:
    """Years by the scopes and then the areas."""
    year, hour, _, shed_mw = _hour_by_hour(losses)
    part, column = np.nonzero(shed_mw > losses.rule.threshold_mw)
    day = hour // 24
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
    sums: Floats = stored("by_hour")  # Hours and MWh, by the system and then the areas, by hours of the year.
    years: Floats = stored("by_hour_years")

    def record(self, outcomes: AssessedYears) -> None:
        losses = outcomes.losses
        _, hour, length_h, shed_mw = _hour_by_hour(losses)
        shed_mw = np.delete(shed_mw, np.s_[1:SCOPES], axis=1).T
        hours = int(max(weather_years(losses.rule.case)[1].max(), np.ceil(outcomes.system.period.hours)))
        parts = [shed_mw > losses.rule.threshold_mw, shed_mw]
        self.sums = np.array(
            [[np.bincount(hour, length_h * own, hours) for own in part] for part in parts], dtype=float
        )
        self.years = np.array(float(outcomes.draws.observations))

    def write(self, summary: Summary) -> Fields:
        listed = []
        for area, lole_h, eens_mwh in zip(
            [None, *LossRule.of(summary.system.case).area_ids], *self.sums / self.years, strict=True
        ):
            hours = np.flatnonzero(eens_mwh)
            listed.append({"area": area, "hour": hours + 1, "lole_h": lole_h[hours], "eens_mwh": eens_mwh[hours]})
        return {"chronology": {"hourly_risk": listed}}
