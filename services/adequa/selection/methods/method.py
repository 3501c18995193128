"""What a method is: it plans its rounds, selects a chunk's states, and says how sums become estimates."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Generic

import numpy as np

from adequa.evaluation.market.clearing import Market
from adequa.evaluation.system import StudiedSystem
from adequa.indices.accumulators.base_case import BaseCase
from adequa.indices.accumulators.load_curves import LoadCurves
from adequa.indices.accumulators.market import ClearedStates, MarketMeans
from adequa.indices.accumulators.notable_states import FailedStates, WorstStates
from adequa.indices.accumulators.savings import MarginalSavings, OutageSavings
from adequa.indices.assessment import Assessment
from adequa.indices.columns import (
    CROSSINGS,
    SYSTEM,
)
from adequa.indices.estimator import Estimator, known_means
from adequa.indices.states import AssessedStates
from adequa.indices.summary import Summary
from adequa.indices.sums import Coverage, IndexSums, LossEvents
from adequa.indices.tally import Accumulator, Outcomes, Tally
from adequa.model.arrays import Ints
from adequa.model.errors import InputError, Problem, some
from adequa.model.outage_states import OutageStates
from adequa.model.states import StateBatch
from adequa.selection.importance import Sampler
from adequa.selection.methods.effort import Effort
from adequa.selection.riskiest_hours import riskiest_hours


@dataclass(frozen=True, eq=False)
class Round:
    """A range of samples, years or places in a list, to be cut into chunks. It is empty when nothing is left to do."""

    start: int
    stop: int
    chunk_size: int
    expected_states: int  # The best guess at the study's total.
    sampler: Sampler | None = None
    pilot: bool = False  # Its samples only teach the sampler, and do not count.
    # Wind-chime: the states of the range, by their places among the levels, and the ranked list that they are from.
    positions: list[int] = field(default_factory=list)
    events: list[int] = field(default_factory=list)  # As many for each state, of which the last is NORMAL.
    ranked_list: int = 0
    list_start: int = 0


@dataclass(frozen=True, eq=False)
class Chunk:
    start: int  # How many of the study's states come before it.
    numbers: Ints  # Of its samples, its years or its places in a list.
    pilot: bool = False
    events: Sequence[int] = ()  # Its part of its round's.


@dataclass(frozen=True, eq=False)
class Pass(Generic[Outcomes]):
    """One way through a chunk: its states are selected and evaluated, and each accumulator records the outcomes."""

    evaluate: Callable[[], Outcomes]
    accumulators: Sequence[Accumulator[Outcomes]]


@dataclass(frozen=True)
class Extras:
    """The parts of a result that come only when they are asked for."""

    curves: bool = False
    batches: bool = False
    market: bool = False
    credits_by: str = ""  # Or fuel, area or generator.


@dataclass(frozen=True, eq=False)
class Method(ABC):
    """Nothing in it may depend on timing or on the workers."""

    system: StudiedSystem
    extras: Extras

    @property
    @abstractmethod
    def estimator(self) -> Estimator: ...

    @abstractmethod
    def plan(self, last: Round | None, tally: Tally) -> Round:
        """The next round, from what has come of those before."""

    @abstractmethod
    def passes(self, chunk: Chunk) -> list[Pass]: ...

    def check(self) -> None:
        """Raises InputError where the case lacks what the method needs."""
        self.system.check()
        if self.extras.curves and not self.system.period.is_uniform:
            message = "need one profile for all the loads, with no other series and no maintenance"
            raise InputError(Problem("", "curves", message))

    def riskiest_hours(self) -> bytes:
        """Chooses the hours of a study of daily peaks, in the form that `LoadModel` keeps them. Others have none."""
        return self._riskiest_hours().astype(np.uint8).tobytes() if self.system.load.counts_days else b""

    def _riskiest_hours(self) -> Ints:
        return riskiest_hours(self.system, seed=0, follows_temperature=False)

    def stream(self) -> tuple[int, Callable[[Ints], OutageStates]]:
        """For a caller who evaluates them: how many states there are, and a function from their numbers to them."""
        raise InputError(Problem("", "method", "depends on evaluation, so only a study can use it"))

    def summary(self, tally: Tally) -> Summary:
        return Summary(self.system, self.estimator, tally)

    def cautions(self, summary: Summary) -> Iterator[str]:
        """What the method leaves out of the case. This serves those that take no account of the order of hours."""
        case = self.system.case
        if case.generators.stores.any():
            yield (
                "Only the sequential method models storage and other limits on energy. Here these give no more than "
                f"their inflow, which overstates the risk: {some(case.generators.id[case.generators.stores])}."
            )
        yield from self._about_hazards()
        tally = summary.tally
        crosses = tally[IndexSums].moments[0, CROSSINGS, SYSTEM] != 0 or known_means(tally).any()
        if len(self.system.period.levels) > 1 and crosses and not self.system.load.counts_days:
            yield "Frequency and duration count failures and repairs, not the load's own rise and fall."

    def _about_hazards(self) -> Iterator[str]:
        if (self.system.case.hazard_series != "").any():
            yield (
                "Only the sequential method, over the profile, lets outage rates vary by hour. Here they are constant."
            )

    @property
    def effort(self) -> Effort:
        return Effort(self.system)

    def _accumulators(self, chunk: Chunk, sensitivities: int) -> list[Accumulator[Assessment]]:
        """Returns those of every study. About `sensitivities` of the chunk's losses of load get theirs."""
        found: list[Accumulator[Assessment]] = [IndexSums(), LossEvents(), Coverage()]
        found += [WorstStates(), FailedStates(), OutageSavings()]
        if sensitivities:
            found.append(MarginalSavings(most=sensitivities, estimator=self.estimator))
        if chunk.start == 0:
            found.append(BaseCase())
        return found

    def _of_states(self) -> list[Accumulator[AssessedStates]]:
        """Returns the accumulators that need sampled or listed states, and cannot take years."""
        return [LoadCurves()] if self.extras.curves else []

    def _market_passes(self, select: Callable[[], StateBatch]) -> list[Pass[ClearedStates]]:
        def clear() -> ClearedStates:
            states = select()
            market = Market(self.system, minimum_outputs=self.system.minimum_outputs)
            return ClearedStates(states, market.clear_each(states))

        return [Pass(clear, [MarketMeans()])] if self.extras.market else []
