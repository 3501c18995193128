"""The methods that go through a list of states, each with its probability and over the whole period."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from adequa.indices.estimator import ListedSums
from adequa.indices.states import AssessedStates
from adequa.indices.summary import Summary
from adequa.indices.tally import Tally
from adequa.model.arrays import Floats, Ints
from adequa.model.errors import InputError, Problem
from adequa.model.outage_states import OutageStates
from adequa.model.period import Period
from adequa.model.states import StateBatch
from adequa.selection.enumeration import Depth, StateTree, best_first, enumerate_states
from adequa.selection.listed import left_out, listed_states
from adequa.selection.methods.method import Chunk, Method, Pass, Round
from adequa.selection.search import search

# The market clears a listed state in this many rows: of a uniform period, and of any other.
_MARKET_LEVELS = 12
_MARKET_HOURS = 48


@lru_cache(maxsize=2)
def _market_rows(period: Period) -> tuple[Ints, Floats]:
    return period.typical_rows(_MARKET_LEVELS if period.is_uniform else _MARKET_HOURS)


@dataclass(frozen=True, eq=False)
class ListingMethod(Method):
    @abstractmethod
    def listing(self) -> StateTree | OutageStates:
        """All the states that it may evaluate."""

    @property
    def estimator(self) -> ListedSums:
        return ListedSums()

    def plan(self, last: Round | None, tally: Tally) -> Round:
        total = len(self.listing())
        return Round(tally.states, total, self.chunk_size, total)

    @property
    def chunk_size(self) -> int:
        """Listed states are all distinct, and many of them shed."""
        period = self.system.period
        work: float = 32 if self.effort.is_small else 2
        if len(period.levels) > 1:
            work *= 8 if period.is_uniform else max(len(period) / 64, 1)
        return self.effort.states_in_a_chunk(work)

    def select(self, chunk: Chunk) -> OutageStates:
        return self.listing().take(chunk.numbers)

    def passes(self, chunk: Chunk) -> list[Pass]:
        def assess() -> AssessedStates:
            return AssessedStates.of(self.system, chunk.numbers, self.select(chunk))

        sensitivities = self.effort.sensitivities_of_a_list(len(chunk.numbers))
        return [
            Pass(assess, [*self._accumulators(chunk, sensitivities), *self._of_states()]),
            *self._market_passes(partial(self._to_clear, chunk)),
        ]

    def _in_rows(self, rows: Ints, share: Floats, numbers: Ints) -> OutageStates:
        """Of the list of every state in each of some rows."""
        state, place = np.divmod(numbers, len(rows))
        states = self.listing().take(state)
        return replace(states, row=rows[place], weight=states.weight * share[place])

    def _to_clear(self, chunk: Chunk) -> StateBatch:
        rows, share = _market_rows(self.system.period)
        numbers = (chunk.numbers[:, None] * len(rows) + np.arange(len(rows))).ravel()
        return self.system.period.conditions(self._in_rows(rows, share, numbers))

    def stream(self) -> tuple[int, Callable[[Ints], OutageStates]]:
        rows, share = self.system.period.typical_rows(len(self.system.period))
        return len(self.listing()) * len(rows), partial(self._in_rows, rows, share)

    def cautions(self, summary: Summary) -> Iterator[str]:
        period = self.system.period
        yield from super().cautions(summary)
        if self.system.model.is_ac and period.is_uniform and len(period.levels) > 1:
            yield "AC shedding is interpolated between load levels up to 2 % of the peak apart."
        if self.extras.market:
            count = len(_market_rows(period)[0])
            if len(period.levels) > count and (period.is_uniform or count == _MARKET_HOURS):
                yield (
                    f"The market is cleared in {count} typical hours, which smooths its prices; sampling sees them all."
                )


@dataclass(frozen=True, eq=False)
class Enumeration(ListingMethod):
    """Every state within a depth and above a probability."""

    depth: Depth
    min_probability: float

    def listing(self) -> StateTree:
        return enumerate_states(self.system.outages, self.depth, self.min_probability, self.system.sees_branches)


@dataclass(frozen=True, eq=False)
class BestFirst(ListingMethod):
    """The likeliest states, until they cover a probability."""

    coverage: float

    def listing(self) -> StateTree:
        return best_first(self.system.outages, self.coverage, self.system.sees_branches)


@dataclass(frozen=True, eq=False)
class ContingencyList(ListingMethod):
    def listing(self) -> OutageStates:
        return listed_states(self.system.outages)

    def check(self) -> None:
        super().check()
        self.listing()

    def cautions(self, summary: Summary) -> Iterator[str]:
        yield from left_out(self.system.outages)
        yield from super().cautions(summary)


@dataclass(frozen=True, eq=False)
class PopulationSearch(ListingMethod):
    seed: int
    generations: int
    population: int
    min_probability: float

    def listing(self) -> OutageStates:
        system = self.system
        found = search(
            system.outages, self.seed, self.generations, self.population, self.min_probability, system.sees_branches
        )
        if not len(found):
            message = f"the search found no state as likely as {self.min_probability:g}"
            raise InputError(Problem("", "min_probability", message))
        return found

    def summary(self, tally: Tally) -> Summary:
        return replace(super().summary(tally), merges_like=True)
