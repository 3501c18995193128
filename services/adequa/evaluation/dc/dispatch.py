"""A batched search for a dispatch within the ratings, once the shedding is fixed.

Units cost nothing in this problem, so any such dispatch will do. The search may miss one, which only
costs a solve; what it accepts it has checked.
"""

from dataclasses import dataclass

import numpy as np

from adequa.evaluation.dc.sources import Sources
from adequa.model.arrays import Flags, Floats, Ints, cells_of
from adequa.network.islands import Parts
from adequa.network.topologies import Topologies

TOLERANCE_MW = 1e-7
# For the first steps, overloads are pulled this far inside their rating, which keeps the branches from
# passing an overload back and forth. Later steps aim at the rating, for states with no room to spare.
_MARGINS = (1e-2, 3e-3, 1e-3, 0, 0, 0, 0)
# More overloads than this in one state is an LP's work.
_MOST_ROWS = 24


@dataclass(frozen=True, eq=False)
class Grid:
    """The networks of some states."""

    topologies: Topologies
    which: Ints
    parts: Parts
    sources: Sources
    limit_mw: Floats

    def take(self, rows: Ints | Flags) -> "Grid":
        return Grid(self.topologies, self.which[rows], self.parts.take(rows), self.sources, self.limit_mw)

    def flows_mw(self, injection_mw: Floats) -> Floats:
        return self.topologies.flows_mw(self.which, injection_mw)


@dataclass(frozen=True, eq=False)
class Search:
    found: Flags
    output_mw: Floats  # The last dispatch that was tried.
    in_the_way: Flags  # States by flows: those that some step had at or over their rating.

    def take(self, rows: Ints) -> "Search":
        return Search(*(part[rows] for part in vars(self).values()))

    @staticmethod
    def joined(parts: list["Search"]) -> "Search":
        return Search(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def find_dispatch(
    grid: Grid, fixed_mw: Floats, free_mw: Floats, start_mw: Floats, pinned: Ints, pinned_mw: Floats
) -> Search:
    """Whether states can add between 0 and free_mw of each source to their injections fixed_mw, so that every
    island balances, no rating is exceeded and the pinned flows are pinned_mw.

    Each step is the smallest change, weighted by each source's room to move, that would meet the
    equalities and relieve the overloads.
    """
    found, tried_mw = np.zeros(len(fixed_mw), dtype=bool), start_mw.copy()
    rows, limit_mw, sources = np.arange(len(fixed_mw)), grid.limit_mw.copy(), grid.sources
    limit_mw[pinned], in_the_way = np.inf, np.zeros((len(rows), len(limit_mw)), dtype=bool)
    output_mw, last_error_mw = start_mw, np.full(len(rows), np.inf)
    for step, margin in enumerate([*_MARGINS, None]):
        injection_mw = sources.added_to(fixed_mw, output_mw)
        flows_mw = grid.flows_mw(injection_mw)
        miss_mw = np.hstack([-grid.parts.sums(injection_mw), pinned_mw - flows_mw[:, pinned]])
        size_mw, error_mw = np.abs(flows_mw), np.abs(miss_mw).max(axis=1)
        state, branch = cells_of(size_mw > limit_mw * (1 - (margin or 0) - 1e-6))
        np.maximum.at(error_mw, state, size_mw[state, branch] - limit_mw[branch])
        found[rows[error_mw <= TOLERANCE_MW]] = in_the_way[rows[state], branch] = True
        stalled = np.abs(error_mw - last_error_mw) < (0.1 if step > 3 else 1e-3) * error_mw
        going = (error_mw > TOLERANCE_MW) & ~stalled
        if not step:
            # With every source at its maximum there is no other dispatch to look for.
            going &= (output_mw < free_mw - TOLERANCE_MW).any(axis=1)
        if margin is None or not going.any():
            break
        kept = going[state]
        overloads = (np.cumsum(going) - 1)[state[kept]], branch[kept], flows_mw[state[kept], branch[kept]]
        grid = grid.take(going)
        (rows, fixed_mw, free_mw, output_mw, miss_mw, last_error_mw) = (
            part[going] for part in (rows, fixed_mw, free_mw, output_mw, miss_mw, error_mw)
        )
        watched, near, pull_mw = _worst(len(rows), *overloads, limit_mw * (1 - margin))
        factors = grid.topologies.ptdf(grid.which, np.hstack([np.tile(pinned, (len(rows), 1)), watched]), sources.onto)
        factors[:, len(pinned) :] *= near[:, :, None]
        members = np.broadcast_to(sources.onto(grid.parts.members), (len(rows), grid.parts.count, factors.shape[2]))
        matrix = np.concatenate([members, factors], axis=1)
        room_mw = output_mw * (free_mw - output_mw) / np.maximum(free_mw, 1e-12) + 1e-6 * free_mw
        wanted_mw = np.hstack([miss_mw, pull_mw])
        # A source that meets a bound stays there, and the others make up for it.
        for _ in range(3):
            moved_mw = output_mw + room_mw * (least_change(matrix, room_mw, wanted_mw)[:, None] @ matrix)[:, 0]
            within_mw = np.clip(moved_mw, 0, free_mw)
            wanted_mw = wanted_mw - (matrix @ (within_mw - output_mw)[:, :, None])[:, :, 0]
            output_mw, room_mw = within_mw, room_mw * (moved_mw == within_mw)
            if np.abs(wanted_mw).max() < TOLERANCE_MW / 10:
                break
        tried_mw[rows] = output_mw
    return Search(found, tried_mw, in_the_way)


def _worst(count: int, state: Ints, branch: Ints, flow_mw: Floats, aim_mw: Floats) -> tuple[Ints, Flags, Floats]:
    """From a list of overloads, each state's worst as a padded row: the branch, whether there is one, and the
    change of flow wanted."""
    pull_mw = np.copysign(aim_mw[branch], flow_mw) - flow_mw
    order = np.lexsort((pull_mw * np.sign(flow_mw), state))
    rank = np.arange(len(state)) - np.searchsorted(state, state)
    order, rank = order[rank < _MOST_ROWS], rank[rank < _MOST_ROWS]
    shape = count, rank.max(initial=-1) + 1
    watched = np.full(shape, branch[0] if len(branch) else 0)
    near = np.zeros(shape, dtype=bool)
    pulls_mw = np.zeros(shape)
    watched[state[order], rank] = branch[order]
    near[state[order], rank] = True
    pulls_mw[state[order], rank] = pull_mw[order]
    return watched, near, pulls_mw


def least_change(matrix: Floats, weight: Floats, miss: Floats) -> Floats:
    """For each state, the multipliers u such that the change weight · (matrixᵀ u) removes the miss.
    A ridge keeps dependent rows harmless; the caller's next step removes its bias."""
    normal = (matrix * weight[:, None, :]) @ matrix.mT
    ridge = 1e-11 * (1 + weight.sum(axis=1))[:, None, None]
    if normal.shape[-1] == 1:
        return miss / (normal + ridge)[:, 0]
    return np.linalg.solve(normal + ridge * np.eye(normal.shape[-1]), miss[:, :, None])[:, :, 0]
