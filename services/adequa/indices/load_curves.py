"""Composite effective load duration curves, CMELDC (Gholami, Sharifi and Radmanesh, "Development of Composite
Power System Effective Load Duration Curves by Using a New Optimization Method for Assessment Composite
Generation and Transmission Reliability", section 4).

A bus's maximum arrival power in a state is its peak load less what it sheds then. Its effective load is its
own load plus that shortfall. That freezes the bus's share of a shortage at the peak, which is exact
only for pro-rata shedding on a copper plate.
"""

import numpy as np

from adequa.model.arrays import Floats
from adequa.model.period import Period

_BINS, _POINTS = 64, 81


def _loads_mw(period: Period) -> tuple[Floats, Floats]:
    """By bus: at a level of 1, and at the peak."""
    load_mw = np.maximum(period.case.loads.pd_mw, 0) @ period.case.load_shares
    return load_mw, load_mw * period.levels.scale[-1]


def sums(period: Period, shed_mw: Floats, weight: Floats, square_weight: Floats) -> dict[str, Floats]:
    """From states by buses, shed at the peak: the moments of the loss and the shedding that the curves
    give, and the weight at each fraction of the peak shed."""
    (load_mw, peak_mw), (state, bus) = _loads_mw(period), np.nonzero(shed_mw)
    read = period.levels.excess(load_mw[bus], peak_mw[bus] - shed_mw[state, bus])
    moments = [
        [np.bincount(bus, part[state] * value**power, len(load_mw)) for value in read]
        for part, power in [(weight, 1), (square_weight, 2)]
    ]
    # Each state is split between the two nearest fractions, which keeps its mean.
    whole, rest = np.divmod(np.minimum(shed_mw[state, bus] / peak_mw[bus], 1 - 1e-12) * _BINS, 1)
    cell = bus * (_BINS + 1) + whole.astype(np.int64)
    spread = np.bincount(
        np.append(cell, cell + 1), np.tile(weight[state], 2) * np.append(1 - rest, rest), len(load_mw) * (_BINS + 1)
    )
    return {
        "curve_moments": np.array(moments, dtype=float),
        "curve_spread": spread.reshape(-1, _BINS + 1).astype(float),
    }


def curve(period: Period, bus: int, spread: Floats) -> tuple[float, Floats, Floats]:
    """The bus's peak, loads up to twice that, and the hours above each. `spread` is the chance of each fraction."""
    load_mw, peak_mw = (part[bus] for part in _loads_mw(period))
    chance = np.append(max(1 - spread[1:].sum(), 0), spread[1:])
    levels_mw = np.linspace(0, 2 * peak_mw, _POINTS)
    above = period.levels.excess(load_mw, levels_mw[:, None] - np.linspace(0, peak_mw, _BINS + 1))[0]
    return peak_mw, levels_mw, above @ chance * period.hours
