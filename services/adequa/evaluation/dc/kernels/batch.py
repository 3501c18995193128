"""The whole path of a state, from its list of outages to its shedding by load."""

from dataclasses import dataclass

from adequa.evaluation.dc.kernels import certificate
from adequa.evaluation.dc.kernels.basis import PIVOTS, ROWS, Lp
from adequa.evaluation.dc.kernels.certificate import DispatchPlan
from adequa.evaluation.dc.kernels.fair_split import TIE, Sharing, share_fairly
from adequa.evaluation.dc.kernels.reduced import (
    add_worst_rows,
    begin,
    find_any_dispatch,
    find_violations,
    minimise,
)
from adequa.evaluation.dc.kernels.rows import Entries, Reduced, add_product
from adequa.evaluation.dc.kernels.simplex import OPTIMAL
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine
from adequa.model.outcome import CONSEQUENTIAL, ISLANDED, SHORTAGE
from adequa.network.kernels.live_islands import LEAST_SOURCE_MW, find_live_islands
from adequa.network.kernels.topology import ISLANDS, Graph, copy_into, fill, set_outages

# How a state ended: at the first dispatch that was tried, at another that delivers the same split, by the LP's own
# optimum, or not at all.
CERTIFIED, REDISPATCHED, SOLVED, UNSETTLED = range(4)
_NOISE_MW = 1e-6
# A kernel cannot be interrupted, so it returns to Python after about this many operations on columns.
_WORK_BETWEEN_RETURNS = 20_000_000


@dataclass(frozen=True, eq=False)
class States(Bundle):
    """State i has fraction[k] left of element[k], for k from start[i]. Its loads are load_basis @ load_factors[i]."""

    start: Ints
    element: Ints
    fraction: Floats
    follower: Ints
    leader: Ints
    load_factors: Floats
    load_basis: Entries  # Loads by factors.
    hour: Ints
    hourly_units: Ints
    hourly_available: Floats


@dataclass(frozen=True, eq=False)
class Elements(Bundle):
    """How each element's outage reaches the problem. Elements are units, branches, links and loads, in that order."""

    first_unrated_row: int  # From here on the rows say what a control means, and are not limits of the network.
    lower: Floats  # By column that is not a load, with nothing out.
    upper: Floats
    owner: Ints  # By control that is not a transfer: the branch or link without which it is 0.
    transferable: Ints  # By transfer: its load. Transfers are the last controls, and have the last rows.
    left: Floats  # By element: its available fraction. All 1 between states.
    branches_out: Ints
    demand_mw: Floats
    island_price: Floats


@dataclass(frozen=True, eq=False)
class Findings(Bundle):
    status: Ints
    causes_mw: Floats
    # The shedding of state i is listed from shed_start[i].
    shed_start: Ints
    shed_load: Ints
    shed_mw: Floats
    # States by columns and by rows, where these are asked for: what one more MW saves, and whether the row binds.
    column_price: Floats
    row_price: Floats
    row_binds: Flags


@kernel
def settle_states(
    reduced: Reduced,
    sharing: Sharing,
    plan: DispatchPlan,
    elements: Elements,
    states: States,
    first: int,
    findings: Findings,
) -> int:
    """Evaluate the states from `first` on, until the findings are full or it is time to return. Returns the next state
    to evaluate."""
    lp = reduced.lp
    lp.counts[PIVOTS] = 0
    loads = len(elements.demand_mw)
    for state in range(first, len(findings.status)):
        is_full = findings.shed_start[state] + loads > len(findings.shed_mw)
        if is_full or (state - first + lp.counts[PIVOTS]) * (len(plan.home_node) + 50) > _WORK_BETWEEN_RETURNS:
            return state
        _mark_outages(elements, states, state)
        _set_bounds(plan, elements, states, state, lp)
        _bound_transfers(plan, elements, reduced)
        branches = _list_branches_out(plan, elements, states, state, len(reduced.topology.susceptance))
        status = UNSETTLED
        if set_outages(reduced.topology, elements.branches_out[:branches]):
            status = _settle(reduced, sharing, plan, elements, state, findings)
        findings.status[state] = status
        findings.shed_start[state + 1] = findings.shed_start[state]
        if status != UNSETTLED:
            _list_shedding(plan, elements, lp, state, findings)
            _find_consequential(plan, elements, reduced.topology.graph, state, findings)
        _unmark_outages(elements, states, state)
    return len(findings.status)


@subroutine
def _mark_outages(elements: Elements, states: States, state: int) -> None:
    left = elements.left
    for entry in range(states.start[state], states.start[state + 1]):
        left[states.element[entry]] *= states.fraction[entry]
    for pair in range(len(states.follower)):
        left[states.follower[pair]] = min(left[states.follower[pair]], left[states.leader[pair]])


@subroutine
def _unmark_outages(elements: Elements, states: States, state: int) -> None:
    for entry in range(states.start[state], states.start[state + 1]):
        elements.left[states.element[entry]] = 1.0
    for pair in range(len(states.follower)):
        elements.left[states.follower[pair]] = 1.0


@subroutine
def _list_branches_out(plan: DispatchPlan, elements: Elements, states: States, state: int, in_network: int) -> int:
    """List the state's outaged branches in `elements.branches_out`, and return their count. `in_network` is how many
    branches the network has: on a copper plate, none."""
    count = 0
    listed = states.element[states.start[state] : states.start[state + 1]]
    for place in range(len(listed) + len(states.follower)):
        element = listed[place] if place < len(listed) else states.follower[place - len(listed)]
        branch = element - plan.first_control
        if 0 <= branch < in_network and elements.left[element] == 0.0:
            elements.branches_out[count] = branch
            count += 1
    return count


@subroutine
def _set_bounds(plan: DispatchPlan, elements: Elements, states: States, state: int, lp: Lp) -> None:
    left = elements.left
    copy_into(lp.lower, elements.lower)
    for unit in range(plan.first_control):
        lp.upper[unit] = elements.upper[unit] * left[unit]
    for place in range(len(states.hourly_units)):
        lp.upper[states.hourly_units[place]] *= states.hourly_available[states.hour[state], place]
    for control in range(len(elements.owner)):
        column = plan.first_control + control
        lp.lower[column] *= left[elements.owner[control]]
        lp.upper[column] = elements.upper[column] * left[elements.owner[control]]
    demand_mw = elements.demand_mw
    fill(demand_mw, 0.0)
    add_product(states.load_basis, states.load_factors[state], demand_mw)
    connected = left[len(left) - len(demand_mw) :]
    lower = lp.lower[plan.first_load :]
    upper = lp.upper[plan.first_load :]
    for load in range(len(demand_mw)):
        lower[load] = min(-demand_mw[load] * connected[load], 0.0)
        upper[load] = max(-demand_mw[load] * connected[load], 0.0)


@subroutine
def _bound_transfers(plan: DispatchPlan, elements: Elements, reduced: Reduced) -> None:
    """Bound each load transfer by the state's load. A negative load has nothing to move."""
    lp = reduced.lp
    transfers = len(elements.transferable)
    for transfer in range(transfers):
        load = plan.first_load + elements.transferable[transfer]
        column = plan.first_load - transfers + transfer
        lp.upper[column] = elements.upper[column] if lp.lower[load] < 0.0 else 0.0
        reduced.rows.upper[len(reduced.rows.upper) - transfers + transfer] = lp.upper[load]


@subroutine
def _settle(
    reduced: Reduced, sharing: Sharing, plan: DispatchPlan, elements: Elements, state: int, findings: Findings
) -> int:
    """Try the certificate, first with the starting dispatch and then with any dispatch that delivers the same shedding.
    If neither holds, solve the LP. Returns how the state ended."""
    graph = reduced.topology.graph
    lp = reduced.lp
    causes_mw = findings.causes_mw[state]
    causes_mw[SHORTAGE] = certificate.sum_by_island(plan, graph, lp)
    causes_mw[ISLANDED] = certificate.total_shortage_mw(plan, graph)
    certificate.dispatch_sources(plan, graph, lp)
    is_short = causes_mw[ISLANDED] > 0.0
    if graph.counts[ISLANDS] > 1 and certificate.islands_are_coupled(plan, graph, lp, is_short):
        _set_costs(plan, lp)
        if not begin(reduced) or minimise(reduced, elements.first_unrated_row) != OPTIMAL:
            return UNSETTLED
        causes_mw[ISLANDED] = _total_shed_mw(plan, lp)
        return _solve(reduced, sharing, plan, elements, state, findings)
    fill(elements.island_price[: graph.counts[ISLANDS]], 0.0)
    if is_short:
        certificate.split_shortages(plan, graph, lp, elements.island_price)
    status = CERTIFIED
    violations = find_violations(reduced.topology, reduced.rows, lp.x, 0)
    if violations:
        if not begin(reduced) or add_worst_rows(reduced, violations) < 0:
            return UNSETTLED
        if find_any_dispatch(reduced, plan.first_load, True) != OPTIMAL:
            return _solve(reduced, sharing, plan, elements, state, findings)
        status = REDISPATCHED
    for column in range(findings.column_price.shape[1]):
        findings.column_price[state, column] = elements.island_price[graph.island[plan.home_node[column]]]
    return status


@subroutine
def _solve(
    reduced: Reduced, sharing: Sharing, plan: DispatchPlan, elements: Elements, state: int, findings: Findings
) -> int:
    """Minimise the cost of shedding, record the prices, and share the shedding fairly among the optima."""
    lp = reduced.lp
    _set_costs(plan, lp)
    if minimise(reduced, 0) != OPTIMAL:
        return UNSETTLED
    if _total_shed_mw(plan, lp) < _NOISE_MW:
        return SOLVED
    for column in range(findings.column_price.shape[1]):
        findings.column_price[state, column] = lp.cost[column] - lp.reduced_cost[column]
    rows = reduced.rows
    for place in range(lp.counts[ROWS]):
        price = -lp.reduced_cost[len(plan.home_node) + place]
        if 0 <= rows.of_lp_row[place] < findings.row_price.shape[1] and abs(price) > TIE:
            findings.row_price[state, rows.of_lp_row[place]] = price
    if share_fairly(reduced, sharing, plan.first_load) != OPTIMAL:
        return UNSETTLED
    for place in range(lp.counts[ROWS]):
        if 0 <= rows.of_lp_row[place] < findings.row_binds.shape[1]:
            findings.row_binds[state, rows.of_lp_row[place]] = rows.binds[place]
    return SOLVED


@subroutine
def _set_costs(plan: DispatchPlan, lp: Lp) -> None:
    """Give each load its cost of shedding. A negative load is a source, and costs nothing."""
    for column in range(plan.first_load, len(plan.cost)):
        lp.cost[column] = plan.cost[column] if lp.lower[column] < 0.0 else 0.0


@subroutine
def _total_shed_mw(plan: DispatchPlan, lp: Lp) -> float:
    total_mw = 0.0
    for column in range(plan.first_load, len(plan.home_node)):
        total_mw += lp.x[column] - lp.lower[column] if lp.lower[column] < 0.0 else 0.0
    return total_mw


@subroutine
def _list_shedding(plan: DispatchPlan, elements: Elements, lp: Lp, state: int, findings: Findings) -> None:
    """Append the state's shedding by load to the findings. A load that is cut off injects nothing, and so counts as
    wholly shed."""
    demand_mw = elements.demand_mw
    injection_mw = lp.x[plan.first_load :]
    connected = elements.left[len(elements.left) - len(demand_mw) :]
    count = 0
    cut_off_mw = 0.0
    for load in range(len(demand_mw)):
        count += demand_mw[load] + injection_mw[load] > _NOISE_MW
        cut_off_mw += max(demand_mw[load], 0.0) * (1.0 - connected[load])
    entry = findings.shed_start[state]
    total_mw = 0.0
    for load in range(len(demand_mw) if count else 0):
        shed_mw = min(demand_mw[load] + injection_mw[load], demand_mw[load])
        if shed_mw > _NOISE_MW:
            findings.shed_load[entry] = load
            findings.shed_mw[entry] = shed_mw
            total_mw += shed_mw
            entry += 1
    findings.shed_start[state + 1] = entry
    causes_mw = findings.causes_mw[state]
    causes_mw[ISLANDED] = min(causes_mw[ISLANDED] + cut_off_mw, total_mw)
    causes_mw[SHORTAGE] = min(causes_mw[SHORTAGE], causes_mw[ISLANDED])


@subroutine
def _find_consequential(plan: DispatchPlan, elements: Elements, graph: Graph, state: int, findings: Findings) -> None:
    """Add up the consequential load loss: what is shed by loads that are cut off, or on islands with no source."""
    _find_live_islands(plan, elements, graph)
    connected = elements.left[len(elements.left) - len(elements.demand_mw) :]
    for entry in range(findings.shed_start[state], findings.shed_start[state + 1]):
        load = findings.shed_load[entry]
        island = graph.island[plan.home_node[plan.first_load + load]]
        if connected[load] == 0.0 or not plan.islands.is_live[island]:
            findings.causes_mw[state, CONSEQUENTIAL] += findings.shed_mw[entry]


@subroutine
def _find_live_islands(plan: DispatchPlan, elements: Elements, graph: Graph) -> None:
    """Apply the rule for live islands. Feeders do not matter here, so a negative load is passed as a unit."""
    islands = plan.islands
    for island in range(graph.counts[ISLANDS]):
        islands.has_unit[island] = plan.by_island[certificate.SUPPLY, island] >= LEAST_SOURCE_MW
    spanning = plan.spanning
    for entry in range(len(spanning.value)):
        column = spanning.column[entry]
        if plan.first_control <= column < plan.links_stop:
            direction = column - plan.first_control
            ends = islands.receiver if spanning.value[entry] > 0.0 else islands.sender
            ends[direction] = graph.island[spanning.row[entry]]
            islands.limit_mw[direction] = elements.upper[column] * elements.left[elements.owner[direction]]
    find_live_islands(islands, graph.counts[ISLANDS])
