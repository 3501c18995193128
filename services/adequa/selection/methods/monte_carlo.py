"""What sampling and the sequential method share: rounds that grow until the estimates are precise enough."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace

from adequa.indices.accumulators.batches import Batches
from adequa.indices.accumulators.convergence import Convergence
from adequa.indices.accumulators.credits import ClassCredits
from adequa.indices.assessment import Assessment
from adequa.indices.columns import (
    SYSTEM,
)
from adequa.indices.estimator import precision
from adequa.indices.states import AssessedStates
from adequa.indices.summary import Summary
from adequa.indices.sums import LossEvents
from adequa.indices.tally import MAIN, Accumulator, Tally
from adequa.indices.years import AssessedYears
from adequa.selection.methods.method import Chunk, Method, Round

# The stopping rule. A variance does not stop a study unless it rests on this many samples that lost load,
_LEAST_EVENTS = 100
# and on this many of equal effect, which is Kish's count (Σ x)² / Σ x² over the weighted values that are sampled.
_LEAST_EFFECTIVE_EVENTS = 50
# A control can leave so little to sample that the second count is never reached. A study may then stop once its
# standard error could be ten times what it seems and still meet the target. That takes 10² times the samples that the
# target seems to need, and no fewer than these.
_ERROR_TO_SPARE = 10
_LEAST_SAMPLES_WITH_ERROR_TO_SPARE = 4_000
# With under three effective events the variance says next to nothing. What guards the study is then the count of
# samples: at 95 % confidence, a kind of event that 100,000 samples never showed comes in under 3 of each 100,000.
_HARDLY_ANY_EVENTS = 3
_ERROR_TO_SPARE_WITH_HARDLY_ANY = 3
_LEAST_SAMPLES_WITH_HARDLY_ANY = 100_000

# A round aims a little past the samples that seem needed, so that the next is seldom a very short one.
_OVERSHOOT = 1.04
# It multiplies the samples by a bounded factor, since early estimates are rough.
_LEAST_GROWTH = 1.05
_LARGEST_GROWTH = 8

# About how many of a chunk's losses of load have their multipliers found for marginal credits.
_PRICED = 1024
_PRICED_IF_COSTLY = 128


@dataclass(frozen=True, eq=False)
class MonteCarlo(Method):
    seed: int
    most: int  # Samples or years.
    target_cov: float | None

    @property
    @abstractmethod
    def chunk_size(self) -> int: ...

    @property
    @abstractmethod
    def first_round(self) -> int:
        """How many to take before anything is known."""

    def plan(self, last: Round | None, tally: Tally) -> Round:
        done = tally.states
        if self.target_cov is None:
            stop = needed = self.most
        elif not done:
            stop = needed = min(self.first_round, self.most)
        else:
            wanted = _samples_needed(tally, self.target_cov)
            grown = math.ceil(min(max(wanted * _OVERSHOOT, done * _LEAST_GROWTH), done * _LARGEST_GROWTH))
            stop = min(grown, self.most) if wanted > done else done
            needed = int(min(wanted, self.most))
        return Round(done, max(stop, done), self.chunk_size, max(stop, needed))

    def summary(self, tally: Tally) -> Summary:
        return replace(super().summary(tally), merges_like=True)

    def _sample_accumulators(self, chunk: Chunk, together: int) -> list[Accumulator[AssessedStates | AssessedYears]]:
        found: list[Accumulator[AssessedStates | AssessedYears]] = [
            *self._accumulators(chunk, self._sensitivities(chunk)),
            *self._running(MAIN, together),
        ]
        if self.extras.credits_by:
            most = _PRICED_IF_COSTLY if self.effort.sensitivities_are_costly else _PRICED
            found.append(ClassCredits(grouping=self.extras.credits_by, most=most, seed=self.seed))
        return found

    def _running(self, level: str, together: int, stride: int = 1) -> list[Accumulator[Assessment]]:
        """Returns the accumulators that follow the order of a level's samples."""
        found: list[Accumulator[Assessment]] = [Convergence(level, stride=stride)]
        if self.extras.batches:
            found.append(Batches(level, together=together))
        return found

    def _sensitivities(self, chunk: Chunk) -> int:
        """The first chunk has some, and then ever fewer chunks, so that they take a small share of the time."""
        number = chunk.start // len(chunk.numbers)
        is_power_of_two = number & (number - 1) == 0
        if chunk.start and not (number >= 4 and is_power_of_two):
            return 0
        return self.effort.sensitivities_of_samples(len(chunk.numbers))


def _samples_needed(tally: Tally, target_cov: float) -> float:
    """The total at which the target should be met, if the estimate so far is right."""
    samples = tally.states
    events = int(tally[LossEvents].samples[SYSTEM])
    cov, effective_events = precision(tally)
    if math.isinf(effective_events):
        return samples
    if events == 0:
        return math.inf
    for_cov = samples * (cov / target_cov) ** 2
    for_events = samples * _LEAST_EVENTS / events
    for_trust = samples * _LEAST_EFFECTIVE_EVENTS / max(effective_events, 1e-9)
    if effective_events < _HARDLY_ANY_EVENTS:
        with_error_to_spare = max(_LEAST_SAMPLES_WITH_HARDLY_ANY, _ERROR_TO_SPARE_WITH_HARDLY_ANY**2 * for_cov)
    else:
        with_error_to_spare = max(_LEAST_SAMPLES_WITH_ERROR_TO_SPARE, _ERROR_TO_SPARE**2 * for_cov)
    return max(for_cov, for_events, min(for_trust, with_error_to_spare))
