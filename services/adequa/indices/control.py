"""The copper plate as a control variate. Its indices are known exactly, by convolution, so samples need
only estimate what the network adds to it.

The control takes each event's lost capacity to a grid, and adds those up. Where that is not the true
copper plate, it is still a function of the state whose mean is exact, and so leaves no bias.
"""

from functools import lru_cache

import numpy as np

from adequa.indices.capacity import OutageTable, whole_step
from adequa.indices.columns import by_column, sum_by
from adequa.indices.frequency import Moves
from adequa.indices.tallies import Values
from adequa.model.arrays import Floats, Ints
from adequa.model.outages import Outages
from adequa.model.outcome import LOSS_MW
from adequa.model.period import Period
from adequa.model.picks import Picks
from adequa.model.tally import COST, CROSSINGS, LOSS, OUTAGE_CAUSES, SHED, SHORTFALL_CAUSES, SPLIT_COLUMNS, SYSTEM

# The convolution takes chains times steps.
_MOST_WORK, _MOST_STEPS = 2e7, 200_000
_MOST_CELLS, _MOST_THRESHOLDS = 5e6, 150


class Control:
    """Loads are shed in tiers of equal `cost`, cheapest first. Every row keeps the case's mix of loads."""

    def __init__(self, outages: Outages, period: Period, cost: Floats) -> None:
        case = self._case = period.case
        load_mw = np.maximum(case.loads.pd_mw, 0)
        units = case.generators
        every_row = np.arange(len(period))
        available = period.available(every_row[:1] if period.is_uniform else every_row)
        # At the least that each unit ever gives, or the control would lose load in hours that cannot.
        lost_mw = outages.lost_mw(units.pmax_mw * available.min(axis=0))
        # By row: the load beyond the capacity with nothing out, and the level of the loads.
        self._over_mw = period.total_mw - available @ units.pmax_mw
        self.level = period.factor @ (period.basis @ (load_mw > 0)) / max(load_mw.sum(), 1e-12)
        tier = np.unique(cost, return_inverse=True)[1]
        tier_mw = np.bincount(tier, load_mw)
        self._before_mw = np.append(0, np.cumsum(tier_mw))
        within = (tier == np.arange(len(tier_mw))[:, None]) * load_mw / np.maximum(tier_mw, 1e-12)[:, None]
        self._shares = [by_column(case, within * price) for price in (1, np.nan_to_num(case.loads.voll_per_mwh))]
        # A column loses load once its first tier has shed enough for its own share to count.
        first = (self._shares[0] > 0).argmax(axis=0)
        share = self._shares[0][first, np.arange(len(first))]
        few = len(first) <= _MOST_THRESHOLDS
        starts = np.column_stack(
            [self._before_mw[first], np.where(share > 0, LOSS_MW / (share.clip(1e-9) if few else 1), 1e15)]
        )
        self._starts, self._start_of = np.unique(starts, axis=0, return_inverse=True)

        spread_mw = np.sqrt(outages.probability @ lost_mw**2)
        reach_mw = min(
            units.pmax_mw.sum(), outages.probability @ lost_mw + 15 * spread_mw + 15 * lost_mw.max(initial=0)
        )
        steps = min(_MOST_WORK / max(int(np.count_nonzero(lost_mw)), 1), _MOST_STEPS)
        whole = whole_step(lost_mw)
        self._step_mw = whole if whole * steps >= reach_mw else max(reach_mw / steps, 1e-9)
        self._lost = np.round(lost_mw / self._step_mw).astype(np.int64)
        self._last = int(np.ceil(reach_mw / self._step_mw))
        self.known = self._means(OutageTable.of(outages, self._lost, self._last), period)
        touches = np.unique(
            outages.chain[outages.effect_event] * len(case.element_names) + outages.effect_element
        ) % len(case.element_names)
        additive = np.bincount(touches[touches < len(units)]).max(initial=0) <= 1 and touches.max(initial=0) < len(
            case.components.id
        )
        additive &= not np.isin(case.followers[0], touches).any()
        simple = period.is_uniform and few and (np.count_nonzero(self._shares[0][:, 1:], axis=0) <= 1).all()
        self.is_exact = bool(self._step_mw == whole and additive and simple and not outages.cause.any())

    @staticmethod
    @lru_cache(maxsize=2)
    def of(outages: Outages, period: Period, cost: tuple[float, ...]) -> "Control | None":
        """None where it would not be worth its cost, or where the loads turn into injections."""
        if not len(outages) or not len(cost) or len(set(cost)) * (len(period.case.buses) + len(period)) > _MOST_CELLS:
            return None
        control = Control(outages, period, np.array(cost))
        if control.level.min() < 0:
            return None
        return control if control.known[LOSS, SYSTEM] > 1e-12 or control.is_exact else None

    def _steps_to_lose(self, rows: Ints) -> Ints:
        """Rows by starts: the least outage at which load is lost."""
        room_mw = self.level[rows, None] * self._starts[:, 0] + self._starts[:, 1] - self._over_mw[rows, None]
        return np.clip(np.floor(room_mw / self._step_mw) + 1, 0, self._last + 1).astype(np.int64)

    def _rooms_mw(self, rows: Ints) -> Floats:
        """Rows by tiers: the outage at which each starts to be shed, and at which the last is gone."""
        return self.level[rows, None] * self._before_mw - self._over_mw[rows, None]

    def _means(self, table: OutageTable, period: Period) -> Floats:
        outage_mw = self._step_mw * np.arange(self._last + 1)
        chance, rate, mean_mw = (
            np.append(np.cumsum(part[::-1])[::-1], 0)
            for part in (table.probability, table.frequency, table.probability * outage_mw)
        )
        rows, share = np.arange(len(period)), period.share
        steps, room_mw = self._steps_to_lose(rows), self._rooms_mw(rows)
        past = np.searchsorted(outage_mw, room_mw, side="right")
        rate[0] = 0
        sums = (
            share @ part
            for part in (chance[steps], -np.diff(mean_mw[past] - room_mw * chance[past], axis=1), rate[steps])
        )
        return np.maximum(self._values(rows[:1], *(part[None] for part in sums)).table[:, 0], 0)

    def _values(self, states: Ints, loses: Floats, by_tier_mw: Floats, crossings: Floats) -> Values:
        values, own = Values.empty(self._case, states), slice(-SPLIT_COLUMNS)
        table = values.table
        table[LOSS, :, own] = loses[:, self._start_of]
        table[CROSSINGS, :, own] = crossings[:, self._start_of]
        table[SHED, :, own], table[COST, :, own] = (by_tier_mw @ shares for shares in self._shares)
        table[:, :, OUTAGE_CAUSES.start], table[SHED, :, SHORTFALL_CAUSES.start] = (
            table[:, :, SYSTEM],
            table[SHED, :, SYSTEM],
        )
        return values

    def values(self, picks: Picks, moves: Moves) -> Values:
        """For states that each have a row, or for a period of one."""
        lost = np.append(self._lost, 0)
        row = picks.row_or_first
        steps = picks.total(self._lost).astype(np.int64)
        after = np.minimum(steps[moves.state] - lost[moves.event] + lost[moves.other], self._last)
        steps, least = np.minimum(steps, self._last), -self._over_mw[row] / self._step_mw
        counts = np.maximum(steps[moves.state], after) > least[moves.state]
        moves, after = moves.take(counts), after[counts]
        states = np.union1d(np.flatnonzero(steps > least), moves.state)
        to_lose, place = self._steps_to_lose(row[states]), np.searchsorted(states, moves.state)
        loses = steps[states, None] >= to_lose
        rate = np.where(steps[moves.state] > after, moves.rate_out, moves.rate_in) * moves.stands_for
        crossings = sum_by(place, rate, loses[place] != (after[:, None] >= to_lose[place]), len(states))
        by_tier_mw = -np.diff(np.maximum(self._step_mw * steps[states, None] - self._rooms_mw(row[states]), 0), axis=1)
        return self._values(states, loses, by_tier_mw, crossings)
