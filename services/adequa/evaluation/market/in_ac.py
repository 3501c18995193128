"""The market's dispatch on the AC models."""

from dataclasses import replace

import numpy as np

from adequa.evaluation.ac.algebra import Instance
from adequa.evaluation.ac.programme import Sources, programme_for
from adequa.evaluation.ac.ranges import OperatingRanges
from adequa.evaluation.ac.search import DiscreteSearch
from adequa.evaluation.ac.shedding import AcModel, settle
from adequa.evaluation.market.dispatch import Book, Dispatch, EconomicDispatch
from adequa.evaluation.remedies import Remedies
from adequa.model.arrays import Flags
from adequa.model.case import Case
from adequa.model.states import StateBatch


class AcDispatch(EconomicDispatch):
    def __init__(self, case: Case, model: AcModel, remedies: Remedies) -> None:
        self._case = case
        self._remedies = remedies
        # A price is a derivative, and has about half the digits of the cost.
        gap = min(model.precision.relative_gap, 1e-8 if model.verified else 1e-6)
        precision = replace(model.precision, gap=gap, relative_gap=gap, slope=min(model.precision.slope, 0.1))
        self._model = replace(model, precision=precision)
        self._search: DiscreteSearch | None = None

    def dispatch(self, state: StateBatch, book: Book) -> Dispatch:
        case = self._case
        base = case.base_mva
        sloped = np.flatnonzero(book.slope)
        programme = programme_for(case, self._remedies, Sources(tuple(book.bus.tolist()), tuple(sloped.tolist())))
        if self._search is None or self._search.programme is not programme:
            self._search = DiscreteSearch(programme, self._model.precision)
        each_unit = np.arange(len(case.generators))
        ranges = replace(
            OperatingRanges.of(case, state, each_unit, voltage=programme.controls.voltage).take(0),
            least_output=book.least_mw / base,
            most_output=book.most_mw / base,
            headroom=np.zeros(len(book.bus)),
        )

        def problem_for(dead: Flags) -> Instance:
            problem = programme.problem(ranges, book.load_cost, dead)
            problem.cost[programme.output.column] = book.price
            problem.cost[programme.square.column] = book.slope[sloped] * base
            return problem

        answer = settle(self._search, self._model, ranges, problem_for)
        x = answer.optimum.x
        return Dispatch(
            source_mw=x[programme.output.column] * base,
            shed_mw=x[programme.cut.column] * base,
            price=programme.prices(answer.optimum.row_dual),
            multiplier=programme.multiplier(answer.problem, answer.optimum),
            dead=answer.dead,
            de_energised=answer.forced,
        )
