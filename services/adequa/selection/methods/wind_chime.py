"""Enumeration that goes worst first, and leaves out what is probably harmless."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from adequa.indices.assessment import Assessment
from adequa.indices.columns import (
    LOSS,
)
from adequa.indices.summary import Summary
from adequa.indices.tally import Accumulator, Merging, Tally, stored
from adequa.model.arrays import Floats, Ints
from adequa.model.errors import InputError, Problem
from adequa.model.outage_states import OutageStates
from adequa.model.outages import NORMAL
from adequa.selection.methods.listing import Enumeration
from adequa.selection.methods.method import Chunk, Method, Round
from adequa.selection.outage_levels import StateSpace
from adequa.selection.ranked_lists import RankedLists, why_it_cannot_rank
from adequa.selection.ranking import Linearisation


@dataclass(eq=False)
class Verdicts(Accumulator[Assessment]):
    log: Floats = stored("verdicts", Merging.JOINED)  # Each state's position, and 1 if it lost load.

    def record(self, outcomes: Assessment) -> None:
        is_harmful = outcomes.values.whole[LOSS, outcomes.draws.drawn] > 0
        self.log = np.column_stack([outcomes.draws.numbers, is_harmful]).astype(float)


@dataclass(frozen=True, eq=False)
class WindChime(Enumeration):
    harmless_run: int
    list_length: int
    linearisation: Linearisation

    @property
    def _space(self) -> StateSpace:
        return StateSpace(self.system.outages, self.depth, self.min_probability, self.system.sees_branches)

    def plan(self, last: Round | None, tally: Tally) -> Round:
        verdicts = tally.get(Verdicts)
        seen, harmful = np.zeros((2, 0)) if verdicts is None else verdicts.log.T
        number, start = (last.ranked_list, last.list_start) if last else (0, 0)
        lists = RankedLists.of(self._space, self.system.period, self.linearisation, self.list_length)
        turn = lists.next_turn(number, start, seen.astype(np.int64), harmful > 0, self.harmless_run)
        stop = tally.states + len(turn.positions)
        if not stop:
            raise InputError(Problem("", "min_probability", f"no state is as likely as {self.min_probability:g}"))
        return Round(
            start=tally.states,
            stop=stop,
            chunk_size=self.chunk_size,
            expected_states=stop,
            positions=turn.positions.tolist(),
            events=np.pad(turn.events, ((0, 0), (0, 1)), constant_values=NORMAL).ravel().tolist(),
            ranked_list=turn.list_number,
            list_start=turn.list_start,
        )

    def select(self, chunk: Chunk) -> OutageStates:
        return self._space.states(np.reshape(chunk.events, (len(chunk.numbers), -1)))

    def cautions(self, summary: Summary) -> Iterator[str]:
        yield from super().cautions(summary)
        if self.system.sees_branches and (reason := why_it_cannot_rank(self.system.case)):
            yield (
                f"Wind-chime cannot rank by current or voltage, since {reason}. It goes by capacity margin and by the "
                "count of circuits out, and may skip states that overload the network."
            )
        if summary.tally.states >= self.list_length:
            yield (
                f"Each of wind-chime's rankings adds at most {self.list_length:,} states to a level, so a list may "
                "have ended while its states still shed. The bounds allow for that; a higher list_length narrows them."
            )

    def _accumulators(self, chunk: Chunk, sensitivities: int) -> list[Accumulator[Assessment]]:
        return [*super()._accumulators(chunk, sensitivities), Verdicts()]

    def stream(self) -> tuple[int, Callable[[Ints], OutageStates]]:
        return Method.stream(self)
