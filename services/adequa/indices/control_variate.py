"""What a control variate offers to the sampling."""

from abc import ABC, abstractmethod

from adequa.indices.states import AssessedStates
from adequa.indices.values import Values
from adequa.model.arrays import Floats


class ControlVariate(ABC):
    """A function of the state whose mean is known exactly. The samples then estimate only the model less the control,
    which varies far less than the model alone."""

    known: Floats  # Its exact means, as quantities by columns.

    @abstractmethod
    def values(self, assessed: AssessedStates) -> Values:
        """Returns its values in the assessed states, each of which has one row of the period."""
