"""What transfers across some branches do to the flows. A response is that of `Factorised.responses`.

They are held whole while a network is small enough to keep every branch's. On a larger one that would take a solve
for each branch that is out, so only the few entries that are needed are found, from sparse vectors.
"""

import numpy as np
from scipy import sparse

from adequa.model.arrays import Floats, Ints
from adequa.network.dc import Factorised


class HeldResponses:
    """A `place` is a position in `branches`."""

    def __init__(self, intact: Factorised, branches: Ints) -> None:
        self._branches, self._responses = branches, intact.responses(branches)

    def among(self, place: Ints, other: Ints) -> Floats:
        """Pair by pair: the first's response on the other's flow."""
        return self._responses[place, self._branches[other]]

    def on(self, place: Ints, watched: Ints) -> Floats:
        """The same on any flows, for arrays that broadcast."""
        return self._responses[place, watched]

    def summed(self, count: int, state: Ints, place: Ints, transfer_mw: Floats) -> Floats:
        """States by flows, from a list of transfers in the order of their states."""
        shape = count, len(self._branches)
        if self._responses.size >= 20_000:
            entries = transfer_mw, place, np.searchsorted(state, np.arange(count + 1))
            return sparse.csr_array(entries, shape=shape) @ self._responses
        transfers = np.zeros(shape)
        transfers[state, place] = transfer_mw
        return transfers @ self._responses


class SolvedResponses:
    """The same answers, with one solve for each state."""

    def __init__(self, intact: Factorised, branches: Ints) -> None:
        self._intact, self._branches = intact, branches

    def among(self, place: Ints, other: Ints) -> Floats:
        return self._intact.mutual_responses(self._branches[place], self._branches[other])

    def on(self, place: Ints, watched: Ints) -> Floats:
        used, slot = np.unique(place, return_inverse=True)
        return self._intact.responses_on(self._branches[used], slot.reshape(place.shape), watched)

    def summed(self, count: int, state: Ints, place: Ints, transfer_mw: Floats) -> Floats:
        return self._intact.summed_responses(count, state, self._branches[place], transfer_mw)


def responses_to(intact: Factorised, branches: Ints) -> HeldResponses | SolvedResponses:
    return (HeldResponses if intact.sparse_vectors is None else SolvedResponses)(intact, branches)
