"""How much each emergency step is used, in simulated years."""

from dataclasses import dataclass

import numpy as np

from adequa.indices.estimates import sample_mean
from adequa.indices.summary import Summary
from adequa.indices.tally import Accumulator, Fields, stored
from adequa.indices.years import AssessedYears
from adequa.model.arrays import Floats, Ints
from adequa.model.outcome import LOSS_MW
from adequa.model.tables import Generators

_MEASURES = ("hours", "days", "energy_mwh")


def _steps(units: Generators) -> Ints:
    return np.unique(units.emergency_step[units.emergency_step > 0])


def _yearly_use(outcomes: AssessedYears) -> Floats:
    """Years by steps by measures."""
    units = outcomes.system.case.generators
    timeline = outcomes.losses.timeline
    operation = outcomes.losses.operation
    assert operation is not None, "an emergency step is operated as a store"
    pieces = operation.pieces
    year = timeline.year_of(pieces.start)
    day = timeline.day_at(pieces.start, year)
    length_h = pieces.end - pieces.start
    years = len(timeline.first_row)
    use = []
    for step in _steps(units):
        given_mw = np.maximum(operation.output_mw[:, units.emergency_step[units.stores] == step], 0).sum(axis=1)
        is_used = given_mw > LOSS_MW
        year_of_each_day, _ = np.unique([year[is_used], day[is_used]], axis=1)
        hours = np.bincount(year, length_h * is_used, years)
        days = np.bincount(year_of_each_day, minlength=years)
        energy_mwh = np.bincount(year, length_h * given_mw, years)
        use.append(np.column_stack([hours, days, energy_mwh]))
    return np.stack(use, axis=1).astype(float)


@dataclass(eq=False)
class EmergencyUse(Accumulator[AssessedYears]):
    moments: Floats = stored("emergency_use")  # Σ of a year's use, and Σ of its square, by steps by measures.

    def record(self, outcomes: AssessedYears) -> None:
        if outcomes.system.case.generators.emergency_step.any():
            use = _yearly_use(outcomes)
            self.moments = np.array([use.sum(axis=0), (use**2).sum(axis=0)])

    def write(self, summary: Summary) -> Fields:
        """With no use seen, an interval allows for years with one hour of the whole step."""
        if self.moments is None:
            return {}
        units = summary.system.case.generators
        listed = []
        for step, sums, squares in zip(_steps(units), *self.moments, strict=True):
            own = units.emergency_step == step
            one_hour = np.array([1, 1, units.pmax_mw[own].sum()])
            found = sample_mean([sums, squares, sums], summary.observations, one_hour)
            measures = {name: found.fields(place) for place, name in enumerate(_MEASURES)}
            listed.append({"step": int(step), "generators": units.id[own].tolist(), **measures})
        return {"emergency_steps": listed}
