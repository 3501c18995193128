"""A formulation's matrices, with the values and derivatives of what is not linear."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from adequa.evaluation.ac.algebra import Formulation, Kind, stacked
from adequa.model.arrays import Floats, Ints


class Structure:
    def __init__(self, formulation: Formulation) -> None:
        width = len(formulation.cost)
        self.linear = stacked(formulation.forms, width)
        self._entries = self.linear.tocoo()
        terms = formulation.terms
        cones = formulation.cones
        self._terms = terms
        self._arguments = stacked([form for term in terms for form in term.arguments], width)
        none = [np.zeros(0, dtype=np.int64)]
        self._term_row = np.concatenate(none + [term.rows for term in terms])
        argument_row = np.concatenate(none + [term.rows for term in terms for _ in term.arguments])
        entries = self._arguments.tocoo()
        cells, slot = np.unique(argument_row[entries.row] * width + entries.col, return_inverse=True)
        # The cells of the matrix that terms touch, what the linear part has there, and their slopes'
        # dependence on the partial derivatives.
        self.row, self.column = np.divmod(cells, width)
        _, self.row_starts, self.row_number = np.unique(self.row, return_index=True, return_inverse=True)
        self.fixed_part = self.linear[self.row, self.column] if len(cells) else np.zeros(0)
        self._slopes = sparse.csr_array((entries.data, (slot, entries.row)), shape=(len(cells), entries.shape[0]))

        kind = np.concatenate(none + [np.full(len(family.gauge), family.kind.value) for family in cones])
        self.is_loss = kind == Kind.LOSS.value
        self.is_limit = kind == Kind.LIMIT.value
        self.gauge = np.concatenate(none + [family.gauge for family in cones])
        self.loss_column = np.concatenate(none + [f.t.column[: f.t.size] for f in cones if f.kind is Kind.LOSS])
        self.scale = np.concatenate([np.zeros(0)] + [family.scale for family in cones])
        sides = [stacked([getattr(family, side) for family in cones], width) for side in "tabu"]
        self.sides = sparse.vstack(sides, format="csr")
        pattern = sum(abs(side) for side in sides).tocoo()
        place = np.arange(pattern.nnz) - np.searchsorted(pattern.row, pattern.row)
        self._cone_column = np.zeros((len(kind), place.max(initial=0) + 1), dtype=np.int32)
        self._cone_column[pattern.row, place] = pattern.col
        self._cone_value = np.zeros((4, *self._cone_column.shape))
        for values, side in zip(self._cone_value, sides, strict=True) if len(kind) else ():
            values[pattern.row, place] = side[pattern.row, pattern.col]

    def terms_at(self, x: Floats) -> tuple[Floats, Floats]:
        """What the terms add to each row, and their slopes by cell."""
        arguments = self._arguments @ x
        at = 0
        values = [np.zeros(0)]
        partials = [np.zeros(0)]
        for term in self._terms:
            size = len(term.arguments) * len(term.rows)
            value, by_argument = term.function(*arguments[at : at + size].reshape(len(term.arguments), -1))
            values.append(value)
            partials += by_argument
            at += size
        added = np.bincount(self._term_row, np.concatenate(values), self.linear.shape[0])
        return added, self._slopes @ np.concatenate(partials)

    def term_curvature(self, x: Floats, weight: Floats) -> sparse.csr_array:
        """The Hessian of the terms, each weighted by its row, from differences of their derivatives."""
        arguments = self._arguments @ x
        at = 0
        step = 1e-6
        rows = [self._term_row[:0]]
        columns = [self._term_row[:0]]
        values = [np.zeros(0)]
        for term in self._terms:
            place = at + np.arange(len(term.arguments) * len(term.rows)).reshape(len(term.arguments), -1)
            for moved, nudge in zip(place, step * np.eye(len(place)), strict=True):
                above, below = (
                    np.array(term.function(*arguments[place] + side * nudge[:, None])[1]) for side in (1, -1)
                )
                rows.append(place.ravel())
                columns.append(np.tile(moved, len(place)))
                values.append(((above - below) * weight[term.rows] / (2 * step)).ravel())
            at += place.size
        middle = sparse.csr_array(
            (np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))), shape=(at, at)
        )
        return self._arguments.T @ middle @ self._arguments

    def cones_at(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """How far each t lies below its cone, and a / u and b / u, which name the tangent plane there."""
        t, a, b, u = (self.sides @ x).reshape(4, -1)
        u = np.maximum(np.where(self.is_limit, np.hypot(a, b), u), 1e-9)
        return self.scale * (a * a + b * b) / u - t, a / u, b / u

    def _plane_values(self, cones: Ints, alpha: Floats, beta: Floats) -> Floats:
        t, a, b, u = self._cone_value[:, cones]
        alpha = alpha[:, None]
        beta = beta[:, None]
        return t - self.scale[cones, None] * (2 * alpha * a + 2 * beta * b - (alpha**2 + beta**2) * u)

    def planes(self, cones: Ints, alpha: Floats, beta: Floats) -> tuple[Ints, Ints, Floats]:
        """Each cone's height above a tangent plane, as the starts, columns and values of rows."""
        values = self._plane_values(cones, alpha, beta)
        kept = np.abs(values) > 1e-9
        counts = kept.sum(axis=1)
        return (np.cumsum(counts) - counts).astype(np.int32), self._cone_column[cones][kept], values[kept]

    def jacobian(
        self, slopes: Floats, rows: Ints, cones: Ints, alpha: Floats, beta: Floats, scale: Floats
    ) -> sparse.csr_array:
        """Of some rows and then some cones' heights, with each column scaled."""
        place = np.full(self.linear.shape[0], -1)
        place[rows] = np.arange(len(rows))
        heights = self._plane_values(cones, alpha[cones], beta[cones])
        entries = self._entries
        row = np.concatenate([place[entries.row], place[self.row], len(rows) + np.indices(heights.shape)[0].ravel()])
        column = np.concatenate([entries.col, self.column, self._cone_column[cones].ravel()])
        value = np.concatenate([entries.data, slopes, heights.ravel()]) * scale[column]
        kept = (row >= 0) & (value != 0)
        return sparse.csr_array((value[kept], (row[kept], column[kept])), shape=(len(rows) + len(cones), len(scale)))

    def heights(self, cones: Ints, alpha: Floats, beta: Floats, weight: Floats) -> Floats:
        """The weighted sum of those heights, as costs by column."""
        values = self._plane_values(cones, alpha, beta) * weight[:, None]
        return np.bincount(self._cone_column[cones].ravel(), values.ravel(), self.linear.shape[1])


@lru_cache(maxsize=8)
def structure_of(formulation: Formulation) -> Structure:
    return Structure(formulation)
