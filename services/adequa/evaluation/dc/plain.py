"""DC least shedding, one state at a time and with no certificate."""

from functools import cached_property

import numpy as np

from adequa.evaluation.consequential import record_consequential
from adequa.evaluation.dc.plain_solver import PlainSolver
from adequa.evaluation.dc.problem import DcProblem
from adequa.evaluation.dc.sensitivities import Sensitivities
from adequa.evaluation.dc.settlement import settle
from adequa.evaluation.dc.solver import ReducedSolver
from adequa.evaluation.evaluator import Evaluator, Traits
from adequa.evaluation.remedies import EVERY_REMEDY, Remedies
from adequa.evaluation.shedding import Rule
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Floats
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.outcome import NOISE_MW, Outcome
from adequa.model.states import StateBatch


class PlainDc(Evaluator):
    """The reference for the fast path: one LP and one QP for every state."""

    def __init__(self, case: Case, rule: Rule, remedies: Remedies = EVERY_REMEDY, *, one_node: bool = False) -> None:
        self.case = case
        self.rule = rule
        self.remedies = remedies
        self.problem = problem = DcProblem.of(case, remedies, one_node=one_node)
        self.traits = Traits(
            sees_branches=not one_node,
            curved=len(problem.compensated) > 0,
            light_load_can_harm=bool(problem.setting.any()),
            exact_prices=not len(problem.compensated),
        )

    @cached_property
    def solver(self) -> PlainSolver | ReducedSolver:
        return PlainSolver(self.problem)

    def evaluate(self, states: StateBatch) -> Outcome:
        return self.one_by_one(states)

    def one_by_one(self, states: StateBatch) -> Outcome:
        first, repeat_of = states.distinct()
        outcome = self._each(states.take(first)).take(repeat_of)
        outcome.solved[:] = np.isin(np.arange(len(states)), first)
        return outcome

    def _each(self, states: StateBatch) -> Outcome:
        outcome = Outcome.empty(self.case, len(states))
        for row in while_wanted(range(len(states))):
            try:
                self._settle(states, row, outcome)
            except SolverError:
                outcome.failed[row] = True
        outcome.shed_mw[:] += states.cut_off_mw(self.case) * ~outcome.failed[:, None]
        outcome.island_shortage_mw[:] += states.cut_off_mw(self.case).sum(axis=1) * ~outcome.failed
        record_consequential(self.case, states, outcome, one_node=self.problem.one_node)
        return outcome

    def _settle(self, states: StateBatch, row: int, outcome: Outcome) -> None:
        """Solve one state and write its row of the outcome. Nothing is written until every solve has succeeded."""
        problem = self.problem
        state = problem.state(states, row, self.rule.cost)
        answer = settle(problem, state, self.solver.fair_shedding)
        shed_mw = problem.shed_mw(state, answer.x)
        shed_mw[shed_mw <= NOISE_MW] = 0
        if shed_mw.any():
            unlimited = self.solver.least_cost(problem.without_limits(state))
            islanded_mw = min(problem.shed_mw(state, unlimited.x).sum(), shed_mw.sum())
            supply_mw = state.upper[problem.sources].sum() + state.upper[problem.loads].sum()
            outcome.shortage_mw[row] = np.clip(-state.lower[problem.loads].sum() - supply_mw, 0, islanded_mw)
            outcome.island_shortage_mw[row] = islanded_mw
            outcome.shed_mw[row] = shed_mw
            monitored = problem.monitored_rows
            outcome.multiplier[row, monitored] = answer.row_price[monitored] * self.rule.cost_unit
            outcome.binds[row, monitored] = answer.binds[monitored]
            outcome.unit_price[row] = np.maximum(answer.bus_price[self.case.generator_bus], 0) * self.rule.cost_unit
        outcome.de_energised[row] = answer.dark is not None

    def marginal_savings(self, states: StateBatch) -> Floats:
        return Sensitivities(self.case, self.rule, self.remedies, one_node=self.problem.one_node).savings(states)
