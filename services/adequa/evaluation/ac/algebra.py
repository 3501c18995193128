"""Just enough algebra to state a programme: vectors of linear forms, and what is not linear in them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
from scipy import sparse

from adequa.model.arrays import Flags, Floats, Ints

Numbers = Floats | float
# Gives a value and its partial derivatives, from its arguments' values.
Smooth = Callable[..., tuple[Floats, list[Floats]]]


@dataclass(frozen=True, eq=False)
class Linear:
    """Some linear forms, as the entries of their matrix. Column 0 is the constant 1."""

    size: int
    row: Ints
    column: Ints
    value: Floats

    __array_ufunc__ = None  # So that array * form comes here.

    @classmethod
    def constant(cls, values: Numbers, size: int) -> "Linear":
        return cls(size, np.arange(size), np.zeros(size, dtype=np.int64), np.ones(size) * values)

    def __add__(self, other: "Linear | Numbers") -> "Linear":
        other = other if isinstance(other, Linear) else Linear.constant(other, self.size)
        pairs = [(self.row, other.row), (self.column, other.column), (self.value, other.value)]
        return Linear(self.size, *map(np.concatenate, pairs))

    def __mul__(self, factor: Numbers) -> "Linear":
        return Linear(self.size, self.row, self.column, self.value * np.broadcast_to(factor, self.size)[self.row])

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Linear":
        return self * -1.0

    def __sub__(self, other: "Linear | Numbers") -> "Linear":
        return self + other * -1.0

    def __getitem__(self, rows: Ints | Flags) -> "Linear":
        taken = self.matrix(self.column.max(initial=0) + 1)[np.arange(self.size)[rows]].tocoo()
        return Linear(taken.shape[0], taken.row, taken.col, taken.data)

    def into(self, owner: Ints, size: int) -> "Linear":
        """Summed by owner."""
        return Linear(size, owner[self.row], self.column, self.value)

    def through(self, weights: sparse.csr_array) -> "Linear":
        """forms @ weights."""
        mixed = (weights.T @ self.matrix(self.column.max(initial=0) + 1)).tocoo()
        return Linear(weights.shape[1], mixed.row, mixed.col, mixed.data)

    def matrix(self, width: int) -> sparse.csr_array:
        matrix = sparse.csr_array((self.value, (self.row, self.column)), shape=(self.size, width))
        matrix.eliminate_zeros()
        return matrix


def stacked(forms: list[Linear], width: int) -> sparse.csr_array:
    return sparse.vstack([sparse.csr_array((0, width)), *(form.matrix(width) for form in forms)], format="csr")


@dataclass(frozen=True, eq=False)
class Term:
    """function(*arguments)[i] is added to rows[i]."""

    rows: Ints
    function: Smooth
    arguments: tuple[Linear, ...]


class Kind(Enum):
    LOSS = auto()  # An equality, which planes hold up and an offset closes: t is the loss less the gauge.
    LIMIT = auto()  # An inequality, with u = t.
    COST = auto()  # Only the objective sees t.


@dataclass(frozen=True, eq=False)
class Cones:
    """t ≥ scale · (a² + b²) / u. The column `gauge` enters each of a cone's planes and no other row, so
    its reduced cost tells the cone's multiplier."""

    kind: Kind
    gauge: Ints
    scale: Floats
    t: Linear
    a: Linear
    b: Linear
    u: Linear


@dataclass(eq=False)
class Formulation:
    """Minimise cost · x within bounds on x and on rows(x) + terms(x), and within the cones. A block of
    columns is a Linear whose `column` lists them."""

    lower: Floats = field(default_factory=lambda: np.ones(1))
    upper: Floats = field(default_factory=lambda: np.ones(1))
    cost: Floats = field(default_factory=lambda: np.zeros(1))
    start: Floats = field(default_factory=lambda: np.ones(1))
    row_lower: Floats = field(default_factory=lambda: np.zeros(0))
    row_upper: Floats = field(default_factory=lambda: np.zeros(0))
    forms: list[Linear] = field(default_factory=list)
    terms: list[Term] = field(default_factory=list)
    cones: list[Cones] = field(default_factory=list)
    # The columns of controls that multiply another column.
    settings: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    def columns(
        self, size: int, lower: Numbers = -np.inf, upper: Numbers = np.inf, cost: Numbers = 0.0, start: Numbers = 0.0
    ) -> Linear:
        first = len(self.cost)
        for name, values in [("lower", lower), ("upper", upper), ("cost", cost), ("start", start)]:
            setattr(self, name, np.append(getattr(self, name), np.broadcast_to(values, size)))
        return Linear(size, np.arange(size), first + np.arange(size), np.ones(size))

    def setting(self, lower: Floats, upper: Floats, start: Numbers = 0.0) -> Linear:
        block = self.columns(len(lower), lower, upper, start=start)
        self.settings = np.append(self.settings, block.column)
        return block

    def rows(self, forms: Linear, lower: Numbers = 0.0, upper: Numbers = 0.0) -> Ints:
        first = len(self.row_lower)
        self.forms.append(forms)
        self.row_lower = np.append(self.row_lower, np.broadcast_to(lower, forms.size))
        self.row_upper = np.append(self.row_upper, np.broadcast_to(upper, forms.size))
        return first + np.arange(forms.size)

    def term(self, rows: Ints, function: Smooth, *arguments: Linear) -> None:
        if len(rows):
            self.terms.append(Term(rows, function, arguments))

    def product(self, a: Linear, b: Linear, function: Smooth | None = None) -> Linear:
        """New columns that equal a · b, or another function of the two."""
        result = self.columns(a.size)
        self.term(self.rows(-result), function or times, a, b)
        return result

    def problem(self) -> "Instance":
        return Instance(*(part.copy() for part in (self.lower, self.upper, self.cost, self.row_lower, self.row_upper)))


@dataclass(frozen=True, eq=False)
class Instance:
    """What changes from one state to the next."""

    lower: Floats
    upper: Floats
    cost: Floats
    row_lower: Floats
    row_upper: Floats

    def copy(self) -> "Instance":
        return Instance(**{name: part.copy() for name, part in vars(self).items()})

    def bound(self, columns: Ints, lower: Numbers, upper: Numbers | None = None) -> None:
        self.lower[columns] = lower
        self.upper[columns] = lower if upper is None else upper

    def drop(self, rows: Ints) -> None:
        self.row_lower[rows] = -np.inf
        self.row_upper[rows] = np.inf


def times(a: Floats, b: Floats) -> tuple[Floats, list[Floats]]:
    return a * b, [b, a]


def times_root(a: Floats, b: Floats) -> tuple[Floats, list[Floats]]:
    root = np.sqrt(np.maximum(b, 0))
    return a * root, [root, a / np.maximum(2 * root, 0.1)]
