"""The least that AC controls must move to reach a state's shedding, the dearer ones less."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from adequa.evaluation.ac.algebra import Instance, Linear
from adequa.evaluation.ac.programme import AcProgramme, Sources
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.ac.search import DiscreteSearch
from adequa.evaluation.ac.shedding import AcModel, OptimalShedding, settle
from adequa.evaluation.ac.successive import AboveCeilingError
from adequa.evaluation.actions import Move, de_energised
from adequa.evaluation.controls import shunt_remedies
from adequa.evaluation.remedies import Remedies, Remedy
from adequa.evaluation.shedding import Rule
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags, Floats, Texts
from adequa.model.case import Case
from adequa.model.outcome import Outcome
from adequa.model.states import StateBatch
from adequa.model.tuning import COSTLY_AC_SYSTEM
from adequa.network.powerflow import SetPoints

# What the cheapest move costs, per unit, beside 1 for the cheapest load.
_MOVE_COST = 2e-4


@dataclass(frozen=True, eq=False)
class _Lever:
    """Some controls of one kind. A form's value, to the power and times the scale, is the setting."""

    remedies: list[Remedy]
    elements: Texts
    form: Linear
    before: Floats
    scale: float
    unit: str
    power: float = 1.0
    one_way: bool = False  # Only a rise is an action.


def trial_without(
    case: Case, rule: Rule, model: AcModel, remedies: Remedies, state: StateBatch, found: Outcome
) -> Outcome | None:
    """The state's outcome with only these remedies, or None if that is far worse than the one that was `found`."""
    ceiling = 1.2 * found.shed_mw[0] @ rule.cost / case.base_mva + 0.2
    # On a large network such a trial is not worth finishing.
    if case.size >= COSTLY_AC_SYSTEM // 2 and not found.de_energised[0]:
        model = replace(model, precision=replace(model.precision, ceiling=ceiling))
    with suppress(AboveCeilingError):
        return OptimalShedding(case, rule, model, remedies, shortcuts=False).evaluate(state)
    return None


def least_moves(
    case: Case, rule: Rule, model: AcModel, remedies: Remedies, state: StateBatch, found: Outcome, unit_mw: Floats
) -> list[Move]:
    """For one state and its outcome. `unit_mw` is the dispatch before any action. Raises SolverError."""
    with suppress(SolverError):
        return _least_moves(case, rule, model, remedies, state, found.shed_mw[0], unit_mw, _MOVE_COST)
    return _least_moves(case, rule, model, remedies, state, 0 * found.shed_mw[0], unit_mw, 0)


def _least_moves(
    case: Case,
    rule: Rule,
    model: AcModel,
    remedies: Remedies,
    state: StateBatch,
    shed_mw: Floats,
    unit_mw: Floats,
    move_cost: float,
) -> list[Move]:
    programme = AcProgramme(case, remedies, Sources(tuple(case.generator_bus.tolist())))
    formulation = programme.formulation
    controls = programme.controls
    levers = [lever for lever in _levers(programme, remedies, unit_mw) if len(lever.elements)]
    for lever in levers:
        cost = move_cost * np.array([remedy.value for remedy in lever.remedies])
        up, down = (formulation.columns(len(cost), 0, cost=cost * counts) for counts in (True, not lever.one_way))
        formulation.rows(lever.form - up + down - (lever.before / lever.scale) ** (1 / lever.power))
    each_unit = np.arange(len(case.generators))
    ranges = OperatingRanges.of(case, state, each_unit, redispatch=controls.redispatch, voltage=controls.voltage).take(
        0
    )

    def problem_for(dead: Flags) -> Instance:
        problem = programme.problem(ranges, rule.cost, dead)
        cut = programme.cut.column[shed_mw > 0]
        problem.lower[cut] = np.clip(shed_mw[shed_mw > 0] / case.base_mva, problem.lower[cut], problem.upper[cut])
        return problem

    answer = settle(DiscreteSearch(programme, model.precision), model, ranges, problem_for)
    x = answer.optimum.x
    idle = _idle(case, state, answer.dead)
    moves = de_energised(case, answer.dead & answer.forced)
    for lever in levers:
        value = lever.form.matrix(len(x)) @ x
        after = (value if lever.power == 1 else np.maximum(value, 1e-9) ** lever.power) * lever.scale
        change = after - lever.before if lever.one_way else np.abs(after - lever.before)
        for at in np.flatnonzero(change > 1e-4 * lever.scale):
            if (lever.remedies[at], lever.elements[at]) not in idle:
                moves.append(Move(lever.remedies[at], lever.elements[at], lever.before[at], after[at], lever.unit))
    return moves


def _idle(case: Case, state: StateBatch, dead: Flags) -> set[tuple[Remedy, str]]:
    """Controls that are out or dead, whose columns mean nothing."""
    out = state.branch_out[0] | dead[case.from_bus] | dead[case.to_bus]
    unheld = dead | (np.bincount(case.generator_bus, state.available[0], len(dead)) == 0)
    on_branches = (Remedy.TAPS, Remedy.PHASE_SHIFTERS, Remedy.SERIES_COMPENSATION)
    return {
        *((remedy, name) for remedy in on_branches for name in case.branches.id[out]),
        *((Remedy.VOLTAGE_SET_POINTS, name) for name in case.buses.id[unheld]),
    }


def _levers(programme: AcProgramme, remedies: Remedies, unit_mw: Floats) -> Iterator[_Lever]:
    case = programme.case
    controls = programme.controls
    network = programme.network
    base = programme.case.base_mva

    def lever(remedy: Remedy, elements: Texts, form: Linear, before: Floats, *rest: object, **more: object) -> _Lever:
        return _Lever([remedy] * len(elements), elements, form, before, *rest, **more)  # type: ignore[arg-type]

    shifts = controls.shifts
    series = controls.reactances
    transfers = controls.transfers
    names = case.branches.id
    yield lever(Remedy.PHASE_SHIFTERS, names[shifts.rows], network.shift, shifts.setting, 180 / np.pi, "deg")
    reactance = network.added_reactance + series.setting
    yield lever(Remedy.SERIES_COMPENSATION, names[series.rows], reactance, series.setting, 1.0, "pu")
    yield lever(Remedy.LOAD_TRANSFER, case.loads.id[transfers.rows], programme.moved, transfers.setting, base, "MW")
    if controls.redispatch:
        yield lever(Remedy.REDISPATCH, case.generators.id, programme.output, unit_mw, base, "MW")
    if Remedy.INTERCHANGE in remedies and len(controls.area_ids) > 1:
        scheduled_mw = controls.scheduled_import_mw
        yield lever(Remedy.INTERCHANGE, controls.area_ids, programme.imports, scheduled_mw, base, "MW", one_way=True)
    shunts = controls.shunts
    taps = controls.taps
    by_shunt = shunt_remedies(case)
    kinds = [by_shunt[row] for row in shunts.rows]
    yield _Lever(kinds, case.shunts.id[shunts.rows], network.susceptance, shunts.setting, base, "MVAr")
    yield lever(Remedy.TAPS, names[taps.rows], network.tap_factor, taps.setting, 1.0, "pu", power=-0.5)
    if controls.voltage:
        buses = np.unique(case.generator_bus)
        v_set = SetPoints.of(case).v_set[buses]
        yield lever(Remedy.VOLTAGE_SET_POINTS, case.buses.id[buses], network.w[buses], v_set, 1.0, "pu", power=0.5)
