"""How many states a round and a chunk hold. Nothing here depends on timing or on the workers."""

import math
from dataclasses import dataclass

from adequa.model.case import Case

# A study with a precision target and no count gives up here.
MOST_SAMPLES, MOST_YEARS = 100_000_000, 200_000
# A variance that rests on fewer samples than this does not stop a study,
LEAST_EVENTS, LEAST_EFFECTIVE_EVENTS = 100, 50
# unless so many have been taken that it could be far larger, and the target still be met.
_PLENTY = 100_000
_LARGEST_GROWTH = 8


def chunk_size(case: Case, effort: float) -> int:
    """A power of two that takes some tenths of a second, for states that take `effort` times the work
    of plain DC samples. Those mostly repeat on a small network, and hardly ever on a larger one."""
    elements = max(len(case.components.id) + len(case.buses), 100)
    size = max(2**20 * (100 / elements) ** 3, 2**22 / elements)
    return 2 ** max(3, math.floor(math.log2(size / effort)))


@dataclass(frozen=True)
class Precision:
    samples: int
    cov: float
    events: int
    effective_events: float

    def samples_needed(self, target_cov: float) -> float:
        """The total at which the target should be met, if the estimate so far is right."""
        if math.isinf(self.effective_events):
            return self.samples
        if self.events == 0:
            return math.inf
        for_cov = self.samples * (self.cov / target_cov) ** 2
        for_events = self.samples * LEAST_EVENTS / self.events
        for_trust = self.samples * LEAST_EFFECTIVE_EVENTS / max(self.effective_events, 1e-9)
        with_room_to_spare = (
            max(_PLENTY, 9 * for_cov) if self.effective_events < 3 else max(_PLENTY / 25, 100 * for_cov)
        )
        return max(for_cov, for_events, min(for_trust, with_room_to_spare))


def next_total(done: int, needed: float) -> int:
    """Where the next round ends. It grows by a bounded factor, since early estimates are rough."""
    return math.ceil(min(max(needed * 1.04, done * 1.05), done * _LARGEST_GROWTH))
