"""Generators in classes, and the small step by which a class or the perfect capacity grows."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.model.arrays import Floats, Texts
from adequa.model.case import Case
from adequa.model.period import Period

GROUPINGS = ("fuel", "area", "generator")
_STEP_OF_PEAK = 1e-4
_LEAST_STEP_MW = 0.02  # Well above the solvers' tolerances.


def step_mw(period: Period) -> float:
    return max(_STEP_OF_PEAK * period.peak_mw, _LEAST_STEP_MW)


@dataclass(frozen=True, eq=False)
class Classes:
    """Those that have some capacity, in order of name."""

    name: Texts
    size_mw: Floats
    share: Floats  # Generators by classes: each one's part of its class's capacity.

    @classmethod
    def of(cls, case: Case, grouping: str) -> Self:
        size_mw = case.generators.pmax_mw
        units = np.flatnonzero(size_mw > 0)
        name, place = np.unique(_labels(case, grouping)[units], return_inverse=True)
        total_mw = np.bincount(place, size_mw[units])
        share = np.zeros((len(size_mw), len(name)))
        share[units, place] = size_mw[units] / total_mw[place]
        return cls(name, total_mw, share)


def _labels(case: Case, grouping: str) -> Texts:
    units = case.generators
    if grouping == "generator":
        return units.id
    if grouping == "area":
        return case.buses.area[case.generator_bus]
    labels = np.where(units.fuel == "", "unspecified", units.fuel).astype(object)
    for unit in np.flatnonzero((units.emergency_step > 0) & (units.fuel == "")):
        labels[unit] = f"emergency step {units.emergency_step[unit]:g}"
    for unit in np.flatnonzero(units.stores & (units.pmax_mw > 0) & (units.emergency_step == 0)):
        duration_h = float(f"{units.energy_mwh[unit] / units.pmax_mw[unit]:.2g}")
        labels[unit] = f"{units.fuel[unit] or 'storage'} {duration_h:g} h"
    return labels
