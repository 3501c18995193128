"""Just enough algebra to state a programme whose equations are at most quadratic.

The words are those of optimal power flow. A column is a variable and a row is an equality constraint. Each row
determines one column, called its state variable; the other columns are the controls.
"""

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from adequa.model.arrays import Flags, Floats, Ints, ragged_range

Numbers = Floats | complex


@dataclass(frozen=True, eq=False)
class Forms:
    """A vector of `size` polynomials in the columns, each of degree two at most. Each term adds value · x[column] ·
    x[other] to its row. Column 0 is fixed at 1, which gives the linear and constant terms. The columns are real, and
    the values may be complex."""

    size: int
    row: Ints
    column: Ints
    other: Ints
    value: Floats

    __array_ufunc__ = None  # So that array * forms comes here.

    @classmethod
    def constant(cls, values: Numbers, size: int) -> "Forms":
        ones = np.zeros(size, dtype=np.int64)
        return cls(size, np.arange(size), ones, ones, np.ones(size) * values)

    def __add__(self, more: "Forms | Numbers") -> "Forms":
        more = more if isinstance(more, Forms) else Forms.constant(more, self.size)
        parts = ("row", "column", "other", "value")
        return Forms(self.size, *(np.concatenate([getattr(self, part), getattr(more, part)]) for part in parts))

    def __mul__(self, factor: "Forms | Numbers") -> "Forms":
        if not isinstance(factor, Forms):
            return self._with(self.value * np.broadcast_to(factor, self.size)[self.row])
        assert not self.other.any() and not factor.other.any(), "only linear forms can be multiplied"
        mine, theirs = factor._terms_of(self.row)
        columns = np.sort([self.column[mine], factor.column[theirs]], axis=0)
        return Forms(self.size, self.row[mine], columns[1], columns[0], self.value[mine] * factor.value[theirs])

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Forms":
        return self * -1.0

    def __sub__(self, less: "Forms | Numbers") -> "Forms":
        return self + less * -1.0

    def _with(self, value: Floats) -> "Forms":
        kept = value != 0
        return Forms(self.size, self.row[kept], self.column[kept], self.other[kept], value[kept])

    def conj(self) -> "Forms":
        return self._with(self.value.conj())

    @property
    def real(self) -> "Forms":
        return self._with(self.value.real)

    @property
    def imag(self) -> "Forms":
        return self._with(self.value.imag)

    def _terms_of(self, rows: Ints) -> tuple[Ints, Ints]:
        """List every term of these rows. Returns each term's place in `rows`, and its number."""
        counts = np.bincount(self.row, minlength=self.size)
        place, offset = ragged_range(counts[rows])
        return place, np.argsort(self.row, kind="stable")[(np.cumsum(counts) - counts)[rows][place] + offset]

    def __getitem__(self, rows: Ints | Flags) -> "Forms":
        rows = np.arange(self.size)[rows]
        place, term = self._terms_of(rows)
        return Forms(len(rows), place, self.column[term], self.other[term], self.value[term])

    def into(self, owner: Ints, size: int) -> "Forms":
        """A vector of `size` forms, in which form i of this one has been added to form owner[i]."""
        return Forms(size, owner[self.row], self.column, self.other, self.value)

    def through(self, weights: sparse.csr_array) -> "Forms":
        """The matrix product forms @ weights."""
        cells = sparse.coo_array(weights)
        return (self[cells.row] * cells.data).into(cells.col.astype(np.int64), weights.shape[1])

    def total(self) -> "Forms":
        return self.into(np.zeros(self.size, dtype=np.int64), 1)

    def replaced(self, rows: Ints, others: "Forms") -> "Forms":
        return self * ~np.isin(np.arange(self.size), rows) + others.into(rows, self.size)

    def at(self, x: Floats) -> Floats:
        """Their values at one point, or at each of several."""
        return (self._by_row @ (x[..., self.column] * x[..., self.other]).T).T

    @cached_property
    def _by_row(self) -> sparse.csr_array:
        return sparse.csr_array((self.value, (self.row, np.arange(len(self.row)))), shape=(self.size, len(self.row)))


class Stage(IntEnum):
    """The order in which the unknowns at a bus are eliminated."""

    FICTITIOUS = 0
    CONTROL = 1
    RATING = 2
    FROM_END = 3
    TO_END = 4
    INSIDE_BRANCH = 5
    VOLTAGE = 6
    SYSTEM = 7  # These are eliminated after all the buses.
    GIVEN = 8  # These are parameters, which each state fixes, so they are never eliminated.


@dataclass(frozen=True, eq=False)
class Site:
    """Where some columns lie in the network, which sets their place in the order of elimination. They are eliminated
    with whichever of `bus` and `far_bus` comes first. Columns with the same `part`, such as those of one branch, stay
    together."""

    stage: Stage
    bus: Ints | int = 0
    far_bus: Ints | None = None
    part: Ints | int = 0


@dataclass(eq=False)
class Formulation:
    """Minimise cost · x + ½ curvature · x², within bounds on x, where every row is 0. Each row determines one column,
    its state; the other columns are the controls. A block of columns is a Forms whose `column` lists them."""

    lower: Floats = field(default_factory=lambda: np.ones(1))
    upper: Floats = field(default_factory=lambda: np.ones(1))
    cost: Floats = field(default_factory=lambda: np.zeros(1))
    start: Floats = field(default_factory=lambda: np.ones(1))
    # 4 by columns: the fields of each one's site.
    sites: Ints = field(default_factory=lambda: np.array([[Stage.GIVEN], [0], [0], [0]]))
    forms: list[Forms] = field(default_factory=list)
    state: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    # 3 by phasors: the real column, the imaginary one, and the bus with whose voltage it rotates.
    phasors: Ints = field(default_factory=lambda: np.zeros((3, 0), dtype=np.int64))

    def columns(
        self, size: int, site: Site, lower: Numbers = -np.inf, upper: Numbers = np.inf, start: Numbers = 0.0
    ) -> Forms:
        first = len(self.cost)
        for name, values in [("lower", lower), ("upper", upper), ("cost", 0.0), ("start", start)]:
            setattr(self, name, np.append(getattr(self, name), np.broadcast_to(values, size)))
        places = site.stage, site.bus, site.bus if site.far_bus is None else site.far_bus, site.part
        self.sites = np.hstack([self.sites, [np.broadcast_to(place, size) for place in places]])
        return Forms(size, np.arange(size), first + np.arange(size), np.zeros(size, dtype=np.int64), np.ones(size))

    def phasor(self, bus: Ints, site: Site, start: Floats) -> Forms:
        """Add complex variables, as two real columns each, that rotate with the voltages of these buses when a step
        changes the angles. The first call must make the bus voltages themselves."""
        real = self.columns(len(bus), site, start=np.real(start))
        imaginary = self.columns(len(bus), site, start=np.imag(start))
        self.phasors = np.hstack([self.phasors, [real.column, imaginary.column, bus]])
        return real + 1j * imaginary

    def require_zero(self, forms: Forms, state: Forms) -> None:
        """Add the equations forms = 0, which determine the columns `state`. A complex equation makes two rows."""
        for part, own in [(forms.real, state.real), (forms.imag, state.imag)]:
            if len(own.column):
                self.forms.append(part)
                self.state = np.append(self.state, own.column)

    def define(self, forms: Forms, site: Site, lower: Numbers = -np.inf, upper: Numbers = np.inf) -> Forms:
        """New columns that equal the forms."""
        block = self.columns(forms.size, site, lower, upper, start=forms.at(self.start))
        self.require_zero(forms - block, block)
        return block

    def beside(self, forms: Forms) -> Site:
        """The site for columns that are tied to these linear forms and to nothing else."""
        if not np.array_equal(forms.row, np.arange(forms.size)):
            return Site(Stage.SYSTEM)
        return Site(Stage.CONTROL, self.sites[1, forms.column], self.sites[2, forms.column])

    def rows_of(self, states: Ints) -> Ints:
        row = np.zeros(len(self.cost), dtype=np.int64)
        row[self.state] = np.arange(len(self.state))
        return row[states]

    def problems(self, reference: Ints) -> "Instance":
        """One instance for each row of `reference`, with the bounds and costs as they were declared."""
        count = len(reference)
        lower, upper, cost = (np.tile(part, (count, 1)) for part in (self.lower, self.upper, self.cost))
        return Instance(lower, upper, cost, np.zeros(cost.shape), np.ones((count, len(self.state)), bool), reference)


@dataclass(frozen=True, eq=False)
class Instance:
    """The data of a `Formulation` that change from one system state to the next. It holds one state, or several along
    the first axis."""

    lower: Floats
    upper: Floats
    cost: Floats
    curvature: Floats
    holds: Flags  # By row: whether the equation is enforced. Those of dead buses and outaged branches are not.
    reference: Ints  # By bus: the bus of its island whose angle is 0, or −1 where it is dead.

    def take(self, rows: Ints | int | None) -> Self:
        return type(self)(**{name: part[rows] for name, part in vars(self).items()})

    def copy(self) -> Self:
        return type(self)(**{name: part.copy() for name, part in vars(self).items()})

    def bound(self, columns: Ints, lower: Numbers, upper: Numbers | None = None, where: Flags | bool = True) -> None:
        self.lower[..., columns] = np.where(where, lower, self.lower[..., columns])
        self.upper[..., columns] = np.where(where, lower if upper is None else upper, self.upper[..., columns])

    @property
    def can_move(self) -> Flags:
        return self.upper - self.lower > 1e-9

    def objective(self, x: Floats) -> float:
        return float((self.cost + self.curvature * x / 2) @ x)


@dataclass(frozen=True, eq=False)
class Optimum:
    x: Floats
    row_dual: Floats  # The objective's rate of change with each row's right-hand side,
    reduced_cost: Floats  # and with each column's bound.
    objective: float
