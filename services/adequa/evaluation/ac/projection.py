"""The last of the fictitious injections, taken away by Newton's method.

Near an optimum the LPs' objective is almost flat, and their answers wander. Each step here is the
smallest change that meets the linearised equations, with every column that is at a bound left there.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from adequa.evaluation.ac.algebra import Instance
from adequa.evaluation.ac.structure import Structure
from adequa.model.arrays import Flags, Floats

_MOST_STEPS = 7
_AT_BOUND = 1e-8


def project(structure: Structure, problem: Instance, start: Floats, live: Flags, tolerance: float) -> Floats | None:
    """A point near `start` that meets every equation and limit, or None. `live` marks the losses that count."""
    x = start.copy()
    last = np.inf
    losses = np.flatnonzero(structure.is_loss)[live]
    x[structure.gauge[losses]] = 0
    lower = problem.lower.copy()
    upper = problem.upper.copy()
    lower[structure.gauge[losses]] = upper[structure.gauge[losses]] = 0
    # A loss follows from its flows, wherever its bound is.
    lower[structure.loss_column[live]] = -np.inf
    at_limit = np.zeros(len(structure.gauge), dtype=bool)
    at_bound = problem.row_lower == problem.row_upper
    at_limit[losses] = True
    for _ in range(_MOST_STEPS):
        added, slopes = structure.terms_at(x)
        activity = structure.linear @ x + added
        gap, alpha, beta = structure.cones_at(x)
        at_limit |= structure.is_limit & (gap > -_AT_BOUND)
        at_bound = at_bound | (activity < problem.row_lower + _AT_BOUND) | (activity > problem.row_upper - _AT_BOUND)
        rows = np.flatnonzero(at_bound)
        cones = np.flatnonzero(at_limit)
        nearer = np.where(
            problem.row_upper - activity < activity - problem.row_lower, problem.row_upper, problem.row_lower
        )
        miss = np.concatenate([nearer[rows] - activity[rows], gap[cones]])
        if (largest := np.abs(miss).max()) <= tolerance:
            return x
        if not largest < 10 * last:
            return None
        room = np.minimum(np.minimum(x - lower, upper - x), 1)
        root = np.sqrt(np.where(room > _AT_BOUND, room, 0))
        jacobian = structure.jacobian(slopes, rows, cones, alpha, beta, root)
        try:
            normal = splu(
                (jacobian @ jacobian.T + 1e-13 * sparse.eye_array(len(miss))).tocsc(), permc_spec="MMD_AT_PLUS_A"
            )
        except RuntimeError:
            return None
        x = np.clip(x + root * (normal.solve(miss) @ jacobian), lower, upper)
        last = largest
    return None
