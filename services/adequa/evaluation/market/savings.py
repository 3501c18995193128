"""What one more MW of each rating, and of free capacity at each bus, would save where the market decides the shedding.

Each rating and each bus is called a direction. They are numbered with the ratings first.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from adequa.evaluation.dc.problem import DcProblem, DcState
from adequa.evaluation.market.clearing import Market
from adequa.evaluation.market.dispatch import Book, Dispatch
from adequa.evaluation.market.in_dc import DcDispatch
from adequa.evaluation.remedies import Remedies
from adequa.evaluation.solvers import SolverError
from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.states import StateBatch

# The share by which the loads' values are raised to find a derivative. AC prices have fewer digits.
_DC_VALUE_STEP = 1e-4
_AC_VALUE_STEP = 1e-2
# The step of a finite difference. It is larger where some costs are quadratic, since those are cleared less closely.
_LINEAR_STEP_MW = 0.01
_QUADRATIC_STEP_MW = 0.1
_MOST_DIFFERENCES = 200


class SavingsByMultipliers:
    """Savings from the symmetry of the least cost's second derivatives.

    The derivative of the least cost in the loads' values is the shedding, and in a limit it is minus the limit's
    multiplier. So the shedding that a limit saves is the rate at which its multiplier rises with the values. All values
    are raised alike to find the MW saved, and in proportion to themselves to find the money.

    Where limits tie, or an offer ties with a load's value, this is the saving of only one valid set of multipliers.
    """

    def __init__(self, system: StudiedSystem, market: Market) -> None:
        case = system.case
        self._market = market
        self._cost_unit = system.rule.cost_unit
        self._value_step = _AC_VALUE_STEP if system.model.is_ac else _DC_VALUE_STEP
        self._directions = len(case.monitored.id) + len(case.buses)
        # By load: what a MW shed counts for, in MW and in $/h. A load with no value of its own has no cost.
        self._worth = np.array([np.ones(len(case.loads)), np.nan_to_num(case.loads.voll_per_mwh)])

    def savings(self, states: StateBatch) -> Floats:
        """The MW and the $/h that one more MW would save, as 2 by states by directions. A state that cannot be cleared
        saves 0."""
        first, repeat_of = states.distinct()
        saved = np.zeros((2, len(first), self._directions))
        for place, row in enumerate(first):
            with suppress(SolverError):
                saved[:, place] = self._of_state(states.take(np.array([row])))
        noise = 1e-3 * np.array([1, self._cost_unit])[:, None, None]
        return np.where(np.abs(saved) < noise, 0, saved)[:, repeat_of]

    def _of_state(self, state: StateBatch) -> Floats:
        # From just above the values, since a load whose value ties with a price is served.
        values = self._market.load_values * (1 + self._value_step)
        steps = self._value_step * np.array([[self._cost_unit], [1]])
        before = self._market.multipliers(state, values)
        after = np.array([self._market.multipliers(state, values + rise) for rise in steps * self._worth])
        return (after - before) / steps


class SavingsByDifferences(SavingsByMultipliers):
    """Savings in DC by finite differences, which are right at a tie too: the market is cleared again with each
    direction a step larger. On a large network that is done only for the directions that the multipliers value most."""

    def __init__(self, system: StudiedSystem, market: Market, resolution_mw: float) -> None:
        super().__init__(system, market)
        self._network = _GrownDcDispatch(system.case, system.remedies, one_node=not system.sees_branches)
        self._grown = Market(system, minimum_outputs=system.minimum_outputs, network=self._network)
        self._step_mw = _QUADRATIC_STEP_MW if market.blocks.slope.any() else _LINEAR_STEP_MW
        self._error_of_difference = 2 * resolution_mw / self._step_mw * self._worth.max(axis=1, initial=0)
        # One more MW on an unlimited rating changes nothing, so the market need not be cleared for it.
        self._can_grow = np.append(np.isfinite(system.case.monitored.limit_mw), [True] * len(system.case.buses))

    def _of_state(self, state: StateBatch) -> Floats:
        saved = super()._of_state(state)
        before_mw = self._shed_mw(state, np.zeros(self._directions))
        most_valued = np.argsort(-np.abs(saved[0]), kind="stable")[:_MOST_DIFFERENCES]
        for direction in most_valued[self._can_grow[most_valued]]:
            after_mw = self._shed_mw(state, self._step_mw * (np.arange(self._directions) == direction))
            difference = self._worth @ (before_mw - after_mw) / self._step_mw
            # Where the two agree, the multipliers have more digits.
            if (np.abs(difference - saved[:, direction]) > self._error_of_difference).any():
                saved[:, direction] = difference
        return saved

    def _shed_mw(self, state: StateBatch, growth_mw: Floats) -> Floats:
        self._network.growth_mw = growth_mw
        return self._grown.clear(state, self._grown.blocks).shed_mw


class _GrownDcDispatch(DcDispatch):
    """The DC dispatch with each rating raised by its entry in `growth_mw`, and that much free capacity at each bus."""

    def __init__(self, case: Case, remedies: Remedies, *, one_node: bool) -> None:
        super().__init__(case, remedies, one_node=one_node)
        self._ratings = len(case.monitored.id)
        self.growth_mw = np.zeros(self._ratings + len(case.buses))

    def dispatch(self, state: StateBatch, book: Book) -> Dispatch:
        free_mw = self.growth_mw[self._ratings :]
        none = np.zeros(len(free_mw))
        with_free_capacity = replace(
            book,
            bus=np.append(book.bus, np.arange(len(free_mw))),
            least_mw=np.append(book.least_mw, none),
            most_mw=np.append(book.most_mw, free_mw),
            price=np.append(book.price, none),
            slope=np.append(book.slope, none),
        )
        found = super().dispatch(state, with_free_capacity)
        return replace(found, source_mw=found.source_mw[: len(book.bus)])

    def _state(self, problem: DcProblem, state: StateBatch, book: Book) -> DcState:
        own = super()._state(problem, state, book)
        rows = problem.monitored_rows
        own.row_lower[rows] -= self.growth_mw[rows]
        own.row_upper[rows] += self.growth_mw[rows]
        return own
