"""The first loss-of-load events of the simulated years, one by one."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from adequa.indices.summary import Summary
from adequa.indices.tally import Accumulator, Fields, Merging, stored
from adequa.indices.values import summing
from adequa.indices.years import AssessedYears
from adequa.model.arrays import Floats
from adequa.model.loss_rule import LossRule
from adequa.model.outcome import LOSS_MW

# The columns of the table of events. The last three are how many entries each has in the lists of areas and
# outages, and its first hour's slot in the calendar.
_FIGURES = ("year", "start_h", "duration_h", "depth_mw", "energy_mwh")
_AREAS, _OUTAGES, _SLOT = 5, 6, 7


@dataclass(eq=False)
class EventLog(Accumulator[AssessedYears]):
    events: Floats = stored("event_log", Merging.JOINED)
    areas: Floats = stored("event_areas", Merging.JOINED)
    outages: Floats = stored("event_outages", Merging.JOINED)
    most: Floats = stored("most_events", Merging.SAME)

    def record(self, outcomes: AssessedYears) -> None:
        rule = outcomes.losses.rule
        losing = np.flatnonzero(outcomes.losses.spans.total_mw > rule.threshold_mw)
        losses = outcomes.losses.take(losing)
        shed_mw = losses.spans.total_mw
        hours = losses.pieces.end - losses.pieces.start
        begins = np.append(True, ~losses.runs_on())[:-1]
        event = np.cumsum(begins) - 1
        first = np.flatnonzero(begins)
        deepest = np.lexsort((-shed_mw, event))[first]
        in_area = (summing(event, np.ones(len(event)), len(first)) @ losses.spans.shed_mw @ rule.load_areas).toarray()
        starts, outages = outcomes.states.take(losing[deepest]).by_state
        year = losses.year[first]
        columns = [
            outcomes.draws.numbers[year] + 1,
            losses.pieces.start[first] - losses.timeline.year_edges[year],
            np.bincount(event, hours),
            shed_mw[deepest],
            np.bincount(event, hours * shed_mw),
            (in_area > LOSS_MW).sum(axis=1),
            np.diff(starts),
            losses.timeline.slot_at(losses.pieces.start[first], year),
        ]
        self.events = np.column_stack(columns).astype(float)
        self.areas = np.nonzero(in_area > LOSS_MW)[1].astype(float)
        self.outages = outages.astype(float)
        vars(self).update(vars(self._first_ones()))

    def _first_ones(self) -> Self:
        events = self.events[: int(self.most)]
        areas, outages = events[:, [_AREAS, _OUTAGES]].sum(axis=0).astype(np.int64)
        return replace(self, events=events, areas=self.areas[:areas], outages=self.outages[:outages])

    def __add__(self, later: Self) -> Self:
        return super().__add__(later)._first_ones()

    def write(self, summary: Summary) -> Fields:
        area_ids = LossRule.of(summary.system.case).area_ids[self.areas.astype(np.int64)]
        names = summary.system.outages.name[self.outages.astype(np.int64)]
        ends = np.cumsum(self.events[:, [_AREAS, _OUTAGES]], axis=0).astype(np.int64).T
        listed = [
            dict(zip(_FIGURES, figures, strict=False)) | {"year": int(figures[0]), "areas": areas, "outages": outages}
            for figures, areas, outages in zip(
                self.events, np.split(area_ids, ends[0]), np.split(names, ends[1]), strict=False
            )
        ]
        period = summary.system.period
        for event, slot in zip(listed, self.events[:, _SLOT].astype(np.int64).tolist(), strict=True):
            if period.slot is not None:
                event["weather_year"], event["time"] = period.calendar.stamp(slot, event["start_h"] % 1)
                event["season"] = period.calendar.season_names[period.calendar.season[slot]]
        return {"chronology": {"events": listed}}
