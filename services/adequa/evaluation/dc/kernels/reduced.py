"""The reduced LP: the islands' balances, and only those rows of the DC problem that turn out to be violated, written
in distribution factors."""

from dataclasses import dataclass

from adequa.evaluation.dc.kernels import basis, simplex
from adequa.evaluation.dc.kernels.basis import MOVABLE, PIVOTS, ROWS, UPDATES, Lp
from adequa.evaluation.dc.kernels.simplex import FAILED, OPTIMAL, RELUCTANCE
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine
from adequa.network.kernels.factor import solve
from adequa.network.kernels.topology import ISLANDS, Topology, add_flow_weight, fill, find_flows

_VIOLATED_MW = 2e-7
# A row that the LP has met is checked against a fresh power flow, which may differ by this much.
_ROUNDING_MW = 2e-5
_MOST_REPRICINGS = 8
# After so many pivots the basis is inverted afresh, and a row with this much to spare may leave the LP.
_STALE_AFTER = 100
_SPARE_MW = 1.0
# Past this, a general solver with sparse factors is quicker.
_MOST_PIVOTS = 5000
# Where rounding keeps the prices from settling, an answer this close to the optimum stands.
_CLOSE_ENOUGH = 2e-4


@dataclass(frozen=True, eq=False)
class Entries(Bundle):
    """Of a sparse matrix."""

    row: Ints
    column: Ints
    value: Floats


@dataclass(frozen=True, eq=False)
class Rows(Bundle):
    """All the rows of the DC problem. The first are the branches' own flows."""

    injections: Entries  # Nodes by columns.
    on_flows: Entries  # Rows by branches, for the other rows.
    on_columns: Entries
    lower: Floats
    upper: Floats
    activity: Floats
    is_in_lp: Flags
    binds: Flags  # By row of the LP: it holds the shedding up, or the fair split back.
    of_lp_row: Ints  # The row that each of the LP's stands for. That of island i's balance is −1 − i.
    violated: Ints
    by_node: Floats


@dataclass(frozen=True, eq=False)
class Reduced(Bundle):
    topology: Topology
    rows: Rows
    lp: Lp


@subroutine
def add_product(entries: Entries, vector: Floats, total: Floats) -> None:
    for entry in range(len(entries.value)):
        total[entries.row[entry]] += entries.value[entry] * vector[entries.column[entry]]


@subroutine
def find_violations(topology: Topology, rows: Rows, x: Floats, first_row: int) -> int:
    """Solve the power flow, list the rows from `first_row` on that are violated, and return their count."""
    branches = len(topology.susceptance)
    fill(rows.by_node, 0.0)
    add_product(rows.injections, x, rows.by_node)
    find_flows(topology, rows.by_node, rows.activity)
    fill(rows.activity[branches:], 0.0)
    add_product(rows.on_flows, rows.activity, rows.activity)
    add_product(rows.on_columns, x, rows.activity)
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
    """With the balances alone, at no prices. False if there is no room for them."""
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


@subroutine
def weigh_row(topology: Topology, rows: Rows, row: int, weight: float) -> None:
    """Add to `by_node` what, once that is solved for, gives the row's distribution factors."""
    if row < len(topology.susceptance):
        add_flow_weight(topology, row, weight, rows.by_node)
        return
    for entry in range(len(rows.on_flows.value)):
        if rows.on_flows.row[entry] == row:
            add_flow_weight(topology, rows.on_flows.column[entry], weight * rows.on_flows.value[entry], rows.by_node)


@kernel
def add_row(reduced: Reduced, row: int) -> bool:
    """False if the LP has no room for it."""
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
    for entry in range(len(rows.on_columns.value)):
        if rows.on_columns.row[entry] == row:
            coefficients[rows.on_columns.column[entry]] += rows.on_columns.value[entry]
    rows.is_in_lp[row] = True
    rows.of_lp_row[place] = row
    rows.binds[place] = False
    basis.append_row(lp, rows.lower[row], rows.upper[row])
    return True


@subroutine
def add_worst_rows(reduced: Reduced, violations: int) -> int:
    """Of those that are listed as violated. Returns how many were added, or −1 if the LP cannot go on. Overloads in
    series go away together, so only a few are taken at a time."""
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
def _drop_spare_rows(reduced: Reduced) -> None:
    """The basis must then be inverted afresh."""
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
                _drop_spare_rows(reduced)
            if not basis.invert_afresh(lp):
                return FAILED
        status = simplex.pivot_until_feasible(lp)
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
    """At no cost, with only the first `movable` columns free to change."""
    lp = reduced.lp
    lp.counts[MOVABLE] = movable
    fill(lp.reduced_cost[: basis.variable_count(lp)], 0.0)
    simplex.break_ties(lp, RELUCTANCE)
    return meet_every_row(reduced, 0, may_drop_rows)


@kernel
def minimise(reduced: Reduced, first_row: int) -> int:
    """From the basis that there is. Rows before `first_row` are ignored. The answer is checked at the true costs, and
    improved on with less reluctance if need be."""
    lp = reduced.lp
    lp.counts[MOVABLE] = lp.matrix.shape[1]
    reluctance = RELUCTANCE
    for attempt in range(_MOST_REPRICINGS):
        is_precise = lp.counts[UPDATES] < _STALE_AFTER // 4 and simplex.find_reduced_costs(lp)
        if not is_precise and not (basis.invert_afresh(lp) and simplex.find_reduced_costs(lp)):
            return FAILED
        if attempt > 1 and simplex.duality_gap(lp) < _CLOSE_ENOUGH:
            return OPTIMAL
        if not simplex.move_to_cheaper_bounds(lp) and attempt > 0:
            return OPTIMAL
        simplex.break_ties(lp, reluctance)
        basis.update_basics(lp)
        status = meet_every_row(reduced, first_row, True)
        if status != OPTIMAL:
            return status
        reluctance /= 20
    return FAILED


@kernel
def find_node_prices(reduced: Reduced) -> None:
    """Into `by_node`: what one more MW there saves in the cost, at the LP's prices."""
    rows = reduced.rows
    lp = reduced.lp
    prices = lp.reduced_cost[lp.matrix.shape[1] :]
    graph = reduced.topology.graph
    fill(rows.by_node, 0.0)
    for place in range(graph.counts[ISLANDS], lp.counts[ROWS]):
        weigh_row(reduced.topology, rows, rows.of_lp_row[place], prices[place])
    solve(reduced.topology.factor, rows.by_node)
    for node in range(len(rows.by_node)):
        rows.by_node[node] += prices[graph.island[node]]
