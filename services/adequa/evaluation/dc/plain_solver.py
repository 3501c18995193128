"""The plain twin: the whole DC problem as one sparse LP in flows and angles, and one QP for the tie-break."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from adequa.evaluation.dc.kernels.fair_split import TIE
from adequa.evaluation.dc.problem import DcAnswer, DcProblem, DcState
from adequa.evaluation.solvers import Bounds, LinearProgramme, Solution, fairest
from adequa.model.arrays import Floats
from adequa.model.outcome import NOISE_MW
from adequa.network.islands import connected


class PlainSolver:
    """An outage changes bounds only, so each LP starts from the last one's basis."""

    def __init__(self, problem: DcProblem) -> None:
        self._problem = problem
        self._first_row = problem.nodes + len(problem.branches)

    @cached_property
    def matrix(self) -> sparse.csc_array:
        """The variables are the problem's columns, b · (θ_from − θ_to) on each branch, and the angles."""
        problem = self._problem
        bus_balances = [problem.injections, -problem.incidence.T, None]
        ohms_law = [None, sparse.diags_array(1 / problem.susceptance), -problem.incidence]
        rows = [problem.on_columns, problem.on_flows, None]
        return sparse.block_array([bus_balances, ohms_law, rows], format="csc")

    @cached_property
    def _programme(self) -> LinearProgramme:
        return LinearProgramme(self.matrix)

    def bounds(self, state: DcState) -> Bounds:
        """The LP's bounds in a state. A branch that is out carries nothing, and its equation of Ohm's law is left
        free."""
        nodes = self._problem.nodes
        network = np.append(np.where(state.branch_out, 0, np.inf), np.full(nodes, np.inf))
        slack = np.append(np.zeros(nodes), np.where(state.branch_out, np.inf, 0))
        return Bounds(
            lower=np.append(state.lower, -network),
            upper=np.append(state.upper, network),
            row_lower=np.append(-slack, state.row_lower),
            row_upper=np.append(slack, state.row_upper),
        )

    def _cheapest(self, state: DcState) -> Solution:
        return self._programme.solve(self._padded(state.cost), self.bounds(state))

    def _padded(self, by_column: Floats) -> Floats:
        return np.pad(by_column, (0, self.matrix.shape[1] - len(by_column)))

    def least_cost(self, state: DcState) -> DcAnswer:
        """Any dispatch of least cost. Raises InfeasibleError, or SolverError."""
        return self._answer(state, self._cheapest(state))

    def fair_shedding(self, state: DcState) -> DcAnswer:
        """The dispatch of least cost that has the least Σ shed² / load. Raises as `least_cost` does."""
        problem = self._problem
        cheapest = self._cheapest(state)
        answer = self._answer(state, cheapest)
        if problem.shed_mw(state, answer.x).sum() < NOISE_MW:
            return answer
        served = np.zeros(self.matrix.shape[1])
        served[problem.loads] = state.lower[problem.loads]
        weight = (served < 0) / np.maximum(-served, NOISE_MW)
        fair = fairest(self.matrix, self._with_references(state, cheapest), cheapest, weight, TIE, origin=served)
        binds = answer.binds | (np.abs(fair.row_dual[self._first_row :]) > TIE)
        activity = (self.matrix @ fair.x)[self._first_row :]
        return replace(answer, x=fair.x[: problem.columns], activity=activity, binds=binds)

    def _with_references(self, state: DcState, cheapest: Solution) -> Bounds:
        """The state's bounds with one angle fixed in each island. The QP would otherwise be free to shift all of an
        island's angles together."""
        problem = self._problem
        in_service = problem.branches[~state.branch_out]
        island = connected(problem.case.from_bus[in_service], problem.case.to_bus[in_service], problem.nodes)
        references = problem.columns + len(problem.branches) + np.unique(island, return_index=True)[1]
        bounds = self.bounds(state)
        bounds.lower[references] = cheapest.x[references]
        bounds.upper[references] = cheapest.x[references]
        return bounds

    def _answer(self, state: DcState, solution: Solution) -> DcAnswer:
        problem = self._problem
        row_dual = solution.row_dual[self._first_row :]
        binds = np.abs(row_dual) > TIE
        return DcAnswer(
            state=state,
            x=solution.x[: problem.columns],
            activity=(self.matrix @ solution.x)[self._first_row :],
            row_price=-row_dual * binds,
            bus_price=problem.entry @ solution.row_dual[: problem.nodes] + row_dual @ problem.on_buses,
            binds=binds,
        )
