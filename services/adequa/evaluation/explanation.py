"""The cheapest remedial actions that reach a state's least shedding.

From the dearest remedy down, each is dropped if the state sheds no more without it. Those that are left
are then moved as little as they can be, the dearer ones less.
"""

from dataclasses import replace

import numpy as np

from adequa.evaluation.ac import actions as ac_actions
from adequa.evaluation.actions import Move
from adequa.evaluation.controls import shunt_remedies
from adequa.evaluation.dc import actions as dc_actions
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.remedies import Remedy
from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Floats
from adequa.model.outcome import Outcome
from adequa.model.states import StateBatch


def cheapest_moves(system: StudiedSystem, state: StateBatch, found: Outcome, unit_mw: Floats) -> list[Move]:
    """The cheapest moves that bring one state, with no load cut off, to the outcome `found`. `unit_mw` is the dispatch
    before any action. Raises SolverError."""
    needed = system
    for remedy in sorted(_available_remedies(system), key=lambda remedy: -remedy.value):
        fewer = replace(needed, remedies=needed.remedies - {remedy})
        if _does_as_well(fewer, state, found):
            needed = fewer
    if system.model.is_ac:
        moves = ac_actions.least_moves(
            system.case, system.rule, system.ac_model, needed.remedies, state, found, unit_mw
        )
    else:
        moves = dc_actions.least_moves(system.case, system.rule, needed.remedies, state, unit_mw)
    return sorted(moves, key=lambda move: move.remedy.value if move.remedy else np.inf)


def _does_as_well(system: StudiedSystem, state: StateBatch, found: Outcome) -> bool:
    """Whether the system, with only its own remedies, sheds the same as `found` to within the solver's tolerance."""
    cost = system.rule.cost
    least = found.shed_mw[0] @ cost
    allowance = 1e-5 + 1e-10 * least
    if system.model.is_ac:
        allowance += system.ac_model.precision.gap * system.case.base_mva * (least > 0) + 1e-5 * least
        trial = ac_actions.trial_without(system.case, system.rule, system.ac_model, system.remedies, state)
    else:
        trial = new_evaluator(system).evaluate(state)
    if trial.failed[0] or trial.de_energised[0] > found.de_energised[0]:
        return False
    same_split = np.abs(trial.shed_mw - found.shed_mw).max(initial=0) <= 50 * allowance
    return bool(same_split and trial.shed_mw[0] @ cost <= least + allowance)


def _available_remedies(system: StudiedSystem) -> set[Remedy]:
    controls = system.controls
    counts = {
        Remedy.PHASE_SHIFTERS: len(controls.shifts),
        Remedy.SERIES_COMPENSATION: len(controls.reactances),
        Remedy.LOAD_TRANSFER: len(controls.transfers),
        Remedy.REDISPATCH: 1,
        Remedy.INTERCHANGE: len(controls.area_ids) - 1,
    }
    if system.model.is_ac:
        by_shunt = shunt_remedies(system.case)
        counts |= {Remedy.VOLTAGE_SET_POINTS: 1, Remedy.TAPS: len(controls.taps)}
        counts |= {by_shunt[row]: 1 for row in controls.shunts.rows}
    return {remedy for remedy, count in counts.items() if count} & system.remedies
