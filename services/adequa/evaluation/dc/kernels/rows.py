"""The rows of the DC problem, and their distribution factors."""

from dataclasses import dataclass

from adequa.evaluation.dc.kernels.basis import MOVABLE, ROWS, Lp, add_column, combine_rows, dot
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import subroutine
from adequa.network.kernels.factor import solve
from adequa.network.kernels.topology import ISLANDS, Topology, add_flow_weight, fill, find_flows

# An entry of a sparse matrix costs as much as this many of a dense one.
_SPARSE_COST = 4


@dataclass(frozen=True, eq=False)
class Entries(Bundle):
    """A sparse matrix in coordinate form."""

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
    binds: Flags  # By row of the LP: it binds, either in the least shedding or in the fair split.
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
def find_activities(topology: Topology, rows: Rows, x: Floats) -> None:
    """Compute the value of every row at x, by one power flow."""
    fill(rows.by_node, 0.0)
    add_product(rows.injections, x, rows.by_node)
    find_flows(topology, rows.by_node, rows.activity)
    fill(rows.activity[len(topology.susceptance) :], 0.0)
    add_product(rows.on_flows, rows.activity, rows.activity)
    add_product(rows.on_columns, x, rows.activity)


@subroutine
def _entries_of_a_solve(reduced: Reduced) -> int:
    rows = reduced.rows
    return 2 * len(reduced.topology.factor.value) + 2 * len(rows.by_node) + len(rows.injections.value)


@subroutine
def add_columns(reduced: Reduced, variables: Ints, by_row: Floats) -> None:
    """Add to `by_row` these variables' columns of the LP, each times its entry in `change`, and reset those entries to
    0. The matrix is stored by rows, so many columns are quicker to get from a power flow."""
    lp = reduced.lp
    rows = reduced.rows
    columns = lp.matrix.shape[1]
    by_power_flow = len(variables) * len(by_row) * _SPARSE_COST > _entries_of_a_solve(reduced)
    if by_power_flow:
        find_activities(reduced.topology, rows, lp.change)
        for place in range(len(by_row)):
            row = rows.of_lp_row[place]
            by_row[place] += rows.activity[row] if row >= 0 else dot(lp.matrix[place], lp.change)
    for place in range(len(variables)):
        variable = variables[place]
        if variable >= columns or not by_power_flow:
            add_column(lp, variable, lp.change[variable], by_row)
        lp.change[variable] = 0.0


@subroutine
def weigh_row(topology: Topology, rows: Rows, row: int, weight: float) -> None:
    """Add a weighted row to the right-hand side `by_node`. Solving the susceptance matrix for that gives the row's
    distribution factors."""
    if row < len(topology.susceptance):
        add_flow_weight(topology, row, weight, rows.by_node)
        return
    for entry in range(len(rows.on_flows.value)):
        if rows.on_flows.row[entry] == row:
            add_flow_weight(topology, rows.on_flows.column[entry], weight * rows.on_flows.value[entry], rows.by_node)


@subroutine
def combine_at_nodes(reduced: Reduced, weights: Floats) -> None:
    """Write into `by_node` what one MW injected at each node adds to a weighted sum of the LP's rows."""
    rows = reduced.rows
    graph = reduced.topology.graph
    fill(rows.by_node, 0.0)
    for place in range(graph.counts[ISLANDS], reduced.lp.counts[ROWS]):
        weigh_row(reduced.topology, rows, rows.of_lp_row[place], weights[place])
    solve(reduced.topology.factor, rows.by_node)
    for node in range(len(rows.by_node)):
        rows.by_node[node] += weights[graph.island[node]]


@subroutine
def find_tableau_row(reduced: Reduced, place: int) -> None:
    """Compute the tableau row of the basic variable at this place. Where it combines many rows, one solve with the
    network's factor is less work than adding them up."""
    lp = reduced.lp
    rows = reduced.rows
    weights = lp.inverse[place]
    used_rows = 0
    for row in range(lp.counts[ROWS]):
        used_rows += abs(weights[row]) > 1e-13
    if used_rows * lp.counts[MOVABLE] < _SPARSE_COST * _entries_of_a_solve(reduced):
        combine_rows(lp, weights, lp.counts[MOVABLE], lp.tableau_row)
        return
    combine_at_nodes(reduced, weights)
    columns = lp.matrix.shape[1]
    fill(lp.tableau_row[:columns], 0.0)
    injections = rows.injections
    for entry in range(len(injections.value)):
        lp.tableau_row[injections.column[entry]] += injections.value[entry] * rows.by_node[injections.row[entry]]
    for row in range(lp.counts[ROWS]):
        lp.tableau_row[columns + row] = -weights[row]
        if rows.of_lp_row[row] >= 0:
            add_direct_part(rows, rows.of_lp_row[row], weights[row], lp.tableau_row)


@subroutine
def add_direct_part(rows: Rows, row: int, weight: float, by_column: Floats) -> None:
    """Add to `by_column` the weighted coefficients that a row has on the columns directly, and not through the
    flows."""
    for entry in range(len(rows.on_columns.value)):
        if rows.on_columns.row[entry] == row:
            by_column[rows.on_columns.column[entry]] += weight * rows.on_columns.value[entry]
