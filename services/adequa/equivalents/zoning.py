"""Which eliminated buses can stand together as one zone: those that load the critical flows alike."""

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.clusters import bisected


def zones(loading: Floats, size_mw: Floats, tolerance: float) -> list[Ints]:
    """Group the buses into zones, by repeated bisection. `loading` is buses by flows: the share of each rating that one
    MW at the bus takes. In each zone, moving any bus's MW to the zone's mean moves no flow by more than `tolerance` of
    its rating."""

    def measure(group: Ints) -> tuple[float, Flags]:
        apart = loading[group] - np.average(loading[group], axis=0, weights=size_mw[group])
        flow_error = np.sqrt(((apart * size_mw[group, None]) ** 2).sum(axis=0))
        worst = apart[:, flow_error.argmax()] if flow_error.size else np.zeros(len(group))
        return flow_error.max(initial=0), worst > (worst.min() + worst.max()) / 2

    return bisected(np.flatnonzero(size_mw > 0), measure, tolerance=tolerance)
