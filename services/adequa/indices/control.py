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
_MOST_WORK, _MOST_STEPS, _MOST_CELLS = 2e7, 200_000, 2e7


class Control:
    """For a uniform period. Loads are shed in tiers of equal `cost`, cheapest first."""

    def __init__(self, outages: Outages, period: Period, cost: Floats) -> None:
        case = self._case = period.case
        self._levels, load_mw = period.levels, np.maximum(case.loads.pd_mw, 0)
        capacity_mw = period.available(np.zeros(1, dtype=np.int64))[0] * case.generators.pmax_mw
        lost_mw, self._capacity_mw = outages.lost_mw(capacity_mw), capacity_mw.sum()
        tier = np.unique(cost, return_inverse=True)[1]
        tier_mw = np.bincount(tier, load_mw)
        # The net load that is left once the tiers before each are shed, and after the last.
        self._left_mw = case.loads.pd_mw.sum() - np.append(0, np.cumsum(tier_mw))
        within = (tier == np.arange(len(tier_mw))[:, None]) * load_mw / np.maximum(tier_mw, 1e-12)[:, None]
        self._shares = [by_column(case, within * price) for price in (1, np.nan_to_num(case.loads.voll_per_mwh))]
        first = (self._shares[0] > 0).argmax(axis=0)
        share = self._shares[0][first, np.arange(len(first))]
        self._first_left_mw, self._threshold_mw = (
            self._left_mw[first],
            np.where(share > 0, LOSS_MW / share.clip(1e-300), np.inf),
        )

        spread_mw = np.sqrt(outages.probability @ lost_mw**2)
        reach_mw = min(self._capacity_mw, outages.probability @ lost_mw + 15 * spread_mw + 15 * lost_mw.max(initial=0))
        steps = min(
            _MOST_WORK / max(np.count_nonzero(lost_mw), 1), _MOST_STEPS, _MOST_CELLS / (len(first) + len(tier_mw))
        )
        whole = whole_step(lost_mw)
        self._step_mw = whole if whole * steps >= reach_mw else max(reach_mw / steps, 1e-9)
        self._lost, self._last = (
            np.round(lost_mw / self._step_mw).astype(np.int64),
            int(np.ceil(reach_mw / self._step_mw)),
        )
        table = OutageTable.of(outages, self._lost, self._last)
        self._least = max(int((self._capacity_mw - self._left_mw[0] * self._levels.scale[-1]) / self._step_mw), 0)
        short = self._least + np.flatnonzero(table.probability[self._least :])
        worth = self._worth(short)
        self.known = table.probability[short] @ worth.table
        self.known[CROSSINGS] = np.maximum(table.frequency[short] @ worth.table[LOSS], 0)
        touches = np.unique(
            outages.chain[outages.effect_event] * len(case.element_names) + outages.effect_element
        ) % len(case.element_names)
        additive = np.bincount(touches[touches < len(capacity_mw)]).max(initial=0) <= 1 and touches.max(
            initial=0
        ) < len(case.components.id)
        one_tier_each = (np.count_nonzero(self._shares[0][:, 1:], axis=0) <= 1).all()
        self.is_exact = bool(self._step_mw == whole and additive and one_tier_each and not outages.cause.any())

    @staticmethod
    @lru_cache(maxsize=2)
    def of(outages: Outages, period: Period, cost: tuple[float, ...]) -> "Control | None":
        """None where it would not be worth its cost."""
        if (
            not period.is_uniform
            or not len(outages)
            or not len(cost)
            or len(set(cost)) * len(period.case.buses) > _MOST_CELLS / 10
        ):
            return None
        control = Control(outages, period, np.array(cost))
        return control if control.known[LOSS, SYSTEM] > 1e-12 or control.is_exact else None

    def _worth(self, steps: Ints) -> Values:
        """Of these outages, but for their crossings."""
        values, supply_mw = Values.empty(self._case, steps), (self._capacity_mw - self._step_mw * steps)[:, None]
        table, own = values.table, slice(-SPLIT_COLUMNS)
        table[LOSS, :, own] = self._levels.excess(self._first_left_mw, supply_mw, self._threshold_mw)[0]
        by_tier_mw = -np.diff(self._levels.excess(self._left_mw, supply_mw)[1], axis=1)
        table[SHED, :, own], table[COST, :, own] = (by_tier_mw @ shares for shares in self._shares)
        table[:, :, OUTAGE_CAUSES.start], table[SHED, :, SHORTFALL_CAUSES.start] = (
            table[:, :, SYSTEM],
            table[SHED, :, SYSTEM],
        )
        return values

    def values(self, picks: Picks, moves: Moves) -> Values:
        lost = np.append(self._lost, 0)
        steps = picks.total(self._lost).astype(np.int64)
        after = np.minimum(steps[moves.state] - lost[moves.event] + lost[moves.other], self._last)
        steps = np.minimum(steps, self._last)
        counts = np.maximum(steps[moves.state], after) >= self._least
        moves, after = moves.take(counts), after[counts]
        states = np.union1d(np.flatnonzero(steps >= self._least), moves.state)
        distinct, place = np.unique(np.append(steps[states], after), return_inverse=True)
        worth, row = self._worth(distinct).table, np.searchsorted(states, moves.state)
        table = worth[:, place[: len(states)]]
        fall = table[LOSS, row] - worth[LOSS, place[len(states) :]]
        rate = np.where(steps[moves.state] > after, moves.rate_out, -moves.rate_in) * moves.stands_for
        table[CROSSINGS] = sum_by(row, rate, fall, len(states))
        return Values(states, table)
