"""What evaluation finds, for a batch of states."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.case import Case

# Load is lost when more than this is shed.
LOSS_MW = 1e-3
# Less than this is rounding, not shedding.
NOISE_MW = 1e-6
# The columns of `Outcome.causes_mw`.
SHORTAGE, ISLANDED, VOLTAGE, CONSEQUENTIAL = range(4)


@dataclass(frozen=True, eq=False)
class Outcome:
    shed_mw: Floats  # States by loads.
    # States by 4: what one node would shed, what the islands would shed if nothing limited their flows, and what AC
    # sheds beyond DC, so that the rest is congestion; and how much of the shedding is consequential.
    causes_mw: Floats
    # States by branches and limits: what one more MW of rating saves in the shedding rule's objective, with the
    # sign of the flow. 0 where the rating does not bind.
    multiplier: Floats
    binds: Flags  # Of the same shape: the rating raises the shedding, or keeps it from being shared in proportion.
    unit_price: Floats  # States by generators: what one more MW of capacity saves in the objective.
    solved: Flags  # No certificate settled the state, so its least shedding was solved for.
    de_energised: Flags  # No shedding gave a feasible point, so part of the network was switched off.
    failed: Flags  # No solver settled it; the state's other entries are 0.

    @classmethod
    def empty(cls, case: Case, count: int) -> Self:
        return cls(
            shed_mw=np.zeros((count, len(case.loads))),
            causes_mw=np.zeros((count, 4)),
            multiplier=np.zeros((count, len(case.monitored.id))),
            binds=np.zeros((count, len(case.monitored.id)), dtype=bool),
            unit_price=np.zeros((count, len(case.generators))),
            solved=np.zeros(count, dtype=bool),
            de_energised=np.zeros(count, dtype=bool),
            failed=np.zeros(count, dtype=bool),
        )

    @property
    def shortage_mw(self) -> Floats:
        return self.causes_mw[:, SHORTAGE]

    @property
    def island_shortage_mw(self) -> Floats:
        return self.causes_mw[:, ISLANDED]

    def take(self, rows: Ints) -> Self:
        return type(self)(**{name: part[rows] for name, part in vars(self).items()})

    def put(self, rows: Ints, other: Self) -> None:
        for name, part in vars(self).items():
            part[rows] = getattr(other, name)


def split_by_cause(total_mw: Floats, causes_mw: Floats) -> Floats:
    """Rows by generation, islanding, congestion and voltage."""
    shortage_mw, island_mw, voltage_mw = causes_mw[:, :CONSEQUENTIAL].T
    parts = np.column_stack([shortage_mw, island_mw - shortage_mw, total_mw - island_mw - voltage_mw, voltage_mw])
    return np.where(parts > NOISE_MW, parts, 0)
