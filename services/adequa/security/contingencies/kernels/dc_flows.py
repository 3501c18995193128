"""DC flows at balanced injections."""

from dataclasses import dataclass

from adequa.model.arrays import Floats, Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel
from adequa.network.kernels.balance import Balance
from adequa.network.kernels.topology import Topology, fill, find_flows


@dataclass(frozen=True, eq=False)
class Meters(Bundle):
    """What `read_flows` needs beside the network, and where it writes. A reading is any monitored quantity, and a
    terminal is an entry of `Balance.mw`."""

    shifted: Ints
    forced_mw: Floats  # By shifted branch: susceptance times shift.
    # The terms of the weighted sums whose readings follow the branches'. A term's source is a branch's flow, or after
    # those a terminal's injection.
    row: Ints
    source: Ints
    weight: Floats
    injection: Floats  # By node.
    readings: Floats  # The branches' flows, the sums, and last the load that is not served.


@kernel
def read_flows(topology: Topology, balance: Balance, meters: Meters) -> None:
    """Solve the DC power flow for the balanced injections, with the phase shifts, and fill `meters.readings`."""
    graph = topology.graph
    branches = len(graph.is_out)
    readings = meters.readings
    fill(meters.injection, 0.0)
    for terminal in range(len(balance.mw)):
        meters.injection[balance.node[terminal]] += balance.mw[terminal]
    for place in range(len(meters.shifted)):
        branch = meters.shifted[place]
        if not graph.is_out[branch]:
            meters.injection[graph.from_node[branch]] += meters.forced_mw[place]
            meters.injection[graph.to_node[branch]] -= meters.forced_mw[place]
    find_flows(topology, meters.injection, readings)
    for place in range(len(meters.shifted)):
        if not graph.is_out[meters.shifted[place]]:
            readings[meters.shifted[place]] -= meters.forced_mw[place]
    for row in range(branches, len(readings)):
        readings[row] = 0.0
    for term in range(len(meters.row)):
        source = meters.source[term]
        value = readings[source] if source < branches else balance.mw[source - branches]
        readings[meters.row[term]] += meters.weight[term] * value
    unserved_mw = 0.0
    for place in range(len(balance.link_end)):
        if balance.link_end[place] < 0 and balance.scheduled_mw[place] < 0.0:
            unserved_mw += balance.mw[len(balance.units.unit) + place] - balance.scheduled_mw[place]
    readings[len(readings) - 1] = unserved_mw
