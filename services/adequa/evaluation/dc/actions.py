"""The cheapest moves of the DC controls that reach a state's least shedding. Each move is weighted by the cost of its
remedy, so the dearer controls move less."""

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
class _ControlGroup:
    """Some controls of one kind."""

    remedy: Remedy
    elements: Texts
    form: sparse.csr_array  # Controls by the problem's columns: form @ x is where each control stands, in MW.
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
    groups = list(_control_groups(problem, remedies, answer, unit_mw))
    x, flows_mw = _nearest_point(problem, answer, groups)
    moves = [] if answer.dark is None else de_energised(case, answer.dark)
    for group in groups:
        after_mw = group.form @ x
        change_mw = after_mw - group.before_mw
        before = group.setting(group.before_mw, flows_mw)
        after = group.setting(after_mw, flows_mw)
        for place in np.flatnonzero((change_mw if group.one_way else np.abs(change_mw)) > _MOVED_MW):
            moves.append(Move(group.remedy, group.elements[place], before[place], after[place], group.unit))
    return moves


def _nearest_point(problem: DcProblem, answer: DcAnswer, groups: list[_ControlGroup]) -> tuple[Floats, Floats]:
    """Solve an LP for the cheapest moves that shed no more at any load than `answer` does. Each control has a variable
    for its rise and one for its fall. Returns the problem's columns and the branch flows."""
    plain = PlainSolver(problem)
    state = answer.state.copy()
    loads = problem.loads.start + np.flatnonzero(state.lower[problem.loads] < 0)
    state.upper[loads] = np.minimum(answer.x[loads] + 1e-7 * (answer.x[loads] > state.lower[loads]), 0)
    forms = sparse.vstack([group.form for group in groups], format="csr")
    count = forms.shape[0]
    forms.resize((count, plain.matrix.shape[1]))
    rise_and_fall = sparse.hstack([-sparse.eye_array(count), sparse.eye_array(count)])
    matrix = sparse.block_array([[plain.matrix, None], [forms, rise_and_fall]], format="csc")
    rise_cost = np.concatenate([np.full(len(group.elements), group.remedy.value) for group in groups])
    fall_cost = rise_cost * np.concatenate([np.full(len(group.elements), not group.one_way) for group in groups])
    before_mw = np.concatenate([group.before_mw for group in groups])
    own = plain.bounds(state)
    bounds = Bounds(
        lower=np.append(own.lower, np.zeros(2 * count)),
        upper=np.append(own.upper, np.full(2 * count, np.inf)),
        row_lower=np.append(own.row_lower, before_mw),
        row_upper=np.append(own.row_upper, before_mw),
    )
    cost = np.concatenate([np.zeros(len(own.lower)), rise_cost, fall_cost])
    x, network_variables = np.split(LinearProgramme(matrix).solve(cost, bounds).x, [problem.columns])
    return x, network_variables[: len(problem.branches)] - problem.held_back @ x


def _control_groups(
    problem: DcProblem, remedies: Remedies, answer: DcAnswer, unit_mw: Floats
) -> Iterator[_ControlGroup]:
    case = problem.case
    controls = problem.controls

    def on_columns(remedy: Remedy, elements: Texts, columns: slice, before_mw: Floats) -> _ControlGroup:
        numbers: Ints = np.arange(problem.columns)[columns]
        return _ControlGroup(remedy, elements, selector(numbers, problem.columns), before_mw)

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
        yield _ControlGroup(Remedy.INTERCHANGE, controls.area_ids, imports, controls.scheduled_import_mw, one_way=True)
