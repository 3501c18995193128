"""A batched search for a dispatch within the ratings, once the shedding is fixed.

Units cost nothing in this problem, so any such dispatch will do. The search may miss one, which only
costs a solve; what it accepts it has checked.
"""

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.network.dc import Topology

TOLERANCE_MW = 1e-7
_STEPS = 12
# Overloads are pulled this far inside their rating, so that the search ends and does not just converge.
_MARGIN = 2e-3
# More overloads than this in one state is an LP's work.
_MOST_ROWS = 24


def within_ratings(flows_mw: Floats, limit_mw: Floats) -> Flags:
    return (np.abs(flows_mw) <= limit_mw + TOLERANCE_MW).all(axis=1)


def find_dispatch(
    topology: Topology,
    limit_mw: Floats,
    fixed_mw: Floats,
    free_mw: Floats,
    start_mw: Floats,
    pinned: Ints,
    pinned_mw: Floats,
) -> Flags:
    """Which states can add between 0 and free_mw to their injections fixed_mw (both states by buses)
    so that every island balances, no rating is exceeded and the pinned branches carry pinned_mw.

    Each step is the smallest change, weighted by each bus's room to move, that would meet the
    equalities and relieve the overloads.
    """
    found = np.zeros(len(fixed_mw), dtype=bool)
    rows = np.arange(len(fixed_mw))
    equalities = np.vstack([topology.islands.members, topology.ptdf(pinned)])
    output_mw, last_error_mw = start_mw, np.full(len(rows), np.inf)
    for step in range(_STEPS):
        injection_mw = fixed_mw + output_mw
        flows_mw = topology.flows_mw(injection_mw)
        miss_mw = np.hstack([-injection_mw @ topology.islands.members.T, pinned_mw - flows_mw[:, pinned]])
        excess_mw = np.abs(flows_mw) - limit_mw
        excess_mw[:, pinned] = -np.inf
        error_mw = np.maximum(np.abs(miss_mw).max(axis=1), excess_mw.max(axis=1, initial=0))
        found[rows[error_mw <= TOLERANCE_MW]] = True
        stalled = np.abs(error_mw - last_error_mw) < 1e-3 * error_mw
        going = (error_mw > TOLERANCE_MW) & ~stalled
        if step == _STEPS - 1 or not going.any():
            break
        rows, fixed_mw, free_mw, output_mw, flows_mw, miss_mw, excess_mw, last_error_mw = (
            part[going]
            for part in (rows, fixed_mw, free_mw, output_mw, flows_mw, miss_mw, excess_mw, error_mw)
        )
        watched, pull_mw = _overloads(flows_mw, excess_mw, limit_mw)
        branches, slot = np.unique(watched, return_inverse=True)
        overload_rows = topology.ptdf(branches)[slot.reshape(watched.shape)] * (pull_mw != 0)[:, :, None]
        matrix = np.concatenate(
            [np.broadcast_to(equalities, (len(rows), *equalities.shape)), overload_rows], 1
        )
        room_mw = output_mw * (free_mw - output_mw) / np.maximum(free_mw, 1e-12) + 1e-6 * free_mw
        change_mw = least_change(matrix, room_mw, np.hstack([miss_mw, pull_mw]))
        output_mw = np.clip(output_mw + room_mw * np.einsum("nk,nkb->nb", change_mw, matrix), 0, free_mw)
    return found


def _overloads(flows_mw: Floats, excess_mw: Floats, limit_mw: Floats) -> tuple[Ints, Floats]:
    """Each state's branches that are over or near their rating, and the change of flow wanted on them.
    States with fewer than the others are padded with changes of 0."""
    over_mw = excess_mw + 1.5 * _MARGIN * np.where(np.isfinite(limit_mw), limit_mw, 0)
    count = min(int((over_mw > 0).sum(axis=1).max()), _MOST_ROWS)
    if count == 0:
        return np.zeros((len(flows_mw), 0), dtype=np.int64), np.zeros((len(flows_mw), 0))
    watched = np.argpartition(-over_mw, count - 1, axis=1)[:, :count]
    state = np.arange(len(flows_mw))[:, None]
    near = over_mw[state, watched] > 0
    aim_mw = np.copysign(limit_mw[watched] * (1 - _MARGIN), flows_mw[state, watched])
    return watched, np.where(near, aim_mw - flows_mw[state, watched] + 1e-300, 0)


def least_change(matrix: Floats, weight: Floats, miss: Floats) -> Floats:
    """For each state, the multipliers u such that the change weight · (matrixᵀ u) removes the miss.
    A ridge keeps dependent rows harmless; the caller's next step removes its bias."""
    normal = (matrix * weight[:, None, :]) @ np.swapaxes(matrix, -1, -2)
    ridge = 1e-11 * (1 + weight.sum(axis=1))[:, None, None] * np.eye(normal.shape[-1])
    return np.linalg.solve(normal + ridge, miss[:, :, None])[:, :, 0]
