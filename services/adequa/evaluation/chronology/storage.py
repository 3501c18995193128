"""Storage, reservoirs and demand response along a timeline, by a rule without foresight.

They rest until load would be shed. Then they give the least that brings the shedding as low as it can go, those that
could keep it up longest first. One that gives nothing charges as fast as the network and the spare generation allow
beside the load that is served, the emptiest first.

Since a full store waits for the next shortage, a year falls into episodes that do not depend on each
other. A walker goes through each, all at once; one that reaches the next episode before it is full takes that over.
A store that leaks is followed through every hour. Limits on calls tie a year together, so it then has one walker.
"""

from dataclasses import dataclass, replace

import numpy as np

from adequa.evaluation.chronology.calls import CallLedger
from adequa.evaluation.chronology.store_dispatch import TOLERANCE_MW, StoreDispatch
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.columns import given
from adequa.model.outcome import Outcome
from adequa.model.period import series_table
from adequa.model.spans import Spans
from adequa.model.timeline import Pieces, Timeline

# Shortages this close together start as one episode.
_GAP_H = 6


@dataclass(frozen=True, eq=False)
class Operation:
    """Every piece in which the stores were not at rest, and by store what they did."""

    pieces: Pieces
    output_mw: Floats  # Negative while charging.
    energy_mwh: Floats  # At the piece's end.
    spans: Spans


class Stores:
    def __init__(self, timeline: Timeline, dispatch: StoreDispatch) -> None:
        self._timeline = timeline
        self._dispatch = dispatch
        self._case = case = timeline.period.case
        self._own = np.flatnonzero(case.generators.stores)
        self._units = units = case.generators.take(self._own)
        table, column = series_table(case, units.inflow_series, np.ones(case.hours or 1))
        self._inflow_mw = table[:, column] * units.inflow_mw

    def operate(self, short: Pieces, idle: Spans, stops: Floats | None = None) -> Operation:
        """`short` holds the pieces that shed with the stores idle, each within an hour, and `idle` what they shed.
        After each of `stops`, which are times in order, the stores are not followed: they are full at the next
        shortage."""
        timeline = self._timeline
        units = self._units
        ends = timeline.year_edges if stops is None else np.union1d(timeline.year_edges, stops)
        origin = self._episode_starts(short, ends)
        starts_a_year = np.isin(origin, timeline.year_edges)
        end = ends[np.searchsorted(ends, origin, side="right")]
        shortages = np.append(short.start, np.inf)
        # An episode stands unless the walker before it arrives with a store that is not full.
        stands = np.ones(len(origin), dtype=bool)
        walker = np.arange(len(origin))
        time = origin
        energy = np.where(starts_a_year[:, None], given(units.initial_mwh, units.energy_mwh), units.energy_mwh)
        ledger = CallLedger(units, len(origin))
        leaks = units.self_discharge_per_h > 0
        walkers = []
        steps: list[Operation] = []
        while not steps or len(walker):
            lacking = energy < units.energy_mwh - 1e-9
            is_full = ~lacking.any(axis=1)
            is_changing = (leaks | ledger.owes(walker)).any(axis=1)
            next_change = np.where(is_changing, time, self._next_gain(time, lacking))
            time = np.minimum(next_change, shortages[np.searchsorted(shortages, time)])
            is_active = (time < end[walker]) & stands[walker]
            met = np.minimum(np.searchsorted(origin, time), len(origin) - 1)
            meets = is_active & (origin[met] == time) & (met != walker)
            hands_over = meets & is_full & stands[met]
            stands[met[meets & ~is_full]] = False
            going = is_active & ~hands_over & stands[walker]
            walker = walker[going]
            shortage = np.searchsorted(shortages, time[going])
            is_short = shortages[shortage] == time[going]
            pieces = timeline.piece_at(time[going])
            step = self._step(pieces, energy[going], np.where(is_short, shortage, -1), idle, ledger, walker)
            walkers.append(walker)
            steps.append(step)
            time = step.pieces.end
            energy = step.energy_mwh
        return self._in_order_of_time(steps, stands[np.concatenate(walkers)], idle.solves)

    def _episode_starts(self, short: Pieces, ends: Floats) -> Floats:
        if self._units.programmes.any():
            return self._timeline.year_edges[:-1]
        follows_a_gap = short.start - np.append(-np.inf, short.end[:-1]) > _GAP_H
        follows_an_end = np.diff(np.searchsorted(ends, short.start, side="right"), prepend=-1) > 0
        return np.union1d(self._timeline.year_edges[:-1], short.start[follows_a_gap | follows_an_end])

    def _in_order_of_time(self, steps: list[Operation], stands: Flags, earlier_solves: int) -> Operation:
        pieces = Pieces.joined([step.pieces for step in steps])
        kept = np.flatnonzero(stands)
        kept = kept[np.argsort(pieces.start[kept])]
        spans = Spans.joined([step.spans for step in steps]).take(kept)
        return Operation(
            pieces=pieces.take(kept),
            output_mw=np.vstack([step.output_mw for step in steps])[kept],
            energy_mwh=np.vstack([step.energy_mwh for step in steps])[kept],
            spans=replace(spans, solves=self._dispatch.solves + earlier_solves),
        )

    def _next_gain(self, time: Floats, lacking: Flags) -> Floats:
        """The next time at which a store that is not full could gain: at once, or in the hour of its refill."""
        units = self._units
        year_start = self._timeline.year_edges[self._timeline.year_of(time), None]
        refills_so_far = np.floor((time[:, None] - year_start) / units.refill_h)
        refill = year_start + np.ceil((refills_so_far + 1) * units.refill_h) - 1
        gain = np.where((units.charge_mw > 0) | (units.inflow_mw > 0), 0, given(refill, np.inf))
        return np.maximum(np.where(lacking, gain, np.inf).min(axis=1), time)

    def _step(
        self, pieces: Pieces, energy: Floats, shortage: Ints, idle: Spans, ledger: CallLedger, walker: Ints
    ) -> Operation:
        """`shortage` is each piece's span in `idle`, or −1."""
        period = self._timeline.period
        units = self._units
        hours = (pieces.end - pieces.start)[:, None]
        outages = period.without_faults_in_maintenance(self._timeline.states_in(pieces.segment, pieces.row)).batch()
        running = outages.available[:, self._own] * period.in_working_order(pieces.row, self._own)
        states = period.at(outages, pieces.row)
        hour = np.floor(pieces.start - self._timeline.year_edges[self._timeline.year_of(pieces.start)])[:, None]
        energy = energy * (1 - units.self_discharge_per_h) ** hours
        energy = energy + self._inflow_mw[period.hour[pieces.row]] * hours
        deliverable_mwh = energy * units.discharge_efficiency
        rank = self._rank(deliverable_mwh)
        lowest_first = np.argsort(rank, axis=1, kind="stable")

        output_mw = np.zeros(energy.shape)
        outcome = Outcome.empty(self._case, len(pieces))
        if len(rows := np.flatnonzero(shortage >= 0)):
            callable_mw = np.where(ledger.may_give(walker, hour), running * units.pmax_mw, 0)
            most_mw = np.minimum(callable_mw, deliverable_mwh / hours)[rows]
            highest_first = np.argsort(-rank[rows], axis=1, kind="stable")
            idle_mw = idle.total_mw[shortage[rows]]
            shortage_mw = idle.causes_mw[shortage[rows], 0]
            output_mw[rows], found = self._dispatch.discharge(
                states.take(rows), most_mw, highest_first, idle_mw, shortage_mw
            )
            outcome.put(rows, found)
        room_mw = np.maximum(units.energy_mwh - energy, 0) / (units.efficiency * hours)
        wanted_mw = np.minimum(running * units.charge_mw, room_mw) + ledger.payback_mw(walker, hours)
        most_mw = wanted_mw * (output_mw < TOLERANCE_MW)
        if len(rows := np.flatnonzero((most_mw > 1e-9).any(axis=1) & ~outcome.failed)):
            serving = self._dispatch.with_output(states.take(rows), output_mw[rows])
            output_mw[rows] -= self._dispatch.charge(serving, outcome.shed_mw[rows], most_mw[rows], lowest_first[rows])

        ledger.record(walker, hour, hours, output_mw)
        stored_share = np.where(units.payback_share > 0, 0, units.efficiency)
        drawn_mwh = output_mw * hours * np.where(output_mw < 0, stored_share, 1 / units.discharge_efficiency)
        energy = np.where(self._refills(pieces), units.energy_mwh, np.clip(energy - drawn_mwh, 0, units.energy_mwh))
        return Operation(pieces, output_mw, energy, Spans.at_own_load(outcome))

    def _rank(self, deliverable_mwh: Floats) -> Floats:
        """The highest gives first and charges last: storage, then programmes, each by how long it could last, and then
        the emergency steps in their order."""
        units = self._units
        lasts_h = deliverable_mwh / np.maximum(units.pmax_mw, 1e-9)
        rank = np.where(units.programmes, -1 / (1 + lasts_h), lasts_h)
        return np.where(units.emergency_step > 0, -1.0 - units.emergency_step, rank)

    def _refills(self, pieces: Pieces) -> Flags:
        """Pieces by stores: it is full again at the piece's end."""
        year_start = self._timeline.year_edges[self._timeline.year_of(pieces.start)]
        before = np.floor((pieces.start - year_start)[:, None] / self._units.refill_h + 1e-9)
        return np.floor((pieces.end - year_start)[:, None] / self._units.refill_h) > before
