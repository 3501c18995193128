"""Screening of pairs in DC.

A pair's readings are base + x · column[first] + y · column[second], where x and y solve two equations. A reading
leaves its range only if one of the two terms takes more than half its margin. So with each column in order of the
share of the margin that it takes, only the head of either needs to be looked at.
"""

from dataclasses import dataclass

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine
from adequa.network.kernels.topology import ISLANDS, Topology
from adequa.security.contingencies.kernels.balance import Balance, rebalance
from adequa.security.contingencies.kernels.dc_flows import Meters, read_flows

# In `Screen.branch`: the contingency changes only the injections, or both them and the factors.
MOVES_INJECTIONS = -1
GENERAL = -2
NOTHING = -1.0
# Below this determinant a pair may split the network, and is solved outright.
_NEARLY_A_CUT = 1e-4


@dataclass(frozen=True, eq=False)
class Screen(Bundle):
    base_islands: int
    # By reading.
    base: Floats
    low: Floats
    high: Floats
    per_margin: Floats
    per_scale: Floats
    # By single contingency.
    start: Ints  # In `components`.
    components: Ints
    branch: Ints  # The one branch that it takes out of a loop.
    new_islands: Ints
    is_solved: Flags
    size: Floats  # The multiple of its column that it adds alone.
    column: Floats
    order: Ints  # Its readings, by the share of their margins that its column takes.
    peak: Floats  # The largest of those shares.
    both: Ints


@kernel
def screen_pairs(
    topology: Topology, balance: Balance, meters: Meters, screen: Screen, first: int, added: Floats
) -> None:
    """For each later contingency: the most that the pair adds to a violation of either alone, or else NOTHING."""
    own = screen.branch[first]
    for second in range(first + 1, len(added)):
        other = screen.branch[second]
        on_first = screen.column[second, own] if own >= 0 else 0.0
        on_second = screen.column[first, other] if other >= 0 else 0.0
        determinant = 1.0 - on_first * on_second
        if min(own, other) == GENERAL or max(own, other) < 0 or abs(determinant) < _NEARLY_A_CUT:
            added[second] = _outright(topology, balance, meters, screen, first, second)
        else:
            x = (screen.size[first] + on_first * screen.size[second]) / determinant
            y = screen.size[second] + on_second * x
            added[second] = max(_scan(screen, first, second, x, y), _scan(screen, second, first, y, x))


@subroutine
def _scan(screen: Screen, first: int, second: int, x: float, y: float) -> float:
    worst = NOTHING
    needed = max(0.5, 1.0 - screen.peak[second] * abs(y))
    if screen.peak[first] * abs(x) < needed:
        return worst
    for place in range(len(screen.base)):
        reading = screen.order[first, place]
        change = x * screen.column[first, reading]
        if abs(change) * screen.per_margin[reading] < needed:
            break
        value = screen.base[reading] + change + y * screen.column[second, reading]
        if value > screen.high[reading] or value < screen.low[reading]:
            worst = max(worst, _added(screen, first, second, reading, value))
    return worst


@subroutine
def _added(screen: Screen, first: int, second: int, reading: int, value: float) -> float:
    one = screen.base[reading] + screen.size[first] * screen.column[first, reading]
    other = screen.base[reading] + screen.size[second] * screen.column[second, reading]
    above = value - max(screen.high[reading], max(one, other))
    below = min(screen.low[reading], min(one, other)) - value
    return max(0.0, max(above, below)) * screen.per_scale[reading]


@subroutine
def _outright(topology: Topology, balance: Balance, meters: Meters, screen: Screen, first: int, second: int) -> float:
    count = 0
    for single in (first, second):
        for place in range(screen.start[single], screen.start[single + 1]):
            screen.both[count] = screen.components[place]
            count += 1
    if not rebalance(topology, balance, screen.both[:count]):
        return 1e9 if screen.is_solved[first] and screen.is_solved[second] else 0.0
    read_flows(topology, balance, meters)
    apart = screen.base_islands + screen.new_islands[first] + screen.new_islands[second]
    worst = 0.0 if topology.graph.counts[ISLANDS] > apart else NOTHING
    for reading in range(len(screen.base)):
        value = meters.readings[reading]
        if value > screen.high[reading] or value < screen.low[reading]:
            worst = max(worst, _added(screen, first, second, reading, value))
    return worst
