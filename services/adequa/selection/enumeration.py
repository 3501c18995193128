"""State enumeration, by order and by probability.

The states form a tree: a state's children add one outage from later in a list sorted by the odds of
being out. A branch of the tree is cut where nothing below it can reach the least probability.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from adequa.model.arrays import Floats, Ints, ragged_range
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.model.states import StateBatch

# The tree is held by every worker, at about 60 bytes a state while it is built.
MOST_STATES = 20_000_000


@dataclass(frozen=True, eq=False)
class Enumeration:
    case: Case
    parent: Ints  # By node; the root, with everything in service, is node 0.
    component: Ints  # The outage that a node adds to its parent's.
    probability: Floats
    nodes: Ints  # Those that qualify, with equal topologies side by side for the evaluator's sake.

    def __len__(self) -> int:
        return len(self.nodes)

    def states(self, start: int, stop: int) -> StateBatch:
        nodes = self.nodes[start:stop]
        state, node = np.arange(len(nodes)), nodes
        states, components = [state[:0]], [state[:0]]
        while (below_root := node > 0).any():
            state, node = state[below_root], node[below_root]
            states.append(state)
            components.append(self.component[node])
            node = self.parent[node]
        batch = StateBatch.with_outages(self.case, len(nodes), np.concatenate(states), np.concatenate(components))
        return replace(batch, weight=self.probability[nodes])


@lru_cache(maxsize=2)
def enumerate_states(case: Case, order: int | None, min_probability: float, branches: bool) -> Enumeration:
    """The states with at most `order` outages and at least `min_probability`. Without `branches`, the
    states of the generators alone."""
    units = len(case.generators)
    chance = np.minimum(case.components.unavailability, 1 - 1e-16)[: None if branches else units]
    failing = np.flatnonzero(chance > 0)
    failing = failing[np.argsort(-chance[failing], kind="stable")]
    log_odds = np.log(chance[failing]) - np.log1p(-chance[failing])
    # A component that is out more often than not makes a state likelier, so a child may qualify
    # where its parent does not. `reach` is the most that a child and its descendants can add.
    gain = np.maximum(log_odds, 0)
    reach = log_odds + gain.sum() - np.cumsum(gain)
    least = math.log(min_probability) - 1e-12 if min_probability > 0 else -math.inf
    topology_step = np.random.default_rng(0).integers(1, 2**40, len(chance))[failing] * (failing >= units)

    root = np.zeros(1, dtype=np.int64)
    last, log_p, topology, first = root - 1, np.log1p(-chance).sum(keepdims=True), root, 0
    layers = [(root, root, log_p, topology)]
    for _ in range(len(failing) if order is None else min(order, len(failing))):
        children = np.maximum(np.searchsorted(-reach, log_p - least, side="right") - last - 1, 0)
        if first + len(last) + children.sum() > MOST_STATES:
            message = f"more than {MOST_STATES:,} states; lower the order, raise min_probability, or sample"
            raise InputError(Problem("", "min_probability" if order is None else "order", message))
        if not children.any():
            break
        parent, offset = ragged_range(children)
        layer_size, last = len(last), last[parent] + 1 + offset
        log_p, topology = log_p[parent] + log_odds[last], topology[parent] + topology_step[last]
        layers.append((first + parent, failing[last], log_p, topology))
        first += layer_size

    parent, component, log_p, topology = map(np.concatenate, zip(*layers, strict=True))
    nodes = np.flatnonzero(log_p >= least)
    if not len(nodes):
        message = f"no state is as likely as {min_probability:g}; the likeliest has {math.exp(log_p.max()):.3g}"
        raise InputError(Problem("", "min_probability", message))
    return Enumeration(case, parent, component, np.exp(log_p), nodes[np.argsort(topology[nodes], kind="stable")])
