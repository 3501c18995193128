"""Consequential load loss, in the sense of NERC's standard TPL-001: load that protection trips, and load on a dead
island."""

import numpy as np

from adequa.model.case import Case
from adequa.model.outcome import CONSEQUENTIAL, Outcome
from adequa.model.states import StateBatch
from adequa.network.live_islands import LiveIslands


def record_consequential(case: Case, states: StateBatch, outcome: Outcome, *, one_node: bool = False) -> None:
    """Records how much of the outcome's shedding is consequential."""
    rows = np.flatnonzero(outcome.shed_mw.any(axis=1))
    own = states.take(rows)
    as_one = np.repeat(np.arange(len(rows))[:, None], len(case.buses), axis=1) if one_node else None
    is_cut_off = ~LiveIslands.of(case, own, as_one).at_buses[:, case.load_bus]
    if own.load_out is not None:
        is_cut_off |= own.load_out
    outcome.causes_mw[rows, CONSEQUENTIAL] = (outcome.shed_mw[rows] * is_cut_off).sum(axis=1)
