"""A PyPSA network's tables, the same from either form of file. Values are parsed when they are first asked for."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from adequa.formats.readers.sheet import cell_value
from adequa.model.arrays import Floats
from adequa.model.cancellation import while_wanted
from adequa.model.columns import Column
from adequa.model.errors import InputError, Problem

# By PyPSA's names for its lists of components.
_BRANCHES = ("lines", "transformers", "links")
COMPONENTS = ("buses", *_BRANCHES, "generators", "loads", "storage_units", "stores", "shunt_impedances")
NOT_MODELLED = ("processes", "global_constraints")
TABLES = (*COMPONENTS, *NOT_MODELLED, "line_types", "transformer_types")
_NUMBER = Column(float)
_FLAG = Column(bool)

Cell = str | float


def fault(where: str, attribute: str, message: str) -> InputError:
    return InputError(Problem(where, attribute, message))


def scenarios_refused(where: str) -> InputError:
    return fault(where, "", "is a stochastic network. Export one of its scenarios, from n.get_scenario(name)")


@dataclass
class Series:
    """One attribute that varies, for some of a table's components."""

    where: str
    names: list[str]
    values: Floats  # By snapshot, and then by name.

    def __post_init__(self) -> None:
        self.column = {name: place for place, name in enumerate(self.names)}
        if len(self.column) < len(self.names):
            twice = next(name for place, name in enumerate(self.names) if self.column[name] != place)
            raise fault(self.where, twice, "the column is there twice")


@dataclass
class Table:
    """It holds only the attributes that differ from PyPSA's defaults."""

    names: list[str] = field(default_factory=list)
    where: Callable[[int], str] = str  # Takes a row, from 0.
    columns: dict[str, Callable[[], Sequence[Cell]]] = field(default_factory=dict)
    series: dict[str, Callable[[], Series]] = field(default_factory=dict)
    decimal_mark: str = "."
    asked_for: set[str] = field(default_factory=set)

    def __iter__(self) -> Iterator["Item"]:
        return (Item(self, row) for row in while_wanted(range(len(self.names))))

    @cached_property
    def by_name(self) -> dict[str, "Item"]:
        found: dict[str, Item] = {}
        for item in self:
            if not item.name:
                raise item.fault("name", "is missing")
            if item.name in found:
                raise item.fault("name", f"{item.name} is already used at {found[item.name].where}")
            found[item.name] = item
        return found


@dataclass(frozen=True)
class Item:
    """One row of a table."""

    table: Table
    row: int

    @property
    def name(self) -> str:
        return self.table.names[self.row]

    @property
    def where(self) -> str:
        return self.table.where(self.row)

    def fault(self, attribute: str, message: str) -> InputError:
        return fault(self.where, attribute, message)

    def text(self, attribute: str) -> str:
        self.table.asked_for.add(attribute)
        if attribute not in self.table.columns:
            return ""
        return as_text(self.table.columns[attribute]()[self.row])

    def number(self, attribute: str, default: float, low: float = -math.inf) -> float:
        value = self._parsed(attribute, _NUMBER)
        if math.isnan(value):
            return default
        if value < low:
            raise self.fault(attribute, f"must be at least {low:g}, not {value:g}")
        return value

    def positive(self, attribute: str, default: float = 0.0) -> float:
        if not 1e-9 < (value := self.number(attribute, default)) < 1e12:
            raise self.fault(attribute, f"must be above 0 and finite, not {value:g}")
        return value

    def flag(self, attribute: str, default: bool = False) -> bool:
        value = self._parsed(attribute, _FLAG)
        return default if math.isnan(value) else bool(value)

    def series(self, attribute: str) -> tuple[str, Floats] | None:
        """Returns where its values by snapshot are, and those values, if it has any."""
        self.table.asked_for.add(attribute)
        if attribute not in self.table.series:
            return None
        series = self.table.series[attribute]()
        return (series.where, series.values[:, series.column[self.name]]) if self.name in series.column else None

    def _parsed(self, attribute: str, column: Column) -> float:
        """Returns NaN where the cell is empty."""
        self.table.asked_for.add(attribute)
        cell = self.table.columns[attribute]()[self.row] if attribute in self.table.columns else ""
        if not isinstance(cell, str):
            return float(cell)
        try:
            return parsed(cell, column, self.table.decimal_mark)
        except ValueError as error:
            raise self.fault(attribute, f"{cell[:60]!r} is not {error}") from None


@dataclass
class Network:
    where: str
    tables: dict[str, Table]
    # Its names are the snapshots' stamps or labels, and its columns their weightings and periods.
    snapshots: Table
    has_objective: bool
    notes: list[str] = field(default_factory=list)


def parsed(cell: str, column: Column, decimal_mark: str) -> float:
    """Returns NaN for an empty cell. Raises ValueError with what was expected."""
    return math.nan if cell.lower() in ("", "nan") else float(cell_value(cell, column, decimal_mark))


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return "" if np.isnan(cell) else f"{cell:.15g}"


def check_names(series: Series, table: Table) -> Series:
    for name in series.names:
        if name not in table.by_name:
            raise fault(series.where, name[:60], "is not the name of a component in its table")
    return series
