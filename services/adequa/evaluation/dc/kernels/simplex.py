"""The dual simplex method with long steps, for the LP of `basis.py`.

A study solves millions of these, most in a few pivots. A general solver takes longer to be handed one than this takes
to solve it. All variables have finite bounds, so any basis can be made dual feasible, and a solve can go on from
wherever the last one ended.

Units cost nothing, so nearly all reduced costs tie at 0. Such a variable may rest anywhere within its bounds. A
cost perturbation breaks the ties: each nonbasic variable is charged a tiny cost for moving either way, which keeps the
dispatch near its start and the method from cycling.
"""

from adequa.evaluation.dc.kernels.basis import (
    LEAVING,
    MOVABLE,
    PIVOTS,
    PRIMAL_TOLERANCE,
    ROWS,
    UPDATES,
    Lp,
    add_multiple,
    combine_rows,
    correct_basics,
    dot,
    find_tableau_column,
    update_inverse,
    variable_count,
)
from adequa.evaluation.dc.kernels.rows import Reduced, add_columns, find_tableau_row
from adequa.model.compiled import subroutine
from adequa.network.kernels.topology import fill

OPTIMAL, INFEASIBLE, FAILED = range(3)
DUAL_TOLERANCE = 2e-8
PERTURBATION = 1e-9
_SMALLEST_PIVOT = 1e-7


@subroutine
def find_reduced_costs(lp: Lp) -> bool:
    """Compute the reduced costs afresh from the true costs. Returns False if rounding has spoilt the inverse."""
    rows = lp.counts[ROWS]
    prices = lp.by_row[0, :rows]
    fill(prices, 0.0)
    largest_cost = 1.0
    for place in range(rows):
        add_multiple(prices, -lp.cost[lp.basic[place]], lp.inverse[place])
        largest_cost = max(largest_cost, abs(lp.cost[lp.basic[place]]))
    combine_rows(lp, prices, lp.matrix.shape[1], lp.reduced_cost)
    add_multiple(lp.reduced_cost[: lp.matrix.shape[1]], 1.0, lp.cost)
    error = 0.0
    for place in range(rows):
        error += abs(lp.reduced_cost[lp.basic[place]])
        lp.reduced_cost[lp.basic[place]] = 0.0
    return error < 1e-7 * largest_cost


@subroutine
def dual_infeasibility(lp: Lp) -> float:
    """The largest reduced cost of a variable that is not at its cheaper bound."""
    largest = 0.0
    for variable in range(variable_count(lp)):
        cheaper = lp.lower[variable] if lp.reduced_cost[variable] > 0.0 else lp.upper[variable]
        is_away = abs(lp.x[variable] - cheaper) > PRIMAL_TOLERANCE
        largest = max(largest, abs(lp.reduced_cost[variable]) * is_away)
    return largest


@subroutine
def move_to_cheaper_bounds(lp: Lp, perturbation: float) -> None:
    """Make the basis dual feasible for the perturbed costs: each nonbasic variable whose reduced cost outweighs the
    perturbation goes to its cheaper bound."""
    threshold = max(perturbation, DUAL_TOLERANCE)
    for variable in range(variable_count(lp)):
        before = lp.x[variable]
        after = min(max(before, lp.lower[variable]), lp.upper[variable])
        after = lp.lower[variable] if lp.reduced_cost[variable] > threshold else after
        after = lp.upper[variable] if lp.reduced_cost[variable] < -threshold else after
        lp.x[variable] = before if lp.is_basic[variable] else after


@subroutine
def duality_gap(lp: Lp) -> float:
    """The most by which the cost can be above the optimum."""
    gap = 0.0
    for variable in range(variable_count(lp)):
        cheaper = lp.lower[variable] if lp.reduced_cost[variable] > 0.0 else lp.upper[variable]
        gap += lp.reduced_cost[variable] * (lp.x[variable] - cheaper)
    return gap


@subroutine
def break_ties(lp: Lp, perturbation: float) -> None:
    """Round the reduced costs within the tolerance to 0, and give each nonbasic variable its perturbation."""
    for variable in range(variable_count(lp)):
        is_tied = abs(lp.reduced_cost[variable]) <= DUAL_TOLERANCE
        lp.reduced_cost[variable] = 0.0 if is_tied else lp.reduced_cost[variable]
        lp.perturbation[variable] = 0.0 if lp.is_basic[variable] else perturbation * lp.perturbation_weight[variable]


@subroutine
def bound_violation(lp: Lp, variable: int) -> float:
    """How far the variable is above its upper bound, or as a negative number how far it is below its lower one."""
    return lp.x[variable] - min(max(lp.x[variable], lp.lower[variable]), lp.upper[variable])


@subroutine
def pivot_until_feasible(reduced: Reduced) -> int:
    """Take dual simplex pivots until every basic variable is within its bounds. If the result is INFEASIBLE,
    `tableau_row` holds the proof."""
    lp = reduced.lp
    for _ in range(500 + 40 * lp.counts[ROWS]):
        place = _leaving_place(lp)
        if place < 0:
            return OPTIMAL
        lp.counts[LEAVING] = place
        find_tableau_row(reduced, place)
        violation = bound_violation(lp, lp.basic[place])
        sign = 1.0 if violation > 0.0 else -1.0
        entering = _long_step_ratio_test(lp, list_candidates(lp, sign), abs(violation) - lp.tolerance_mw[0] / 2)
        if entering < 0:
            return INFEASIBLE
        _update_reduced_costs(lp, entering, sign)
        _flip_bounds(reduced, entering, sign)
        _exchange(lp, place, lp.candidate[entering], lp.x[lp.basic[place]], sign)
        lp.counts[PIVOTS] += 1
        lp.counts[UPDATES] += 1
    return FAILED


@subroutine
def _leaving_place(lp: Lp) -> int:
    """Choose the leaving variable by dual steepest edge. Returns its place, or −1 if every basic variable is within its
    bounds."""
    rows = lp.counts[ROWS]
    leaving = -1
    steepest = 0.0
    for place in range(rows):
        violation = bound_violation(lp, lp.basic[place])
        if abs(violation) > lp.tolerance_mw[0]:
            slope = violation * violation / dot(lp.inverse[place, :rows], lp.inverse[place])
            if slope > steepest:
                leaving = place
                steepest = slope
    return leaving


@subroutine
def list_candidates(lp: Lp, sign: float) -> int:
    """List the nonbasic variables that can move so as to reduce the leaving variable's violation, whose sign is `sign`.
    Returns their count."""
    count = _add_candidates(lp, sign, 0, lp.counts[MOVABLE], 0)
    return _add_candidates(lp, sign, lp.matrix.shape[1], variable_count(lp), count)


@subroutine
def _add_candidates(lp: Lp, sign: float, start: int, stop: int, count: int) -> int:
    for variable in range(start, stop):
        effect = sign * lp.tableau_row[variable]
        rises = effect > 0.0
        room = lp.upper[variable] - lp.x[variable] if rises else lp.x[variable] - lp.lower[variable]
        price = lp.perturbation[variable] + (lp.reduced_cost[variable] if rises else -lp.reduced_cost[variable])
        # Each is written down and only some are kept, since a jump here could not be predicted.
        lp.candidate[count] = variable
        lp.ratio[count] = price / abs(effect)
        lp.relief[count] = room * abs(effect)
        count += (abs(effect) > _SMALLEST_PIVOT) & (room > 0.0) & (not lp.is_basic[variable])
    return count


@subroutine
def _long_step_ratio_test(lp: Lp, count: int, wanted: float) -> int:
    """Find the entering candidate: the one at which the reliefs, in order of ratio, add up to `wanted`. Returns its
    position, or −1 if they never do. The candidates of smaller ratio end up before it, to be flipped to their bounds. A
    weighted quickselect does this without a sort."""
    start = 0
    stop = count
    while start < stop:
        _swap(lp, (start + stop) // 2, stop - 1)
        threshold = lp.ratio[stop - 1]
        split = start
        cheaper_relief = 0.0
        for other in range(start, stop - 1):
            # Equal ratios go to either side in turn.
            is_cheaper = (lp.ratio[other] < threshold) | ((lp.ratio[other] == threshold) & (other % 2 == 0))
            cheaper_relief += lp.relief[other] * is_cheaper
            _swap(lp, other, split)
            split += is_cheaper
        _swap(lp, split, stop - 1)
        if cheaper_relief >= wanted:
            stop = split
        elif cheaper_relief + lp.relief[split] >= wanted:
            return split
        else:
            wanted -= cheaper_relief + lp.relief[split]
            start = split + 1
    return start if start < count else -1


@subroutine
def _swap(lp: Lp, first: int, second: int) -> None:
    lp.candidate[first], lp.candidate[second] = lp.candidate[second], lp.candidate[first]
    lp.ratio[first], lp.ratio[second] = lp.ratio[second], lp.ratio[first]
    lp.relief[first], lp.relief[second] = lp.relief[second], lp.relief[first]


@subroutine
def _update_reduced_costs(lp: Lp, entering: int, sign: float) -> None:
    step = -sign * max(lp.ratio[entering], 0.0)
    columns = lp.matrix.shape[1]
    add_multiple(lp.reduced_cost[: lp.counts[MOVABLE]], step, lp.tableau_row)
    add_multiple(lp.reduced_cost[columns : variable_count(lp)], step, lp.tableau_row[columns:])
    leaving = lp.basic[lp.counts[LEAVING]]
    lp.reduced_cost[leaving] = step
    lp.reduced_cost[lp.candidate[entering]] = 0.0
    lp.perturbation[lp.candidate[entering]] = 0.0


@subroutine
def _flip_bounds(reduced: Reduced, count: int, sign: float) -> None:
    """Move the first `count` candidates to their bounds. Each one's perturbation becomes part of its reduced cost, so
    that it is not charged twice."""
    lp = reduced.lp
    for place in range(count):
        variable = lp.candidate[place]
        rises = sign * lp.tableau_row[variable] > 0.0
        bound = lp.upper[variable] if rises else lp.lower[variable]
        lp.change[variable] = bound - lp.x[variable]
        lp.x[variable] = bound
        lp.reduced_cost[variable] += lp.perturbation[variable] if rises else -lp.perturbation[variable]
        lp.perturbation[variable] = 0.0
    if count:
        residual = lp.by_row[0, : lp.counts[ROWS]]
        fill(residual, 0.0)
        add_columns(reduced, lp.candidate[:count], residual)
        correct_basics(lp, residual)


@subroutine
def _exchange(lp: Lp, place: int, entering: int, value: float, sign: float) -> None:
    find_tableau_column(lp, entering)
    effect = lp.by_row[1]
    leaving = lp.basic[place]
    bound = lp.upper[leaving] if sign > 0.0 else lp.lower[leaving]
    # What is left beyond the entering variable's own bound is within the tolerance.
    target = min(max(lp.x[entering] + (value - bound) / effect[place], lp.lower[entering]), lp.upper[entering])
    step = target - lp.x[entering]
    lp.x[entering] = target
    for other in range(lp.counts[ROWS]):
        lp.x[lp.basic[other]] -= step * effect[other]
    update_inverse(lp, place)
    lp.basic[place] = entering
    lp.is_basic[entering] = True
    lp.is_basic[leaving] = False
