"""How much work goes into a chunk. All of it follows from the system's size and model, and never from a timing."""

from dataclasses import dataclass

import numpy as np

from adequa.evaluation.system import StudiedSystem
from adequa.model.tuning import COSTLY_AC_SYSTEM, LARGE_SYSTEM

# Below this size, plain samples mostly repeat each other.
_SMALL_SYSTEM = 250
# An AC chunk's states times the square of the system's size. On texas2000, whose size is 4,885, a state takes 0.7 s.
_AC_CHUNK_COST = 2**26
# Up to this many components, a state's savings per MW take some milliseconds in DC, unless a market must be cleared.
_QUICK_SENSITIVITIES_SIZE = 1000


@dataclass(frozen=True)
class Effort:
    system: StudiedSystem

    @property
    def is_small(self) -> bool:
        return self.system.case.size < _SMALL_SYSTEM

    @property
    def ac_is_costly(self) -> bool:
        return self.system.model.is_ac and self.system.case.size >= COSTLY_AC_SYSTEM

    @property
    def sensitivities_are_costly(self) -> bool:
        return self.system.model.is_ac or self.system.case.size > LARGE_SYSTEM

    @property
    def _is_plain_lp(self) -> bool:
        """Whether a state takes no more than the LP of least shedding."""
        return not (self.system.model.is_ac or self.system.by_market)

    def chunk_size(self, work: float) -> int:
        """Returns a power of two that takes some tenths of a second, for items that each take `work` times as long as a
        plain DC sample. Those mostly repeat on a small system, and hardly ever on a larger one."""
        elements = max(self.system.case.size, 100)
        size = max(2**20 * (100 / elements) ** 3, 2**23 / elements)
        return 2 ** max(3, int(np.log2(size / work)))

    def states_in_a_chunk(self, work_in_dc: float) -> int:
        """No job is displaced once it is in hand, so where an AC state is costly a chunk may be a single one."""
        if self._is_plain_lp:
            return self.chunk_size(work_in_dc)
        size = self.chunk_size(16 * max(work_in_dc, 64 if self.is_small else 4))
        if not self.ac_is_costly:
            return size
        affordable = _AC_CHUNK_COST / self.system.case.size**2 / max(work_in_dc / 4, 1)
        return min(size, 2 ** int(np.log2(max(affordable, 1))))

    def years_in_a_chunk(self) -> int:
        if not self.is_small:
            work = 2**9 if self.system.sees_branches else 2**5
        else:
            work = 2**10 if self.system.period.is_uniform else 2**13
        return self.chunk_size(work * (32 if self.system.model.is_ac else 1))

    def sensitivities_of_samples(self, samples: int) -> int:
        """Returns about how many losses of load get their savings per MW, in a chunk of so many samples or years."""
        size = self.system.case.size
        by_size = 5400 // max(size, 58)
        if self._is_plain_lp and size <= _QUICK_SENSITIVITIES_SIZE:
            return max(by_size, 64)
        if self.sensitivities_are_costly:
            return min(max(samples // 64, 4), 24)
        return by_size

    def sensitivities_of_a_list(self, states: int) -> int:
        """Returns the same for a chunk of so many listed states."""
        if self.sensitivities_are_costly:
            return int(np.clip(states // 8, 8, 64))
        return 110_000 // max(self.system.case.size, 1)
