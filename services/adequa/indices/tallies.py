"""From evaluated states to the sums of a tally."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from adequa.indices.columns import by_column, loses_load, sum_by
from adequa.model.arrays import Floats, Ints
from adequa.model.case import Case
from adequa.model.outcome import split_by_cause
from adequa.model.spans import Spans
from adequa.model.tally import (
    BATCHES,
    COST,
    CROSSINGS,
    LOSS,
    OUTAGE_CAUSES,
    QUANTITIES,
    SHED,
    SHORTFALL_CAUSES,
    SPLIT_COLUMNS,
    STEPS,
    SYSTEM,
)


@dataclass(frozen=True, eq=False)
class Values:
    """What some states are worth. Most are worth nothing, and have no row."""

    states: Ints  # Ascending.
    table: Floats  # Quantities by those states by columns.

    @classmethod
    def empty(cls, case: Case, states: Ints) -> Self:
        return cls(states, np.zeros((QUANTITIES, len(states), 1 + len(case.buses) + SPLIT_COLUMNS)))

    @classmethod
    def of(cls, case: Case, cause: Ints, spans: Spans, crossings: tuple[Ints, Floats]) -> Self:
        """For the states that `cause` describes; `spans` may run on past them. `crossings` is what
        `frequency.crossings` returns."""
        shedding = np.flatnonzero((spans.state < len(cause)) & (spans.total_mw > 0))
        values = cls.empty(case, np.union1d(spans.state[shedding], crossings[0]))
        table, count, own = values.table, len(values.states), slice(-SPLIT_COLUMNS)
        row = np.searchsorted(values.states, spans.state[shedding])
        share = spans.share[shedding]
        shed_mw = spans.shed_mw[shedding]
        mean_shed_mw = sum_by(row, share, shed_mw, count)
        table[LOSS, :, own] = sum_by(row, share, loses_load(case, shed_mw), count)
        table[SHED, :, own] = by_column(case, mean_shed_mw)
        table[COST, :, own] = by_column(case, mean_shed_mw * np.nan_to_num(case.loads.voll_per_mwh))
        table[CROSSINGS, np.searchsorted(values.states, crossings[0]), own] = crossings[1]
        table[:, np.arange(count), OUTAGE_CAUSES.start + cause[values.states]] = table[:, :, SYSTEM]
        table[SHED, :, SHORTFALL_CAUSES] = sum_by(
            row, share, split_by_cause(spans.total_mw[shedding], spans.causes_mw[shedding]), count
        )
        return values

    def less(self, other: Self) -> Self:
        """What is left of two values that agree but for rounding is 0, and not an event."""
        states = np.union1d(self.states, other.states)
        table = np.zeros((QUANTITIES, len(states), self.table.shape[2]))
        table[:, np.searchsorted(states, self.states)] = self.table
        theirs = np.searchsorted(states, other.states)
        left = table[:, theirs] - other.table
        table[:, theirs] = left * (np.abs(left) > 1e-6 * np.abs(other.table))
        return type(self)(states, table)

    def of_states(self, count: int, quantity: int, column: int = SYSTEM) -> Floats:
        return np.bincount(self.states, self.table[quantity, :, column], count)


@dataclass(frozen=True, eq=False)
class Draws:
    """Sample i was state drawn[i], with weight[i]."""

    drawn: Ints
    weight: Floats
    states: int

    @cached_property
    def by_state(self) -> Floats:
        """How many samples each state was, and the sums of their weights and of their squares."""
        repeats = np.bincount(self.drawn, minlength=self.states).astype(float)
        if (self.weight == 1).all():
            return np.array([repeats] * 3)
        return np.array([repeats, *(np.bincount(self.drawn, self.weight**power, self.states) for power in (1, 2))])

    def moments(self, name: str, values: Values) -> dict[str, Floats]:
        """Under `name` come Σ weight · value, Σ of its square and Σ of its size; and then Σ weight² · loss ·
        crossings, for the error of their ratio."""
        (_, total, square), table = self.by_state[:, values.states], values.table
        sums = total @ table
        sizes = sums if table.min(initial=0) >= 0 else total @ np.abs(table)
        return {
            name: np.array([sums, _squares(square, table), sizes]),
            f"{name}_product": np.einsum("s,sc,sc->c", square, table[LOSS], table[CROSSINGS]),
            f"{name}_count": np.array(float(len(self.drawn))),
        }

    def typical(self, values: Values) -> Floats:
        """The first two of the moments, whose ratio is the size of a typical event."""
        _, total, square = self.by_state[:, values.states]
        return np.array([total @ values.table, _squares(square, values.table)])

    def steps(self, name: str, values: Values, first: int, stride: int = 1) -> dict[str, Floats]:
        """For the samples from number `first`, between each two of STEPS times `stride`: their count, the system's sums
        of loss and shedding, and those of their squares."""
        edges, place = np.clip(STEPS * stride - first, 0, len(self.drawn)), np.full(self.states, -1, dtype=np.int32)
        place[values.states] = np.arange(len(values.states))
        hit = np.flatnonzero((row := place[self.drawn]) >= 0)
        own, step = (
            values.table[[LOSS, SHED], :, SYSTEM][:, row[hit]] * self.weight[hit],
            np.searchsorted(edges, hit, "right") - 1,
        )
        sums = (np.bincount(step, part, len(edges) - 1) for part in (*own, *own**2))
        return {f"{name}_steps": np.array([np.diff(edges), *sums], dtype=float)}

    def events(self, values: Values) -> Floats:
        """By column: how many samples lost load."""
        return self.by_state[0, values.states] @ (values.table[LOSS] > 0)

    def batches(self, name: str, values: Values, batch: Ints) -> dict[str, Floats]:
        """The system's sums in each batch of samples, and then the batch's count."""
        parts = [*(self.weight * values.of_states(self.states, one)[self.drawn] for one in range(QUANTITIES)), None]
        return {
            f"{name}_batches": np.array([np.bincount(batch % BATCHES, part, BATCHES) for part in parts], dtype=float)
        }


def _squares(weight: Floats, table: Floats) -> Floats:
    """Their weighted sums over the states, with no second table."""
    return np.einsum("s,qsc,qsc->qc", weight, table, table)
