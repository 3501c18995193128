"""Single entries of a sparse symmetric matrix's inverse, with no solve.

With B = L D Lᵀ, aᵀ B⁻¹ b = (L⁻¹ a)ᵀ D⁻¹ (L⁻¹ b). Where a has two entries, L⁻¹ a has one for each node on their way to
the root of the elimination tree: about a hundred, of a network's ten thousand.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU

from adequa.model.arrays import Floats, Ints

_MOST_ENTRIES = 16_000_000
_PAIRS_TOGETHER = 2048


@dataclass(frozen=True, eq=False)
class SparseVectors:
    halves: sparse.csr_array  # L⁻¹ a, with a row for each vector a.
    pivots: Floats

    @classmethod
    def of(cls, factors: SuperLU, vectors: sparse.csr_array) -> Self | None:
        """None if pivoting broke the symmetry, or if the tree is so deep that L⁻¹ is not sparse."""
        if (factors.perm_r != factors.perm_c).any() or (inverse := _inverse(factors.L.tocoo())) is None:
            return None
        halves = sparse.csr_array(vectors[:, np.argsort(factors.perm_r)] @ inverse.T)
        halves.sort_indices()
        return cls(halves, factors.U.diagonal())

    def products(self, first: Ints, second: Ints) -> Floats:
        """aᵀ B⁻¹ b for each pair of vectors, by their numbers."""
        count = self.halves.shape[0]
        pairs, slot = np.unique(np.minimum(first, second) * count + np.maximum(first, second), return_inverse=True)
        parts = (np.divmod(part, count) for part in np.array_split(pairs, len(pairs) // _PAIRS_TOGETHER + 1))
        return np.concatenate([(self.halves[a] * self.halves[b]) @ (1 / self.pivots) for a, b in parts])[slot]


def _inverse(lower: sparse.coo_array) -> sparse.csc_array | None:
    """Of a triangle with ones on its diagonal. Each round joins the inverted diagonal blocks in pairs."""
    inverse, joined_in = sparse.eye_array(lower.shape[0], format="csc"), np.frexp(lower.row ^ lower.col)[1]
    for step in range(1, joined_in.max(initial=0) + 1):
        own = joined_in == step
        between = sparse.csc_array((lower.data[own], (lower.row[own], lower.col[own])), shape=lower.shape)
        inverse -= inverse @ (between @ inverse)
        if inverse.nnz > _MOST_ENTRIES:
            return None
    return inverse
