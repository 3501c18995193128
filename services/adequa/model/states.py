"""States travel in batches of arrays, one row a state."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, distinct_rows
from adequa.model.case import Case


@dataclass(frozen=True, eq=False)
class StateBatch:
    available: Floats  # States by generators: the available fraction of each.
    branch_out: Flags  # States by branches.
    load_scale: Floats
    weight: Floats  # A probability, or a sample's likelihood ratio.
    load_mw: Floats | None = None  # States by loads, where the states bring their own in place of the case's.

    @classmethod
    def with_outages(cls, case: Case, count: int, state: Ints, component: Ints) -> Self:
        """`count` states of weight 1 at the case's load, with component[i] out in state[i]."""
        units = len(case.generators)
        available = np.ones((count, units))
        branch_out = np.zeros((count, len(case.branches)), dtype=bool)
        is_unit = component < units
        available[state[is_unit], component[is_unit]] = 0
        branch_out[state[~is_unit], component[~is_unit] - units] = True
        return cls(available, branch_out, np.ones(count), np.ones(count))

    @classmethod
    def intact(cls, case: Case, count: int = 1) -> Self:
        return cls.with_outages(case, count, *np.zeros((2, 0), dtype=np.int64))

    def __len__(self) -> int:
        return len(self.weight)

    def take(self, rows: Ints) -> Self:
        return type(self)(**{name: part.take(rows, axis=0) for name, part in self._parts().items()})

    def followed_by(self, other: Self) -> Self:
        theirs = other._parts()
        return type(self)(**{name: np.concatenate([part, theirs[name]]) for name, part in self._parts().items()})

    def _parts(self) -> dict[str, np.ndarray]:
        return {name: part for name, part in vars(self).items() if part is not None}

    def at_scale(self, load_scale: Floats) -> Self:
        return replace(self, load_scale=load_scale)

    def distinct(self) -> tuple[Ints, Ints]:
        """The first row of each distinct state, and for every row which of those it repeats."""
        own_loads = [] if self.load_mw is None else [self.load_mw]
        return distinct_rows(self.available, self.branch_out, self.load_scale[:, None], *own_loads)

    def demand_mw(self, case: Case) -> Floats:
        """States by loads. A negative entry is an injection."""
        return self.load_scale[:, None] * (case.loads.pd_mw if self.load_mw is None else self.load_mw)

    def out(self) -> Flags:
        """States by components: which are wholly out."""
        return np.hstack([self.available == 0, self.branch_out])

    def repaired(self, state: Ints, component: Ints) -> Self:
        """For each i, state[i] with component[i] back in service."""
        result = self.take(state)
        units = self.available.shape[1]
        is_unit = component < units
        result.available[is_unit, component[is_unit]] = 1
        result.branch_out[~is_unit, component[~is_unit] - units] = False
        return result
