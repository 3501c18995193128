"""Load forecast uncertainty (LFU), as a few steps. In a step every area's load is multiplied by its own factor, so the
areas' errors are fully correlated. A flat load has no error."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr

from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.columns import given

# A normal error, in seven steps of one standard deviation.
_NORMAL_STEPS = np.arange(-3.0, 4.0)
_NORMAL_CHANCES = np.diff(ndtr(np.array([-np.inf, *(_NORMAL_STEPS[1:] - 0.5), np.inf])))
# Peaks and reserve margins are read from the step with no error. Where a list has none, one this unlikely is added.
_UNLISTED_CHANCE = 1e-15


@dataclass(frozen=True, eq=False)
class ForecastError:
    chance: Floats  # By step.
    multiplier: Floats  # Steps by loads.

    @classmethod
    def of(cls, case: Case, deviation: float | None) -> Self | None:
        """A study's own standard deviation replaces all that the case says. Returns None where there is no error."""
        area = case.buses.area[case.load_bus]
        if deviation is None and len(case.load_steps):
            return cls._listed(case)
        of_area = dict(zip(case.areas.id, given(case.areas.load_uncertainty, 0.0), strict=True))
        by_load = np.array([of_area.get(one, 0.0) if deviation is None else deviation for one in area])
        by_load = by_load * ~case.loads.flat
        return cls(_NORMAL_CHANCES, 1 + np.outer(_NORMAL_STEPS, by_load)) if by_load.any() else None

    @classmethod
    def _listed(cls, case: Case) -> Self:
        """A row with no area is for every area that has no row of its own in that step."""
        table = case.load_steps.sorted()
        area = case.buses.area[case.load_bus]
        steps = list(dict.fromkeys(table.step))
        chance = np.array([np.nanmax(table.probability[table.step == step]) for step in steps])
        multiplier = np.ones((len(steps), len(area)))
        for row in np.argsort(table.area != "", kind="stable"):
            is_meant = (area == table.area[row]) | (table.area[row] == "")
            multiplier[steps.index(table.step[row]), is_meant & ~case.loads.flat] = table.multiplier[row]
        if (multiplier == 1).all(axis=1).any():
            return cls(chance / chance.sum(), multiplier)
        return cls(np.append(chance / chance.sum(), _UNLISTED_CHANCE), np.vstack([multiplier, np.ones(len(area))]))

    @property
    def exact_step(self) -> int:
        return int((self.multiplier == 1).all(axis=1).argmax())


def about_the_cases_own(case: Case, deviation: float | None) -> Iterator[str]:
    """Yields a warning, since a study's options do not show an uncertainty that the case brings."""
    table = "load_steps" if len(case.load_steps) else "areas" * bool((case.areas.load_uncertainty > 0).any())
    if table and deviation is None:
        yield f"The load forecast uncertainty is the case's own, from its table of {table}."
    elif table:
        yield f"The option load_uncertainty replaces the case's own, from its table of {table}."
