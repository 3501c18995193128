"""Consequential load loss, in the sense of NERC's standard TPL-001: load that protection trips, and load on an island
with no available source. A working link from another island counts as a source."""

import numpy as np

from adequa.model.case import Case
from adequa.model.outcome import CONSEQUENTIAL, Outcome
from adequa.model.states import StateBatch
from adequa.network.dc import link_limits_mw
from adequa.network.islands import island_labels, island_sums


def record_consequential(case: Case, states: StateBatch, outcome: Outcome, *, one_node: bool = False) -> None:
    """From the outcome's shedding."""
    rows = np.flatnonzero(outcome.shed_mw.any(axis=1))
    own = states.take(rows)
    if one_node:
        islands = np.repeat(np.arange(len(rows))[:, None], len(case.buses), axis=1)
    else:
        islands = island_labels(case, own.branch_out)
    supply_mw = island_sums(islands, case.generator_bus, own.available * case.generators.pmax_mw)
    supply_mw = supply_mw + island_sums(islands, case.load_bus, np.maximum(-own.connected_demand_mw(case), 0))
    start, end = case.link_ends
    joins_islands = ~own.links_out(case) & (islands[:, start] != islands[:, end])
    supply_mw = supply_mw + island_sums(
        islands, np.append(end, start), np.tile(joins_islands, 2) * link_limits_mw(case)
    )
    is_cut_off = (supply_mw < 1e-9)[islands[:, case.load_bus]]
    if own.load_out is not None:
        is_cut_off |= own.load_out
    outcome.causes_mw[rows, CONSEQUENTIAL] = (outcome.shed_mw[rows] * is_cut_off).sum(axis=1)
