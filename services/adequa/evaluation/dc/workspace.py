"""The arrays in which the kernels solve a DC problem."""

import numpy as np
from scipy import sparse

from adequa.evaluation.dc.kernels.basis import Lp
from adequa.evaluation.dc.kernels.fair_split import Sharing
from adequa.evaluation.dc.kernels.least_squares import BendersCuts
from adequa.evaluation.dc.kernels.rows import Entries, Reduced, Rows
from adequa.evaluation.dc.problem import DcProblem
from adequa.model.arrays import Floats, Ints, random_words
from adequa.model.tuning import MOST_CUTS, MOST_LP_ROWS
from adequa.network.elimination import INDEX

# The simplex method needs finite bounds. No row of a real network comes near this one.
_NO_BOUND_MW = 1e7


def entries(row: Ints, column: Ints, value: Floats) -> Entries:
    return Entries(np.array(row, dtype=INDEX), np.array(column, dtype=INDEX), np.array(value, dtype=float))


def entries_of(matrix: sparse.csr_array, first_row: int = 0) -> Entries:
    """The nonzero entries of a matrix from `first_row` on, column by column."""
    cells = sparse.csc_array(matrix).tocoo()
    kept = (cells.data != 0) & (cells.row >= first_row)
    return entries(cells.row[kept], cells.col[kept], cells.data[kept])


def set_row_bounds(rows: Rows, lower: Floats, upper: Floats) -> None:
    """Set the rows' bounds, making the open side of a one-sided row finite. A row with no bound at all is left so,
    since it is never violated and never joins the LP."""
    is_free = np.isinf(lower) & np.isinf(upper)
    rows.lower[:] = np.where(np.isinf(lower) & ~is_free, -_NO_BOUND_MW, lower)
    rows.upper[:] = np.where(np.isinf(upper) & ~is_free, _NO_BOUND_MW, upper)


def _most_rows(problem: DcProblem) -> int:
    return min(len(problem.row_lower) + problem.nodes, MOST_LP_ROWS)


def new_reduced(problem: DcProblem) -> Reduced:
    count = len(problem.row_lower)
    most_rows = _most_rows(problem)
    rows = Rows(
        injections=entries_of(sparse.csr_array(problem.injections[np.argsort(problem.network.node_of_bus)])),
        on_flows=entries_of(problem.on_flows, first_row=len(problem.branches)),
        on_columns=entries_of(problem.on_columns),
        lower=np.zeros(count),
        upper=np.zeros(count),
        activity=np.zeros(count),
        is_in_lp=np.zeros(count, dtype=bool),
        binds=np.zeros(most_rows, dtype=bool),
        of_lp_row=np.zeros(most_rows, dtype=np.int64),
        violated=np.zeros(count, dtype=np.int64),
        by_node=np.zeros(problem.nodes),
    )
    set_row_bounds(rows, problem.row_lower, problem.row_upper)
    return Reduced(problem.network.new_topology(), rows, _new_lp(most_rows, problem.columns))


def _new_lp(rows: int, columns: int) -> Lp:
    """Allocate an LP at its largest size. Memory that is never written costs nothing, and most LPs use few of their
    rows."""
    variables = columns + rows
    return Lp(
        matrix=np.empty((rows, columns)),
        inverse=np.empty((rows, rows)),
        basic=np.zeros(rows, dtype=np.int64),
        is_basic=np.zeros(variables, dtype=bool),
        lower=np.zeros(variables),
        upper=np.zeros(variables),
        cost=np.zeros(variables),
        x=np.zeros(variables),
        reduced_cost=np.zeros(variables),
        perturbation=np.zeros(variables),
        perturbation_weight=1 + random_words(np.arange(variables)) / 2.0**65,
        change=np.zeros(variables),
        tableau_row=np.zeros(variables),
        candidate=np.zeros(variables + 1, dtype=np.int64),
        ratio=np.zeros(variables + 1),
        relief=np.zeros(variables + 1),
        by_row=np.zeros((2, rows)),
        counts=np.zeros(5, dtype=np.int64),
        tolerance_mw=np.zeros(1),
    )


def new_sharing(problem: DcProblem) -> Sharing:
    loads = len(problem.case.loads)
    cuts = BendersCuts(
        coefficients=np.empty((MOST_CUTS, loads)),
        least_mw=np.zeros(MOST_CUTS),
        multiplier=np.zeros(MOST_CUTS),
        shortfall_mw=np.zeros(MOST_CUTS),
        active=np.zeros(MOST_CUTS, dtype=np.int64),
        hessian=np.empty((MOST_CUTS, MOST_CUTS)),
        direction=np.zeros(MOST_CUTS),
        load_mw=np.zeros(loads),
        shed_mw=np.zeros(loads),
        share=np.zeros(loads),
        slope=np.zeros(loads),
    )
    return Sharing(
        cuts=cuts,
        column=np.zeros(loads, dtype=np.int64),
        cheapest_mw=np.zeros(loads),
        cheapest_x=np.zeros(problem.columns),
        proof_rows=np.empty((MOST_CUTS, _most_rows(problem)), dtype=bool),
        leeway_mw=np.zeros(1),
    )
