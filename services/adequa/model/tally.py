"""Mergeable sums, from which every index and its error follows."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from adequa.model.arrays import Floats, Ints
from adequa.model.states import StateBatch

# The quantities that are summed, as rows of a tally: the share of time with load lost, MW shed,
# crossings out of loss of load per year, and $/h of interruption cost.
LOSS, SHED, CROSSINGS, COST = range(4)
QUANTITIES = 4
FAILED_STATES_KEPT = 20


@dataclass(frozen=True, eq=False)
class Tally:
    """Column 0 is the system and the others are the buses. Its size does not grow with the states."""

    states: int
    weight: float
    sums: Floats  # Quantities by columns: Σ weight · value.
    squares: Floats  # Σ (weight · value)².
    loss_crossings: Floats  # By column: Σ weight² · loss · crossings, for the error of their ratio.
    events: Floats  # By column: how many states lost load.
    failed_weight: float
    failed_states: StateBatch
    solves: int
    seconds: float = 0.0
    # Further sums by name, which only some studies keep.
    extras: dict[str, Floats] = field(default_factory=dict)

    def __add__(self, other: Self) -> Self:
        failed = self.failed_states.followed_by(other.failed_states)
        extras = self.extras | {name: self.extras.get(name, 0) + part for name, part in other.extras.items()}
        merged = {"failed_states": first_failures(failed, np.arange(len(failed))), "extras": extras}
        totals = {name: part + vars(other)[name] for name, part in vars(self).items() if name not in merged}
        return type(self)(**totals, **merged)  # type: ignore[arg-type]

    def with_extras(self, **extras: Floats) -> Self:
        return replace(self, extras=self.extras | extras)


def first_failures(states: StateBatch, failed_rows: Ints) -> StateBatch:
    return states.take(failed_rows[:FAILED_STATES_KEPT])
