"""The injections that balance each island before operators act. `network/balancer.py` states the rule."""

from dataclasses import dataclass

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine
from adequa.network.kernels.live_islands import IslandGraph, find_live_islands
from adequa.network.kernels.sharing import BALANCED_MW, LEAST, MOST, WANTED, Sharing, share_among_units

# The rows of `Balance.by_island`: the loads, the negative loads, and what the links bring.
DEMAND, INFLOW, BY_LINKS = range(3)
BALANCE_ROWS = 3
# Curtailing one link can unbalance another's island, so the links are gone over again, but only so often.
_CURTAILMENTS_A_LINK = 10


@dataclass(frozen=True, eq=False)
class Balance(Bundle):
    """A terminal is where a unit, a load or a link's end meets a node. One in a zone has several. Units' come first."""

    first_link: int  # Among the components.
    is_out: Flags  # By component.
    node: Ints  # By terminal.
    mw: Floats  # By terminal: the injection that is found.
    units: Sharing  # Its arrays of nodes, injections and outages are the beginnings of those above.
    # By other terminal.
    scheduled_mw: Floats  # For a link's end, its weight alone.
    link_end: Ints  # Among the from-ends and then the to-ends. It is −1 for a load.
    is_injection: Flags  # It is a negative load, and so a source.
    # By link's end, which is also by the direction that sends from there.
    end_node: Ints
    limit_mw: Floats  # It is 0 for a link that is out in the base case.
    set_point_mw: Floats  # The injection.
    end_mw: Floats  # The same, or for a feeder what its island needs.
    # By link.
    loss_share: Floats
    no_load_loss_mw: Floats
    link_share: Floats  # How much of `end_mw` flows.
    graph: IslandGraph
    by_island: Floats


@kernel
def balance_islands(balance: Balance, island: Ints, islands: int) -> None:
    """Sets every terminal's injection. `island` is by node."""
    fed = _stop_dead_links(balance, island, islands)
    for place in range(fed - 1, -1, -1):
        _add_up(balance, island, islands)
        _follow_with_feeder(balance, balance.graph.fed[place])
    for _ in range(_CURTAILMENTS_A_LINK * len(balance.link_share) + 1):
        _add_up(balance, island, islands)
        if not _curtail_a_link(balance, island):
            break
    _scale_loads(balance, island)
    share_among_units(balance.units, island, islands)


@kernel
def feeder_sent_mw(needed_mw: float, most_mw: float, most_back_mw: float, loss_share: float) -> float:
    """Returns what a feeder takes from its sending end, within its limits, for its island to get what it needs. That is
    negative where the island has a surplus to send back."""
    if needed_mw >= 0.0:
        return min(needed_mw / (1.0 - loss_share), most_mw)
    return -min(-needed_mw, most_back_mw) * (1.0 - loss_share)


@subroutine
def _stop_dead_links(balance: Balance, island: Ints, islands: int) -> int:
    """A link runs only if it is in service and both its islands are live. Returns how many islands have a feeder."""
    graph = balance.graph
    units = balance.units
    links = len(balance.link_share)
    if not links:
        return 0
    for own in range(islands):
        graph.has_unit[own] = False
        graph.has_injection[own] = False
    for terminal in range(len(units.unit)):
        if not balance.is_out[units.unit[terminal]] and units.most_mw[terminal] > 0.0:
            graph.has_unit[island[units.node[terminal]]] = True
    for place in range(len(balance.link_end)):
        if balance.is_injection[place]:
            graph.has_injection[island[balance.node[len(units.unit) + place]]] = True
    for end in range(2 * links):
        graph.sender[end] = island[balance.end_node[end]]
        graph.receiver[end] = island[balance.end_node[(end + links) % (2 * links)]]
        graph.limit_mw[end] = 0.0 if balance.is_out[balance.first_link + end % links] else balance.limit_mw[end]
        balance.end_mw[end] = balance.set_point_mw[end]
    fed = find_live_islands(graph, islands)
    for link in range(links):
        has_live_ends = graph.is_live[graph.sender[link]] and graph.is_live[graph.receiver[link]]
        balance.link_share[link] = 1.0 if has_live_ends and not balance.is_out[balance.first_link + link] else 0.0
    return fed


@subroutine
def _add_up(balance: Balance, island: Ints, islands: int) -> None:
    table = balance.by_island
    units = balance.units
    for own in range(islands):
        units.by_island[LEAST, own] = 0.0
        units.by_island[MOST, own] = 0.0
        for row in range(BALANCE_ROWS):
            table[row, own] = 0.0
    for terminal in range(len(units.unit)):
        if not balance.is_out[units.unit[terminal]]:
            own = island[units.node[terminal]]
            units.by_island[LEAST, own] += units.weight[terminal] * units.least_mw[terminal]
            units.by_island[MOST, own] += units.weight[terminal] * units.most_mw[terminal]
    for place in range(len(balance.link_end)):
        own = island[balance.node[len(units.unit) + place]]
        mw = balance.scheduled_mw[place]
        if balance.link_end[place] >= 0:
            table[BY_LINKS, own] += mw * _flowing_mw(balance, balance.link_end[place])
        elif mw > 0.0:
            table[INFLOW, own] += mw
        else:
            table[DEMAND, own] -= mw
    for own in range(islands):
        units.by_island[WANTED, own] = table[DEMAND, own] - table[INFLOW, own] - table[BY_LINKS, own]


@subroutine
def _flowing_mw(balance: Balance, end: int) -> float:
    return balance.end_mw[end] * balance.link_share[end % len(balance.link_share)]


@subroutine
def _follow_with_feeder(balance: Balance, fed_island: int) -> None:
    """The no-load loss falls on the end that has the units."""
    links = len(balance.link_share)
    sending = balance.graph.feeder[fed_island]
    receiving = (sending + links) % (2 * links)
    loss_share = balance.loss_share[sending % links]
    needed_mw = balance.units.by_island[WANTED, fed_island] + balance.end_mw[receiving]
    sent_mw = feeder_sent_mw(needed_mw, balance.limit_mw[sending], balance.limit_mw[receiving], loss_share)
    balance.end_mw[sending] = -sent_mw - balance.no_load_loss_mw[sending % links]
    balance.end_mw[receiving] = sent_mw * (1.0 - loss_share) if sent_mw >= 0.0 else sent_mw / (1.0 - loss_share)


@subroutine
def _curtail_a_link(balance: Balance, island: Ints) -> bool:
    """A link between two islands gives way before any load does. Returns False if none needs to."""
    table = balance.units.by_island
    links = len(balance.link_share)
    for link in range(links):
        sending, receiving = (link, link + links)
        if balance.end_mw[sending] > balance.end_mw[receiving]:
            sending, receiving = receiving, sending
        sender = island[balance.end_node[sending]]
        receiver = island[balance.end_node[receiving]]
        short_mw = table[WANTED, sender] - table[MOST, sender]
        surplus_mw = table[LEAST, receiver] - table[WANTED, receiver]
        cut = 0.0
        if short_mw > BALANCED_MW and balance.end_mw[sending] != 0.0:
            cut = short_mw / abs(balance.end_mw[sending])
        elif surplus_mw > BALANCED_MW and balance.end_mw[receiving] != 0.0:
            cut = surplus_mw / abs(balance.end_mw[receiving])
        if cut > 0.0 and sender != receiver and balance.link_share[link] > 0.0:
            balance.link_share[link] = max(balance.link_share[link] - cut, 0.0)
            return True
    return False


@subroutine
def _scale_loads(balance: Balance, island: Ints) -> None:
    """Loads share an island's shortage, and negative loads its surplus."""
    table = balance.by_island
    of_units = balance.units.by_island
    first = len(balance.units.unit)
    for place in range(len(balance.link_end)):
        own = island[balance.node[first + place]]
        surplus_mw = of_units[LEAST, own] - of_units[WANTED, own]
        short_mw = of_units[WANTED, own] - of_units[MOST, own]
        mw = balance.scheduled_mw[place]
        if balance.link_end[place] >= 0:
            mw *= _flowing_mw(balance, balance.link_end[place])
        elif mw > 0.0 and surplus_mw > 0.0:
            mw *= max(1.0 - surplus_mw / table[INFLOW, own], 0.0)
        elif mw < 0.0 and short_mw > 0.0:
            mw *= max(1.0 - short_mw / table[DEMAND, own], 0.0)
        balance.mw[first + place] = mw
