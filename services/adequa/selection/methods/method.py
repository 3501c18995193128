"""What a method is: it plans its rounds, selects a chunk's states, and says how sums become estimates."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from adequa.evaluation.market.clearing import Market
from adequa.evaluation.system import StudiedSystem
from adequa.indices.accumulators.base_case import BaseCase
from adequa.indices.accumulators.emergency_steps import EmergencyUse
from adequa.indices.accumulators.load_curves import LoadCurves
from adequa.indices.accumulators.market import MarketMeans
from adequa.indices.accumulators.notable_states import FailedStates, WorstStates
from adequa.indices.accumulators.savings import MarginalSavings, OutageSavings
from adequa.indices.estimator import Estimator, known_means
from adequa.indices.summary import Summary
from adequa.indices.sums import Coverage, IndexSums, LossEvents
from adequa.indices.tally import Accumulator, Tally
from adequa.indices.values import CROSSINGS, SYSTEM, column_count
from adequa.model.arrays import Ints
from adequa.model.errors import InputError, Problem, some
from adequa.model.outage_states import OutageStates
from adequa.model.states import StateBatch
from adequa.model.tuning import COSTLY_AC_SYSTEM, LARGE_SYSTEM
from adequa.selection.importance import Sampler

# An AC chunk's states times the square of the system's size. On texas2000, whose size is 4,885, a state takes 0.7 s.
_AC_CHUNK_COST = 2**26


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
class Pass:
    """One way through a chunk."""

    select: Callable[[Chunk], Any]
    evaluate: Callable[[Any], Any]
    accumulators: list[Accumulator]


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

    def stream(self) -> tuple[int, Callable[[Ints], OutageStates]]:
        """For a caller who evaluates them: how many states there are, and a function from their numbers to them."""
        raise InputError(Problem("", "method", "depends on evaluation, so only a study can use it"))

    def summary(self, tally: Tally) -> Summary:
        return Summary(self.system, self.estimator, tally.with_columns(column_count(self.system.case)))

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

    def _accumulators(self, chunk: Chunk, sensitivities: int) -> list[Accumulator]:
        """Those of every study. About `sensitivities` of the chunk's losses of load get theirs."""
        found = [IndexSums(), LossEvents(), Coverage(), WorstStates(), FailedStates(), OutageSavings()]
        found.append(EmergencyUse())
        if sensitivities:
            found.append(MarginalSavings(most=sensitivities, estimator=self.estimator))
        if chunk.start == 0:
            found.append(BaseCase())
        if self.extras.curves:
            found.append(LoadCurves())
        return found

    def _market_passes(self, select: Callable[[Chunk], StateBatch]) -> list[Pass]:
        if not self.extras.market:
            return []
        market = Market(self.system, minimum_outputs=self.system.minimum_outputs)
        return [Pass(select, market.clear_each, [MarketMeans()])]

    @property
    def _is_small(self) -> bool:
        return self.system.case.size < 250

    @property
    def _sensitivities_are_costly(self) -> bool:
        return self.system.model.is_ac or self.system.case.size > LARGE_SYSTEM

    def _chunk_size(self, effort: float) -> int:
        """A power of two that takes some tenths of a second, for states that take `effort` times the work of plain DC
        samples. Those mostly repeat on a small system, and hardly ever on a larger one."""
        elements = max(self.system.case.size, 100)
        size = max(2**20 * (100 / elements) ** 3, 2**23 / elements)
        return 2 ** max(3, int(np.log2(size / effort)))

    def _chunk_of_states(self, effort: float) -> int:
        """No job is displaced once it is in hand, so where an AC state is costly a chunk may be a single one."""
        system = self.system
        if not (system.model.is_ac or system.by_market):
            return self._chunk_size(effort)
        size = self._chunk_size(16 * max(effort, 64 if self._is_small else 4))
        if system.model.is_ac and system.case.size >= COSTLY_AC_SYSTEM:
            affordable = _AC_CHUNK_COST / system.case.size**2 / max(effort / 4, 1)
            return min(size, 2 ** int(np.log2(max(affordable, 1))))
        return size
