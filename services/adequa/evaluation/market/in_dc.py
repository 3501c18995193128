"""The market's dispatch in DC and on the copper plate.

A quadratic cost is approximated by four linear segments: two short ones that meet at the source's last output, and the
rest of its range on either side. The short ones shrink until each source's marginal cost is its bus's price (Meyer,
Management Science 25, 1979).
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from adequa.evaluation.dc.problem import DcAnswer, DcProblem, DcState
from adequa.evaluation.dc.settlement import settle
from adequa.evaluation.dc.solver import ReducedSolver
from adequa.evaluation.market.dispatch import Book, Dispatch, EconomicDispatch
from adequa.evaluation.remedies import Remedies
from adequa.evaluation.solvers import SolverError
from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.model.outcome import NOISE_MW
from adequa.model.states import StateBatch

_SEGMENTS = 4
# In the book's unit of cost, which is about one price.
_PRICE_TOLERANCE = 1e-7
_MOST_REFINEMENTS = 200

# It takes a solver, a book, the book's sources that have quadratic costs, and a state.
_Solve = Callable[[ReducedSolver, Book, Ints, DcState], DcAnswer]


@lru_cache(maxsize=4)
def _problem(case: Case, remedies: Remedies, source_bus: tuple[int, ...], one_node: bool) -> DcProblem:
    return DcProblem(case, remedies, np.array(source_bus, dtype=np.int64), one_node=one_node)


class DcDispatch(EconomicDispatch):
    """The columns are the sources, and then the segments of those with quadratic costs. Such a source's own column is
    fixed at its least output, and its segments add to that."""

    def __init__(self, case: Case, remedies: Remedies, *, one_node: bool) -> None:
        self._case = case
        self._remedies = remedies
        self._one_node = one_node
        self._solver: ReducedSolver | None = None

    def dispatch(self, state: StateBatch, book: Book) -> Dispatch:
        return self._dispatch(state, book, _shared_fairly)

    def prices(self, state: StateBatch, book: Book) -> Dispatch:
        return self._dispatch(state, book, _refined)

    def _state(self, problem: DcProblem, state: StateBatch, book: Book) -> DcState:
        return problem.state(state, 0, book.load_cost)

    def _dispatch(self, state: StateBatch, book: Book, solve: _Solve) -> Dispatch:
        case = self._case
        quadratic = np.flatnonzero(book.slope)
        source_bus = np.append(book.bus, np.tile(book.bus[quadratic], _SEGMENTS))
        problem = _problem(case, self._remedies, tuple(source_bus.tolist()), self._one_node)
        if self._solver is None or self._solver.problem is not problem:
            self._solver = ReducedSolver(problem)
        own = self._state(problem, state, book)
        sources = slice(len(book.bus))
        own.lower[sources] = book.least_mw
        own.upper[sources] = np.where(book.slope > 0, book.least_mw, book.most_mw)
        own.cost[sources] = book.price
        own.upper[sources.stop : problem.sources.stop] = np.tile((book.most_mw - book.least_mw)[quadratic], _SEGMENTS)
        answer = settle(problem, own, partial(solve, self._solver, book, quadratic))
        source_mw = answer.x[sources].copy()
        source_mw[quadratic] += _above_least_mw(problem, book, answer.x)
        multiplier = np.zeros(len(case.monitored.id))
        multiplier[problem.monitored_rows] = answer.row_price[problem.monitored_rows]
        dead = np.zeros(len(case.buses), dtype=bool) if answer.dark is None else answer.dark
        return Dispatch(source_mw, problem.shed_mw(own, answer.x), answer.bus_price, multiplier, dead, bool(dead.any()))


class UnlimitedDcDispatch(DcDispatch):
    """The dispatch with no ratings, interface limits or import limits."""

    def _state(self, problem: DcProblem, state: StateBatch, book: Book) -> DcState:
        return problem.without_limits(super()._state(problem, state, book))


def _shared_fairly(solver: ReducedSolver, book: Book, quadratic: Ints, given: DcState) -> DcAnswer:
    """Among the dispatches of least cost, the one of least Σ shed² / load."""
    cheapest = _refined(solver, book, quadratic, given)
    if solver.problem.shed_mw(given, cheapest.x).sum() < NOISE_MW:
        return cheapest
    return solver.fair_shedding(cheapest.state)


def _above_least_mw(problem: DcProblem, book: Book, x: Floats) -> Floats:
    return x[len(book.bus) : problem.sources.stop].reshape(_SEGMENTS, -1).sum(axis=0)


def _refined(solver: ReducedSolver, book: Book, quadratic: Ints, given: DcState) -> DcAnswer:
    """Solve the LP again and again, refining the segments around each source's output until its marginal cost meets its
    price. In `given`, each segment has its source's whole range. Raises SolverError."""
    segments = slice(len(book.bus), solver.problem.sources.stop)
    range_mw = given.upper[segments][: len(quadratic)]
    slope = book.slope[quadratic]
    first_price = book.price[quadratic] + 2 * slope * book.least_mw[quadratic]
    output_mw = range_mw / 2
    short_mw = range_mw / 4
    for _ in range(_MOST_REFINEMENTS):
        ends_mw = np.clip([0 * range_mw, output_mw - short_mw, output_mw, output_mw + short_mw, range_mw], 0, range_mw)
        state = given.copy()
        state.upper[segments] = np.diff(ends_mw, axis=0).ravel()
        state.cost[segments] = (first_price + slope * (ends_mw[1:] + ends_mw[:-1])).ravel()
        answer = solver.least_cost(state)
        output_mw = _above_least_mw(solver.problem, book, answer.x)
        at_its_price_mw = np.clip((answer.bus_price[book.bus[quadratic]] - first_price) / (2 * slope), 0, range_mw)
        apart_mw = np.abs(at_its_price_mw - output_mw)
        if (2 * slope * apart_mw).max(initial=0) <= _PRICE_TOLERANCE:
            return answer
        short_mw = np.maximum(apart_mw, short_mw / 4)
    raise SolverError("the curved costs did not settle")
