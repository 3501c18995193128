"""The certificate. No dispatch sheds less than each island's shortage, so if the rule's own split of that can be
delivered within every limit, it is the answer. This module makes the split, and a first dispatch to try."""

from dataclasses import dataclass

from adequa.evaluation.dc.kernels.basis import Lp
from adequa.evaluation.dc.kernels.rows import Entries
from adequa.model.arrays import Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import subroutine
from adequa.network.kernels.live_islands import IslandGraph
from adequa.network.kernels.topology import ISLANDS, Graph, fill

# The rows of `DispatchPlan.by_island`. USUAL is the output at the usual loading, and TIER is the load of one cost of
# shedding. The last two are the weights that the dispatch puts on the usual output and on the whole capacity.
SUPPLY, USUAL, LOAD, SHORTAGE, TIER, ON_USUAL, ON_SUPPLY = range(7)
_ROUNDING_MW = 1e-8


@dataclass(frozen=True, eq=False)
class DispatchPlan(Bundle):
    """The columns are the units, the controls from `first_control`, and the loads from `first_load`."""

    first_control: int
    links_stop: int  # The first controls are links.
    first_load: int
    home_node: Ints  # By column: the node at which it injects most.
    usual_loading: Floats  # By column: the share of its capacity that a source gives in a dispatch with wide margins.
    cost: Floats  # By column: that of shedding, for a load.
    setting: Floats  # By column: where a control rests.
    spanning: Entries  # The injections of the columns that inject at more than one node.
    cheapest_first: Ints  # The loads' columns.
    tier_start: Ints  # Where each cost begins among them.
    by_island: Floats
    islands: IslandGraph


@subroutine
def sum_by_island(plan: DispatchPlan, graph: Graph, lp: Lp) -> float:
    """Sum each island's supply, usual output, load and shortage into `plan.by_island`. Returns the shortage that there
    would be with all buses as one."""
    islands = graph.counts[ISLANDS]
    sums = plan.by_island
    for part in range(SHORTAGE):
        fill(sums[part, :islands], 0.0)
    _add_columns(plan, graph, lp, 0, plan.first_control)
    _add_columns(plan, graph, lp, plan.first_load, len(plan.home_node))
    shortage_mw = 0.0
    for island in range(islands):
        lacking_mw = sums[LOAD, island] - sums[SUPPLY, island]
        sums[SHORTAGE, island] = lacking_mw if lacking_mw > _ROUNDING_MW else 0.0
        shortage_mw += lacking_mw
    return shortage_mw if shortage_mw > _ROUNDING_MW else 0.0


@subroutine
def _add_columns(plan: DispatchPlan, graph: Graph, lp: Lp, start: int, stop: int) -> None:
    """Add a range of columns to their islands' sums. Nearly all are in island 0, so all are first summed there, with
    vector instructions, and the others are then moved."""
    sums = plan.by_island
    lower = lp.lower[start:stop]
    upper = lp.upper[start:stop]
    loading = plan.usual_loading[start:stop]
    supply_mw = 0.0
    usual_mw = 0.0
    load_mw = 0.0
    for column in range(len(lower)):
        supply_mw += upper[column]
        usual_mw += upper[column] * loading[column]
        load_mw -= lower[column]
    if graph.counts[ISLANDS] > 1:
        home_node = plan.home_node[start:stop]
        for column in range(len(lower)):
            island = graph.island[home_node[column]]
            if island:
                sums[SUPPLY, island] += upper[column]
                sums[USUAL, island] += upper[column] * loading[column]
                sums[LOAD, island] -= lower[column]
                supply_mw -= upper[column]
                usual_mw -= upper[column] * loading[column]
                load_mw += lower[column]
    sums[SUPPLY, 0] += supply_mw
    sums[USUAL, 0] += usual_mw
    sums[LOAD, 0] += load_mw


@subroutine
def total_shortage_mw(plan: DispatchPlan, graph: Graph) -> float:
    total_mw = 0.0
    for island in range(graph.counts[ISLANDS]):
        total_mw += plan.by_island[SHORTAGE, island]
    return total_mw


@subroutine
def islands_are_coupled(plan: DispatchPlan, graph: Graph, lp: Lp, is_short: bool) -> bool:
    """Whether the islands cannot be balanced one by one, because a zone spans two of them, or because one is short and
    a link or a load transfer joins two."""
    for entry in range(len(plan.spanning.value)):
        column = plan.spanning.column[entry]
        is_abroad = graph.island[plan.spanning.row[entry]] != graph.island[plan.home_node[column]]
        is_control = plan.first_control <= column < plan.first_load
        if is_abroad and lp.lower[column] < lp.upper[column] and (is_short or not is_control):
            return True
    return False


@subroutine
def dispatch_sources(plan: DispatchPlan, graph: Graph, lp: Lp) -> None:
    """Set a first dispatch, with every load served. In each island the usual outputs are scaled down to the load, or
    raised toward it in proportion to their headroom."""
    sums = plan.by_island
    for island in range(graph.counts[ISLANDS]):
        headroom_mw = max(sums[SUPPLY, island] - sums[USUAL, island], 1e-300)
        raised = min(max((sums[LOAD, island] - sums[USUAL, island]) / headroom_mw, 0.0), 1.0)
        kept = min(max(sums[LOAD, island] / max(sums[USUAL, island], 1e-300), 0.0), 1.0)
        sums[ON_USUAL, island] = kept - raised
        sums[ON_SUPPLY, island] = raised
    on_usual = sums[ON_USUAL, 0]
    on_supply = sums[ON_SUPPLY, 0]
    columns = len(plan.home_node)
    for column in range(columns):
        lp.x[column] = lp.lower[column] + lp.upper[column] * (on_supply + on_usual * plan.usual_loading[column])
    for column in range(columns if graph.counts[ISLANDS] > 1 else 0):
        island = graph.island[plan.home_node[column]]
        if island:
            share = sums[ON_SUPPLY, island] + sums[ON_USUAL, island] * plan.usual_loading[column]
            lp.x[column] = lp.lower[column] + lp.upper[column] * share
    for column in range(plan.first_control, plan.first_load):
        lp.x[column] = min(max(plan.setting[column], lp.lower[column]), lp.upper[column])


@subroutine
def split_shortages(plan: DispatchPlan, graph: Graph, lp: Lp, price: Floats) -> None:
    """Shed each island's shortage from its cheapest loads first, and from loads of equal cost in proportion. `price`
    receives the cost of each island's last MW shed."""
    islands = graph.counts[ISLANDS]
    left_mw = plan.by_island[SHORTAGE, :islands]
    tier_mw = plan.by_island[TIER, :islands]
    for tier in range(len(plan.tier_start) - 1):
        columns = plan.cheapest_first[plan.tier_start[tier] : plan.tier_start[tier + 1]]
        fill(tier_mw, 0.0)
        for place in range(len(columns)):
            island = graph.island[plan.home_node[columns[place]]]
            if left_mw[island] > 0.0:
                tier_mw[island] -= lp.lower[columns[place]]
        for place in range(len(columns)):
            column = columns[place]
            island = graph.island[plan.home_node[column]]
            if tier_mw[island] > 0.0 and lp.lower[column] < 0.0:
                lp.x[column] = lp.lower[column] * max(1.0 - left_mw[island] / tier_mw[island], 0.0)
                price[island] = plan.cost[column]
        for island in range(islands):
            beyond_mw = left_mw[island] - tier_mw[island]
            left_mw[island] = beyond_mw if beyond_mw > _ROUNDING_MW else 0.0
        if total_shortage_mw(plan, graph) == 0.0:
            return
