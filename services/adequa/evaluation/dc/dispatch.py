"""A batched search for a dispatch within the ratings, once the shedding is fixed.

Units cost nothing in this problem, so any such dispatch will do. The search may miss one, which only
costs a solve; what it accepts it has checked.
"""

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.network.dc import Topology

TOLERANCE_MW = 1e-7
_STEPS = 12
# For the first steps, overloads are pulled this far inside their rating, which keeps the branches from
# passing an overload back and forth. Later steps aim at the rating, for states with no room to spare.
_MARGIN, _STEPS_WITH_MARGIN = 2e-3, 2
# More overloads than this in one state is an LP's work.
_MOST_ROWS = 24


def within_ratings(flows_mw: Floats, limit_mw: Floats) -> Flags:
    return (np.abs(flows_mw) - limit_mw).max(axis=1, initial=0) <= TOLERANCE_MW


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
        stalled = (np.abs(error_mw - last_error_mw) < 1e-3 * error_mw) & (step > _STEPS_WITH_MARGIN)
        going = (error_mw > TOLERANCE_MW) & ~stalled
        if step == _STEPS - 1 or not going.any():
            break
        rows, fixed_mw, free_mw, output_mw, flows_mw, miss_mw, excess_mw, last_error_mw = (
            part[going] for part in (rows, fixed_mw, free_mw, output_mw, flows_mw, miss_mw, excess_mw, error_mw)
        )
        watched, near, pull_mw = _overloads(flows_mw, excess_mw, limit_mw, _MARGIN * (step < _STEPS_WITH_MARGIN))
        branches, slot = np.unique(watched, return_inverse=True)
        overload_rows = topology.ptdf(branches)[slot.reshape(watched.shape)] * near[:, :, None]
        matrix = np.concatenate([np.broadcast_to(equalities, (len(rows), *equalities.shape)), overload_rows], 1)
        room_mw = output_mw * (free_mw - output_mw) / np.maximum(free_mw, 1e-12) + 1e-6 * free_mw
        change_mw = least_change(matrix, room_mw, np.hstack([miss_mw, pull_mw]))
        output_mw = np.clip(output_mw + room_mw * np.einsum("nk,nkb->nb", change_mw, matrix), 0, free_mw)
    return found


def _overloads(flows_mw: Floats, excess_mw: Floats, limit_mw: Floats, margin: float) -> tuple[Ints, Flags, Floats]:
    """Each state's most loaded branches, which of them are at or over their rating, and the change of
    flow wanted on those."""
    over_mw = excess_mw + (margin + 1e-6) * np.where(np.isfinite(limit_mw), limit_mw, 0)
    count = min(int((over_mw > 0).sum(axis=1).max()), _MOST_ROWS)
    watched = np.argsort(-over_mw, axis=1)[:, :count]
    state = np.arange(len(flows_mw))[:, None]
    near = over_mw[state, watched] > 0
    aim_mw = np.copysign(limit_mw[watched] * (1 - margin), flows_mw[state, watched])
    return watched, near, np.where(near, aim_mw - flows_mw[state, watched], 0)


def least_change(matrix: Floats, weight: Floats, miss: Floats) -> Floats:
    """For each state, the multipliers u such that the change weight · (matrixᵀ u) removes the miss.
    A ridge keeps dependent rows harmless; the caller's next step removes its bias."""
    normal = (matrix * weight[:, None, :]) @ np.swapaxes(matrix, -1, -2)
    ridge = 1e-11 * (1 + weight.sum(axis=1))[:, None, None] * np.eye(normal.shape[-1])
    return np.linalg.solve(normal + ridge, miss[:, :, None])[:, :, 0]
