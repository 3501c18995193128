"""What every network model offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from adequa.model.arrays import Floats, in_slices
from adequa.model.case import Case
from adequa.model.outage_states import OutageStates
from adequa.model.outcome import NOISE_MW, Outcome
from adequa.model.period import Period
from adequa.model.spans import Spans
from adequa.model.states import StateBatch


@dataclass(frozen=True)
class Traits:
    """What may be assumed of a network model."""

    sees_branches: bool = True
    curved: bool = False  # Shedding is not convex and piecewise linear in the load.
    resolution_mw: float = NOISE_MW  # How far a state's shedding may be from the model's true optimum.
    units_can_harm: bool = False  # A unit's repair can make a sound state shed.
    light_load_can_harm: bool = False  # A state can shed at some load and not at a higher one.
    sheds_between_sound_levels: bool = False  # It can shed at a load between two at which it does not.
    sheds_for_price: bool = False  # It can shed while capacity that could serve the load stands idle.
    exact_prices: bool = False  # An outcome's `unit_price` is a true slope of the least cost.


class Evaluator(ABC):
    """A network model with a shedding rule. It may learn from what it sees, so a study makes a new
    one for each chunk: no figure can then depend on which worker ran what."""

    case: Case
    traits: Traits

    @abstractmethod
    def evaluate(self, states: StateBatch) -> Outcome:
        """The least shedding of each state."""

    @abstractmethod
    def marginal_savings(self, states: StateBatch) -> Floats:
        """Returns the MW and the $/h that one more MW would save: 2, by states, by the ratings, the buses and then any
        transfer limits."""

    def shedding(self, period: Period, states: OutageStates) -> Spans:
        """One span for each state, in its own row of the period."""
        slices = in_slices(len(states), self.case.width)
        return Spans.joined([Spans.at_own_load(self.evaluate(period.conditions(states.take(rows)))) for rows in slices])
