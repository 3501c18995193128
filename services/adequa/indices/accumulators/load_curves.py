"""Composite effective load duration curves, CMELDC (Gholami, Sharifi and Radmanesh, "Development of Composite
Power System Effective Load Duration Curves by Using a New Optimization Method for Assessment Composite
Generation and Transmission Reliability", section 4).

A bus's maximum arrival power in a state is its peak load less what it sheds then. Its effective load is its
own load plus that shortfall. That freezes the bus's share of a shortage at the peak, which is exact
only for pro-rata shedding on a copper plate.
"""

from dataclasses import dataclass, replace

import numpy as np

from adequa.indices.columns import (
    PLACES,
)
from adequa.indices.states import AssessedStates
from adequa.indices.summary import Summary
from adequa.indices.tally import Accumulator, Fields, stored
from adequa.indices.values import Draws
from adequa.model.arrays import Floats, selector

_BINS = 64
_POINTS = 81


@dataclass(eq=False)
class LoadCurves(Accumulator[AssessedStates]):
    moments: Floats = stored("curve_moments")  # Sums and sums of squares, by loss and shedding, by buses.
    spread: Floats = stored("curve_spread")  # By buses: the weight at each fraction of the peak shed.

    def record(self, outcomes: AssessedStates) -> None:
        states = outcomes.selected
        period = outcomes.system.period
        case = period.case
        buses = len(case.buses)
        distinct, drawn = replace(states, row=None).distinct()
        draws = Draws(outcomes.draws.numbers, drawn, states.weight, len(distinct))
        at_peak = distinct.in_rows(np.full(len(distinct), period.factor[:, 0].argmax()))
        shed = (outcomes.evaluator.shedding(period, at_peak).shed_mw @ selector(case.load_bus, buses)).tocoo()
        peak_mw = case.bus_load_mw[shed.col] * period.levels.scale[-1]
        read = period.levels.excess(case.bus_load_mw[shed.col], peak_mw - shed.data)
        weight = draws.total_weight[shed.row]
        sums = [np.bincount(shed.col, weight * value, buses) for value in read]
        squares = [np.bincount(shed.col, draws.square_weight[shed.row] * value**2, buses) for value in read]
        self.moments = np.array([sums, squares], dtype=float)

        # Each state is split between the two nearest fractions, which keeps its mean.
        below, rest = np.divmod(np.minimum(shed.data / peak_mw, 1 - 1e-12) * _BINS, 1)
        self.spread = np.zeros((buses, _BINS + 1))
        np.add.at(self.spread, (shed.col, below.astype(np.int64)), weight * (1 - rest))
        np.add.at(self.spread, (shed.col, below.astype(np.int64) + 1), weight * rest)

    def write(self, summary: Summary) -> Fields:
        """Each curve runs up to twice its bus's peak."""
        period = summary.system.period
        case = period.case
        sums, squares = self.moments
        read = summary.estimator.mean_of_losses(sums, squares, summary.observations) * period.hours
        curves = []
        for bus in np.flatnonzero(case.bus_load_mw):
            peak_mw = case.bus_load_mw[bus] * period.levels.scale[-1]
            chance = self.spread[bus] / summary.observations
            chance[0] = max(1 - chance[1:].sum(), 0)
            load_mw = np.linspace(0, 2 * peak_mw, _POINTS)
            own_load_mw = load_mw[:, None] - np.linspace(0, peak_mw, _BINS + 1)
            time_above, _ = period.levels.excess(case.bus_load_mw[bus], own_load_mw)
            curves.append(
                {
                    "bus": case.buses.id[bus],
                    "peak_mw": peak_mw,
                    "load_mw": load_mw,
                    "hours": time_above @ chance * period.hours,
                    "lole_h": read.fields((0, bus)),
                    "eens_mwh": read.fields((1, bus)),
                    "direct_lole_h": summary.indices["lole_h"].fields(PLACES.start + int(bus)),
                    "direct_eens_mwh": summary.indices["eens_mwh"].fields(PLACES.start + int(bus)),
                }
            )
        return {"curves": curves}
