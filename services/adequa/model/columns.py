"""What a table of a case is: read-only columns, each with its type, default and range."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property
from typing import Any, ClassVar, Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, Texts

HOURS_PER_YEAR = 8760
HOURS_PER_WEEK = 168
NOT_GIVEN = math.nan
# No real quantity comes near this, and solvers read 1e20 as infinity.
LARGEST = 1e12


@dataclass(frozen=True)
class Column:
    kind: type
    default: Any = None  # None makes the column required.
    low: float = -LARGEST
    high: float = LARGEST
    positive: bool = False
    refers_to: str = ""  # The table whose ids it holds.
    many: bool = False  # It holds several, with semicolons between them.
    choices: tuple[str, ...] = ()


def column(kind: type, default: Any = None, **rules: Any) -> Any:
    return field(metadata={"column": Column(kind, default, **rules)})


def later_column(kind: type, default: Any, **rules: Any) -> Any:
    """A column that was added after its table was released. A program that makes the table may leave it out."""
    return field(default=None, kw_only=True, metadata={"column": Column(kind, default, **rules)})


@dataclass(frozen=True, eq=False)
class Table:
    """Read-only columns of equal length."""

    # The columns that tell rows apart, in a table whose rows need no id.
    KEY: ClassVar[tuple[str, ...]] = ()
    # Columns that join the key where they are given.
    FURTHER_KEY: ClassVar[tuple[str, ...]] = ()
    # Rows with the same key are no mistake: their probabilities add up.
    ROWS_ADD_UP: ClassVar[bool] = False

    id: Texts = column(str)

    def __post_init__(self) -> None:
        for name, spec in self.columns().items():
            cells = [spec.default] * len(self.id) if getattr(self, name) is None else getattr(self, name)
            values: np.ndarray = np.array(cells, dtype=object if spec.kind is str else spec.kind)
            values.flags.writeable = False
            object.__setattr__(self, name, values)

    @classmethod
    @cache
    def columns(cls) -> dict[str, Column]:
        return {entry.name: entry.metadata["column"] for entry in fields(cls)}

    @classmethod
    def from_rows(cls, rows: Sequence[Mapping[str, Any]]) -> Self:
        columns: dict[str, Any] = {
            name: [row.get(name, spec.default) for row in rows] for name, spec in cls.columns().items()
        }
        return cls(**columns)

    def rows(self) -> list[dict[str, Any]]:
        """Plain rows, without the cells that were not given, or that hold a later column's default."""
        names = list(self.columns())
        unsaid = {entry.name: entry.metadata["column"].default for entry in fields(self) if entry.kw_only}
        return [
            {name: cell for name, cell in zip(names, cells, strict=True) if cell == cell != unsaid.get(name, "")}
            for cells in zip(*(getattr(self, name).tolist() for name in names), strict=True)
        ]

    def __len__(self) -> int:
        return len(self.id)

    @cached_property
    def position(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.id)}

    def positions(self, ids: Sequence[str] | Texts) -> Ints:
        return np.array([self.position[name] for name in ids], dtype=np.int64)

    def take(self, rows: Ints | Flags) -> Self:
        return replace(self, **{name: getattr(self, name)[rows] for name in self.columns()})

    def sorted(self) -> Self:
        """In the order a person would list the ids: L2 before L10."""
        order = sorted(range(len(self)), key=lambda row: natural_order(str(self.id[row])))
        return self.take(np.array(order, dtype=np.int64))


def is_a_year(hours: float) -> bool:
    """Give or take a day, as a leap year and one of 52 weeks are."""
    return abs(round(hours, 6) - HOURS_PER_YEAR) <= 24


def members(cell: str) -> list[str]:
    return [name.strip() for name in cell.split(";") if name.strip()]


def given(values: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


def natural_order(name: str) -> str:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(24), name) + "\0" + name
