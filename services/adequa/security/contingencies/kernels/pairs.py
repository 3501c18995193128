"""Screening of N-2 contingencies in DC, by superposition of the single ones.

A reading is a monitored quantity, and its margin is the distance from its base value to its nearer limit. A
contingency's column is the pattern in which it changes the readings: for one branch, its line outage distribution
factors. A pair's readings are base + x · column[first] + y · column[second], where x and y solve two equations.

A reading leaves its range only if one of the two terms takes more than half its margin. So each column is sorted by the
share of the margin that it takes, and only its first few entries need to be looked at.
"""

from dataclasses import dataclass

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel, subroutine
from adequa.network.kernels.topology import ISLANDS, Topology
from adequa.security.contingencies.kernels.balance import OutageBalance, rebalance
from adequa.security.contingencies.kernels.dc_flows import Meters, read_flows

# These stand in `Screen.branch` for a contingency that changes only the injections, and for one that changes both them
# and the distribution factors.
MOVES_INJECTIONS = -1
GENERAL = -2
# The result for a pair that violates no limit.
NOTHING = -1.0
# Below this determinant a pair may split the network, and gets a power flow of its own.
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
    topology: Topology, outages: OutageBalance, meters: Meters, screen: Screen, first: int, added: Floats
) -> None:
    """Screen the pairs of `first` with each later contingency. `added` receives the most by which the pair worsens a
    violation beyond either contingency alone, or else NOTHING."""
    own = screen.branch[first]
    for second in range(first + 1, len(added)):
        other = screen.branch[second]
        on_first = screen.column[second, own] if own >= 0 else 0.0
        on_second = screen.column[first, other] if other >= 0 else 0.0
        determinant = 1.0 - on_first * on_second
        if min(own, other) == GENERAL or max(own, other) < 0 or abs(determinant) < _NEARLY_A_CUT:
            added[second] = _by_power_flow(topology, outages, meters, screen, first, second)
        else:
            x = (screen.size[first] + on_first * screen.size[second]) / determinant
            y = screen.size[second] + on_second * x
            added[second] = max(_scan(screen, first, second, x, y), _scan(screen, second, first, y, x))


@subroutine
def _scan(screen: Screen, first: int, second: int, x: float, y: float) -> float:
    """The worst added violation among the readings in which the term of `first` is large enough to cause one."""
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
            worst = max(worst, _added_violation(screen, first, second, reading, value))
    return worst


@subroutine
def _added_violation(screen: Screen, first: int, second: int, reading: int, value: float) -> float:
    """How far a reading's `value` lies beyond both its limit and its value under either contingency alone, on the
    reading's own scale."""
    one = screen.base[reading] + screen.size[first] * screen.column[first, reading]
    other = screen.base[reading] + screen.size[second] * screen.column[second, reading]
    above = value - max(screen.high[reading], max(one, other))
    below = min(screen.low[reading], min(one, other)) - value
    return max(0.0, max(above, below)) * screen.per_scale[reading]


@subroutine
def _by_power_flow(
    topology: Topology, outages: OutageBalance, meters: Meters, screen: Screen, first: int, second: int
) -> float:
    """Screen one pair by a DC power flow. A pair that makes more islands than its two contingencies do apart is never
    NOTHING, and one that has no solution though each alone has ranks first."""
    count = 0
    for single in (first, second):
        for place in range(screen.start[single], screen.start[single + 1]):
            screen.both[count] = screen.components[place]
            count += 1
    if not rebalance(topology, outages, screen.both[:count]):
        return 1e9 if screen.is_solved[first] and screen.is_solved[second] else 0.0
    read_flows(topology, outages.balance, meters)
    apart = screen.base_islands + screen.new_islands[first] + screen.new_islands[second]
    worst = 0.0 if topology.graph.counts[ISLANDS] > apart else NOTHING
    for reading in range(len(screen.base)):
        value = meters.readings[reading]
        if value > screen.high[reading] or value < screen.low[reading]:
            worst = max(worst, _added_violation(screen, first, second, reading, value))
    return worst
