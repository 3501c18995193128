"""Emergency steps: resources that are held back until firm load would otherwise be shed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from adequa.model.case import Case
from adequa.model.errors import some


def held_back(case: Case) -> Case:
    """A step with no limit on its energy becomes a store that holds nothing and has its capacity as its inflow. So the
    rule for stores calls it in its turn, no store charges from it, and a method without that rule has all of it."""
    units = case.generators
    if not (is_unlimited := (units.emergency_step > 0) & ~units.stores).any():
        return case
    energy_mwh = np.where(is_unlimited, 0, units.energy_mwh)
    inflow_mw = np.where(is_unlimited, units.pmax_mw, units.inflow_mw)
    return replace(case, generators=replace(units, energy_mwh=energy_mwh, inflow_mw=inflow_mw))


def assumptions(case: Case) -> Iterator[str]:
    units = case.generators
    if units.emergency_step.any():
        yield (
            "Only the sequential method takes emergency steps in order and gives their use. In other methods a step "
            f"with no energy_mwh counts in full, as an inflow: {some(units.id[units.emergency_step > 0])}."
        )
