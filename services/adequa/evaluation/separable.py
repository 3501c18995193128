"""A quadratic programme with many bounded columns and a few dense rows, by Mehrotra's predictor-corrector
method. Each step solves a system only as large as the rows, where a general solver would take far longer."""

import numpy as np
from scipy import sparse

from adequa.evaluation.solvers import Bounds, Solution, is_optimal, least_squares
from adequa.model.arrays import Floats

_MOST_STEPS = 60


def least_squares_with_few_rows(matrix: Floats, weight: Floats, bounds: Bounds) -> Floats:
    """Minimise ½ Σ weight · x² within finite bounds. Raises SolverError."""
    with np.errstate(all="ignore"):
        found = _interior(matrix, weight, bounds)
    return (
        found if is_optimal(matrix, weight, bounds, found) else least_squares(sparse.csc_array(matrix), weight, bounds)
    ).x


def _interior(given: Floats, weight: Floats, bounds: Bounds) -> Solution:
    loose, count = bounds.row_upper - bounds.row_lower > 1e-9, len(weight)
    matrix = np.hstack([given, -np.eye(len(given))[:, loose]])
    target = np.where(loose, 0, bounds.row_lower)
    low = np.append(bounds.lower, bounds.row_lower[loose])
    high = np.append(bounds.upper, bounds.row_upper[loose])
    curve, side = np.append(weight, np.zeros(loose.sum())), np.array([[1.0], [-1.0]])
    # The room below and above each column, and the push from each of those bounds.
    room = np.tile((high - low) / 2, (2, 1))
    push, y = np.full(room.shape, 0.1), np.zeros(len(given))
    for _ in range(_MOST_STEPS):
        x, gap = low + room[0], (room * push).mean()
        miss = target - matrix @ x
        if (np.abs(miss).max(initial=0) < 1e-8 and gap < 1e-14) or not gap > 1e-18:
            break
        softness = 1 / (curve + (push / room).sum(axis=0) + 1e-12)
        normal = (matrix * softness) @ matrix.T
        normal[np.diag_indices_from(normal)] *= 1 + 1e-14
        normal[np.diag_indices_from(normal)] += 1e-14
        aim = 0 * room
        for corrects in (False, True):
            force = y @ matrix - curve * x + (side * aim / room).sum(axis=0)
            try:
                y_step = np.linalg.solve(normal, miss - matrix @ (softness * force))
            except np.linalg.LinAlgError:
                return Solution(x[:count], y, y)
            room_step = side * softness * (force + y_step @ matrix)
            push_step = (aim - push * room_step) / room - push
            length = 1 / max(1, (-room_step / room).max() / 0.998, (-push_step / push).max() / 0.998)
            if not corrects:
                reached = ((room + length * room_step) * (push + length * push_step)).mean()
                aim = gap * (reached / gap) ** 3 - length * room_step * push_step
        room, push, y = room + length * room_step, push + length * push_step, y + length * y_step
    return Solution((low + room[0])[:count], y, y)
