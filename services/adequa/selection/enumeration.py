"""State enumeration: by order, by probability, and best first to a coverage.

The states form a tree: a state's children add one event from later in a list sorted by the odds of
holding. A branch of the tree is cut where nothing below it can reach the least probability. Chains that
are seldom or never normal are multiplied out first, so that every later event makes a state less likely.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, ragged_range
from adequa.model.errors import InputError, Problem
from adequa.model.outage_states import OutageStates
from adequa.model.outages import NORMAL, Outages

# The tree is held by every worker, at about 80 bytes a state while it is built.
MOST_STATES = 20_000_000
_NO_LIMIT = 10**6


@dataclass(frozen=True)
class Depth:
    """The most events in a state: in all, among circuits and among units."""

    order: int = _NO_LIMIT
    branch_order: int = _NO_LIMIT
    unit_order: int = _NO_LIMIT


@dataclass(frozen=True, eq=False)
class StateTree:
    outages: Outages
    parent: Ints  # By node; the root is node 0.
    event: Ints  # What a node adds to its parent's events, or NORMAL.
    probability: Floats
    order: Ints
    nodes: Ints  # Those that qualify, with equal topologies side by side for the evaluator's sake.

    def __len__(self) -> int:
        return len(self.nodes)

    def take(self, positions: Ints) -> OutageStates:
        nodes = self.nodes[positions]
        state = np.arange(len(nodes))
        node = nodes
        states = [state[:0]]
        events = [state[:0]]
        while (below_root := node > 0).any():
            state = state[below_root]
            node = node[below_root]
            states.append(state)
            events.append(self.event[node])
            node = self.parent[node]
        state = np.concatenate(states)
        event = np.concatenate(events)
        return OutageStates(self.outages, state[event != NORMAL], event[event != NORMAL], self.probability[nodes])


@dataclass(frozen=True, eq=False)
class _Layer:
    """The nodes at one depth of the tree. `log_p`, `topology` and the counts of events are totals from the root."""

    parent: Ints
    event: Ints
    log_p: Floats
    topology: Ints
    circuits: Ints
    units: Ints

    def take(self, rows: Flags) -> Self:
        return type(self)(**{name: part[rows] for name, part in vars(self).items()})


def topology_words(outages: Outages) -> Ints:
    """A random number for each event in the network, and 0 for the others and for NORMAL. Their sum over a state's
    events is a hash of its topology."""
    return np.append(np.random.default_rng(0).integers(1, 2**40, len(outages)) * outages.in_network, 0)


class _Tree:
    def __init__(self, outages: Outages, depth: Depth, log_p: float) -> None:
        self._depth = depth
        root = np.zeros(1, dtype=np.int64)
        self.layers = [_Layer(root, root + NORMAL, np.array([log_p]), root, root, root)]
        self.first = 0
        counts = ~outages.always
        of_units = outages.of_units[outages.chain]
        # Each has an entry at the end for NORMAL.
        self._log_odds = np.append(outages.log_odds, 0)
        self._circuits, self._units = (np.append(counts & kind, 0).astype(np.int32) for kind in (~of_units, of_units))
        self._topology = topology_words(outages)

    def check_room(self, more: int) -> None:
        if self.first + len(self.layers[-1].parent) + more > MOST_STATES:
            message = f"more than {MOST_STATES:,} states; lower the order, raise min_probability, or sample"
            raise InputError(Problem("", "min_probability" if self._depth == Depth() else "order", message))

    def grow(self, parent: Ints, event: Ints, least: float, allowed: Flags | bool = True) -> Flags:
        """Add a layer of children, and say which of them were kept."""
        last = self.layers[-1]
        depth = self._depth
        steps = (self._log_odds, self._topology, self._circuits, self._units)
        totals = (
            total[parent] + step[event]
            for total, step in zip((last.log_p, last.topology, last.circuits, last.units), steps, strict=True)
        )
        layer = _Layer(self.first + parent, event, *totals)
        shallow = (layer.circuits <= depth.branch_order) & (layer.units <= depth.unit_order)
        kept = allowed & shallow & (layer.circuits + layer.units <= depth.order) & (layer.log_p >= least)
        self.first += len(last.parent)
        self.layers.append(layer.take(kept))
        return kept


@lru_cache(maxsize=2)
def enumerate_states(outages: Outages, depth: Depth, min_probability: float, branches: bool) -> StateTree:
    """The states within `depth` that have at least `min_probability`."""
    counted = outages.counted_chains(branches)
    first_event = outages.first_event
    least = math.log(min_probability) - 1e-12 if min_probability > 0 else -math.inf
    tree = _Tree(outages, depth, float(np.log(outages.normal[counted & (outages.normal > 0)]).sum()))
    seldom_normal = np.flatnonzero(counted & (outages.normal < 0.5))
    choices = [
        np.array([*[NORMAL] * bool(outages.normal[one]), *range(first_event[one], first_event[one + 1])])
        for one in seldom_normal
    ]
    best = [np.append(outages.log_odds, 0)[events].max() for events in choices]
    for place, events in enumerate(choices):
        tree.check_room(count := len(tree.layers[-1].parent) * len(events))
        parent, choice = np.divmod(np.arange(count), len(events))
        tree.grow(parent, events[choice], least - sum(best[place + 1 :]))
    first_state = tree.first

    listed = np.flatnonzero((counted & (outages.normal >= 0.5))[outages.chain])
    listed = listed[np.argsort(-outages.log_odds[listed], kind="stable")]
    last = np.full(len(tree.layers[-1].parent), -1)
    has_multistate_chains = (np.diff(first_event) > 1).any()
    chains = np.zeros((len(last), 0), dtype=np.int32)
    while len(last):
        layer = tree.layers[-1]
        children = np.maximum(
            np.searchsorted(-outages.log_odds[listed], layer.log_p - least, side="right") - last - 1, 0
        )
        children *= layer.circuits + layer.units < depth.order
        tree.check_room(children.sum())
        parent, offset = ragged_range(children)
        last = last[parent] + 1 + offset
        chain = outages.chain[listed[last]]
        kept = tree.grow(parent, listed[last], least, (chains[parent] != chain[:, None]).all(axis=1))
        last = last[kept]
        chains = np.column_stack([chains[parent[kept]], chain[kept]]) if has_multistate_chains else chains[parent[kept]]
    whole = _Layer(*map(np.concatenate, zip(*(vars(layer).values() for layer in tree.layers), strict=True)))
    nodes = first_state + np.flatnonzero(whole.log_p[first_state:] >= least)
    if not len(nodes):
        likeliest = math.exp(whole.log_p[0] + sum(best))
        raise InputError(
            Problem(
                "",
                "min_probability",
                f"no state is as likely as {min_probability:g}; the likeliest has {likeliest:.3g}",
            )
        )
    nodes = nodes[np.argsort(whole.topology[nodes], kind="stable")]
    return StateTree(outages, whole.parent, whole.event, np.exp(whole.log_p), whole.circuits + whole.units, nodes)


@lru_cache(maxsize=2)
def best_first(outages: Outages, coverage: float, branches: bool) -> StateTree:
    """The fewest states whose probabilities add up to `coverage`. The least probability is lowered until enough states
    qualify, and the likeliest of those are kept."""
    largest = outages.normal.copy()
    np.maximum.at(largest, outages.chain, outages.probability)
    least = float(np.prod(largest[outages.counted_chains(branches)])) / 2
    while True:
        try:
            found = enumerate_states(outages, Depth(), max(least, 1e-300), branches)
        except InputError:
            raise InputError(
                Problem("", "coverage", f"takes more than {MOST_STATES:,} states; lower it, or sample")
            ) from None
        ranked = np.argsort(-found.probability[found.nodes], kind="stable")
        covered = np.cumsum(found.probability[found.nodes[ranked]])
        if covered[-1] >= coverage - 1e-12:
            return replace(found, nodes=found.nodes[np.sort(ranked[: np.searchsorted(covered, coverage - 1e-12) + 1])])
        least /= 3
