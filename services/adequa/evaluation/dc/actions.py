"""The least that DC controls must move to reach a state's shedding, the dearer ones less."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from adequa.evaluation.actions import Move, de_energised
from adequa.evaluation.dc.fixed_dispatch import following_the_load
from adequa.evaluation.dc.plain_solver import PlainSolver
from adequa.evaluation.dc.problem import DcAnswer, DcProblem
from adequa.evaluation.dc.settlement import settle
from adequa.evaluation.dc.solver import ReducedSolver
from adequa.evaluation.remedies import Remedies, Remedy
from adequa.evaluation.shedding import Rule
from adequa.evaluation.solvers import Bounds, LinearProgramme
from adequa.model.arrays import Floats, Ints, Texts, selector
from adequa.model.case import Case
from adequa.model.states import StateBatch

_MOVED_MW = 1e-4


@dataclass(frozen=True, eq=False)
class _Lever:
    """Some controls of one kind."""

    remedy: Remedy
    elements: Texts
    form: sparse.csr_array  # By columns: the MW that each stands at.
    before_mw: Floats
    unit: str = "MW"
    # From the MW to the setting in that unit, given the branches' flows.
    setting: Callable[[Floats, Floats], Floats] = lambda mw, flows_mw: mw
    one_way: bool = False  # Only a rise is an action.


def least_moves(case: Case, rule: Rule, remedies: Remedies, state: StateBatch, unit_mw: Floats) -> list[Move]:
    """For one state. `unit_mw` is the dispatch before any action. Raises SolverError."""
    problem = DcProblem.of(case, remedies)
    state = state if problem.controls.redispatch else following_the_load(case, state)
    answer = settle(problem, problem.state(state, 0, rule.cost), ReducedSolver(problem).fair_shedding)
    levers = list(_levers(problem, remedies, answer, unit_mw))
    x, flows_mw = _nearest_point(problem, answer, levers)
    moves = [] if answer.dark is None else de_energised(case, answer.dark)
    for lever in levers:
        after_mw = lever.form @ x
        change_mw = after_mw - lever.before_mw
        before = lever.setting(lever.before_mw, flows_mw)
        after = lever.setting(after_mw, flows_mw)
        for place in np.flatnonzero((change_mw if lever.one_way else np.abs(change_mw)) > _MOVED_MW):
            moves.append(Move(lever.remedy, lever.elements[place], before[place], after[place], lever.unit))
    return moves


def _nearest_point(problem: DcProblem, answer: DcAnswer, levers: list[_Lever]) -> tuple[Floats, Floats]:
    """The columns and the flows. Each lever has a variable for its rise and one for its fall."""
    plain = PlainSolver(problem)
    state = answer.state.copy()
    loads = problem.loads.start + np.flatnonzero(state.lower[problem.loads] < 0)
    state.upper[loads] = np.minimum(answer.x[loads] + 1e-7 * (answer.x[loads] > state.lower[loads]), 0)
    forms = sparse.vstack([lever.form for lever in levers], format="csr")
    count = forms.shape[0]
    forms.resize((count, plain.matrix.shape[1]))
    rise_and_fall = sparse.hstack([-sparse.eye_array(count), sparse.eye_array(count)])
    matrix = sparse.block_array([[plain.matrix, None], [forms, rise_and_fall]], format="csc")
    rise_cost = np.concatenate([np.full(len(lever.elements), lever.remedy.value) for lever in levers])
    fall_cost = rise_cost * np.concatenate([np.full(len(lever.elements), not lever.one_way) for lever in levers])
    before_mw = np.concatenate([lever.before_mw for lever in levers])
    own = plain.bounds(state)
    bounds = Bounds(
        lower=np.append(own.lower, np.zeros(2 * count)),
        upper=np.append(own.upper, np.full(2 * count, np.inf)),
        row_lower=np.append(own.row_lower, before_mw),
        row_upper=np.append(own.row_upper, before_mw),
    )
    cost = np.concatenate([np.zeros(len(own.lower)), rise_cost, fall_cost])
    x, across_mw = np.split(LinearProgramme(matrix).solve(cost, bounds).x, [problem.columns])
    return x, across_mw[: len(problem.branches)] - problem.held_back @ x


def _levers(problem: DcProblem, remedies: Remedies, answer: DcAnswer, unit_mw: Floats) -> Iterator[_Lever]:
    case = problem.case
    controls = problem.controls

    def on_columns(remedy: Remedy, elements: Texts, columns: slice, before_mw: Floats) -> _Lever:
        numbers: Ints = np.arange(problem.columns)[columns]
        return _Lever(remedy, elements, selector(numbers, problem.columns), before_mw)

    resting_mw = np.clip(problem.setting, answer.state.lower, answer.state.upper)
    yield replace(
        on_columns(
            Remedy.PHASE_SHIFTERS, case.branches.id[problem.shifted], problem.shifts, resting_mw[problem.shifts]
        ),
        unit="deg",
        setting=lambda mw, flows_mw: mw / problem.mw_per_degree,
    )

    def reactance_pu(held_back_mw: Floats, flows_mw: Floats) -> Floats:
        flow_mw = flows_mw[problem.compensated]
        return controls.reactances.setting * (1 + held_back_mw / np.where(flow_mw == 0, np.inf, flow_mw))

    compensated = case.branches.id[problem.compensated]
    yield replace(
        on_columns(Remedy.SERIES_COMPENSATION, compensated, problem.compensations, resting_mw[problem.compensations]),
        unit="pu",
        setting=reactance_pu,
    )
    transferable = case.loads.id[problem.transferable]
    yield on_columns(Remedy.LOAD_TRANSFER, transferable, problem.transfers, resting_mw[problem.transfers])
    if controls.redispatch:
        yield on_columns(Remedy.REDISPATCH, case.generators.id, problem.sources, unit_mw)
    if Remedy.INTERCHANGE in remedies and len(controls.area_ids) > 1:
        on_buses, by_link = problem.import_terms()
        imports = sparse.csr_array(on_buses @ problem.at_buses + by_link)
        yield _Lever(Remedy.INTERCHANGE, controls.area_ids, imports, controls.scheduled_import_mw, one_way=True)
