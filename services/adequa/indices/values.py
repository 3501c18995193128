"""What some observations, which are states or years, are worth in every index."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from scipy import sparse

from adequa.model.arrays import Floats, Ints, selector
from adequa.model.case import Case
from adequa.model.outcome import LOSS_MW, split_by_cause
from adequa.model.spans import Spans

# The quantities that are summed: the share of time with load lost, MW shed, crossings out of
# loss of load per year, and $/h of interruption cost.
LOSS, SHED, CROSSINGS, COST = range(4)
QUANTITIES = 4
# The columns of a table of sums: the system, the buses, and then the system split in two ways.
SYSTEM = 0
BUSES = slice(1, -7)
OUTAGE_CAUSES = slice(-7, -4)
SHORTFALL_CAUSES = slice(-4, None)
SPLIT_COLUMNS = 7


def by_column(case: Case, by_load: Floats) -> Floats:
    """Rows by loads into rows by the system and then the buses."""
    return np.column_stack([by_load.sum(axis=1), by_load @ case.load_shares])


@lru_cache(maxsize=4)
def _load_buses(case: Case) -> sparse.csr_array:
    return selector(case.load_bus, len(case.buses))


def buses_losing_load(case: Case, shed_mw: sparse.csr_array) -> sparse.csr_array:
    """Rows by buses: 1 where one does."""
    by_bus = shed_mw @ _load_buses(case)
    by_bus.data = (by_bus.data > LOSS_MW).astype(float)
    return by_bus


def summing(owner: Ints, weight: Floats, count: int) -> sparse.csr_array:
    """`summing(...) @ rows` gives the weighted sum of the rows of each of `count` owners."""
    return sparse.csr_array(sparse.csc_array((weight, owner, np.arange(len(owner) + 1)), shape=(count, len(owner))))


@dataclass(frozen=True, eq=False)
class Values:
    system: Floats  # Quantities by observations by the columns that are not buses.
    buses: Sequence[sparse.csr_array]  # By quantity: observations by buses.

    @classmethod
    def of(
        cls, case: Case, spans: Spans, over_time: sparse.csr_array, crossings: Floats, by_bus: sparse.csr_array
    ) -> Self:
        """`over_time` is observations by spans: the share of its time that each spends there. The crossings are the
        system's, and then the buses'. All is put down to independent outages."""
        shed_mw = over_time @ spans.shed_mw
        voll = np.nan_to_num(case.loads.voll_per_mwh)
        system = np.zeros((QUANTITIES, len(crossings), 1 + SPLIT_COLUMNS))
        system[LOSS, :, SYSTEM] = over_time @ (spans.total_mw > LOSS_MW)
        system[SHED, :, SYSTEM] = over_time @ spans.total_mw
        system[CROSSINGS, :, SYSTEM] = crossings
        system[COST, :, SYSTEM] = shed_mw @ voll
        system[:, :, OUTAGE_CAUSES.start] = system[:, :, SYSTEM]
        system[SHED, :, SHORTFALL_CAUSES] = over_time @ split_by_cause(spans.total_mw, spans.causes_mw)
        cost = sparse.csr_array((shed_mw.data * voll[shed_mw.indices], shed_mw.indices, shed_mw.indptr), shed_mw.shape)
        loss = over_time @ buses_losing_load(case, spans.shed_mw)
        return cls(system, [loss, shed_mw @ _load_buses(case), by_bus, cost @ _load_buses(case)])

    @property
    def whole(self) -> Floats:
        """Quantities by observations, for the system."""
        return self.system[:, :, SYSTEM]

    def split_by_kind(self, independent: Floats, with_common_mode: Floats) -> Self:
        """Given `whole` as it is in the two nested studies. Each kind is what it adds to those before it."""
        system = self.system.copy()
        nested = np.stack([independent, with_common_mode, self.whole], axis=2)
        system[:, :, OUTAGE_CAUSES] = np.diff(nested, axis=2, prepend=0)
        return type(self)(system, self.buses)

    def less(self, other: Self) -> Self:
        """What is left of two values that agree but for rounding is 0, and not an event."""
        system = self.system - other.system
        system *= np.abs(system) > 1e-6 * np.abs(other.system)
        buses = []
        for mine, theirs in zip(self.buses, other.buses, strict=True):
            left = mine - theirs
            buses.append(left * (abs(left) > 1e-6 * abs(theirs)))
        return type(self)(system, buses)

    def sums(self, weight: Floats, of: Callable[[Floats], Floats] = np.positive) -> Floats:
        """Quantities by columns: the weighted sums of a function that keeps 0 as it is."""
        by_bus = [_column_sums(part, weight, of(part.data)) for part in self.buses]
        return _in_columns(weight @ of(self.system), np.array(by_bus))

    def loss_times_crossings(self, weight: Floats) -> Floats:
        """By column: the weighted sums."""
        by_bus = self.buses[LOSS] * self.buses[CROSSINGS]
        return _in_columns(
            weight @ (self.system[LOSS] * self.system[CROSSINGS]), _column_sums(by_bus, weight, by_bus.data)
        )


def _column_sums(table: sparse.csr_array, weight: Floats, entries: Floats) -> Floats:
    return np.bincount(table.indices, entries * np.repeat(weight, np.diff(table.indptr)), table.shape[1])


def _in_columns(system: Floats, buses: Floats) -> Floats:
    return np.concatenate([system[..., :1], buses, system[..., 1:]], axis=-1)


@dataclass(frozen=True, eq=False)
class Draws:
    """Sample numbers[i] was observation drawn[i], with weight[i]."""

    numbers: Ints
    drawn: Ints
    weight: Floats
    observations: int

    @cached_property
    def repeats(self) -> Floats:
        """By observation: how many samples it was."""
        return np.bincount(self.drawn, minlength=self.observations).astype(float)

    @cached_property
    def _is_plain(self) -> bool:
        return bool((self.weight == 1).all())

    @cached_property
    def total_weight(self) -> Floats:
        return self.repeats if self._is_plain else np.bincount(self.drawn, self.weight, self.observations)

    @cached_property
    def square_weight(self) -> Floats:
        """By observation: the sum of its samples' squared weights."""
        return self.repeats if self._is_plain else np.bincount(self.drawn, self.weight**2, self.observations)
