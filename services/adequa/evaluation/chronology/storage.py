"""Storage, reservoirs and demand response along a timeline, by a rule without foresight.

They rest until load would be shed. Then they cover the shortfall, those that could keep it up longest first;
where the network keeps that from ending it, they give the least that brings it as low as it can go. When nothing
is shed they charge as fast as the network and the spare generation allow, the emptiest first. The network
model is the only judge of what can be delivered.

Since a full store waits for the next shortage, a year falls into episodes that do not depend on each
other. A walker goes through each, all at once; one that reaches the next episode before it is full takes that over.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case
from adequa.model.columns import given
from adequa.model.outcome import Evaluator, Outcome
from adequa.model.period import series_table
from adequa.model.spans import Spans
from adequa.model.states import StateBatch
from adequa.model.tables import Loads
from adequa.model.timeline import Pieces, Timeline

# Shortages this close together start as one episode.
_GAP_H = 6
_TOLERANCE_MW, _NUDGE_MW = 1e-5, 1e-2


def with_chargers(case: Case) -> Case:
    """With a load of 0 MW for each store, after the others."""
    units = case.generators.take(case.generators.stores)
    chargers = [
        {"id": f"charging:{name}", "bus": bus, "pd_mw": 0.0} for name, bus in zip(units.id, units.bus, strict=True)
    ]
    return replace(case, loads=Loads.from_rows([*case.loads.rows(), *chargers]))


@dataclass(frozen=True, eq=False)
class Operation:
    """Every piece in which the stores were not at rest, and by store what they did."""

    pieces: Pieces
    output_mw: Floats  # Negative while charging.
    energy_mwh: Floats  # At the piece's end.
    spans: Spans


def _in_order(wanted_mw: Floats, most_mw: Floats, order: Ints) -> Floats:
    ranked_mw, taken_mw = np.take_along_axis(most_mw, order, axis=1), np.zeros(most_mw.shape)
    np.put_along_axis(
        taken_mw, order, np.clip(wanted_mw[:, None] - np.cumsum(ranked_mw, axis=1) + ranked_mw, 0, ranked_mw), axis=1
    )
    return taken_mw


def _as_far_as_harmless(harm: Callable[[Ints, Floats], Floats], good_mw: Floats, aim_mw: Floats, order: Ints) -> Floats:
    """Move each store in turn from a harmless setting toward its aim, as far as stays harmless. The harm is
    convex and piecewise linear, so Newton's method from the harmful side ends exactly."""
    setting_mw = good_mw.copy()
    for store in order.T:
        every = np.arange(len(store))
        rows = np.flatnonzero(aim_mw[every, store] != good_mw[every, store])
        tried_mw = aim_mw[rows, store[rows]]
        for _ in range(8):
            if not len(rows):
                break
            back_mw = good_mw[rows, store[rows]] - tried_mw
            both = np.tile(setting_mw[rows], (2, 1))
            both[np.arange(len(both)), np.tile(store[rows], 2)] = np.append(
                tried_mw, tried_mw + np.clip(back_mw, -_NUDGE_MW, _NUDGE_MW)
            )
            here, nudged = harm(np.tile(rows, 2), both).reshape(2, -1)
            done = here <= _TOLERANCE_MW
            setting_mw[rows[done], store[rows[done]]] = tried_mw[done]
            way_mw = here * _NUDGE_MW / np.maximum(here - nudged, 1e-12)
            going = ~done & (way_mw < np.abs(back_mw) - _TOLERANCE_MW)
            rows, tried_mw = rows[going], (tried_mw + np.sign(back_mw) * way_mw)[going]
    return setting_mw


class Stores:
    def __init__(self, timeline: Timeline, evaluator: Evaluator, charging: Evaluator, cost: Floats) -> None:
        """`charging` is for the case with chargers, and `cost` is the shedding rule's."""
        self._timeline = timeline
        self._evaluator = evaluator
        self._charging = charging
        self._cost = cost
        self._case = case = timeline.period.case
        self._own = np.flatnonzero(case.generators.stores)
        self._units = units = case.generators.take(self._own)
        table, column = series_table(case, units.inflow_series, np.ones(case.hours or 1))
        self._inflow_mw = table[:, column] * units.inflow_mw
        self.solves = 0

    def operate(self, short: Pieces, idle: Spans) -> Operation:
        """`short` holds the pieces that shed with the stores idle, each within an hour, and `idle` what they shed."""
        timeline, units = self._timeline, self._units
        year = timeline.year_of(short.start)
        begins = (short.start - np.append(-np.inf, short.end[:-1]) > _GAP_H) | (np.diff(year, prepend=-1) > 0)
        origin = np.union1d(timeline.year_edges[:-1], short.start[begins])
        is_first = np.isin(origin, timeline.year_edges)
        energy = np.where(is_first[:, None], given(units.initial_mwh, units.energy_mwh), units.energy_mwh)
        valid, walker, time = np.ones(len(origin), dtype=bool), np.arange(len(origin)), origin
        year_end = timeline.year_edges[timeline.year_of(origin) + 1]
        shortages = np.append(short.start, np.inf)
        steps = []
        while True:
            lacking = energy < units.energy_mwh - 1e-9
            full, time = (
                ~lacking.any(axis=1),
                np.minimum(self._next_gain(time, lacking), shortages[np.searchsorted(shortages, time)]),
            )
            met = np.minimum(np.searchsorted(origin, time), len(origin) - 1)
            meets = (origin[met] == time) & (met != walker) & (time < year_end[walker]) & valid[walker]
            hands_over = meets & full & valid[met]
            valid[met[meets & ~full]] = False
            going = (time < year_end[walker]) & ~hands_over & valid[walker]
            walker, time, energy = walker[going], time[going], energy[going]
            pieces = timeline.piece_at(time)
            shortage = np.searchsorted(shortages, time)
            output_mw, energy, spans = self._step(
                pieces, energy, np.where(shortages[shortage] == time, shortage, -1), idle
            )
            steps.append((walker, pieces, output_mw, energy, spans))
            if not len(walker):
                break
            time = pieces.end
        walkers, parts, outputs, energies, findings = zip(*steps, strict=True)
        pieces, kept = Pieces.joined(list(parts)), np.flatnonzero(valid[np.concatenate(walkers)])
        kept = kept[np.argsort(pieces.start[kept])]
        spans = replace(Spans.joined(list(findings)).take(kept), solves=self.solves + idle.solves)
        return Operation(pieces.take(kept), np.vstack(outputs)[kept], np.vstack(energies)[kept], spans)

    def _next_gain(self, time: Floats, lacking: Flags) -> Floats:
        """The next time at which a store that is not full could gain: at once, or in the hour of its refill."""
        units, edges = self._units, self._timeline.year_edges
        begun = edges[self._timeline.year_of(time), None]
        refill = begun + np.ceil((np.floor((time[:, None] - begun) / units.refill_h) + 1) * units.refill_h) - 1
        gain = np.where((units.charge_mw > 0) | (units.inflow_mw > 0), 0, given(refill, np.inf))
        return np.maximum(np.where(lacking, gain, np.inf).min(axis=1), time)

    def _step(self, pieces: Pieces, energy: Floats, shortage: Ints, idle: Spans) -> tuple[Floats, Floats, Spans]:
        timeline, units, hours = self._timeline, self._units, (pieces.end - pieces.start)[:, None]
        period, output_mw = timeline.period, np.zeros(energy.shape)
        energy = energy + self._inflow_mw[period.hour[pieces.row]] * hours
        running = timeline.states.available[pieces.state[:, None], self._own]
        running = running * period.in_working_order(pieces.row, self._own)
        outcome = Outcome.empty(self._case, len(pieces))
        lasts_h = energy / np.maximum(units.pmax_mw, 1e-9)
        if len(rows := np.flatnonzero(shortage >= 0)):
            most_mw = np.minimum(running * units.pmax_mw, energy / hours)[rows]
            order = np.argsort(-lasts_h[rows], axis=1, kind="stable")
            output_mw[rows], found = self._discharge(
                timeline.states_in(pieces.take(rows)), most_mw, order, idle.total_mw[shortage[rows]]
            )
            outcome.put(rows, found)
        most_mw = np.minimum(
            running * units.charge_mw, np.maximum(units.energy_mwh - energy, 0) / (units.efficiency * hours)
        )
        if len(rows := np.flatnonzero((shortage < 0) & (most_mw > 1e-9).any(axis=1))):
            order = np.argsort(lasts_h[rows], axis=1, kind="stable")
            output_mw[rows] = -self._charge(timeline.states_in(pieces.take(rows)), most_mw[rows], order)
        energy = np.clip(energy - output_mw * hours * np.where(output_mw < 0, units.efficiency, 1), 0, units.energy_mwh)
        of_year = pieces.end - timeline.year_edges[timeline.year_of(pieces.start)]
        refills = np.floor(of_year[:, None] / units.refill_h) > np.floor(
            (of_year[:, None] - hours) / units.refill_h + 1e-9
        )
        return output_mw, np.where(refills, units.energy_mwh, energy), Spans.at_own_load(outcome)

    def with_output(self, states: StateBatch, output_mw: Floats) -> StateBatch:
        available = states.available.copy()
        available[:, self._own] = output_mw / np.maximum(self._units.pmax_mw, 1e-12)
        return replace(states, available=available)

    def _evaluate(self, evaluator: Evaluator, states: StateBatch) -> Outcome:
        outcome = evaluator.evaluate(states)
        self.solves += int(outcome.solved.sum())
        return outcome

    def _discharge(self, states: StateBatch, most_mw: Floats, order: Ints, idle_mw: Floats) -> tuple[Floats, Outcome]:
        def outcome_of(rows: Ints, output_mw: Floats) -> Outcome:
            return self._evaluate(self._evaluator, self.with_output(states.take(rows), output_mw))

        def harm(rows: Ints, output_mw: Floats) -> Floats:
            return _harm(outcome_of(rows, output_mw), self._cost) - least[rows]

        # Most often a MW given is a MW less shed.
        every, output_mw = np.arange(len(states)), _in_order(idle_mw, most_mw, order)
        best = outcome_of(every, output_mw)
        doubtful = np.flatnonzero((_harm(best, self._cost) > _TOLERANCE_MW) & ~best.failed)
        doubtful = doubtful[np.abs(idle_mw - best.shed_mw.sum(axis=1) - most_mw.sum(axis=1))[doubtful] > _TOLERANCE_MW]
        if len(short := doubtful[(output_mw < most_mw)[doubtful].any(axis=1)]):
            output_mw[short] = most_mw[short]
            best.put(short, outcome_of(short, most_mw[short]))
        # A store at a bus where one more MW would still help has none to spare.
        needed = best.price[:, self._case.generator_bus[self._own]] > 1e-6
        least = _harm(best, self._cost)
        if len(doubtful := doubtful[(~needed & (most_mw > 0))[doubtful].any(axis=1)]):
            ends_mw = most_mw[doubtful], (most_mw * needed)[doubtful]
            output_mw[doubtful] = _as_far_as_harmless(
                lambda rows, mw: harm(doubtful[rows], mw), *ends_mw, order[doubtful, ::-1]
            )
            best.put(doubtful, outcome_of(doubtful, output_mw[doubtful]))
        best.shed_mw[best.shed_mw.sum(axis=1) <= 10 * _TOLERANCE_MW] = 0
        return output_mw, best

    def _charge(self, states: StateBatch, most_mw: Floats, order: Ints) -> Floats:
        demand_mw, only_mvar = (
            states.demand_mw(self._case),
            np.hstack([states.only_demand_mvar(self._case), 0 * most_mw]),
        )
        cut: Flags | None = (
            None if states.load_out is None else np.hstack([states.load_out, np.zeros(most_mw.shape, dtype=bool)])
        )

        def harm(rows: Ints, charge_mw: Floats) -> Floats:
            own = replace(states, load_out=cut, load_scale=np.ones(len(states)), only_mvar=only_mvar).take(rows)
            outcome = self._evaluate(self._charging, replace(own, load_mw=np.hstack([demand_mw[rows], charge_mw])))
            return _harm(outcome, np.ones(outcome.shed_mw.shape[1]))

        spare_mw = states.available @ self._case.generators.pmax_mw - demand_mw.sum(axis=1)
        charge_mw = _in_order(spare_mw, most_mw, order)
        if len(rows := np.flatnonzero(harm(np.arange(len(states)), charge_mw) > _TOLERANCE_MW)):
            charge_mw[rows] = _as_far_as_harmless(
                lambda own, mw: harm(rows[own], mw), 0 * most_mw[rows], most_mw[rows], order[rows]
            )
        return charge_mw


def _harm(outcome: Outcome, cost: Floats) -> Floats:
    return np.where(outcome.failed, 1e12, outcome.shed_mw @ cost)
