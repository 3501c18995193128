"""The accumulators that the indices are estimated from."""

from dataclasses import dataclass

import numpy as np

from adequa.indices.assessment import Observations
from adequa.indices.columns import (
    LOSS,
)
from adequa.indices.tally import Accumulator, Merging, stored
from adequa.model.arrays import Floats


@dataclass(eq=False)
class IndexSums(Accumulator[Observations]):
    """Of the residual, as quantities by columns."""

    moments: Floats = stored("{level}")  # Σ weight · value, Σ of its square, and Σ of its size.
    loss_times_crossings: Floats = stored("{level}_product")  # For the error of their ratio.
    count: Floats = stored("{level}_count")

    def record(self, outcomes: Observations) -> None:
        draws = outcomes.draws
        residual = outcomes.residual
        sums = residual.sums(draws.total_weight)
        squares = residual.sums(draws.square_weight, np.square)
        sizes = residual.sums(draws.total_weight, np.absolute)
        self.moments = np.array([sums, squares, sizes])
        self.loss_times_crossings = residual.loss_times_crossings(draws.square_weight)
        self.count = np.array(float(len(draws.drawn)))


@dataclass(eq=False)
class LossEvents(Accumulator[Observations]):
    samples: Floats = stored("events")  # By column: how many lost load.
    # Where part of the values is known: Σ weight · value and Σ of its square, whose ratio is a typical event's size.
    typical: Floats | None = stored("typical")

    def record(self, outcomes: Observations) -> None:
        draws = outcomes.draws
        values = outcomes.values
        self.samples = values.sums(draws.repeats, lambda value: value != 0)[LOSS]
        if outcomes.residual is not values:
            self.typical = np.array([values.sums(draws.total_weight), values.sums(draws.square_weight, np.square)])


@dataclass(eq=False)
class KnownPart(Accumulator[Observations]):
    """The exact means of a control variate. They are given, and not recorded."""

    means: Floats = stored("control", Merging.SAME)
    is_whole: Floats | None = stored("exact", Merging.SAME)  # Set where the control is the model itself.

    def record(self, outcomes: Observations) -> None:
        """Nothing is added to what is known."""


@dataclass(eq=False)
class Coverage(Accumulator[Observations]):
    """Sums of weights."""

    weight: Floats = stored("weight")
    nested_weights: Floats | None = stored("nested_weights")
    failed: Floats = stored("failed")
    de_energised: Floats = stored("de_energised")
    solves: Floats = stored("solves")

    def record(self, outcomes: Observations) -> None:
        self.weight = outcomes.draws.weight.sum()
        if nested := outcomes.nested_weights():
            self.nested_weights = np.array(nested)
        self.failed = outcomes.span_weight @ outcomes.spans.failed
        self.de_energised = outcomes.span_weight @ outcomes.spans.de_energised
        self.solves = np.array(float(outcomes.solves))
