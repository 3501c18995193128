"""The units outside a study area, merged ("folded") into one multi-state unit whose capacity has the same
distribution."""

from dataclasses import dataclass

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.capacity import CapacityTable, whole_step
from adequa.model.case import Case
from adequa.model.columns import members

# The capacity on outage is divided into _STATES equal bands, up to the amount that is reached with probability _RAREST.
# It is convolved on a finer grid, of at most about _STEPS steps.
_RAREST = 1e-9
_STATES = 60
_STEPS = 4000


def foldable(case: Case) -> Flags:
    """Which units can be folded: single two-state units with no series, storage, maintenance or dependence on another
    component."""
    units = case.generators
    position = case.components.position
    named = [name for cell in (*case.contingencies.members, *case.maintenance.component) for name in members(cell)]
    tied = {*(position.get(name) for name in named), *case.followers[0], *case.followers[1]}
    tied |= set(units.positions(np.append(case.unit_states.generator, case.unit_transitions.generator)))
    plain = (units.series == "") & (units.wind == "") & (units.hazard_series == "") & ~units.stores & (units.units == 1)
    plain &= (units.maintenance_weeks == 0) & (units.outage_class == "") & (units.emergency_step == 0)
    return plain & (units.pmax_mw > 0) & np.array([unit not in tied for unit in range(len(units))], dtype=bool)


def _outage_chances(steps: Ints, chance: Floats, size: int) -> Floats:
    table = CapacityTable.firm(0, step_mw=1)
    for step, out in zip(steps, chance, strict=True):
        table += CapacityTable.of(np.array([0.0, step]), np.array([1 - out, out]), np.zeros(2), step_mw=1)
    return np.pad(table.probability, (0, size - len(table.probability)))


@dataclass(frozen=True, eq=False)
class Folded:
    """A multi-state unit that stands for its members. Each state is a band of their capacity on outage, taken at its
    mean. The unit moves between two states as often as the members' failures and repairs do, so frequencies are kept
    too."""

    name: str
    members: Ints
    steps: Ints  # By member: its size, in steps of the grid.
    band: Ints  # By the number of steps on outage: the state.
    levels_mw: Floats
    probability: Floats
    flow: Floats  # Per year, from each state to each.

    @classmethod
    def of(cls, case: Case, name: str, units: Ints) -> "Folded":
        size_mw = case.generators.pmax_mw[units]
        chance = case.components.unavailability[units]
        steps = np.maximum(np.round(size_mw / max(whole_step(size_mw), size_mw.sum() / _STEPS)), 1).astype(np.int64)
        table = _outage_chances(steps, chance, steps.sum() + 1)
        out = np.arange(steps.sum() + 1)
        deepest = max(int(np.flatnonzero(np.cumsum(table[::-1])[::-1] >= _RAREST)[-1]), 1)
        rough = np.ceil(np.minimum(out, deepest) * _STATES / deepest)
        band = np.maximum(np.searchsorted(np.unique(rough[table > 0]), rough, side="right") - 1, 0)
        probability = np.bincount(band, table)
        flow = np.zeros((band[-1] + 1,) * 2)
        for place, unit in enumerate(units):
            others = _outage_chances(np.delete(steps, place), np.delete(chance, place), len(out))
            np.add.at(
                flow, (np.roll(band, -steps[place]), band), others * chance[place] * case.components.repair_rate[unit]
            )
        levels_mw = size_mw.sum() * (1 - np.bincount(band, table * out) / probability / steps.sum())
        return cls(
            name, units, steps, band, np.maximum(levels_mw, 0), probability, (flow + flow.T) * (1 - np.eye(len(flow)))
        )

    def transitions(self) -> list[dict]:
        return [
            {
                "generator": self.name,
                "from_mw": self.levels_mw[one],
                "to_mw": self.levels_mw[other],
                "rate_per_yr": self.flow[one, other] / self.probability[one],
            }
            for one, other in zip(*np.nonzero(self.flow), strict=True)
        ]

    def available(self, by_unit: Floats) -> Floats:
        """The folded unit's available fraction in each state, from the availabilities of the whole case's
        generators."""
        return self.levels_mw[self.band[(by_unit[:, self.members] == 0) @ self.steps]] / self.levels_mw[0]
