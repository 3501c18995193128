"""A level of a sampled estimate, as in multilevel Monte Carlo.

An index is the sum of its levels' means. A level samples its own model less a cheaper one: the model of the level
beneath it or, at the lowest level, control variates whose means are known exactly.
"""

from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from adequa.evaluation.system import StudiedSystem
from adequa.indices.control_variate import ControlVariate
from adequa.indices.states import AssessedStates, Thinning
from adequa.indices.tally import MAIN
from adequa.model.arrays import Ints
from adequa.model.event_sets import EventSets
from adequa.selection.proposals import Proposal

# A prime, so that the chunks of different seeds do not choose the same neighbours.
_SEED_SPACING = 7919


@dataclass(frozen=True, eq=False)
class Level:
    system: StudiedSystem
    proposal: Proposal
    name: str = MAIN  # Its sums are kept under this name.
    stream: str = ""  # Levels with different streams have independent samples.
    stride: int = 1  # It takes this many samples for each of the study's.
    beneath: StudiedSystem | None = None  # The cheaper model that is evaluated in the same states, and taken off.
    controls: tuple[ControlVariate, ...] = ()
    # About how many neighbours of a state are evaluated for frequency: if it sheds, and if it does not. None is all.
    neighbours: tuple[float, float] | None = None
    critical: EventSets | None = None  # The neighbours that end one of these outages are always evaluated.

    def assess(self, study_numbers: Ints) -> AssessedStates:
        """Draws and evaluates the samples that go with some consecutive samples of the study."""
        numbers = np.arange(study_numbers[0] * self.stride, (study_numbers[-1] + 1) * self.stride)
        states = self.proposal.draw(numbers, self.stream)
        thinning = self._thinning(numbers)
        assessed = AssessedStates.of(self.system, numbers, states, thinning)
        taken_off = [control.values(assessed) for control in self.controls]
        if self.beneath:
            taken_off.append(AssessedStates.of(self.beneath, numbers, states, thinning).values)
        if taken_off:
            assessed.residual = assessed.values.less(reduce(add, taken_off))
        return assessed

    def _thinning(self, numbers: Ints) -> Thinning | None:
        if self.neighbours is None:
            return None
        salt = (int(numbers[0]) + self.proposal.seed * _SEED_SPACING) % 2**31
        return Thinning(*self.neighbours, salt, self.critical)
