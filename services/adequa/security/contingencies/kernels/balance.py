"""The islands after a contingency, and the injections that balance each."""

from dataclasses import dataclass

from adequa.model.arrays import Ints
from adequa.model.bundles import Bundle
from adequa.model.compiled import kernel
from adequa.network.kernels.balance import Balance, balance_islands
from adequa.network.kernels.topology import ISLANDS, Topology, set_outages


@dataclass(frozen=True, eq=False)
class OutageBalance(Bundle):
    first_branch: int  # Among the components.
    planned: int  # How many of `branches_out` are out in the base case. They come first.
    branches_out: Ints
    balance: Balance


@kernel
def rebalance(topology: Topology, outages: OutageBalance, components: Ints) -> bool:
    """Takes the components out, and balances the islands. Returns False if the DC flows are undetermined."""
    balance = outages.balance
    for component in range(len(balance.is_out)):
        balance.is_out[component] = False
    count = outages.planned
    for place in range(len(components)):
        component = components[place]
        if outages.first_branch <= component < balance.first_link and not balance.is_out[component]:
            outages.branches_out[count] = component - outages.first_branch
            count += 1
        balance.is_out[component] = True
    if not set_outages(topology, outages.branches_out[:count]):
        return False
    balance_islands(balance, topology.graph.island, topology.graph.counts[ISLANDS])
    return True
