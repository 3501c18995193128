"""Proposals: the distributions that a sample's state and hour are drawn from."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Ints
from adequa.model.outage_states import OutageStates
from adequa.network.failures.weather import ExposedUnits
from adequa.selection import importance, sampling
from adequa.selection.importance import Sampler
from adequa.selection.streams import choose, draws
from adequa.selection.weather import in_their_weather


@dataclass(frozen=True, eq=False)
class Proposal(ABC):
    system: StudiedSystem
    seed: int

    @abstractmethod
    def draw(self, numbers: Ints, stream: str = "") -> OutageStates:
        """Returns the samples with these consecutive numbers, each weighted by its likelihood ratio. Another `stream`
        gives samples that are independent of these."""


class PlainProposal(Proposal):
    """Every state and hour is drawn with its own probability, so every weight is 1."""

    def draw(self, numbers: Ints, stream: str = "") -> OutageStates:
        seed = f"{self.seed}{stream}"
        outages = self.system.outages
        period = self.system.period
        start = int(numbers[0]) if len(numbers) else 0
        states = sampling.sample(outages, seed, start, start + len(numbers))
        if len(period) > 1:
            states = states.in_rows(choose(period.share, draws(seed, "hour", numbers)))
        return in_their_weather(states, ExposedUnits.of(outages, period), seed, numbers)


@dataclass(frozen=True, eq=False)
class TiltedProposal(Proposal):
    """A mixture of distributions, under which the outages and the hours that lose load come up more often."""

    sampler: Sampler

    def draw(self, numbers: Ints, stream: str = "") -> OutageStates:
        return importance.sample(self.system.outages, self.system.period, self.sampler, f"{self.seed}{stream}", numbers)
