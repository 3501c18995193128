"""What some observations, which are states or years, are worth in every index."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from adequa.indices.columns import (
    COST,
    CROSSINGS,
    INDEPENDENT_OUTAGES,
    LOSS,
    OUTAGE_CAUSES,
    QUANTITIES,
    SCOPE_COLUMNS,
    SHED,
    SHORTFALL_CAUSES,
    SYSTEM,
    SYSTEM_COLUMNS,
)
from adequa.model.arrays import Floats, Ints
from adequa.model.loss_rule import LossRule, by_scope_mw
from adequa.model.outcome import split_by_cause
from adequa.model.spans import Spans


def summing(owner: Ints, weight: Floats, count: int) -> sparse.csr_array:
    """`summing(...) @ rows` gives the weighted sum of the rows of each of `count` owners."""
    return sparse.csr_array(sparse.csc_array((weight, owner, np.arange(len(owner) + 1)), shape=(count, len(owner))))


@dataclass(frozen=True, eq=False)
class Values:
    system: Floats  # Quantities by observations by the system's columns.
    places: Sequence[sparse.csr_array]  # By quantity: observations by places.

    @classmethod
    def of(
        cls, rule: LossRule, spans: Spans, over_time: sparse.csr_array, crossings: Floats, by_place: sparse.csr_array
    ) -> Self:
        """`over_time` is observations by spans: the share of its time that each spends there. The crossings are the
        scopes', and then the places'. All is put down to independent outages."""
        shed_mw = over_time @ spans.shed_mw
        voll = np.nan_to_num(rule.case.loads.voll_per_mwh)
        scopes_mw = by_scope_mw(spans.total_mw, spans.causes_mw)
        system = np.zeros((QUANTITIES, len(crossings), SYSTEM_COLUMNS))
        system[LOSS, :, SCOPE_COLUMNS] = over_time @ (scopes_mw > rule.threshold_mw)
        system[SHED, :, SCOPE_COLUMNS] = over_time @ scopes_mw
        system[CROSSINGS, :, SCOPE_COLUMNS] = crossings
        system[COST, :, SYSTEM] = shed_mw @ voll
        system[:, :, INDEPENDENT_OUTAGES] = system[:, :, SYSTEM]
        system[SHED, :, SHORTFALL_CAUSES] = over_time @ split_by_cause(spans.total_mw, spans.causes_mw)
        cost = sparse.csr_array((shed_mw.data * voll[shed_mw.indices], shed_mw.indices, shed_mw.indptr), shed_mw.shape)
        loss = over_time @ rule.places_losing(spans.shed_mw)
        return cls(system, [loss, shed_mw @ rule.load_places, by_place, cost @ rule.load_places])

    def __add__(self, other: Self) -> Self:
        places = [mine + theirs for mine, theirs in zip(self.places, other.places, strict=True)]
        return type(self)(self.system + other.system, places)

    @property
    def whole(self) -> Floats:
        """Quantities by observations, for the system."""
        return self.system[:, :, SYSTEM]

    def split_by_kind(self, independent: Floats, with_common_mode: Floats) -> Self:
        """Given `whole` as it is in the two nested studies. Each kind is what it adds to those before it."""
        system = self.system.copy()
        nested = np.stack([independent, with_common_mode, self.whole], axis=2)
        system[:, :, OUTAGE_CAUSES] = np.diff(nested, axis=2, prepend=0)
        return type(self)(system, self.places)

    def less(self, other: Self) -> Self:
        """What is left of two values that agree but for rounding is 0, and not an event."""
        system = self.system - other.system
        system *= np.abs(system) > 1e-6 * np.abs(other.system)
        places = []
        for mine, theirs in zip(self.places, other.places, strict=True):
            left = mine - theirs
            places.append(left * (abs(left) > 1e-6 * abs(theirs)))
        return type(self)(system, places)

    def sums(self, weight: Floats, of: Callable[[Floats], Floats] = np.positive) -> Floats:
        """Quantities by columns: the weighted sums of a function that keeps 0 as it is."""
        by_place = [_column_sums(part, weight, of(part.data)) for part in self.places]
        return _in_columns(weight @ of(self.system), np.array(by_place))

    def loss_times_crossings(self, weight: Floats) -> Floats:
        """By column: the weighted sums."""
        by_place = self.places[LOSS] * self.places[CROSSINGS]
        return _in_columns(
            weight @ (self.system[LOSS] * self.system[CROSSINGS]), _column_sums(by_place, weight, by_place.data)
        )


def _column_sums(table: sparse.csr_array, weight: Floats, entries: Floats) -> Floats:
    return np.bincount(table.indices, entries * np.repeat(weight, np.diff(table.indptr)), table.shape[1])


def _in_columns(system: Floats, places: Floats) -> Floats:
    return np.concatenate([system, places], axis=-1)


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
