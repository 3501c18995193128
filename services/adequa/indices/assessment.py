"""What a chunk's evaluation hands to the accumulators, whichever method selected it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from adequa.evaluation.evaluator import Evaluator
from adequa.evaluation.system import StudiedSystem
from adequa.indices.values import Draws, Values
from adequa.model.arrays import Floats, Ints
from adequa.model.outage_states import OutageStates
from adequa.model.spans import Spans
from adequa.model.states import StateBatch


@dataclass(eq=False)
class Observations:
    """An observation is what one sample or one listed state gives: a distinct state, or a year."""

    system: StudiedSystem
    draws: Draws
    values: Values  # By observation.
    # The same, less what is known exactly or is estimated at a lower level. This is what the samples estimate.
    residual: Values
    # The distinct states, or the pieces of the years that shed, each weighted by its share of the observations.
    states: OutageStates
    spans: Spans

    @cached_property
    def span_weight(self) -> Floats:
        return self.states.weight[self.spans.state] * self.spans.share

    @property
    def solves(self) -> int:
        return self.spans.solves

    def nested_weights(self) -> list[float]:
        """The states' probability in each study without some kind of dependent outage, where the case has any."""
        return []


@dataclass(eq=False)
class Assessment(Observations, ABC):
    """Observations whose states can be evaluated again, to see what would have helped."""

    evaluator: Evaluator

    def samples_behind(self, spans: Ints) -> Floats:
        """For each of some spans: how many independent samples its weight rests on."""
        return np.ones(len(spans))

    @abstractmethod
    def conditions(self, spans: Ints) -> StateBatch:
        """A typical state for each of some spans."""

    @abstractmethod
    def saved_mw(self) -> sparse.csr_array:
        """Observations by culprits: what would be saved if each never failed."""
