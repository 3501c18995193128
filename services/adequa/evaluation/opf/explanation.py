"""The cheapest remedial actions that reach a state's least shedding.

From the dearest remedy down, each is dropped if the state sheds no more without it. Those that are left
are then moved as little as they can be, the dearer ones less.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from adequa.evaluation.opf.ac_network import AcNetwork
from adequa.evaluation.opf.algebra import Linear, Problem
from adequa.evaluation.opf.controls import controls_for, shunt_remedies
from adequa.evaluation.opf.dc_network import OneNode
from adequa.evaluation.opf.programme import Physics, Programme, Sources
from adequa.evaluation.opf.search import Search
from adequa.evaluation.opf.shedding import Model, OptimalShedding, settle
from adequa.evaluation.opf.situation import Situation
from adequa.evaluation.opf.successive import AboveCeilingError
from adequa.evaluation.remedies import Remedies, Remedy
from adequa.evaluation.shedding import Rule
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Flags, Floats, Texts
from adequa.model.case import Case
from adequa.model.outcome import Outcome
from adequa.model.states import StateBatch
from adequa.network.powerflow import Settings

# What the cheapest move costs, per unit, beside 1 for the cheapest load.
_MOVE_COST = 2e-4


@dataclass(frozen=True)
class Move:
    kind: str  # A remedy's name, or DE_ENERGISE.
    element: str
    before: float
    after: float
    unit: str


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


def cheapest_moves(
    case: Case, rule: Rule, model: Model, remedies: Remedies, state: StateBatch, found: Outcome, unit_mw: Floats
) -> list[Move]:
    """For one state and its outcome. `unit_mw` is the dispatch before any action. Raises SolverError."""
    least, needed = found.shed_mw[0] @ rule.cost, remedies
    allowance = (1e-5 + model.precision.gap * case.base_mva * (least > 0)) + model.precision.relative_gap * least
    # On a large network, a trial that starts far from the least shedding is not worth finishing.
    capped = replace(model, precision=replace(model.precision, ceiling=1.2 * least / case.base_mva + 0.2))
    capped = model if found.de_energised[0] or len(case.buses) < 50 else capped
    for remedy in sorted(_at_hand(case, model, remedies), key=lambda remedy: -remedy.value):
        try:
            fewer = OptimalShedding(case, rule, capped, needed - {remedy}, shortcuts=False).evaluate(state)
        except AboveCeilingError:
            continue
        same = np.abs(fewer.shed_mw - found.shed_mw).max(initial=0) <= 50 * allowance
        no_darker = fewer.de_energised[0] <= found.de_energised[0] and not fewer.failed[0]
        if same and no_darker and fewer.shed_mw[0] @ rule.cost <= least + allowance:
            needed -= {remedy}
    with suppress(SolverError):
        return _least_moves(case, rule, model, needed, state, found.shed_mw[0], unit_mw, _MOVE_COST)
    return _least_moves(case, rule, model, needed, state, 0 * found.shed_mw[0], unit_mw, 0)


def _at_hand(case: Case, model: Model, remedies: Remedies) -> set[Remedy]:
    controls, by_shunt = controls_for(case, remedies), shunt_remedies(case)
    counts = {
        Remedy.PHASE_SHIFTERS: len(controls.shifts),
        Remedy.SERIES_COMPENSATION: len(controls.reactances),
        Remedy.LOAD_TRANSFER: len(controls.transfers),
        Remedy.REDISPATCH: 1,
        Remedy.INTERCHANGE: len(controls.area_ids) - 1,
    }
    if model.physics is Physics.AC:
        counts |= {Remedy.VOLTAGE_SET_POINTS: 1, Remedy.TAPS: len(controls.taps)}
        counts |= {by_shunt[row]: 1 for row in controls.shunts.rows}
    return {remedy for remedy, count in counts.items() if count} & remedies


def _least_moves(
    case: Case,
    rule: Rule,
    model: Model,
    remedies: Remedies,
    state: StateBatch,
    shed_mw: Floats,
    unit_mw: Floats,
    move_cost: float,
) -> list[Move]:
    programme = Programme(case, model.physics, remedies, Sources(tuple(case.generator_bus.tolist())))
    statement, controls = programme.statement, programme.controls
    levers = [lever for lever in _levers(programme, remedies, unit_mw) if len(lever.elements)]
    for lever in levers:
        cost = move_cost * np.array([remedy.value for remedy in lever.remedies])
        up, down = (statement.columns(len(cost), 0, cost=cost * counts) for counts in (True, not lever.one_way))
        statement.rows(lever.form - up + down - (lever.before / lever.scale) ** (1 / lever.power))
    each_unit = np.arange(len(case.generators))
    situation = Situation.of(case, state, each_unit, redispatch=controls.redispatch, voltage=controls.voltage).take(0)

    def problem_for(dead: Flags) -> Problem:
        problem, cut = programme.problem(situation, rule.cost, dead), programme.cut.column[shed_mw > 0]
        problem.lower[cut] = np.clip(shed_mw[shed_mw > 0] / case.base_mva, problem.lower[cut], problem.upper[cut])
        return problem

    answer = settle(Search(programme, model.precision), model, situation, problem_for)
    x, idle = answer.optimum.x, _idle(case, state, answer.dead)
    moves = [Move("DE_ENERGISE", bus, 1, 0, "") for bus in case.buses.id[answer.dead & answer.forced]]
    for lever in levers:
        value = lever.form.matrix(len(x)) @ x
        after = (value if lever.power == 1 else np.maximum(value, 1e-9) ** lever.power) * lever.scale
        change = after - lever.before if lever.one_way else np.abs(after - lever.before)
        for at in np.flatnonzero(change > 1e-4 * lever.scale):
            if (lever.remedies[at], lever.elements[at]) not in idle:
                moves.append(Move(lever.remedies[at].name, lever.elements[at], lever.before[at], after[at], lever.unit))
    return sorted(moves, key=lambda move: Remedy[move.kind].value if move.kind in Remedy.__members__ else np.inf)


def _idle(case: Case, state: StateBatch, dead: Flags) -> set[tuple[Remedy, str]]:
    """Controls that are out or dead, whose columns mean nothing."""
    out = state.branch_out[0] | dead[case.from_bus] | dead[case.to_bus]
    unheld = dead | (np.bincount(case.generator_bus, state.available[0], len(dead)) == 0)
    on_branches = (Remedy.TAPS, Remedy.PHASE_SHIFTERS, Remedy.SERIES_COMPENSATION)
    return {
        *((remedy, name) for remedy in on_branches for name in case.branches.id[out]),
        *((Remedy.VOLTAGE_SET_POINTS, name) for name in case.buses.id[unheld]),
    }


def _levers(programme: Programme, remedies: Remedies, unit_mw: Floats) -> Iterator[_Lever]:
    case = programme.case
    controls = programme.controls
    network = programme.network
    base = programme.case.base_mva
    assert not isinstance(network, OneNode)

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
    if isinstance(network, AcNetwork):
        shunts, taps, by_shunt = controls.shunts, controls.taps, shunt_remedies(case)
        kinds = [by_shunt[row] for row in shunts.rows]
        yield _Lever(kinds, case.shunts.id[shunts.rows], network.susceptance, shunts.setting, base, "MVAr")
        yield lever(Remedy.TAPS, names[taps.rows], network.tap_factor, taps.setting, 1.0, "pu", power=-0.5)
        if controls.voltage:
            buses = np.unique(case.generator_bus)
            v_set = Settings.of(case).v_set[buses]
            yield lever(Remedy.VOLTAGE_SET_POINTS, case.buses.id[buses], network.w[buses], v_set, 1.0, "pu", power=0.5)
