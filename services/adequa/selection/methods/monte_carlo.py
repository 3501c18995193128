"""What sampling and the sequential method share: rounds that grow until the estimates are precise enough."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace

from adequa.indices.accumulators.batches import Batches
from adequa.indices.accumulators.convergence import Convergence
from adequa.indices.accumulators.credits import ClassCredits
from adequa.indices.estimator import precision
from adequa.indices.summary import Summary
from adequa.indices.sums import LossEvents
from adequa.indices.tally import MAIN, Accumulator, Tally
from adequa.indices.values import SYSTEM
from adequa.selection.methods.method import Chunk, Method, Round

# A variance that rests on fewer samples than these does not stop a study,
_LEAST_EVENTS = 100
_LEAST_EFFECTIVE_EVENTS = 50
# unless so many have been taken that it could be far larger, and the target still be met.
_PLENTY = 100_000
_LARGEST_GROWTH = 8
# About how many of a chunk's losses of load have their multipliers found for marginal credits.
_PRICED = 1024
_PRICED_IF_COSTLY = 128
# Up to this many components, a state's savings per MW take some milliseconds in DC, unless a market must be cleared.
_QUICK_SENSITIVITIES_SIZE = 1000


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
            # A round grows by a bounded factor, since early estimates are rough.
            grown = math.ceil(min(max(wanted * 1.04, done * 1.05), done * _LARGEST_GROWTH))
            stop = min(grown, self.most) if wanted > done else done
            needed = int(min(wanted, self.most))
        return Round(done, max(stop, done), self.chunk_size, max(stop, needed))

    def summary(self, tally: Tally) -> Summary:
        return replace(super().summary(tally), merges_like=True)

    def _sample_accumulators(self, chunk: Chunk, together: int) -> list[Accumulator]:
        found = [*self._accumulators(chunk, self._sensitivities(chunk)), *self._running(MAIN, together)]
        if self.extras.credits_by:
            most = _PRICED_IF_COSTLY if self._sensitivities_are_costly else _PRICED
            found.append(ClassCredits(grouping=self.extras.credits_by, most=most, seed=self.seed))
        return found

    def _running(self, level: str, together: int, stride: int = 1) -> list[Accumulator]:
        """Those that follow the order of a level's samples."""
        found: list[Accumulator] = [Convergence(level, stride=stride)]
        if self.extras.batches:
            found.append(Batches(level, together=together))
        return found

    def _sensitivities(self, chunk: Chunk) -> int:
        """The first chunk has some, and then ever fewer chunks, so that they take a small share of the time."""
        number = chunk.start // len(chunk.numbers)
        is_power_of_two = number & (number - 1) == 0
        if chunk.start and not (number >= 4 and is_power_of_two):
            return 0
        system = self.system
        by_size = 5400 // max(system.case.size, 58)
        if not (system.model.is_ac or system.by_market) and system.case.size <= _QUICK_SENSITIVITIES_SIZE:
            return max(by_size, 64)
        if self._sensitivities_are_costly:
            return min(max(len(chunk.numbers) // 64, 4), 24)
        return by_size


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
    with_room_to_spare = max(_PLENTY, 9 * for_cov) if effective_events < 3 else max(_PLENTY / 25, 100 * for_cov)
    return max(for_cov, for_events, min(for_trust, with_room_to_spare))
