"""Storage, reservoirs and demand response along a timeline, by a rule without foresight.

These are all called stores. They rest until load would be shed. Then they give the least that brings the shedding as
low as it can go, those that could keep it up longest first. One that gives nothing charges as fast as the network and
the spare generation allow beside the load that is served, the emptiest first.

A full store waits for the next shortage, so what happens after all are full does not depend on what came before. A year
is therefore cut into episodes, one for each cluster of shortages, which are simulated side by side in arrays. Each
after the year's first is assumed to begin with every store full. Where that proves wrong, the episode before it absorbs
it: its results are dropped, and the earlier one runs on through its hours.

A store that self-discharges is followed through every hour. The limits on a demand response programme's calls tie a
year together, so a year with any programme is one episode.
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
# A store that lacks less than this counts as full.
_FULL_WITHIN_MWH = 1e-9


@dataclass(frozen=True, eq=False)
class Operation:
    """Every piece in which the stores were not at rest, and by store what they did."""

    pieces: Pieces
    output_mw: Floats  # Negative while charging.
    energy_mwh: Floats  # At the piece's end.
    spans: Spans


@dataclass(frozen=True, eq=False)
class _Progress:
    """How far the simulation of each unfinished episode has come."""

    episode: Ints
    time: Floats
    energy_mwh: Floats  # Episodes by stores.

    def take(self, rows: Flags) -> "_Progress":
        return _Progress(self.episode[rows], self.time[rows], self.energy_mwh[rows])


@dataclass(frozen=True, eq=False)
class _Episodes:
    start: Floats
    horizon: Floats  # The end of its year, or the next stop, beyond which it is not followed.
    is_valid: Flags  # False once an earlier episode has absorbed it.

    def absorb_or_finish(self, now: _Progress, is_lacking: Flags) -> Flags:
        """Decide what happens to each episode that has reached the start of a later one, and return which go on.

        If its stores are all full, the later episode began from the right energy, so this one finishes. Otherwise it
        absorbs the later one, which is marked as not valid. An episode also finishes at its horizon.
        """
        is_full = ~is_lacking.any(axis=1)
        is_running = (now.time < self.horizon[now.episode]) & self.is_valid[now.episode]
        later = np.minimum(np.searchsorted(self.start, now.time), len(self.start) - 1)
        reaches_later = is_running & (self.start[later] == now.time) & (later != now.episode)
        finishes = reaches_later & is_full & self.is_valid[later]
        self.is_valid[later[reaches_later & ~is_full]] = False
        return is_running & ~finishes & self.is_valid[now.episode]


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
        """Dispatch the stores along the timeline.

        `short` holds the pieces that shed with the stores idle, each within an hour, and `idle` what they shed. After
        each of `stops`, which are times in order, the stores are not followed: they are full at the next shortage.
        """
        episodes = self._episodes(short, stops)
        shortage_times = np.append(short.start, np.inf)
        ledger = CallLedger(self._units, len(episodes.start))
        now = self._at_the_start(episodes)
        steps: list[Operation] = []
        episodes_of_step = []
        while not steps or len(now.episode):
            now = self._skip_rest(now, shortage_times, ledger)
            now = now.take(episodes.absorb_or_finish(now, self._is_lacking(now)))
            step = self._step(now, shortage_times, idle, ledger)
            steps.append(step)
            episodes_of_step.append(now.episode)
            now = _Progress(now.episode, step.pieces.end, step.energy_mwh)
        return self._in_order_of_time(steps, episodes.is_valid[np.concatenate(episodes_of_step)], idle.solves)

    def _episodes(self, short: Pieces, stops: Floats | None) -> _Episodes:
        year_edges = self._timeline.year_edges
        ends = year_edges if stops is None else np.union1d(year_edges, stops)
        start = self._episode_starts(short, ends)
        return _Episodes(start, ends[np.searchsorted(ends, start, side="right")], np.ones(len(start), dtype=bool))

    def _episode_starts(self, short: Pieces, ends: Floats) -> Floats:
        """An episode starts with each year, and at the first shortage after a gap or after one of `ends`."""
        if self._units.programmes.any():
            return self._timeline.year_edges[:-1]
        follows_a_gap = short.start - np.append(-np.inf, short.end[:-1]) > _GAP_H
        follows_an_end = np.diff(np.searchsorted(ends, short.start, side="right"), prepend=-1) > 0
        return np.union1d(self._timeline.year_edges[:-1], short.start[follows_a_gap | follows_an_end])

    def _at_the_start(self, episodes: _Episodes) -> _Progress:
        """A year begins with the stores' initial energy, and any other episode with every store full."""
        units = self._units
        starts_a_year = np.isin(episodes.start, self._timeline.year_edges)
        energy_mwh = np.where(starts_a_year[:, None], given(units.initial_mwh, units.energy_mwh), units.energy_mwh)
        return _Progress(np.arange(len(episodes.start)), episodes.start, energy_mwh)

    def _is_lacking(self, now: _Progress) -> Flags:
        """Episodes by stores: whether the store is less than full."""
        return now.energy_mwh < self._units.energy_mwh - _FULL_WITHIN_MWH

    def _skip_rest(self, now: _Progress, shortage_times: Floats, ledger: CallLedger) -> _Progress:
        """Advance each episode to its next shortage, or to the next time that a store could change if that is sooner. A
        store that self-discharges, or that owes a payback, is always changing."""
        is_changing = ((self._units.self_discharge_per_h > 0) | ledger.owes(now.episode)).any(axis=1)
        next_change = np.where(is_changing, now.time, self._next_gain(now.time, self._is_lacking(now)))
        next_shortage = shortage_times[np.searchsorted(shortage_times, now.time)]
        return replace(now, time=np.minimum(next_change, next_shortage))

    def _in_order_of_time(self, steps: list[Operation], is_valid: Flags, earlier_solves: int) -> Operation:
        pieces = Pieces.joined([step.pieces for step in steps])
        kept = np.flatnonzero(is_valid)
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

    def _step(self, now: _Progress, shortage_times: Floats, idle: Spans, ledger: CallLedger) -> Operation:
        """Simulate the next piece of each episode: apply self-discharge and inflow, discharge where load would be shed,
        and then charge the stores that gave nothing."""
        pieces = self._timeline.piece_at(now.time)
        # For a piece that sheds with the stores idle, `shortage` is its span in `idle`.
        shortage = np.searchsorted(shortage_times, now.time)
        is_short = shortage_times[shortage] == now.time
        period = self._timeline.period
        units = self._units
        hours = (pieces.end - pieces.start)[:, None]
        outages = period.without_faults_in_maintenance(self._timeline.states_in(pieces.segment, pieces.row)).batch()
        running = outages.available[:, self._own] * period.in_working_order(pieces.row, self._own)
        states = period.at(outages, pieces.row)
        year = self._timeline.year_of(pieces.start)
        hour = np.floor(pieces.start - self._timeline.year_edges[year])[:, None]
        day = self._timeline.day_at(pieces.start, year)[:, None]
        energy = now.energy_mwh * (1 - units.self_discharge_per_h) ** hours
        energy = energy + self._inflow_mw[period.hour[pieces.row]] * hours
        deliverable_mwh = energy * units.discharge_efficiency
        rank = self._rank(deliverable_mwh)
        lowest_first = np.argsort(rank, axis=1, kind="stable")

        output_mw = np.zeros(energy.shape)
        outcome = Outcome.empty(self._case, len(pieces))
        if len(rows := np.flatnonzero(is_short)):
            callable_mw = np.where(ledger.may_give(now.episode, hour, day), running * units.pmax_mw, 0)
            most_mw = np.minimum(callable_mw, deliverable_mwh / hours)[rows]
            highest_first = np.argsort(-rank[rows], axis=1, kind="stable")
            idle_mw = idle.total_mw[shortage[rows]]
            shortage_mw = idle.causes_mw[shortage[rows], 0]
            output_mw[rows], found = self._dispatch.discharge(
                states.take(rows), most_mw, highest_first, idle_mw, shortage_mw
            )
            outcome.put(rows, found)
        room_mw = np.maximum(units.energy_mwh - energy, 0) / (units.efficiency * hours)
        wanted_mw = np.minimum(running * units.charge_mw, room_mw) + ledger.payback_mw(now.episode, hours)
        most_mw = wanted_mw * (output_mw < TOLERANCE_MW)
        if len(rows := np.flatnonzero((most_mw > 1e-9).any(axis=1) & ~outcome.failed)):
            serving = self._dispatch.with_output(states.take(rows), output_mw[rows])
            output_mw[rows] -= self._dispatch.charge(serving, outcome.shed_mw[rows], most_mw[rows], lowest_first[rows])

        ledger.record(now.episode, hour, day, hours, output_mw)
        stored_share = np.where(units.payback_share > 0, 0, units.efficiency)
        drawn_mwh = output_mw * hours * np.where(output_mw < 0, stored_share, 1 / units.discharge_efficiency)
        energy = np.where(self._refills(pieces), units.energy_mwh, np.clip(energy - drawn_mwh, 0, units.energy_mwh))
        return Operation(pieces, output_mw, energy, Spans.at_own_load(outcome))

    def _rank(self, deliverable_mwh: Floats) -> Floats:
        """Rank the stores, of which the highest discharges first and charges last. Storage ranks above the programmes,
        each by how long it could last at full power. The emergency steps come last, in their own order."""
        units = self._units
        lasts_h = deliverable_mwh / np.maximum(units.pmax_mw, 1e-9)
        rank = np.where(units.programmes, -1 / (1 + lasts_h), lasts_h)
        return np.where(units.emergency_step > 0, -1.0 - units.emergency_step, rank)

    def _refills(self, pieces: Pieces) -> Flags:
        """Pieces by stores: it is full again at the piece's end."""
        year_start = self._timeline.year_edges[self._timeline.year_of(pieces.start)]
        before = np.floor((pieces.start - year_start)[:, None] / self._units.refill_h + 1e-9)
        return np.floor((pieces.end - year_start)[:, None] / self._units.refill_h) > before
