"""The second way to solve a formulation: a primal-dual interior-point method on its exact equations.

Where a network has more reactive power than it can absorb, the problem is far from convex and
successive LPs creep. Newton's method on a logarithmic barrier sees the curvature. Where that curvature is
negative, the matrix is stiffened until it is not.
"""

from contextlib import suppress

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from adequa.evaluation.ac.algebra import Instance
from adequa.evaluation.ac.structure import Structure
from adequa.evaluation.solvers import Solution, SolverError
from adequa.model.arrays import Flags, Floats

_MOST_STEPS = 150
_LAST_BARRIER = 1e-10


class _Equations:
    """c(z) = 0, where z holds the columns that can move and then a slack for each inequality."""

    def __init__(self, structure: Structure, problem: Instance, start: Floats, live: Flags) -> None:
        self._structure = structure
        losses = np.flatnonzero(structure.is_loss)
        lower = problem.lower.copy()
        upper = problem.upper.copy()
        lower[structure.gauge[losses]] = upper[structure.gauge[losses]] = 0
        # A loss follows from its flows, wherever its bounds are.
        lower[structure.loss_column[live]] = -np.inf
        upper[structure.loss_column[live]] = np.inf
        counts = ~structure.is_loss
        counts[losses[live]] = True
        low = np.append(problem.row_lower, np.where(structure.is_loss & counts, 0, -np.inf))
        high = np.append(problem.row_upper, np.where(counts, 0, np.inf))
        self.rows = np.flatnonzero(np.isfinite(low) | np.isfinite(high))
        self._count = len(low)
        low = low[self.rows]
        high = high[self.rows]
        self._x = np.clip(start, lower, upper)
        self._free = np.flatnonzero(upper - lower > 1e-9)
        self._loose = np.flatnonzero(low < high)
        self._target = np.where(low < high, 0, low)
        self._slack = -sparse.eye_array(len(low), format="csc")[:, self._loose]
        self._sides = [structure.sides[part] for part in np.split(np.arange(structure.sides.shape[0]), 4)]
        self.lower = np.append(lower[self._free], low[self._loose])
        self.upper = np.append(upper[self._free], high[self._loose])
        self.cost = np.append(problem.cost[self._free], np.zeros(len(self._loose)))
        self.start = np.append(self._x[self._free], np.zeros(len(self._loose)))
        self.start[len(self._free) :] = self.miss(self.start)[self._loose]

    def columns(self, z: Floats) -> Floats:
        x = self._x.copy()
        x[self._free] = z[: len(self._free)]
        return x

    def _cones(self, x: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        t, a, b, u = (self._structure.sides @ x).reshape(4, -1)
        u = np.maximum(u, np.where(self._structure.is_loss, 0.05, 1e-9))
        return t, a / u, b / u, u

    def miss(self, z: Floats) -> Floats:
        structure = self._structure
        x = self.columns(z)
        t, alpha, beta, u = self._cones(x)
        values = np.append(
            structure.linear @ x + structure.terms_at(x)[0], structure.scale * (alpha**2 + beta**2) * u - t
        )
        return values[self.rows] - self._target + self._slack @ z[len(self._free) :]

    def by_row(self, y: Floats) -> Floats:
        return np.bincount(self.rows, y, self._count)

    def slopes(self, x: Floats) -> sparse.csr_array:
        """Of every row and then every cone, by every column."""
        structure = self._structure
        _, alpha, beta, _ = self._cones(x)
        rows = np.arange(structure.linear.shape[0])
        cones = np.arange(len(alpha))
        heights = structure.jacobian(structure.terms_at(x)[1], rows, cones, alpha, beta, np.ones(len(x)))
        return sparse.diags_array(np.repeat([1.0, -1.0], [len(rows), len(cones)])) @ heights

    def derivatives(self, z: Floats, y: Floats) -> tuple[sparse.csc_array, sparse.csc_array]:
        """The Jacobian, and the Hessian of y · c."""
        structure = self._structure
        x = self.columns(z)
        _, a, b, u = self._sides
        on_rows, on_cones = np.split(self.by_row(y), [structure.linear.shape[0]])
        _, alpha, beta, size = self._cones(x)
        hessian = structure.term_curvature(x, on_rows)
        weight = sparse.diags_array(2 * structure.scale * on_cones / size)
        for side, ratio in [(a, alpha), (b, beta)]:
            across = side - sparse.diags_array(ratio) @ u
            hessian = hessian + across.T @ weight @ across
        hessian = hessian.tocsr()[self._free][:, self._free].tocsc()
        hessian.resize((len(z), len(z)))
        return sparse.hstack([self.slopes(x)[self.rows][:, self._free], self._slack], format="csc"), hessian


def solve(structure: Structure, problem: Instance, start: Floats, live: Flags) -> Solution:
    """A local optimum. `live` marks the losses that count. Raises SolverError."""
    equations = _Equations(structure, problem, start, live)
    with np.errstate(all="ignore"):
        z, y = _barrier(equations)
    x = equations.columns(z)
    dual = -equations.by_row(y)
    return Solution(x, dual[: structure.linear.shape[0]], problem.cost - dual @ equations.slopes(x))


def _barrier(equations: _Equations) -> tuple[Floats, Floats]:
    lower = equations.lower
    upper = equations.upper
    cost = equations.cost
    # Each finite bound is a row of `bound_rows`, and leaves the room bound_rows @ z − at.
    unit = sparse.eye_array(len(cost), format="csr")
    below = np.isfinite(lower)
    above = np.isfinite(upper)
    bound_rows = sparse.vstack([unit[below], -unit[above]], format="csr")
    at = np.append(lower[below], -upper[above])
    margin = np.minimum(0.1 * (upper - lower), 0.1 / np.maximum(np.abs(cost), 1))
    z = np.clip(equations.start, lower + margin, upper - margin)
    y = np.zeros(len(equations.rows))
    barrier = 0.1
    stiffness = 0.0
    push = barrier / (bound_rows @ z - at)
    miss = equations.miss(z)
    for _ in range(_MOST_STEPS):
        room = np.maximum(bound_rows @ z - at, 1e-16)
        jacobian, hessian = equations.derivatives(z, y)
        pull = cost + y @ jacobian
        scale = max(1, np.abs(y).max() / 10)
        infeasible = np.abs(miss).max()
        slope = np.abs(pull - push @ bound_rows).max() / scale
        if (
            infeasible < 1e-8
            and slope < 1e-5
            and barrier == _LAST_BARRIER
            and (room * push).max() < 100 * _LAST_BARRIER
        ):
            return z, y
        if max(infeasible, slope / 10, np.abs(room * push - barrier).max()) < 20 * barrier:
            barrier = max(min(barrier / 5, barrier**1.3), _LAST_BARRIER)
        gradient = pull - (barrier / room) @ bound_rows
        stiff = hessian + sparse.diags_array((push / room) @ abs(bound_rows))
        step, y_step, stiffness = _newton_step(stiff, jacobian, gradient, miss, stiffness)
        push_step = barrier / room - push - push / room * (bound_rows @ step)
        length = _within(room, bound_rows @ step)
        # A step must lower the mismatch or the barrier's objective, and not raise the mismatch wildly.
        for _ in range(8):
            tried = equations.miss(z + length * step)
            gain = barrier * np.log1p(length * (bound_rows @ step) / room).sum() - length * cost @ step
            before = np.abs(miss).sum()
            after = np.abs(tried).sum()
            if after < max(before, 100 * barrier) or (gain > 0 and after < max(10 * before, 1)):
                break
            length /= 2
        z = z + length * step
        y = y + length * y_step
        miss = equations.miss(z)
        room = np.maximum(bound_rows @ z - at, 1e-16)
        push = np.clip(push + _within(push, push_step) * push_step, 1e-6 * barrier / room, 1e6 * barrier / room)
    raise SolverError("the interior-point method did not converge")


def _newton_step(
    hessian: sparse.csc_array, jacobian: sparse.csc_array, gradient: Floats, miss: Floats, last_stiffness: float
) -> tuple[Floats, Floats, float]:
    """Also returns the stiffness that had to be added."""
    stiffness = last_stiffness / 3 * (last_stiffness > 1e-7)
    size = len(gradient)
    exact = sparse.block_array([[hessian, jacobian.T], [jacobian, None]], format="csc")
    right = -np.append(gradient, miss)
    while stiffness < 1e12:
        matrix = exact + sparse.diags_array(np.repeat([stiffness + 1e-9, -1e-12], [size, len(miss)]))
        # With a ridge the matrix needs no pivoting, and the signs on the diagonal then tell the curvature.
        ridged = matrix + sparse.diags_array(np.repeat([1e-7, -1e-8], [size, len(miss)]))
        with suppress(RuntimeError):
            lu = splu(ridged, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
            if np.count_nonzero(lu.U.diagonal() < 0) <= len(miss):
                step = lu.solve(right)
                for _ in range(3):
                    step += lu.solve(left_over := right - matrix @ step)
                if not np.abs(left_over).max() < 1e-2 * np.abs(right).max():
                    step = splu(matrix).solve(right)
                return step[:size], step[size:], stiffness
        stiffness = max(8 * stiffness, 1e-4)
    raise SolverError("the interior-point method found no step")


def _within(room: Floats, change: Floats) -> float:
    """The share of a change that keeps a little of each room."""
    return float(0.995 / max(0.995, (-change / room).max(initial=0)))
