"""Many sets of branch outages at once, as low-rank updates of the intact network's one factorisation.

By the Woodbury identity an outage is a transfer from end to end that the branch alone carries. The
transfers of a set solve a small linear system. Where the set splits the network that system is singular, but
it still has a solution if each island balances, and the pseudo-inverse finds it.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, cells_of
from adequa.network.dc import Factorised
from adequa.network.islands import Parts, island_labels
from adequa.network.responses import responses_to

# A singular value below the first is a split. Between the two, too many digits would be lost.
_SPLIT, _WEAK = 1e-9, 2e-6


class Topologies:
    """Methods take `which`: for each state, the number of its topology."""

    def __init__(self, intact: Factorised, branch_out: Flags) -> None:
        self.intact, self.branch_out, count = intact, branch_out, len(branch_out)
        owner, branch = cells_of(branch_out)
        self._branches, place = np.unique(branch, return_inverse=True)
        self._responses = responses_to(intact, self._branches)
        self._size = np.bincount(owner, minlength=count)
        # Each topology's outages, as places among the branches, padded to the longest.
        self._real = np.arange(self._size.max(initial=0)) < self._size[:, None]
        self._place = np.zeros(self._real.shape, dtype=np.int64)
        self._place[self._real] = place
        self._out = self._branches[self._place]
        both = self._real[:, :, None] & self._real[:, None]
        system, (own, row, column) = np.tile(np.eye(both.shape[1]), (count, 1, 1)), np.nonzero(both)
        system[both] = -self._responses.among(self._place[own, row], self._place[own, column])
        doubtful = np.flatnonzero(np.abs(np.linalg.det(system)) < 1e-3)
        left, strength, right = np.linalg.svd(system[doubtful])
        system[doubtful] = np.eye(both.shape[1])
        self._inverse = np.linalg.inv(system)
        self._inverse[doubtful] = (right.mT * ((strength > _SPLIT) / np.maximum(strength, _SPLIT))[:, None]) @ left.mT
        self._inverse *= both

        splits = np.zeros(count, dtype=np.int64)
        splits[doubtful] = (strength <= _SPLIT).sum(axis=1)
        self.is_split, self._label_row = splits > 0, np.cumsum(splits > 0) - 1
        labels = island_labels(intact.case, branch_out[self.is_split])
        self._labels = (labels - labels[:, :1]).astype(np.int32)
        self.islands = len(intact.islands) + splits
        # These need a plain solve.
        self.is_irregular = np.zeros(count, dtype=bool)
        self.is_irregular[doubtful] = ((strength > _SPLIT) & (strength < _WEAK)).any(axis=1)
        zone, bus = (intact.case.buses.positions(end) for end in (intact.case.shares.zone, intact.case.shares.bus))
        self.is_irregular |= (intact.islands.of_bus[zone] != intact.islands.of_bus[bus]).any()
        torn = (self._labels[:, zone] != self._labels[:, bus]).any(axis=1)
        self.is_irregular[self.is_split] |= torn | (
            self._labels.max(axis=1, initial=0) + 1 != self.islands[self.is_split]
        )

    def parts(self, which: Ints) -> Parts:
        """For states that are all split, or all whole."""
        if not self.is_split[which[0]]:
            return self._whole
        rows = self._label_row[which]
        return Parts.of(self._labels[rows[:1] if (rows == rows[0]).all() else rows])

    @cached_property
    def _whole(self) -> Parts:
        return Parts.of(self.intact.islands.of_bus[None])

    def flows_mw(self, which: Ints, injection_mw: Floats) -> Floats:
        """For injections that balance in each island."""
        flows_mw = self.intact.flows_mw(injection_mw)
        if len(rows := np.flatnonzero(self._size[which])):
            own = which[rows]
            transfer_mw = np.einsum("ni,nij->nj", flows_mw[rows[:, None], self._out[own]], self._inverse[own])
            real = self._real[own]
            added_mw = self._responses.summed(len(own), np.nonzero(real)[0], self._place[own][real], transfer_mw[real])
            flows_mw[rows if len(rows) < len(which) else slice(None)] += added_mw
        return flows_mw

    def ptdf(self, which: Ints, watched: Ints, onto: Callable[[Floats], Floats] = lambda rows: rows) -> Floats:
        """States by watched[state] by buses, or by whatever `onto` makes of rows by buses."""
        needed, slot = np.unique(watched, return_inverse=True)
        factors = onto(self.intact.ptdf(needed))[slot.reshape(watched.shape)]
        if len(rows := np.flatnonzero(self._size[which])) and watched.size:
            own = which[rows]
            used, place = np.unique(self._place[own], return_inverse=True)
            shifts = self._responses.on(self._place[own][:, None], watched[rows][:, :, None]) @ self._inverse[own].mT
            factors[rows] += shifts @ onto(self.intact.ptdf(self._branches[used]))[place.reshape(len(own), -1)]
        return factors
