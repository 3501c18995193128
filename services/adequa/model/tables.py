"""The tables of a case. Each column's type, default and range is declared here and nowhere else."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property
from typing import Any, Self

import numpy as np

from adequa.model.arrays import Flags, Floats, Ints, Texts

HOURS_PER_YEAR = 8760
NOT_GIVEN = math.nan
# No real quantity comes near this, and solvers read 1e20 as infinity.
LARGEST = 1e12
ISOLATED_BUS = 4
REFERENCE_BUS = 3


@dataclass(frozen=True)
class Column:
    kind: type
    default: Any = None  # None makes the column required.
    low: float = -LARGEST
    high: float = LARGEST
    positive: bool = False
    names_bus: bool = False


def column(kind: type, default: Any = None, **rules: Any) -> Any:
    return field(metadata={"column": Column(kind, default, **rules)})


@dataclass(frozen=True, eq=False)
class Table:
    """Read-only columns of equal length."""

    id: Texts = column(str)

    def __post_init__(self) -> None:
        for name, spec in self.columns().items():
            values: np.ndarray = np.array(getattr(self, name), dtype=object if spec.kind is str else spec.kind)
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
        """Plain rows, without the cells that were not given."""
        names = list(self.columns())
        return [
            {name: cell for name, cell in zip(names, cells, strict=True) if cell == cell}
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


def natural_order(name: str) -> str:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(24), name) + "\0" + name


@dataclass(frozen=True, eq=False)
class Buses(Table):
    type: Ints = column(int, 1, low=1, high=4)
    area: Texts = column(str, "1")
    base_kv: Floats = column(float, NOT_GIVEN, low=0)
    vmin: Floats = column(float, NOT_GIVEN, low=0)
    vmax: Floats = column(float, NOT_GIVEN, low=0)


@dataclass(frozen=True, eq=False)
class Loads(Table):
    bus: Texts = column(str, names_bus=True)
    pd_mw: Floats = column(float)
    qd_mvar: Floats = column(float, 0.0)
    voll_per_mwh: Floats = column(float, NOT_GIVEN, positive=True)


@dataclass(frozen=True, eq=False)
class Shunts(Table):
    bus: Texts = column(str, names_bus=True)
    gs_mw: Floats = column(float, 0.0)
    bs_mvar: Floats = column(float, 0.0)
    bs_switchable: Flags = column(bool, False)


@dataclass(frozen=True, eq=False)
class Generators(Table):
    bus: Texts = column(str, names_bus=True)
    pmax_mw: Floats = column(float, low=0)
    pmin_mw: Floats = column(float, 0.0)
    qmax_mvar: Floats = column(float, NOT_GIVEN, high=math.inf)
    qmin_mvar: Floats = column(float, NOT_GIVEN, low=-math.inf)
    vset_pu: Floats = column(float, NOT_GIVEN, low=0)
    pg_mw: Floats = column(float, NOT_GIVEN)
    qg_mvar: Floats = column(float, NOT_GIVEN)
    mttf_h: Floats = column(float, NOT_GIVEN, positive=True, high=math.inf)
    mttr_h: Floats = column(float, NOT_GIVEN, low=0)
    cost_c2: Floats = column(float, NOT_GIVEN)
    cost_c1: Floats = column(float, NOT_GIVEN)
    cost_c0: Floats = column(float, NOT_GIVEN)
    in_service: Flags = column(bool, True)


@dataclass(frozen=True, eq=False)
class Branches(Table):
    from_bus: Texts = column(str, names_bus=True)
    to_bus: Texts = column(str, names_bus=True)
    r_pu: Floats = column(float, 0.0)
    x_pu: Floats = column(float)
    b_pu: Floats = column(float, 0.0)
    rate_mw: Floats = column(float, NOT_GIVEN, low=0, high=math.inf)
    rate_long_mw: Floats = column(float, NOT_GIVEN, low=0, high=math.inf)
    rate_short_mw: Floats = column(float, NOT_GIVEN, low=0, high=math.inf)
    tap: Floats = column(float, 1.0, low=0)
    shift_deg: Floats = column(float, 0.0, low=-360, high=360)
    failure_rate_per_yr: Floats = column(float, NOT_GIVEN, low=0)
    repair_h: Floats = column(float, NOT_GIVEN, low=0)
    length_mi: Floats = column(float, NOT_GIVEN, low=0)
    in_service: Flags = column(bool, True)

    @cached_property
    def limit_mw(self) -> Floats:
        """The rating, infinite where it is 0 or not given."""
        return np.where(self.rate_mw > 0, self.rate_mw, np.inf)

    @cached_property
    def ratio(self) -> Floats:
        """The turns ratio. A tap of 0 marks a line, as in MATPOWER."""
        return np.where(self.tap > 0, self.tap, 1.0)


TABLES: dict[str, type[Table]] = {
    "buses": Buses,
    "loads": Loads,
    "shunts": Shunts,
    "generators": Generators,
    "branches": Branches,
}
