"""Linear and quadratic programmes, each retried another way before it counts as a failure."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import sparse

from adequa.model.arrays import Floats
from adequa.model.cancellation import check_wanted

_STATUS = highspy.HighsModelStatus
# HiGHS's QP solver keeps a dense matrix as wide as the free variables.
_ACTIVE_SET_COLUMNS = 1500
# How far a QP's answer may be from meeting the conditions for an optimum.
_KKT_TOLERANCE = 1e-5


class SolverError(ArithmeticError):
    """Every way of solving a programme failed."""


class InfeasibleError(SolverError):
    """The programme has no solution."""


@dataclass(frozen=True, eq=False)
class Solution:
    x: Floats
    # The objective's rate of change with each row's right-hand side, and with each column's bound.
    row_dual: Floats
    reduced_cost: Floats


@dataclass(frozen=True, eq=False)
class Bounds:
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats


def new_highs(matrix: sparse.csc_array, cost: Floats, bounds: Bounds) -> highspy.Highs:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = cost
    lp.col_lower_ = bounds.lower
    lp.col_upper_ = bounds.upper
    lp.row_lower_ = bounds.row_lower
    lp.row_upper_ = bounds.row_upper
    lp.a_matrix_.start_ = matrix.indptr
    lp.a_matrix_.index_ = matrix.indices
    lp.a_matrix_.value_ = matrix.data
    highs = highspy.Highs()
    highs.silent()
    # The thread pool is shared by the process, so a count of our own would clash with a caller's HiGHS.
    highs.setOptionValue("parallel", "off")
    highs.passModel(lp)
    return highs


def run(highs: highspy.Highs) -> Solution:
    check_wanted()
    failed = highs.run() == highspy.HighsStatus.kError
    status = highs.getModelStatus()
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        raise InfeasibleError
    if failed or status != _STATUS.kOptimal:
        raise SolverError(highs.modelStatusToString(status))
    found = highs.getSolution()
    return Solution(np.array(found.col_value), np.array(found.row_dual), np.array(found.col_dual))


class LinearProgramme:
    """Minimise cost · x over a fixed matrix. Each solve starts from the last one's basis."""

    def __init__(self, matrix: sparse.csc_array) -> None:
        self._matrix = matrix
        self._cost = np.zeros(matrix.shape[1])
        self._warm: tuple[highspy.Highs, Bounds] | None = None

    def solve(self, cost: Floats, bounds: Bounds) -> Solution:
        if self._warm:
            changed = np.flatnonzero(cost != self._cost)
            self._warm[0].changeColsCost(len(changed), changed, cost[changed])
        self._cost = cost
        with suppress(SolverError):
            return run(self._warm_start(bounds))
        # Even a verdict of infeasible is checked from cold: it leads to a blackout.
        self._warm = None
        try:
            return run(self._cold_start(bounds, solver="simplex"))
        except InfeasibleError:
            raise
        except SolverError:
            return run(self._cold_start(bounds, solver="ipm", presolve="off"))

    def _cold_start(self, bounds: Bounds, **options: str) -> highspy.Highs:
        highs = new_highs(self._matrix, self._cost, bounds)
        # Tighter than HiGHS's own 1e-7, so that a reduced cost that small can be read as zero.
        highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        highs.setOptionValue("simplex_iteration_limit", 10_000 + 20 * sum(self._matrix.shape))
        highs.setOptionValue("ipm_iteration_limit", 500)
        for name, value in options.items():
            highs.setOptionValue(name, value)
        return highs

    def _warm_start(self, bounds: Bounds) -> highspy.Highs:
        if self._warm is None:
            highs = self._cold_start(bounds, solver="simplex")
        else:
            highs, last = self._warm
            columns = np.flatnonzero((bounds.lower != last.lower) | (bounds.upper != last.upper))
            highs.changeColsBounds(len(columns), columns, bounds.lower[columns], bounds.upper[columns])
            rows = np.flatnonzero((bounds.row_lower != last.row_lower) | (bounds.row_upper != last.row_upper))
            highs.changeRowsBounds(len(rows), rows, bounds.row_lower[rows], bounds.row_upper[rows])
        self._warm = highs, bounds
        return highs


def fairest(
    matrix: sparse.csc_array, bounds: Bounds, cheapest: Solution, weight: Floats, tie: float, origin: Floats
) -> Solution:
    """Among an LP's optima, find the one of least ½ Σ weight · (x − origin)². By complementary slackness, the optima
    are the feasible points that leave unchanged each column and row whose multiplier is above `tie`."""
    activity = matrix @ cheapest.x
    at_origin = matrix @ origin
    held = (np.abs(cheapest.reduced_cost) > tie) & (np.isfinite(bounds.lower) | np.isfinite(bounds.upper))
    tight = (np.abs(cheapest.row_dual) > tie) & (bounds.row_lower < bounds.row_upper)
    optima = Bounds(
        lower=np.where(held, cheapest.x, bounds.lower) - origin,
        upper=np.where(held, cheapest.x, bounds.upper) - origin,
        row_lower=np.where(tight, activity, bounds.row_lower) - at_origin,
        row_upper=np.where(tight, activity, bounds.row_upper) - at_origin,
    )
    fair = least_squares(matrix, weight, optima)
    return replace(fair, x=fair.x + origin)


def least_squares(matrix: sparse.csc_array, weight: Floats, bounds: Bounds) -> Solution:
    """Minimise ½ Σ weight · x² within the bounds. Solvers are tried in turn, and an answer is accepted only if it
    passes `is_optimal`."""
    for solution in _quadratic_attempts(matrix, weight, bounds):
        if is_optimal(matrix, weight, bounds, solution):
            return solution
    raise SolverError("no solver settled the quadratic programme")


def _quadratic_attempts(matrix: sparse.csc_array, weight: Floats, bounds: Bounds) -> Iterator[Solution]:
    if matrix.shape[1] <= _ACTIVE_SET_COLUMNS:
        with suppress(SolverError):
            yield _active_set(matrix, weight, bounds)
    # The bounds may come from an LP's answer, which meets them only to its tolerance.
    for slack in (0.0, 1e-7):
        yield _interior_point(matrix, weight, bounds, slack)


def _active_set(matrix: sparse.csc_array, weight: Floats, bounds: Bounds) -> Solution:
    highs = new_highs(matrix, np.zeros(len(weight)), bounds)
    curved = np.flatnonzero(weight)
    start = np.concatenate([[0], np.cumsum(weight != 0)])
    highs.passHessian(len(weight), len(curved), highspy.HessianFormat.kTriangular, start, curved, weight[curved])
    # Regularisation would move the answer, and has been seen to stall the solver.
    highs.setOptionValue("qp_regularization_value", 0.0)
    highs.setOptionValue("qp_iteration_limit", 200 + 5 * len(weight))
    return run(highs)


def _interior_point(matrix: sparse.csc_array, weight: Floats, bounds: Bounds, slack: float) -> Solution:
    import clarabel

    rows = sparse.vstack([matrix, sparse.eye_array(len(weight))], format="csr")
    lower = np.concatenate([bounds.row_lower, bounds.lower - slack])
    upper = np.concatenate([bounds.row_upper, bounds.upper + slack])
    equal = lower == upper
    capped = ~equal & np.isfinite(upper)
    floored = ~equal & np.isfinite(lower)
    cone_rows = sparse.vstack([rows[equal], rows[capped], -rows[floored]], format="csc")
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-12
    found = clarabel.DefaultSolver(
        sparse.diags_array(weight, format="csc"),
        np.zeros(len(weight)),
        cone_rows,
        np.concatenate([upper[equal], upper[capped], -lower[floored]]),
        [clarabel.ZeroConeT(int(equal.sum())), clarabel.NonnegativeConeT(int(capped.sum() + floored.sum()))],
        settings,
    ).solve()
    on_equal, on_capped, on_floored = np.split(np.array(found.z), np.cumsum([equal.sum(), capped.sum()]))
    dual = np.zeros(len(lower))
    dual[equal] -= on_equal
    dual[capped] -= on_capped
    dual[floored] += on_floored
    return Solution(np.array(found.x), *np.split(dual, [matrix.shape[0]]))


def is_optimal(matrix: sparse.csc_array, weight: Floats, bounds: Bounds, solution: Solution) -> bool:
    """Check the Karush-Kuhn-Tucker conditions: primal feasibility, and complementary slackness with the multipliers
    that stationarity gives."""
    value = np.concatenate([matrix @ solution.x, solution.x])
    if not np.isfinite(value).all():
        return False
    dual = np.concatenate([solution.row_dual, weight * solution.x - matrix.T @ solution.row_dual])
    above = value - np.concatenate([bounds.row_lower, bounds.lower])
    below = np.concatenate([bounds.row_upper, bounds.upper]) - value
    slack = np.minimum(np.where(dual > 0, above, below), 1.0)
    return bool(np.minimum(above, below).min() > -_KKT_TOLERANCE and (np.abs(dual) * slack).max() < _KKT_TOLERANCE)
