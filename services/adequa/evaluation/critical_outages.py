"""The critical outages: single events, and small sets of them, that make the network shed load by themselves.

They are often most of the risk at a bus, and too rare for samples to find. So they are looked for, at the heaviest
hours, and what each adds to the shedding is tabulated against the load at the buses that it harms. The table serves as
a control variate and guides the sampler, so it need not be exact: any error in it is left to the samples.

A mix is a weighting of the period's load factors that stands for the load at some buses. A row's place is its rank
under a mix, from 0 at the highest load.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Flags, Floats, Ints, distinct_rows
from adequa.model.event_sets import EventSets
from adequa.model.outage_states import OutageStates
from adequa.model.outages import Outages
from adequa.model.outcome import CONSEQUENTIAL, ISLANDED, LOSS_MW, SHORTAGE
from adequa.model.period import Period
from adequa.model.spans import Spans
from adequa.network.cut_sets import two_branch_cuts

_LARGEST_SET = 4
# At most _MOST_SETS sets of one size are tried, and fewer if their count times the case's width would pass _MOST_CELLS.
_MOST_SETS = 16_000
_MOST_CELLS = 1e8
# Each set is tried in up to _MOST_PROBES hours, and in fewer if sets times hours would pass _MOST_PROBED.
_MOST_PROBES = 6
_MOST_PROBED = 12_000
_LEAST_PROBABILITY = 1e-14
# The first points of a table: this share of the rows has a higher load.
_GRID = (0.0, 0.002, 0.01, 0.05, 0.2, 0.5, 1.0)
_BISECTIONS = 8


@dataclass(frozen=True, eq=False)
class LoadOrders:
    """The period's rows, from the highest load down, for each of some mixes of the loads."""

    row: Ints  # Mixes by places.
    load: Floats  # Mixes by places: the mix's load in that row.

    @cached_property
    def place(self) -> Ints:
        """Mixes by rows."""
        return np.argsort(self.row, axis=1)


@dataclass(frozen=True, eq=False)
class CriticalOutages:
    sets: EventSets
    orders: LoadOrders
    mix: Ints  # By set: the mix of the loads that it harms.
    # The points of the tables, in order of set and place. Each set's begin at place 0.
    point_set: Ints
    point_place: Ints
    added: Spans  # By point: what the set adds to the shedding there.


class _AddedShedding:
    """What some sets of events add to the shedding with nothing out, other than by a shortage of generation."""

    def __init__(self, system: StudiedSystem) -> None:
        self._period = system.period
        self._evaluator = new_evaluator(system)

    def of(self, states: OutageStates, rows: Ints) -> tuple[Spans, Flags]:
        """What each state adds to the shedding in its row, and whether it sheds more than the intact system for any
        reason, a shortage of generation included."""
        distinct, repeat_of = np.unique(rows, return_inverse=True)
        intact = OutageStates.of(states.outages, [()] * len(distinct)).in_rows(distinct)
        before = self._evaluator.shedding(self._period, intact).take(repeat_of)
        after = self._evaluator.shedding(self._period, states.in_rows(rows))
        more_mw = after.total_mw - before.total_mw
        causes_mw = after.causes_mw - before.causes_mw
        total_mw = more_mw - causes_mw[:, SHORTAGE]
        total_mw *= (total_mw > LOSS_MW) & ~before.failed
        shed_mw = sparse.csr_array((after.shed_mw - before.shed_mw).maximum(0))
        shed_mw = sparse.csr_array(sparse.diags_array(total_mw / np.maximum(shed_mw.sum(axis=1), 1e-12)) @ shed_mw)
        shed_mw.eliminate_zeros()
        causes_mw[:, ISLANDED] -= causes_mw[:, SHORTAGE]
        causes_mw[:, SHORTAGE] = 0
        return replace(after, shed_mw=shed_mw, causes_mw=causes_mw.clip(0, total_mw[:, None])), more_mw > LOSS_MW


@lru_cache(maxsize=4)
def critical_outages(system: StudiedSystem) -> CriticalOutages | None:
    harm = _AddedShedding(system)
    sets, worst_row, shed_mw = _screened(system, harm)
    if not len(sets):
        return None
    mix, orders = _load_orders(system.period, shed_mw)
    point_set, point_place, added = _tabulated(harm, sets, orders, mix, orders.place[mix, worst_row])
    return CriticalOutages(sets, orders, mix, point_set, point_place, added)


def _heaviest_rows(period: Period) -> Ints:
    """The rows in which sets are tried: the peak of the net load, that of the load, and then that of each series of
    loads, the largest series first."""
    by_size = np.argsort(-np.abs(period.basis.sum(axis=1)), kind="stable")
    net_peak = period.net_load_mw(period.units_with_series).argmax()
    rows = [net_peak, period.total_mw.argmax(), *period.factor.argmax(axis=0)[by_size]]
    return np.array(list(dict.fromkeys(rows))[:_MOST_PROBES])


def _screened(system: StudiedSystem, harm: _AddedShedding) -> tuple[EventSets, Ints, sparse.csr_array]:
    """Find the critical sets, in order of size. Only harmless sets are extended, so none holds a smaller harmful one.
    Returns the sets, each one's worst row, and what it adds to each load's shedding there."""
    outages = system.outages
    events = np.flatnonzero(~outages.always)
    heaviest = _heaviest_rows(system.period)
    candidates = events[:, None]
    harmful = critical = EventSets.of(outages, candidates[:0])
    worst_rows = [events[:0]]
    shed_mw = [sparse.csr_array((0, len(system.case.loads)))]
    while len(candidates):
        rows = heaviest[: max(_MOST_PROBED // len(candidates), 1)]
        tried = EventSets.of(outages, candidates)
        which = np.repeat(np.arange(len(tried)), len(rows))
        added, sheds_more = harm.of(tried.as_states(which), np.tile(rows, len(tried)))
        total_mw = added.total_mw.reshape(-1, len(rows))
        found = np.flatnonzero(total_mw.any(axis=1))
        worst = total_mw[found].argmax(axis=1)
        worst_rows.append(rows[worst])
        shed_mw.append(added.shed_mw[found * len(rows) + worst])
        critical = critical.joined(tried.take(found))
        is_harmful = sheds_more.reshape(-1, len(rows)).any(axis=1) | total_mw.any(axis=1)
        harmful = harmful.joined(tried.take(np.flatnonzero(is_harmful)))
        harmless = candidates[~is_harmful]
        candidates = _larger_sets(outages, harmless, events, harmful)
        if harmless.shape[1] == 1 and system.has_flows:
            candidates = _with_cuts(outages, harmless[:, 0], candidates)
    return critical, np.concatenate(worst_rows), sparse.vstack(shed_mw, format="csr")


@lru_cache(maxsize=2)
def _event_buses(outages: Outages) -> sparse.csr_array:
    """Events by the buses that they touch."""
    ends = outages.case.element_buses[outages.effect_element]
    cells = np.repeat(outages.effect_event, 2), ends.ravel()
    return sparse.csr_array((np.ones(ends.size), cells), shape=(len(outages), len(outages.case.buses)))


def _most_sets(outages: Outages) -> int:
    return int(min(_MOST_SETS, _MOST_CELLS / outages.case.width))


def _with_cuts(outages: Outages, harmless: Ints, pairs: Ints) -> Ints:
    """Add to `pairs` the likeliest pairs of harmless branch outages that together split the network. `_larger_sets` can
    miss those, since they need share no bus."""
    case = outages.case
    _, effects = outages.effects_of(harmless)
    takes_out_one = np.bincount(outages.effect_event, minlength=len(outages)) == 1
    effects = effects[takes_out_one[outages.effect_event[effects]]]
    event_of = np.full(len(case.element_names), -1)
    event_of[outages.effect_element[effects]] = outages.effect_event[effects]
    cuts = np.sort(event_of[len(case.generators) + two_branch_cuts(case)], axis=1)
    cuts = cuts[(cuts[:, 0] >= 0) & (outages.chain[cuts[:, 0]] != outages.chain[cuts[:, 1]])]
    likeliest = np.argsort(-outages.probability[cuts].prod(axis=1), kind="stable")[: _most_sets(outages)]
    if not len(likeliest):
        return pairs
    pairs = np.vstack([pairs.reshape(-1, 2), cuts[likeliest]])
    return pairs[np.sort(distinct_rows(pairs.astype(float))[0])]


def _larger_sets(outages: Outages, harmless: Ints, events: Ints, harmful: EventSets) -> Ints:
    """Extend each harmless set by one event: by any event where that makes few enough sets, or else by one that touches
    the same buses. If there are still too many, none is returned. Like units are thus treated alike, which the merging
    of like states relies on."""
    most = _most_sets(outages)
    size = harmless.shape[1]
    if size == _LARGEST_SET or not 0 < len(harmless) <= most:
        return harmless[:0]
    if len(harmless) * len(events) <= most * (size + 1):
        parent, event = np.divmod(np.arange(len(harmless) * len(events)), len(events))
        event = events[event]
    else:
        touches = _event_buses(outages)
        neighbours = sparse.csr_array(touches @ touches.T > 0).astype(float)
        near = EventSets.of(outages, harmless).members @ neighbours
        is_close_knit = (near[np.arange(len(harmless))[:, None], harmless].toarray() >= min(size, 2)).all(axis=1)
        parent, event = near.nonzero()
        kept = is_close_knit[parent] & ~outages.always[event]
        parent = parent[kept]
        event = event[kept]
    sets = np.sort(np.column_stack([harmless[parent], event]), axis=1)
    is_possible = (np.diff(outages.chain[sets], axis=1) > 0).all(axis=1)
    sets = sets[is_possible & (outages.probability[sets].prod(axis=1) > _LEAST_PROBABILITY)]
    if not len(sets):
        return sets
    sets = sets[distinct_rows(sets.astype(float))[0]]
    holds_one, _ = harmful.within(EventSets.of(outages, sets).as_states(np.arange(len(sets))))
    sets = np.delete(sets, holds_one, axis=0)
    return sets if len(sets) <= most else sets[:0]


def _load_orders(period: Period, shed_mw: sparse.csr_array) -> tuple[Ints, LoadOrders]:
    """Find each set's mix, from the loads that it sheds, and order the rows under each mix. Mixes are rounded to two
    decimals so that sets share them."""
    on_factors = (shed_mw.sign() @ period.basis.T).toarray()
    on_factors = np.round(on_factors / np.maximum(np.abs(on_factors).sum(axis=1, keepdims=True), 1e-12), 2) + 0.0
    first, mix = distinct_rows(on_factors)
    load = on_factors[first] @ period.factor.T
    row = np.argsort(-load, axis=1, kind="stable")
    return mix, LoadOrders(row, np.take_along_axis(load, row, axis=1))


def _tabulated(
    harm: _AddedShedding, sets: EventSets, orders: LoadOrders, mix: Ints, worst: Ints
) -> tuple[Ints, Ints, Spans]:
    """Tabulate what each set adds to the shedding as the load falls. It is tried down a coarse grid of places until it
    is harmless, and the boundary is then found by bisection. Returns each point's set, its place and what is added."""
    last = orders.row.shape[1] - 1
    keys = []
    found = []
    harms_at = np.full(len(sets), -1)
    harmless_at = np.full(len(sets), -1)

    def try_at(own: Ints, place: Ints) -> Spans:
        added, _ = harm.of(sets.as_states(own), orders.row[mix[own], place])
        keys.append(own * (last + 1) + place)
        found.append(added)
        harms = added.total_mw > 0
        harms_at[own[harms]] = place[harms]
        ends = ~harms & (place >= worst[own])
        harmless_at[own[ends]] = place[ends]
        return added

    every = np.arange(len(sets))
    top = try_at(every, 0 * every)
    # Load that is cut off is lost whole at any level, so the line between the two ends is exact.
    is_cut_off = (top.total_mw > 0) & (top.causes_mw[:, CONSEQUENTIAL] > top.total_mw - LOSS_MW)
    for place in np.unique(np.round(np.array(_GRID) * last).astype(np.int64))[1:]:
        if len(own := np.flatnonzero((harmless_at < 0) & (~is_cut_off | (place == last)))):
            try_at(own, np.full(len(own), place))
    for _ in range(_BISECTIONS):
        is_wide = harmless_at - harms_at > np.maximum(1, 0.01 * harms_at)
        own = np.flatnonzero(is_wide & (harms_at >= worst) & (harmless_at > 0))
        if len(own):
            try_at(own, (harms_at + harmless_at)[own] // 2)
    key, first = np.unique(np.concatenate(keys), return_index=True)
    return key // (last + 1), key % (last + 1), Spans.joined(found).take(first)
