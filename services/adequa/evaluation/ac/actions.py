"""The cheapest moves of the AC controls that reach a state's least shedding. Each move is weighted by the cost of its
remedy, so the dearer controls move less."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from adequa.evaluation.ac.algebra import Forms, Instance
from adequa.evaluation.ac.grid import BranchControl
from adequa.evaluation.ac.models import AcModel
from adequa.evaluation.ac.programme import AcProgramme
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.ac.search import BUDGET, DiscreteSearch
from adequa.evaluation.ac.shedding import OptimalShedding
from adequa.evaluation.ac.solver import OpfSolver
from adequa.evaluation.actions import Move, de_energised
from adequa.evaluation.controls import shunt_remedies
from adequa.evaluation.remedies import Remedies, Remedy
from adequa.evaluation.shedding import Rule
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags, Floats, Ints, Texts
from adequa.model.case import Case
from adequa.model.outcome import Outcome
from adequa.model.states import StateBatch
from adequa.model.tuning import COSTLY_AC_SYSTEM
from adequa.network.powerflow import SetPoints

# What the cheapest move costs, per unit, beside 1 for the cheapest load.
_MOVE_COST = 2e-4
# The factorisations that `trial_without` may take on a large network.
_TRIAL_BUDGET = 60
# This stands for no bound on how far a control may fall.
_FURTHEST_PU = 1e3
# A smaller change is not reported as a move.
_MOVED_PU = 1e-4


@dataclass(frozen=True, eq=False)
class _ControlGroup:
    """Some controls of one kind."""

    remedies: list[Remedy]
    elements: Texts
    forms: Forms
    before: Floats  # The forms' values.
    setting_of: Callable[[Floats], Floats]
    unit: str
    one_way: bool = False  # Only a rise is an action.


def trial_without(case: Case, rule: Rule, model: AcModel, remedies: Remedies, state: StateBatch) -> Outcome:
    """The state's outcome with only these remedies. On a large network a trial that struggles is not worth finishing,
    and fails."""
    budget = BUDGET if case.size < COSTLY_AC_SYSTEM // 2 else _TRIAL_BUDGET
    return OptimalShedding(case, rule, model, remedies, budget=budget).evaluate(state)


def least_moves(
    case: Case, rule: Rule, model: AcModel, remedies: Remedies, state: StateBatch, found: Outcome, unit_mw: Floats
) -> list[Move]:
    """The cheapest moves that bring one state to the outcome `found`, from the dispatch `unit_mw`. If that cannot be
    solved, the moves are those of any dispatch of least shedding. Raises SolverError."""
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
    programme = AcProgramme(case, remedies, tuple(case.generator_bus.tolist()), model.linearised_at)
    formulation = programme.formulation
    controls = programme.controls
    groups = [group for group in _control_groups(programme, remedies, unit_mw) if len(group.elements)]
    for group in groups:
        cost = move_cost * np.array([remedy.value for remedy in group.remedies])
        site = formulation.beside(group.forms)
        down = formulation.columns(len(cost), site, lower=0, upper=_FURTHEST_PU)
        up = formulation.define(group.forms - group.before + down, site, lower=0)
        formulation.cost[up.column] = cost
        formulation.cost[down.column] = cost * (not group.one_way)
    each_unit = np.arange(len(case.generators))
    ranges = OperatingRanges.of(case, state, each_unit, redispatch=controls.redispatch, voltage=controls.voltage).take(
        0
    )

    def problem_for(removed: Flags) -> Instance:
        problem = programme.problem(ranges, rule.cost, removed)
        cut = programme.cut.column[shed_mw > 0]
        problem.lower[cut] = np.clip(shed_mw[shed_mw > 0] / case.base_mva, problem.lower[cut], problem.upper[cut])
        return problem

    answer = DiscreteSearch(OpfSolver(programme, model.precision), verifies=model.verified).answer(ranges, problem_for)
    x = answer.optimum.x
    idle = _idle(case, state, answer.dead)
    moves = de_energised(case, answer.dead & answer.forced)
    for group in groups:
        value = group.forms.at(x)
        change = value - group.before if group.one_way else np.abs(value - group.before)
        before = group.setting_of(group.before)
        after = group.setting_of(value)
        for at in np.flatnonzero(change > _MOVED_PU):
            if (group.remedies[at], group.elements[at]) not in idle:
                moves.append(Move(group.remedies[at], group.elements[at], before[at], after[at], group.unit))
    return moves


def _idle(case: Case, state: StateBatch, dead: Flags) -> set[tuple[Remedy, str]]:
    """The controls on branches that are out, or at buses with no running unit. Their columns take arbitrary values, so
    they are not reported."""
    out = state.branch_out[0] | dead[case.from_bus] | dead[case.to_bus]
    unheld = dead | (np.bincount(case.generator_bus, state.available[0], len(dead)) == 0)
    on_branches = (Remedy.TAPS, Remedy.PHASE_SHIFTERS, Remedy.SERIES_COMPENSATION)
    return {
        *((remedy, name) for remedy in on_branches for name in case.branches.id[out]),
        *((Remedy.VOLTAGE_SET_POINTS, name) for name in case.buses.id[unheld]),
    }


def _control_groups(programme: AcProgramme, remedies: Remedies, unit_mw: Floats) -> Iterator[_ControlGroup]:
    case = programme.case
    controls = programme.controls
    grid = programme.grid

    def in_mw(per_unit: Floats) -> Floats:
        return per_unit * case.base_mva

    def of_power(remedy: Remedy, elements: Texts, forms: Forms, before_mw: Floats) -> _ControlGroup:
        return _ControlGroup([remedy] * len(elements), elements, forms, before_mw / case.base_mva, in_mw, "MW")

    def of_branches(remedy: Remedy, rows: Ints, control: BranchControl, unit: str) -> _ControlGroup:
        elements = case.branches.id[rows[: control.block.size]]
        return _ControlGroup(
            [remedy] * len(elements), elements, control.block, control.before, control.setting_of, unit
        )

    yield of_branches(Remedy.PHASE_SHIFTERS, controls.shifts.rows, grid.shift, "deg")
    yield of_branches(Remedy.SERIES_COMPENSATION, controls.reactances.rows, grid.reactance, "pu")
    transfers = controls.transfers
    yield of_power(Remedy.LOAD_TRANSFER, case.loads.id[transfers.rows], programme.moved, transfers.setting)
    if controls.redispatch:
        yield of_power(Remedy.REDISPATCH, case.generators.id, programme.output, unit_mw)
    if Remedy.INTERCHANGE in remedies and len(controls.area_ids) > 1:
        imports = of_power(Remedy.INTERCHANGE, controls.area_ids, programme.imports, controls.scheduled_import_mw)
        yield replace(imports, one_way=True)
    shunts = controls.shunts
    by_shunt = shunt_remedies(case)
    kinds = [by_shunt[row] for row in shunts.rows]
    yield _ControlGroup(
        kinds, case.shunts.id[shunts.rows], grid.susceptance, shunts.setting / case.base_mva, in_mw, "MVAr"
    )
    yield of_branches(Remedy.TAPS, controls.taps.rows, grid.tap, "pu")
    if controls.voltage:
        buses = grid.unit_buses
        before = grid.to_magnitude_variable(SetPoints.of(case).v_set[buses])
        kinds = [Remedy.VOLTAGE_SET_POINTS] * len(buses)
        yield _ControlGroup(
            kinds, case.buses.id[buses], grid.magnitude_variable[buses], before, grid.to_voltage_pu, "pu"
        )
