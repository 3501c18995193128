"""State sampling, which is put together from levels. Each has a proposal, a model, and what is taken off that model."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from adequa.indices.estimator import SampleMeans
from adequa.indices.states import AssessedStates
from adequa.indices.sums import IndexSums
from adequa.indices.tally import Accumulator
from adequa.model.arrays import Ints
from adequa.model.outage_states import OutageStates
from adequa.model.states import StateBatch
from adequa.model.tuning import LARGE_SYSTEM, NEIGHBOURS_ON_LARGE
from adequa.network.failures.weather import ExposedUnits
from adequa.network.temperature import follows_temperature
from adequa.selection.importance import SLOTS
from adequa.selection.methods.method import Chunk, Pass
from adequa.selection.methods.monte_carlo import MonteCarlo
from adequa.selection.proposals import PlainProposal
from adequa.selection.riskiest_hours import riskiest_hours
from adequa.selection.sampling_levels import Level

# A study with a precision target and no count gives up here.
MOST_SAMPLES = 100_000_000
# The shortest round, which is also the length of a pilot, is one chunk but no less and no more than these.
_SHORTEST_ROUND_FROM = 256
_SHORTEST_ROUND_UP_TO = 2048


@dataclass(frozen=True, eq=False)
class Sampling(MonteCarlo):
    market_samples: int

    @abstractmethod
    def levels(self) -> list[Level]:
        """Returns the level of the study's own model, and then any beneath it."""

    def passes(self, chunk: Chunk) -> list[Pass]:
        main, *lower = levels = self.levels()
        in_full: list[Accumulator[AssessedStates]] = [*self._sample_accumulators(chunk, SLOTS)]
        in_full += [*self._of_states(), *self._known_parts(levels)]
        return [
            Pass(partial(main.assess, chunk.numbers), in_full),
            *self._market_passes(partial(self._to_clear, chunk)),
            *(Pass(partial(level.assess, chunk.numbers), self._indices_alone(level)) for level in lower),
        ]

    def _known_parts(self, levels: list[Level]) -> list[Accumulator[AssessedStates]]:
        return []

    def _indices_alone(self, level: Level) -> list[Accumulator[AssessedStates]]:
        return [IndexSums(level.name), *self._running(level.name, SLOTS, level.stride)]

    def _to_clear(self, chunk: Chunk) -> StateBatch:
        """The market is cleared in the study's first samples, drawn plainly."""
        numbers = chunk.numbers[chunk.numbers < self.market_samples]
        return self.system.period.conditions(PlainProposal(self.system, self.seed).draw(numbers))

    def stream(self) -> tuple[int, Callable[[Ints], OutageStates]]:
        """The samples are plain, since the caller evaluates each at one load and knows nothing of a control."""
        return self.most, PlainProposal(self.system, self.seed).draw

    def _riskiest_hours(self) -> Ints:
        return riskiest_hours(self.system, self.seed, follows_temperature=True)

    def check(self) -> None:
        super().check()
        _ = self._exposed

    @property
    def _exposed(self) -> ExposedUnits | None:
        """The units whose outage rates follow the temperature. Raises InputError where sampling cannot follow one."""
        return ExposedUnits.of(self.system.outages, self.system.period)

    def _about_hazards(self) -> Iterator[str]:
        hazard_series = self.system.case.hazard_series
        if self._exposed is None:
            yield from super()._about_hazards()
        elif ((hazard_series != "") & ~follows_temperature(hazard_series)).any():
            yield "Only the sequential method follows a hazard_series. Here only the rates by temperature vary."

    @property
    def _shortest_round(self) -> int:
        return max(min(self.chunk_size, _SHORTEST_ROUND_UP_TO), _SHORTEST_ROUND_FROM)

    @property
    def _neighbours(self) -> tuple[float, float] | None:
        return NEIGHBOURS_ON_LARGE if self.system.case.size > LARGE_SYSTEM else None


@dataclass(frozen=True, eq=False)
class PlainSampling(Sampling):
    """One level, with the plain proposal and no control."""

    def levels(self) -> list[Level]:
        return [Level(self.system, PlainProposal(self.system, self.seed), neighbours=self._neighbours)]

    @property
    def estimator(self) -> SampleMeans:
        return SampleMeans("samples", self.target_cov)

    @property
    def chunk_size(self) -> int:
        """Few samples repeat once each has an hour of its own, so they cost more."""
        return self.effort.states_in_a_chunk(8 if self.effort.is_small and len(self.system.period) > 1 else 1)

    @property
    def first_round(self) -> int:
        return max(self._shortest_round, self.chunk_size // 64)
