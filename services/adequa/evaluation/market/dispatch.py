"""The dispatch of least cost, as each network model is asked for it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.states import StateBatch


@dataclass(frozen=True, eq=False)
class Book:
    """The order book of one state. Source i gives between least_mw[i] and most_mw[i], at the cost price · mw + slope ·
    mw².

    Solvers' tolerances are absolute, so costs are in a unit of about the size of a price.
    """

    bus: Ints
    least_mw: Floats
    most_mw: Floats
    price: Floats
    slope: Floats
    load_cost: Floats  # Of a MW shed, by load.


@dataclass(frozen=True, eq=False)
class Dispatch:
    source_mw: Floats
    shed_mw: Floats  # By load.
    price: Floats  # By bus.
    multiplier: Floats  # By rating, with the sign of the flow.
    dead: Flags  # By bus.
    de_energised: bool  # Some bus is dead though a source could reach it.


class EconomicDispatch(ABC):
    """Each dispatch may start from the last one."""

    @abstractmethod
    def dispatch(self, state: StateBatch, book: Book) -> Dispatch:
        """The dispatch of least cost in one state, which must have no load cut off. Raises SolverError."""

    def prices(self, state: StateBatch, book: Book) -> Dispatch:
        """As `dispatch`, for a caller who reads only the prices and multipliers, so that no tie among loads need be
        broken."""
        return self.dispatch(state, book)
