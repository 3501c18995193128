"""Groups of like points, found by cutting the worst group in two again and again."""

import heapq
from collections.abc import Callable

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints

# For a group: how far it spreads, and which of its members lie on one side of its cut.
Measure = Callable[[Ints], tuple[float, Flags]]


def bisected(members: Ints, measure: Measure, *, most_groups: float = np.inf, tolerance: float = 0.0) -> list[Ints]:
    """Until there are so many groups, or none spreads by more than the tolerance. In order of their first members."""

    def entry(group: Ints) -> tuple[float, int, Ints, Flags]:
        spread, side = measure(group)
        can_be_cut = side.any() and not side.all()
        return -spread * can_be_cut, int(group[0]), group, side

    waiting = [entry(members)] if len(members) else []
    while waiting and len(waiting) < most_groups and -waiting[0][0] > tolerance:
        _, _, group, side = heapq.heappop(waiting)
        heapq.heappush(waiting, entry(group[side]))
        heapq.heappush(waiting, entry(group[~side]))
    return [group for _, _, group, _ in sorted(waiting, key=lambda one: one[1])]


def representatives(points: Floats, weight: Floats, count: int) -> tuple[Ints, Floats]:
    """Which points stand for the rest, and for what weight. A group is cut at its mean, across its widest side."""
    weight = np.maximum(weight, 1e-300)

    def offsets(group: Ints) -> Floats:
        return points[group] - np.average(points[group], axis=0, weights=weight[group])

    def measure(group: Ints) -> tuple[float, Flags]:
        spread = weight[group] @ offsets(group) ** 2
        return spread.sum(), offsets(group)[:, spread.argmax()] > 0

    groups = bisected(np.arange(len(points)), measure, most_groups=count)
    nearest = [group[(offsets(group) ** 2).sum(axis=1).argmin()] for group in groups]
    return np.array(nearest), np.array([weight[group].sum() for group in groups])
