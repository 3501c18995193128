"""The islands after a contingency, and the injections that balance each."""

from dataclasses import dataclass

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine
from adequa.network.kernels.topology import ISLANDS, Topology, set_outages

# The rows of `Balance.by_island`. LEVEL is the s at which a unit gives origin + factor · s.
DEMAND, INFLOW, BY_LINKS, LEAST, MOST, WANTED, LEVEL, LOW, HIGH, OUTPUT, SLOPE = range(11)
_BALANCED_MW = 1e-7


@dataclass(frozen=True, eq=False)
class Balance(Bundle):
    """A terminal is where a unit, a load or a link's end meets a node. One in a zone has several. Units' come first."""

    first_branch: int
    first_link: int
    planned: int  # The first of `branches_out`, which are out in the base case.
    branches_out: Ints
    is_out: Flags  # By component.
    node: Ints  # By terminal.
    mw: Floats  # By terminal: the injection that is found.
    # By units' terminal.
    unit: Ints
    weight: Floats
    origin_mw: Floats
    factor: Floats
    least_mw: Floats
    most_mw: Floats
    # By other terminal.
    scheduled_mw: Floats
    link: Ints  # −1 for a load.
    # By link.
    link_node: Ints  # The end that sends, and the one that receives.
    link_mw: Floats  # Sent and received.
    link_share: Floats  # Of its set point.
    levels: Floats  # The lowest, the usual and the highest.
    by_island: Floats


@kernel
def rebalance(topology: Topology, balance: Balance, components: Ints) -> bool:
    """False if the DC flows are undetermined."""
    for component in range(len(balance.is_out)):
        balance.is_out[component] = False
    count = balance.planned
    for place in range(len(components)):
        component = components[place]
        if balance.first_branch <= component < balance.first_link and not balance.is_out[component]:
            balance.branches_out[count] = component - balance.first_branch
            count += 1
        balance.is_out[component] = True
    if not set_outages(topology, balance.branches_out[:count]):
        return False
    island = topology.graph.island
    islands = topology.graph.counts[ISLANDS]
    for link in range(len(balance.link_share)):
        balance.link_share[link] = 0.0 if balance.is_out[balance.first_link + link] else 1.0
    for _ in range(10 * len(balance.link_share) + 1):
        _add_up(balance, island, islands)
        if not _curtail_a_link(balance, island):
            break
    _scale_loads(balance, island)
    _dispatch(balance, island, islands)
    return True


@subroutine
def _add_up(balance: Balance, island: Ints, islands: int) -> None:
    table = balance.by_island
    for row in range(WANTED):
        for own in range(islands):
            table[row, own] = 0.0
    units = len(balance.unit)
    for terminal in range(units):
        if not balance.is_out[balance.unit[terminal]]:
            own = island[balance.node[terminal]]
            table[LEAST, own] += balance.weight[terminal] * balance.least_mw[terminal]
            table[MOST, own] += balance.weight[terminal] * balance.most_mw[terminal]
    for place in range(len(balance.link)):
        own = island[balance.node[units + place]]
        mw = balance.scheduled_mw[place]
        if balance.link[place] >= 0:
            table[BY_LINKS, own] += mw * balance.link_share[balance.link[place]]
        elif mw > 0.0:
            table[INFLOW, own] += mw
        else:
            table[DEMAND, own] -= mw
    for own in range(islands):
        table[WANTED, own] = table[DEMAND, own] - table[INFLOW, own] - table[BY_LINKS, own]


@subroutine
def _curtail_a_link(balance: Balance, island: Ints) -> bool:
    """A link gives way before any load does. False if none needs to."""
    table = balance.by_island
    for link in range(len(balance.link_share)):
        sender = island[balance.link_node[0, link]]
        receiver = island[balance.link_node[1, link]]
        short_mw = table[WANTED, sender] - table[MOST, sender]
        surplus_mw = table[LEAST, receiver] - table[WANTED, receiver]
        cut = 0.0
        if sender == receiver:
            cut = 1.0 if table[MOST, sender] + table[INFLOW, sender] + table[BY_LINKS, sender] < _BALANCED_MW else 0.0
        elif short_mw > _BALANCED_MW and balance.link_mw[0, link] > 0.0:
            cut = short_mw / balance.link_mw[0, link]
        elif surplus_mw > _BALANCED_MW and balance.link_mw[1, link] > 0.0:
            cut = surplus_mw / balance.link_mw[1, link]
        if cut > 0.0 and balance.link_share[link] > 0.0:
            balance.link_share[link] = max(balance.link_share[link] - cut, 0.0)
            return True
    return False


@subroutine
def _scale_loads(balance: Balance, island: Ints) -> None:
    """Loads share an island's shortage, and negative loads its surplus."""
    table = balance.by_island
    units = len(balance.unit)
    for place in range(len(balance.link)):
        own = island[balance.node[units + place]]
        mw = balance.scheduled_mw[place]
        if balance.link[place] >= 0:
            mw *= balance.link_share[balance.link[place]]
        elif mw > 0.0 and table[WANTED, own] < table[LEAST, own]:
            mw *= max(1.0 - (table[LEAST, own] - table[WANTED, own]) / table[INFLOW, own], 0.0)
        elif mw < 0.0 and table[WANTED, own] > table[MOST, own]:
            mw *= max(1.0 - (table[WANTED, own] - table[MOST, own]) / table[DEMAND, own], 0.0)
        balance.mw[units + place] = mw


@subroutine
def _dispatch(balance: Balance, island: Ints, islands: int) -> None:
    """Newton's method on each island's level, with bisection where a step would leave its bracket."""
    table = balance.by_island
    for own in range(islands):
        table[LOW, own] = balance.levels[0]
        table[LEVEL, own] = balance.levels[1]
        table[HIGH, own] = balance.levels[2]
        if table[WANTED, own] >= table[MOST, own]:
            table[WANTED, own] = table[MOST, own]
            table[LEVEL, own] = balance.levels[2]
        elif table[WANTED, own] <= table[LEAST, own]:
            table[WANTED, own] = table[LEAST, own]
            table[LEVEL, own] = balance.levels[0]
    for _ in range(200):
        for own in range(islands):
            table[OUTPUT, own] = 0.0
            table[SLOPE, own] = 0.0
        for terminal in range(len(balance.unit)):
            own = island[balance.node[terminal]]
            weight = 0.0 if balance.is_out[balance.unit[terminal]] else balance.weight[terminal]
            asked_mw = balance.origin_mw[terminal] + balance.factor[terminal] * table[LEVEL, own]
            mw = min(max(asked_mw, balance.least_mw[terminal]), balance.most_mw[terminal])
            balance.mw[terminal] = weight * mw
            table[OUTPUT, own] += weight * mw
            if mw == asked_mw:
                table[SLOPE, own] += weight * balance.factor[terminal]
        is_balanced = True
        for own in range(islands):
            gap_mw = table[WANTED, own] - table[OUTPUT, own]
            if abs(gap_mw) > _BALANCED_MW:
                is_balanced = False
                table[LOW if gap_mw > 0.0 else HIGH, own] = table[LEVEL, own]
                level = table[LEVEL, own] + gap_mw / table[SLOPE, own]
                is_inside = table[LOW, own] < level < table[HIGH, own]
                table[LEVEL, own] = level if is_inside else (table[LOW, own] + table[HIGH, own]) / 2
        if is_balanced:
            return
