"""The DC pairs that have something to report."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from adequa.model.arrays import Floats, Ints, in_slices
from adequa.model.cancellation import while_wanted
from adequa.model.errors import InputError, Problem
from adequa.model.outcome import LOSS_MW
from adequa.model.tuning import CACHED_CELLS
from adequa.network import dc
from adequa.network.kernels.topology import ISLANDS
from adequa.security.contingencies.balancing import NOTHING_OUT
from adequa.security.contingencies.criteria import Criteria
from adequa.security.contingencies.definitions import Contingency
from adequa.security.contingencies.flows import DcFlows
from adequa.security.contingencies.kernels.pairs import GENERAL, MOVES_INJECTIONS, NOTHING, Screen, screen_pairs

# Of 12 bytes each.
_MOST_CELLS = 150_000_000
# A branch that leaves less than this share of a transfer to other paths has factors with too few digits.
_LEAST_DETOUR = 1e-5


def screened_pairs(flows: DcFlows, criteria: Criteria, singles: Sequence[Contingency]) -> tuple[Ints, Floats]:
    """2 by pairs: their places among the singles. Also what each adds to the violations of either alone."""
    screen = _screen(flows, criteria, singles)
    added = np.zeros(len(singles))
    pairs = [np.zeros((2, 0), dtype=np.int32)]
    severity = [np.zeros(0)]
    for first in while_wanted(range(len(singles))):
        screen_pairs(flows.balancer.topology, flows.balancer.outages, flows.meters, screen, first, added)
        second = first + 1 + np.flatnonzero(added[first + 1 :] > NOTHING)
        pairs.append(np.array([np.full(len(second), first), second], dtype=np.int32))
        severity.append(added[second])
    return np.hstack(pairs), np.concatenate(severity)


def _screen(flows: DcFlows, criteria: Criteria, singles: Sequence[Contingency]) -> Screen:
    balancer = flows.balancer
    balance = balancer.balance
    counts = balancer.topology.graph.counts
    shape = len(singles), len(flows.meters.readings)
    if shape[0] * shape[1] > _MOST_CELLS:
        raise InputError(Problem("", "order", f"{shape[0]:,} contingencies are too many to pair; give a shorter list"))
    if flows.solve(NOTHING_OUT) is None:
        raise InputError(Problem("", "order", "the base case has no DC power flow, so pairs cannot be screened"))
    base = flows.meters.readings.copy()
    base_islands = int(counts[ISLANDS])
    low = np.append(criteria.low, -np.inf)
    high = np.append(criteria.high, base[-1] + LOSS_MW)
    sizes = [len(single.components) for single in singles]
    screen = Screen(
        base_islands=base_islands,
        base=base,
        low=low,
        high=high,
        per_margin=1 / np.maximum(np.minimum(high - base, base - low), 1e-12),
        per_scale=1 / np.append(criteria.scale, balancer.case.base_mva),
        start=np.cumsum([0, *sizes]),
        components=np.concatenate([NOTHING_OUT, *(single.components for single in singles)]),
        branch=np.full(len(singles), GENERAL),
        new_islands=np.zeros(len(singles), dtype=np.int64),
        is_solved=np.zeros(len(singles), dtype=bool),
        size=np.ones(len(singles)),
        column=np.zeros(shape),
        order=np.zeros(shape, dtype=np.uint32),
        peak=np.zeros(len(singles)),
        both=np.zeros(2 * max(sizes, default=0), dtype=np.int64),
    )
    in_a_loop = np.full(len(singles), -1)
    for place, single in while_wanted(enumerate(singles)):
        if flows.solve(single.components) is None:
            continue
        screen.is_solved[place] = True
        screen.column[place] = flows.meters.readings - base
        screen.new_islands[place] = counts[ISLANDS] - base_islands
        branches = np.count_nonzero(
            (single.components >= balancer.outages.first_branch) & (single.components < balance.first_link)
        )
        if branches == screen.new_islands[place]:
            screen.branch[place] = MOVES_INJECTIONS
        elif len(single.components) == 1:
            in_a_loop[place] = single.components[0] - balancer.outages.first_branch
    with suppress(dc.SingularNetworkError):
        _set_outage_factors(screen, dc.topology(balancer.case, balancer.state.branch_out[0]), in_a_loop)
    for rows in while_wanted(in_slices(*shape, CACHED_CELLS)):
        shares = np.abs(screen.column[rows]) * screen.per_margin
        screen.order[rows] = np.argsort(-shares, axis=1)
        screen.peak[rows] = shares.max(axis=1)
    return screen


def _set_outage_factors(screen: Screen, network: dc.Factorised, in_a_loop: Ints) -> None:
    places = np.flatnonzero(in_a_loop >= 0)
    for rows in while_wanted(in_slices(len(places), len(screen.base), CACHED_CELLS)):
        branches = in_a_loop[places[rows]]
        responses = network.responses(branches)
        detour = -responses[np.arange(len(rows)), branches]
        is_precise = np.abs(detour) > _LEAST_DETOUR
        own = places[rows][is_precise]
        screen.column[own] = 0
        screen.column[own, : responses.shape[1]] = responses[is_precise] / detour[is_precise, None]
        screen.branch[own] = branches[is_precise]
        screen.size[own] = screen.base[branches[is_precise]]
