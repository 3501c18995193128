"""The reduced LP: the islands' balances, and only those rows of the DC problem that turn out to be violated, written
in distribution factors."""

import math

from adequa.evaluation.dc.kernels import basis, simplex
from adequa.evaluation.dc.kernels.basis import MOVABLE, PIVOTS, ROWS, UPDATES
from adequa.evaluation.dc.kernels.rows import (
    Reduced,
    Rows,
    add_direct_part,
    combine_at_nodes,
    find_activities,
    weigh_row,
)
from adequa.evaluation.dc.kernels.simplex import DUAL_TOLERANCE, FAILED, OPTIMAL, PERTURBATION
from adequa.model.arrays import Floats
from adequa.model.compiled import kernel, subroutine
from adequa.network.kernels.factor import solve
from adequa.network.kernels.topology import ISLANDS, Topology, fill

_VIOLATED_MW = 2e-7
# A row that the LP has met is checked against a fresh power flow, which may differ by this much.
_ROUNDING_MW = 2e-5
_MOST_REPRICINGS = 14
# The cost perturbation starts at this share of the cost of shedding. It falls by at least the divisor at each
# repricing, which is a pass of `minimise` that computes the reduced costs afresh.
_FIRST_PERTURBATION = 1e-2
_PERTURBATION_DIVISOR = 20
# After so many pivots the basis is inverted afresh, and a row with this much to spare may leave the LP.
_STALE_AFTER = 100
_SPARE_MW = 1.0
# Past this, a general solver with sparse factors is quicker.
_MOST_PIVOTS = 5000
# Once the perturbation is below the dual tolerance, each answer is the optimum for costs that differ by about that
# much. With hundreds of binding rows the prices magnify the difference and never converge, so an answer is accepted if
# it can gain less than this.
_CLOSE_ENOUGH = 2e-4
# Each repricing gains at least this many times what all the later ones do. Measured on 4,661 to 78,484 buses.
_FALL_OF_GAINS = 5


@subroutine
def find_violations(topology: Topology, rows: Rows, x: Floats, first_row: int) -> int:
    """Solve the power flow, list the rows from `first_row` on that are violated, and return their count."""
    find_activities(topology, rows, x)
    activity = rows.activity[first_row:]
    lower = rows.lower[first_row:]
    upper = rows.upper[first_row:]
    count = 0
    # Counting alone takes vector instructions, and is most often all that is needed.
    for row in range(len(activity)):
        count += (activity[row] > upper[row] + _VIOLATED_MW) | (activity[row] < lower[row] - _VIOLATED_MW)
    listed = 0
    row = 0
    while listed < count:
        rows.violated[listed] = first_row + row
        listed += (activity[row] > upper[row] + _VIOLATED_MW) | (activity[row] < lower[row] - _VIOLATED_MW)
        row += 1
    return count


@kernel
def begin(reduced: Reduced) -> bool:
    """Reset the LP to one balance row for each island. Returns False if there is no room for them."""
    rows = reduced.rows
    lp = reduced.lp
    for row in range(lp.counts[ROWS]):
        if rows.of_lp_row[row] >= 0:
            rows.is_in_lp[rows.of_lp_row[row]] = False
    basis.clear(lp)
    islands = reduced.topology.graph.counts[ISLANDS]
    if islands > len(lp.basic):
        return False
    for island in range(islands):
        fill(lp.matrix[island], 0.0)
    injections = rows.injections
    for entry in range(len(injections.value)):
        island = reduced.topology.graph.island[injections.row[entry]]
        lp.matrix[island, injections.column[entry]] += injections.value[entry]
    for island in range(islands):
        rows.of_lp_row[island] = -1 - island
        rows.binds[island] = False
        basis.append_row(lp, 0.0, 0.0)
    return True


@kernel
def add_row(reduced: Reduced, row: int) -> bool:
    """Add a row of the DC problem to the LP, written in distribution factors. Returns False if the LP has no room."""
    rows = reduced.rows
    lp = reduced.lp
    place = lp.counts[ROWS]
    if place == len(lp.basic):
        return False
    fill(rows.by_node, 0.0)
    weigh_row(reduced.topology, rows, row, 1.0)
    solve(reduced.topology.factor, rows.by_node)
    coefficients = lp.matrix[place]
    fill(coefficients, 0.0)
    injections = rows.injections
    for entry in range(len(injections.value)):
        coefficients[injections.column[entry]] += injections.value[entry] * rows.by_node[injections.row[entry]]
    add_direct_part(rows, row, 1.0, coefficients)
    rows.is_in_lp[row] = True
    rows.of_lp_row[place] = row
    rows.binds[place] = False
    basis.append_row(lp, rows.lower[row], rows.upper[row])
    return True


@subroutine
def add_worst_rows(reduced: Reduced, violations: int) -> int:
    """Add the worst of the rows that `find_violations` listed. Only a few are taken at a time, since overloads in
    series go away together. Returns how many were added, or −1 if the LP is full or a row that it already holds is
    violated."""
    rows = reduced.rows
    most = 4 + reduced.lp.counts[ROWS] // 3
    for place in range(violations):
        row = rows.violated[place]
        if rows.is_in_lp[row] and _overload_mw(rows, row) > _ROUNDING_MW + 2 * reduced.lp.tolerance_mw[0]:
            return -1
    for added in range(most):
        worst_row = -1
        worst_share = 0.0
        for place in range(violations):
            row = rows.violated[place]
            share = _overload_mw(rows, row) / (1.0 + abs(rows.activity[row]))
            if share > worst_share and not rows.is_in_lp[row]:
                worst_row = row
                worst_share = share
        if worst_row < 0:
            return added
        if not add_row(reduced, worst_row):
            return -1
    return most


@subroutine
def _overload_mw(rows: Rows, row: int) -> float:
    return max(rows.activity[row] - rows.upper[row], rows.lower[row] - rows.activity[row])


@subroutine
def _drop_slack_rows(reduced: Reduced) -> None:
    """Remove the rows that are well within their bounds. The basis must then be inverted afresh."""
    rows = reduced.rows
    lp = reduced.lp
    kept = 0
    for place in range(lp.counts[ROWS]):
        activity = lp.matrix.shape[1] + place
        spare_mw = min(lp.upper[activity] - lp.x[activity], lp.x[activity] - lp.lower[activity])
        if lp.is_basic[activity] and spare_mw > _SPARE_MW and rows.of_lp_row[place] >= 0:
            rows.is_in_lp[rows.of_lp_row[place]] = False
            continue
        if kept < place:
            basis.move_row(lp, place, kept)
            rows.of_lp_row[kept] = rows.of_lp_row[place]
        kept += 1
    lp.counts[ROWS] = kept


@subroutine
def meet_every_row(reduced: Reduced, first_row: int, may_drop_rows: bool) -> int:
    """Pivot, and add the rows that are then violated, until none is."""
    lp = reduced.lp
    most_pivots = lp.counts[PIVOTS] + _MOST_PIVOTS
    while lp.counts[PIVOTS] < most_pivots:
        if lp.counts[UPDATES] > _STALE_AFTER:
            if may_drop_rows:
                _drop_slack_rows(reduced)
            if not basis.invert_afresh(lp):
                return FAILED
        status = simplex.pivot_until_feasible(reduced)
        if status != OPTIMAL:
            return status
        added = add_worst_rows(reduced, find_violations(reduced.topology, reduced.rows, lp.x, first_row))
        if added == 0:
            return OPTIMAL
        # Where the LP cannot go on, rounding may be all that is wrong.
        if added < 0 and (lp.counts[UPDATES] == 0 or not basis.invert_afresh(lp)):
            return FAILED
    return FAILED


@subroutine
def find_any_dispatch(reduced: Reduced, movable: int, may_drop_rows: bool) -> int:
    """Look for any feasible dispatch, ignoring costs, with only the first `movable` columns free to change."""
    lp = reduced.lp
    lp.counts[MOVABLE] = movable
    fill(lp.reduced_cost[: basis.variable_count(lp)], 0.0)
    simplex.break_ties(lp, PERTURBATION)
    return meet_every_row(reduced, 0, may_drop_rows)


@kernel
def minimise(reduced: Reduced, first_row: int) -> int:
    """Minimise the cost, starting from the present basis. Rows before `first_row` are ignored.

    A binding rating gives nearly every unit a small reduced cost, and moving them all to their bounds overloads
    hundreds of other branches. So a large cost perturbation at first lets only the units with large reduced costs move.
    It is lowered in each pass until the answer is optimal for the true costs.
    """
    lp = reduced.lp
    lp.counts[MOVABLE] = lp.matrix.shape[1]
    perturbation = _FIRST_PERTURBATION
    last_cost = math.inf
    for attempt in range(_MOST_REPRICINGS):
        is_precise = lp.counts[UPDATES] < _STALE_AFTER // 4 and simplex.find_reduced_costs(lp)
        if not is_precise and not (basis.invert_afresh(lp) and simplex.find_reduced_costs(lp)):
            return FAILED
        if attempt > 0:
            infeasibility = simplex.dual_infeasibility(lp)
            cost = basis.dot(lp.cost[: lp.matrix.shape[1]], lp.x)
            left_to_gain = min(simplex.duality_gap(lp), abs(last_cost - cost) / _FALL_OF_GAINS)
            if infeasibility <= DUAL_TOLERANCE or (perturbation < DUAL_TOLERANCE and left_to_gain < _CLOSE_ENOUGH):
                return OPTIMAL
            last_cost = cost
            perturbation = min(perturbation, infeasibility) / _PERTURBATION_DIVISOR
        simplex.move_to_cheaper_bounds(lp, perturbation)
        simplex.break_ties(lp, perturbation)
        basis.update_basics(lp)
        status = meet_every_row(reduced, first_row, True)
        if status != OPTIMAL:
            return status
    return FAILED


@kernel
def find_node_prices(reduced: Reduced) -> None:
    """Write into `by_node` the cost that one more MW at each node would save, at the LP's prices."""
    lp = reduced.lp
    combine_at_nodes(reduced, lp.reduced_cost[lp.matrix.shape[1] :])
