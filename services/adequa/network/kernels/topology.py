"""The DC network with some branches out: its islands, its factor and its flows.

A branch whose outage splits an island stays in the factor. Since every island balances, such a branch carries nothing,
and the matrix never becomes singular.
"""

from dataclasses import dataclass

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine
from adequa.network.kernels.factor import Factor, factorise, remove_branch, solve

# The places in `Graph.counts`.
ISLANDS, INTACT_ISLANDS, BRANCHES_OUT, SEARCHES = range(4)


@dataclass(frozen=True, eq=False)
class Graph(Bundle):
    from_node: Ints
    to_node: Ints
    branches_start: Ints  # By node: where its part of `branches` begins.
    branches: Ints
    is_out: Flags
    in_order_out: Ints  # The branches that are out, as they were listed.
    island: Ints  # By node.
    intact_island: Ints
    queue: Ints  # Two by nodes: those reached from each end of a branch.
    reached_in: Ints  # By node: the number of the last search that reached it.
    counts: Ints


@dataclass(frozen=True, eq=False)
class Topology(Bundle):
    graph: Graph
    factor: Factor
    susceptance: Floats  # As the factor has it.
    intact_susceptance: Floats
    intact_value: Floats
    intact_inverse_pivot: Floats


@subroutine
def copy_into(target: Floats, source: Floats) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@subroutine
def fill(target: Floats, value: float) -> None:
    for place in range(len(target)):
        target[place] = value


@kernel
def set_outages(topology: Topology, branches_out: Ints) -> bool:
    """Replace the last outages with these, updating the islands and the factor. A branch may be listed twice. Returns
    False if the flows are then undetermined."""
    graph = topology.graph
    if _are_the_last_outages(graph, branches_out):
        return True
    if graph.counts[BRANCHES_OUT]:
        _restore(topology)
    is_precise = True
    for place in range(len(branches_out)):
        branch = branches_out[place]
        if graph.is_out[branch]:
            continue
        graph.is_out[branch] = True
        graph.in_order_out[graph.counts[BRANCHES_OUT]] = branch
        graph.counts[BRANCHES_OUT] += 1
        start = graph.from_node[branch]
        end = graph.to_node[branch]
        if not _splits(graph, start, end):
            is_precise &= remove_branch(topology.factor, start, end, topology.susceptance[branch])
            topology.susceptance[branch] = 0.0
    if is_precise or factorise(topology.factor, graph.from_node, graph.to_node, topology.susceptance):
        return True
    _restore(topology)
    return False


@subroutine
def _are_the_last_outages(graph: Graph, branches_out: Ints) -> bool:
    """Whether these outages are already applied, as they most often are from one hour to the next."""
    are_the_same = len(branches_out) == graph.counts[BRANCHES_OUT]
    for place in range(len(branches_out) if are_the_same else 0):
        are_the_same &= branches_out[place] == graph.in_order_out[place]
    return are_the_same


@subroutine
def _restore(topology: Topology) -> None:
    graph = topology.graph
    copy_into(topology.factor.value, topology.intact_value)
    copy_into(topology.factor.inverse_pivot, topology.intact_inverse_pivot)
    for place in range(graph.counts[BRANCHES_OUT]):
        branch = graph.in_order_out[place]
        graph.is_out[branch] = False
        topology.susceptance[branch] = topology.intact_susceptance[branch]
    if graph.counts[ISLANDS] != graph.counts[INTACT_ISLANDS]:
        for node in range(len(graph.island)):
            graph.island[node] = graph.intact_island[node]
    graph.counts[ISLANDS] = graph.counts[INTACT_ISLANDS]
    graph.counts[BRANCHES_OUT] = 0


@subroutine
def _splits(graph: Graph, start: int, end: int) -> bool:
    """Whether the outage of the branch between `start` and `end` has split its island. A breadth-first search runs from
    both ends in turn until they meet. A side that runs out of nodes first is labelled as a new island."""
    first_search = graph.counts[SEARCHES] + 1
    graph.counts[SEARCHES] += 2
    graph.queue[0, 0] = start
    graph.queue[1, 0] = end
    graph.reached_in[start] = first_search
    graph.reached_in[end] = first_search + 1
    side = 0
    reached = 1
    reached_on_other_side = 1
    for turn in range(2 * len(graph.island)):
        if turn // 2 == reached:
            break
        node = graph.queue[side, turn // 2]
        for entry in range(graph.branches_start[node], graph.branches_start[node + 1]):
            branch = graph.branches[entry]
            neighbour = graph.to_node[branch] if graph.from_node[branch] == node else graph.from_node[branch]
            if graph.is_out[branch] or graph.reached_in[neighbour] == first_search + side:
                continue
            if graph.reached_in[neighbour] >= first_search:
                return False
            graph.reached_in[neighbour] = first_search + side
            graph.queue[side, reached] = neighbour
            reached += 1
        side = 1 - side
        reached, reached_on_other_side = reached_on_other_side, reached
    for place in range(reached):
        graph.island[graph.queue[side, place]] = graph.counts[ISLANDS]
    graph.counts[ISLANDS] += 1
    return True


@kernel
def find_flows(topology: Topology, injection: Floats, flows: Floats) -> None:
    """Compute b · (θ_from − θ_to) on each branch, for injections that balance in every island. `injection` is
    overwritten with the angles."""
    solve(topology.factor, injection)
    from_node = topology.graph.from_node
    to_node = topology.graph.to_node
    susceptance = topology.susceptance
    for branch in range(len(susceptance)):
        flows[branch] = susceptance[branch] * (injection[from_node[branch]] - injection[to_node[branch]])


@subroutine
def add_flow_weight(topology: Topology, branch: int, weight: float, by_node: Floats) -> None:
    """Add a weighted branch flow to the right-hand side `by_node`. Solving for that gives the weighted sum of the
    branches' distribution factors."""
    by_node[topology.graph.from_node[branch]] += weight * topology.susceptance[branch]
    by_node[topology.graph.to_node[branch]] -= weight * topology.susceptance[branch]
