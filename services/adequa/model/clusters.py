"""A few points that stand for many."""

import numpy as np

from adequa.model.arrays import Floats, Ints


def representatives(points: Floats, weight: Floats, count: int) -> tuple[Ints, Floats]:
    """For more than `count` distinct points: which stand for the rest, and for what weight. The group that
    spreads the most is cut at its mean, across its widest side, until there are enough."""
    weight = np.maximum(weight, 1e-300)

    def offsets(group: Ints) -> Floats:
        return points[group] - np.average(points[group], axis=0, weights=weight[group])

    def measured(group: Ints) -> tuple[Floats, Ints]:
        return weight[group] @ offsets(group) ** 2 * (len(group) > 1), group

    groups = [measured(np.arange(len(points)))]
    while len(groups) < count:
        spread, group = groups.pop(int(np.argmax([spread.sum() for spread, _ in groups])))
        along = offsets(group)[:, spread.argmax()]
        order, place = np.argsort(along, kind="stable"), np.clip(np.count_nonzero(along <= 0), 1, len(group) - 1)
        groups += [measured(part) for part in np.split(group[order], [place]) if len(part)]
        if not spread.any():
            break
    nearest = [group[(offsets(group) ** 2).sum(axis=1).argmin()] for _, group in groups]
    return np.array(nearest), np.array([weight[group].sum() for _, group in groups])
