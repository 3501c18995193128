"""Mergeable sums, from which every index and its error follows."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from adequa.model.arrays import Floats

# The quantities that are summed, as rows: the share of time with load lost, MW shed, crossings out of
# loss of load per year, and $/h of interruption cost.
LOSS, SHED, CROSSINGS, COST = range(4)
QUANTITIES = 4
# The columns: the system, the buses, and then the system split in two ways.
SYSTEM, BUSES, OUTAGE_CAUSES, SHORTFALL_CAUSES = 0, slice(1, -7), slice(-7, -4), slice(-4, None)
SPLIT_COLUMNS = 7

BATCHES = 32
# The counts of samples at which the running estimate is kept.
STEPS = np.append(0, np.round(2 ** np.arange(3, 50, 0.5))).astype(np.int64)
FAILURES_KEPT, WORST_KEPT = 20, 60


@dataclass(frozen=True)
class Suspect:
    """A state that a result may name."""

    key: int
    events: tuple[int, ...]
    shed_mw: float = 0.0  # What it adds to EDNS if that is exact, or else to the weighted sum over the samples.
    exact: bool = False
    row: int | None = None


@dataclass(frozen=True, eq=False)
class Tally:
    """Only the logs grow with the states. Each name is explained where its array is made."""

    states: int
    seconds: float = 0.0
    sums: dict[str, Floats] = field(default_factory=dict)  # Added.
    known: dict[str, Floats] = field(default_factory=dict)  # The same in every chunk.
    logs: dict[str, Floats] = field(default_factory=dict)  # Joined end to end.
    worst: tuple[Suspect, ...] = ()
    failures: tuple[Suspect, ...] = ()

    def __add__(self, other: Self) -> Self:
        logs = {name: np.concatenate([self.logs.get(name, part[:0]), part]) for name, part in other.logs.items()}
        return type(self)(
            states=self.states + other.states,
            seconds=self.seconds + other.seconds,
            sums=self.sums | {name: self.sums.get(name, 0) + part for name, part in other.sums.items()},
            known=self.known | other.known,
            logs=self.logs | logs,
            worst=worst_of(self.worst + other.worst),
            failures=(self.failures + other.failures)[:FAILURES_KEPT],
        )

    def with_sums(self, **sums: Floats | float) -> Self:
        return replace(self, sums=self.sums | {name: np.asarray(part, dtype=float) for name, part in sums.items()})

    def total(self, name: str) -> float:
        return float(self.sums.get(name, 0.0))


def worst_of(suspects: tuple[Suspect, ...]) -> tuple[Suspect, ...]:
    merged: dict[int, Suspect] = {}
    for one in suspects:
        if (known := merged.setdefault(one.key, one)) is not one and not one.exact:
            merged[one.key] = replace(known, shed_mw=known.shed_mw + one.shed_mw)
    return tuple(sorted(merged.values(), key=lambda one: (-one.shed_mw, one.events))[:WORST_KEPT])
