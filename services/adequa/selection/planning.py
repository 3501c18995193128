"""How many states a round and a chunk hold. Nothing here depends on timing or on the workers."""

import math

from adequa.model.case import Case

# A study with a precision target and no count of samples gives up here.
MOST_SAMPLES = 100_000_000
# A variance that rests on fewer samples with loss of load than this does not stop a study.
LEAST_EVENTS = 100
_LARGEST_GROWTH = 8


def chunk_size(case: Case, *, over_levels: bool, ac: bool) -> int:
    """A power of two that takes some tenths of a second. A state's cost grows faster than the network,
    since each has more outages and each outage a neighbour to evaluate."""
    elements = max(len(case.components.id) + len(case.buses), 100)
    size = 2**17 * (100 / elements) ** 1.5 / (2 if over_levels else 1)
    if ac:
        size /= 64 if over_levels else 16
    return 2 ** max(4, math.floor(math.log2(size)))


def precise_enough(cov: float, events: int, target_cov: float) -> bool:
    return events >= LEAST_EVENTS and cov <= target_cov


def samples_needed(done: int, cov: float, events: int, target_cov: float) -> float:
    """The total at which the target should be met, if the estimate so far is right."""
    if events == 0:
        return math.inf
    return done * max(1.03 * (cov / target_cov) ** 2, 1.2 * LEAST_EVENTS / events)


def next_total(done: int, needed: float, size: int) -> int:
    """Where the next round ends. It grows by a bounded factor, since early estimates are rough."""
    if done == 0:
        return max(size // 8, min(size, 1024))
    return math.ceil(min(max(needed, done * 1.05), done * _LARGEST_GROWTH))
