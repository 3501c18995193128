"""The copper plate as a control variate. Its indices are known exactly, by convolution, so samples need
only estimate what the network adds to it.

The control takes each event's lost capacity to a grid, and adds those up. Where that is not the true
copper plate, it is still a function of the state whose mean is exact, and so leaves no bias.
"""

from functools import lru_cache

import numpy as np
from scipy import sparse

from adequa.indices.columns import (
    COST,
    CROSSINGS,
    GENERATION_SHORTFALL,
    INDEPENDENT_OUTAGES,
    LOSS,
    NARROW_SCOPE_COLUMNS,
    QUANTITIES,
    SHED,
    SYSTEM,
    SYSTEM_COLUMNS,
)
from adequa.indices.control_variate import ControlVariate
from adequa.indices.states import AssessedStates
from adequa.indices.values import Values, summing
from adequa.model.arrays import Floats, Ints, selector
from adequa.model.capacity import CapacityTable, whole_step
from adequa.model.case import Case
from adequa.model.loss_rule import LossRule
from adequa.model.outages import Outages
from adequa.model.outcome import LOSS_MW
from adequa.model.period import Period

# The convolution takes chains times steps.
_MOST_WORK = 2e7
_MOST_STEPS = 200_000
_MOST_CELLS = 5e6
# Up to this many buses with load, each has its own threshold of loss.
_MOST_THRESHOLDS = 150


class CopperPlateControl(ControlVariate):
    """Loads are shed in tiers of equal `cost`, cheapest first. Every row keeps the case's mix of loads."""

    def __init__(self, outages: Outages, period: Period, cost: Floats, threshold_mw: float) -> None:
        case = period.case
        units = case.generators
        varying, hourly = period.hourly_availability
        hourly = hourly[period.hour]
        least_available = np.ones(len(units))
        least_available[varying] = hourly.min(axis=0)
        # By row: the load beyond the capacity with nothing out, and the level of the loads.
        self._over_mw = period.total_mw - units.pmax_mw.sum() + (1 - hourly) @ units.pmax_mw[varying]
        self.level = load_levels(period)
        has_own_thresholds = self._share_out(LossRule.of(case, threshold_mw), cost)
        # At the least that each unit ever gives, or the control would lose load in hours that cannot.
        is_on_grid = self._choose_grid(outages, outages.lost_mw(units.pmax_mw * least_available))
        self._table = _outage_table(outages, self._lost, self._last)
        self.known = self._means(period)
        one_tier_a_bus = (np.count_nonzero(self._shed_shares[:, _buses(case)], axis=0) <= 1).all()
        shares_are_exact = period.is_uniform and has_own_thresholds and one_tier_a_bus
        shares_are_exact &= threshold_mw == LOSS_MW or len(self._shed_shares) == 1
        self.is_exact = bool(is_on_grid and shares_are_exact and losses_add_up(outages))

    @staticmethod
    @lru_cache(maxsize=2)
    def of(
        outages: Outages, period: Period, cost: tuple[float, ...], threshold_mw: float
    ) -> "CopperPlateControl | None":
        """None where it would not be worth its cost, or where the loads turn into injections."""
        is_too_large = len(set(cost)) * (len(cost) + len(period)) > _MOST_CELLS
        if not len(cost) or is_too_large or load_levels(period).min() < 0:
            return None
        control = CopperPlateControl(outages, period, np.array(cost), threshold_mw)
        return control if control.known[LOSS, SYSTEM] > 1e-12 or control.is_exact else None

    def _share_out(self, rule: LossRule, cost: Floats) -> bool:
        """Each tier's shares by the system and the places, and where each of those starts to lose load. Returns whether
        the latter are exact."""
        case = rule.case
        load_mw = np.maximum(case.loads.pd_mw, 0)
        tier = np.unique(cost, return_inverse=True)[1]
        tier_mw = np.bincount(tier, load_mw)
        self._before_mw = np.append(0, np.cumsum(tier_mw))
        within = (tier == np.arange(len(tier_mw))[:, None]) * load_mw / np.maximum(tier_mw, 1e-12)[:, None]
        self._shed_shares = _by_system_and_place(case, within)
        self._cost_shares = _by_system_and_place(case, within * np.nan_to_num(case.loads.voll_per_mwh))
        # A column loses load once its first tier has shed enough for its own share to count.
        first = (self._shed_shares > 0).argmax(axis=0)
        share = self._shed_shares[first, np.arange(len(first))]
        buses = _buses(case)
        has_own_thresholds = np.count_nonzero(share[buses]) < _MOST_THRESHOLDS
        threshold_mw = np.append(rule.threshold_mw, rule.place_threshold_mw) / share.clip(1e-9)
        if not has_own_thresholds:
            threshold_mw[buses] = LOSS_MW
        threshold_mw[share == 0] = 1e15
        starts = np.column_stack([self._before_mw[first], threshold_mw])
        self._starts, self._start_of = np.unique(starts, axis=0, return_inverse=True)
        return bool(has_own_thresholds)

    def _choose_grid(self, outages: Outages, lost_mw: Floats) -> bool:
        """Returns whether every event's lost capacity is a whole number of its steps."""
        spread_mw = np.sqrt(outages.probability @ lost_mw**2)
        likely_mw = outages.probability @ lost_mw + 15 * spread_mw + 15 * lost_mw.max(initial=0)
        reach_mw = min(outages.case.generators.pmax_mw.sum(), likely_mw)
        steps = min(_MOST_WORK / max(int(np.count_nonzero(lost_mw)), 1), _MOST_STEPS)
        whole = whole_step(lost_mw)
        self._step_mw = whole if whole * steps >= reach_mw else max(reach_mw / steps, 1e-9)
        self._lost = np.round(lost_mw / self._step_mw).astype(np.int64)
        self._last = int(np.ceil(reach_mw / self._step_mw))
        return self._step_mw == whole

    def _steps_to_lose(self, rows: Ints) -> Ints:
        """Rows by starts: the least outage at which load is lost."""
        room_mw = self.level[rows, None] * self._starts[:, 0] + self._starts[:, 1] - self._over_mw[rows, None]
        return np.clip(np.floor(room_mw / self._step_mw) + 1, 0, self._last + 1).astype(np.int64)

    def _rooms_mw(self, rows: Ints) -> Floats:
        """Rows by tiers: the outage at which each starts to be shed, and at which the last is gone."""
        return self.level[rows, None] * self._before_mw - self._over_mw[rows, None]

    def _from_each_step_up(self, by_step: Floats) -> Floats:
        return np.cumsum(np.pad(by_step, (0, self._last + 2 - len(by_step)))[::-1])[::-1]

    @property
    def lolp_by_row(self) -> Floats:
        steps = self._steps_to_lose(np.arange(len(self.level)))[:, self._start_of[SYSTEM]]
        return self._from_each_step_up(self._table.probability)[steps]

    def _means(self, period: Period) -> Floats:
        table = self._table
        chance = self._from_each_step_up(table.probability)
        mean_mw = self._from_each_step_up(table.probability * table.capacity_mw * self._step_mw)
        # The outage falls below a step as often as it rises to it.
        rate = -self._from_each_step_up(table.frequency)
        rate[0] = 0
        rows = np.arange(len(period))
        steps = self._steps_to_lose(rows)
        room_mw = self._rooms_mw(rows)
        past = np.searchsorted(self._step_mw * np.arange(self._last + 1), room_mw, side="right")
        by_tier_mw = -np.diff(mean_mw[past] - room_mw * chance[past], axis=1)
        means = [(period.share @ part)[None] for part in (chance[steps], by_tier_mw, rate[steps])]
        return np.maximum(self._values(rows[:1], 1, *means).sums(np.ones(1)), 0)

    def _values(self, states: Ints, count: int, loses: Floats, by_tier_mw: Floats, crossings: Floats) -> Values:
        """For some of `count` states; the others are worth nothing."""
        by_start = selector(self._start_of[1:], len(self._starts)).T
        factors = [
            (loses, by_start),
            (by_tier_mw, sparse.csr_array(self._shed_shares[:, 1:])),
            (crossings, by_start),
            (by_tier_mw, sparse.csr_array(self._cost_shares[:, 1:])),
        ]
        among_all = summing(states, np.ones(len(states)), count)
        places = [among_all @ sparse.csr_array(own) @ shares for own, shares in factors]
        system = np.zeros((QUANTITIES, count, SYSTEM_COLUMNS))
        system[LOSS, states, SYSTEM] = loses[:, self._start_of[SYSTEM]]
        system[SHED, states, SYSTEM] = by_tier_mw @ self._shed_shares[:, SYSTEM]
        system[CROSSINGS, states, SYSTEM] = crossings[:, self._start_of[SYSTEM]]
        system[COST, states, SYSTEM] = by_tier_mw @ self._cost_shares[:, SYSTEM]
        system[:COST, :, NARROW_SCOPE_COLUMNS] = system[:COST, :, [SYSTEM]]
        system[:, :, INDEPENDENT_OUTAGES] = system[:, :, SYSTEM]
        system[SHED, :, GENERATION_SHORTFALL] = system[SHED, :, SYSTEM]
        return Values(system, places)

    def values(self, assessed: AssessedStates) -> Values:
        states = assessed.states
        moves = assessed.looked_at
        outages = states.outages
        lost = np.append(self._lost, 0)
        row = states.row_or_first
        steps = states.total(self._lost).astype(np.int64)
        after = np.minimum(steps[moves.state] - lost[moves.event] + lost[moves.other], self._last)
        steps = np.minimum(steps, self._last)
        margin = -self._over_mw[row] / self._step_mw
        either_is_short = np.maximum(steps[moves.state], after) > margin[moves.state]
        moves = moves.take(either_is_short)
        after = after[either_is_short]

        own = np.union1d(np.flatnonzero(steps > margin), moves.state)
        to_lose = self._steps_to_lose(row[own])
        loses = steps[own, None] >= to_lose
        place = np.searchsorted(own, moves.state)
        rate = np.where(steps[moves.state] > after, outages.rate_out[moves.pair], outages.rate_in[moves.pair])
        crosses = loses[place] != (after[:, None] >= to_lose[place])
        crossings = summing(place, rate * moves.stands_for, len(own)) @ crosses
        by_tier_mw = -np.diff(np.maximum(self._step_mw * steps[own, None] - self._rooms_mw(row[own]), 0), axis=1)
        return self._values(own, len(states), loses.astype(float), by_tier_mw, crossings)


def _by_system_and_place(case: Case, by_load: Floats) -> Floats:
    """Sums rows by loads into the control's own columns, which are the system and then the places."""
    return np.column_stack([by_load.sum(axis=1), by_load @ LossRule.of(case).load_places])


def _buses(case: Case) -> slice:
    """Where the buses are among the control's own columns."""
    return slice(1, 1 + len(case.buses))


def load_levels(period: Period) -> Floats:
    """By row: the loads that can be shed, over the case's."""
    load_mw = np.maximum(period.case.loads.pd_mw, 0)
    return period.factor @ (period.basis @ (load_mw > 0)) / max(load_mw.sum(), 1e-12)


def losses_add_up(outages: Outages) -> bool:
    """Every unit is taken out by one chain alone, and no load by any."""
    case = outages.case
    elements = len(case.element_names)
    touched = np.unique(outages.chain[outages.effect_event] * elements + outages.effect_element) % elements
    one_chain_a_unit = np.bincount(touched[touched < len(case.generators)]).max(initial=0) <= 1
    touches_a_follower = np.isin(case.followers[0], touched).any()
    return bool(one_chain_a_unit and not (outages.cuts_loads or touches_a_follower or outages.cause.any()))


def _outage_table(outages: Outages, lost: Ints, last: int) -> CapacityTable:
    """In whole steps of capacity out, up to the last. `lost` is each event's steps, which add up over the chains."""
    later = lost[outages.pair_event]
    earlier = np.append(lost, 0)[outages.pair_other]
    falls = outages.probability[outages.pair_event] * np.where(later > earlier, outages.rate_out, outages.rate_in)
    table = CapacityTable.firm(0, step_mw=1)
    for chain in np.unique(outages.chain[lost > 0]):
        events = np.arange(outages.first_event[chain], outages.first_event[chain + 1])
        _, pairs = outages.pairs_of(events)
        steps = np.concatenate(
            [[0], lost[events], np.minimum(later[pairs], earlier[pairs]), np.maximum(later[pairs], earlier[pairs])]
        )
        chance = np.concatenate([[outages.normal[chain]], outages.probability[events], np.zeros(2 * len(pairs))])
        rate = np.concatenate([np.zeros(1 + len(events)), falls[pairs], -falls[pairs]])
        table = (table + CapacityTable.of(steps.astype(float), chance, rate, step_mw=1)).capped(last + 1)
    return table
