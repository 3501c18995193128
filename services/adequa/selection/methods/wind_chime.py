"""Enumeration that goes worst first, and leaves out what is probably harmless."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from adequa.indices.assessment import Assessment
from adequa.indices.tally import Accumulator, Merging, Tally, stored
from adequa.indices.values import LOSS
from adequa.model.arrays import Floats, Ints
from adequa.model.outage_states import OutageStates
from adequa.selection.methods.listing import Enumeration
from adequa.selection.methods.method import Chunk, Method, Round
from adequa.selection.ranked_lists import RankedLists, Turn


@dataclass(eq=False)
class Verdicts(Accumulator):
    log: Floats = stored("verdicts", Merging.JOINED)  # Each state's place in the enumeration, and 1 if it lost load.

    def record(self, states: object, outcomes: Assessment) -> None:
        is_harmful = outcomes.values.whole[LOSS, outcomes.draws.drawn] > 0
        self.log = np.column_stack([outcomes.draws.numbers, is_harmful]).astype(float)


@dataclass(frozen=True, eq=False)
class WindChime(Enumeration):
    harmless_run: int

    def plan(self, last: Round | None, tally: Tally) -> Round:
        verdicts = tally.get(Verdicts)
        seen, harmful = np.zeros((2, 0)) if verdicts is None else verdicts.log.T
        before = Turn(seen[:0], last.ranked_list, last.list_start) if last else Turn(seen[:0], 0, 0)
        lists = RankedLists.of(self.listing(), self.system.period)
        turn = lists.next_turn(before, seen.astype(np.int64), harmful > 0, self.harmless_run)
        stop = tally.states + len(turn.positions)
        return Round(
            start=tally.states,
            stop=stop,
            chunk_size=self.chunk_size,
            expected_states=stop,
            positions=turn.positions.tolist(),
            ranked_list=turn.list_number,
            list_start=turn.list_start,
        )

    def _accumulators(self, chunk: Chunk, sensitivities: int) -> list[Accumulator]:
        return [*super()._accumulators(chunk, sensitivities), Verdicts()]

    def stream(self) -> tuple[int, Callable[[Ints], OutageStates]]:
        return Method.stream(self)
