"""Which eliminated buses can stand together as one zone: those that load the critical flows alike."""

import heapq

import numpy as np

from adequa.model.arrays import Floats, Ints


def zones(loading: Floats, size_mw: Floats, tolerance: float) -> list[Ints]:
    """`loading` is buses by flows: the share of each rating that one MW takes. The worst group is split in two
    until, in each, moving any bus's MW to the group's mean moves no flow by more than `tolerance` of its rating."""

    def entry(group: Ints) -> tuple[float, int, Ints, np.ndarray]:
        apart = loading[group] - np.average(loading[group], axis=0, weights=size_mw[group])
        strain = np.sqrt(((apart * size_mw[group, None]) ** 2).sum(axis=0))
        worst = apart[:, strain.argmax()] if strain.size else np.zeros(len(group))
        return -strain.max(initial=0), int(group[0]), group, worst > (worst.min() + worst.max()) / 2

    waiting = [entry(np.flatnonzero(size_mw > 0))] if size_mw.any() else []
    while waiting and -waiting[0][0] > tolerance:
        _, _, group, above = heapq.heappop(waiting)
        heapq.heappush(waiting, entry(group[above]))
        heapq.heappush(waiting, entry(group[~above]))
    return [group for _, _, group, _ in sorted(waiting, key=lambda one: one[1])]
