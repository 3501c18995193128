"""The market's dispatch on the AC models."""

from dataclasses import replace

import numpy as np

from adequa.evaluation.ac.algebra import Instance
from adequa.evaluation.ac.models import AC, AcModel
from adequa.evaluation.ac.programme import programme_for
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.ac.search import DiscreteSearch
from adequa.evaluation.ac.solver import OpfSolver
from adequa.evaluation.market.dispatch import Book, Dispatch, EconomicDispatch
from adequa.evaluation.remedies import Remedies
from adequa.model.arrays import Flags
from adequa.model.case import Case
from adequa.model.states import StateBatch


class AcDispatch(EconomicDispatch):
    def __init__(self, case: Case, model: AcModel, remedies: Remedies) -> None:
        self._case = case
        self._remedies = remedies
        self._model = model
        self._search: DiscreteSearch | None = None

    def dispatch(self, state: StateBatch, book: Book) -> Dispatch:
        case = self._case
        base = case.base_mva
        programme = programme_for(case, self._remedies, tuple(book.bus.tolist()), self._model.linearised_at)
        if self._search is None or self._search.programme is not programme:
            # A price is a derivative, and has about half the digits of the cost, so no model's is less precise.
            self._search = DiscreteSearch(OpfSolver(programme, AC.precision), verifies=self._model.verified)
        each_unit = np.arange(len(case.generators))
        ranges = replace(
            OperatingRanges.of(case, state, each_unit, voltage=programme.controls.voltage).take(0),
            least_output=book.least_mw / base,
            most_output=book.most_mw / base,
            headroom=np.zeros(len(book.bus)),
        )

        def problem_for(removed: Flags) -> Instance:
            problem = programme.problem(ranges, book.load_cost, removed)
            problem.cost[programme.output.column] = book.price
            problem.curvature[programme.output.column] = 2 * book.slope * base
            return problem

        answer = self._search.answer(ranges, problem_for)
        x = answer.optimum.x
        return Dispatch(
            source_mw=x[programme.output.column] * base,
            shed_mw=x[programme.cut.column] * base,
            price=programme.prices(answer.optimum),
            multiplier=programme.multiplier(answer.optimum),
            dead=answer.dead,
            de_energised=answer.forced,
        )
