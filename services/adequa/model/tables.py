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
PQ_BUS = 1
LOAD_CLASSES = ("interruptible", "firm", "critical")
DEFAULT_VMIN, DEFAULT_VMAX = 0.95, 1.05


@dataclass(frozen=True)
class Column:
    kind: type
    default: Any = None  # None makes the column required.
    low: float = -LARGEST
    high: float = LARGEST
    positive: bool = False
    refers_to: str = ""  # The table whose ids it holds.
    choices: tuple[str, ...] = ()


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
            {name: cell for name, cell in zip(names, cells, strict=True) if cell == cell != ""}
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


def given(values: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


def natural_order(name: str) -> str:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(24), name) + "\0" + name


@dataclass(frozen=True, eq=False)
class Buses(Table):
    type: Ints = column(int, 1, low=1, high=4)
    area: Texts = column(str, "1")
    base_kv: Floats = column(float, NOT_GIVEN, low=0)
    vmin: Floats = column(float, NOT_GIVEN, low=0)
    vmax: Floats = column(float, NOT_GIVEN, low=0)
    vm_pu: Floats = column(float, NOT_GIVEN, low=0)
    va_deg: Floats = column(float, NOT_GIVEN)

    @cached_property
    def voltage_range(self) -> tuple[Floats, Floats]:
        """With the defaults where a limit is not given. A highest voltage of 0 is not given."""
        high = np.where(self.vmax > 0, self.vmax, np.fmax(DEFAULT_VMAX, self.vmin))
        return given(self.vmin, np.minimum(DEFAULT_VMIN, high)), high


@dataclass(frozen=True, eq=False)
class Loads(Table):
    bus: Texts = column(str, refers_to="buses")
    pd_mw: Floats = column(float)
    qd_mvar: Floats = column(float, 0.0)
    voll_per_mwh: Floats = column(float, NOT_GIVEN, positive=True)
    load_class: Texts = column(str, "firm", choices=LOAD_CLASSES)
    current_share: Floats = column(float, 0.0, low=0, high=1)
    impedance_share: Floats = column(float, 0.0, low=0, high=1)
    transfer_bus: Texts = column(str, "", refers_to="buses")
    transfer_mw: Floats = column(float, 0.0, low=0)

    @cached_property
    def mvar_per_mw(self) -> Floats:
        """0 for a load that is purely reactive."""
        return np.divide(self.qd_mvar, self.pd_mw, out=np.zeros(len(self)), where=self.pd_mw != 0)

    @cached_property
    def only_mvar(self) -> Floats:
        return np.where(self.pd_mw == 0, self.qd_mvar, 0)

    @cached_property
    def voltage_shares(self) -> Floats:
        """The shares of constant power, current and impedance, by loads."""
        return np.array([1 - self.current_share - self.impedance_share, self.current_share, self.impedance_share])


@dataclass(frozen=True, eq=False)
class Shunts(Table):
    bus: Texts = column(str, refers_to="buses")
    gs_mw: Floats = column(float, 0.0)
    bs_mvar: Floats = column(float, 0.0)
    bs_switchable: Flags = column(bool, False)
    bs_min_mvar: Floats = column(float, NOT_GIVEN)
    bs_max_mvar: Floats = column(float, NOT_GIVEN)
    bs_steps: Ints = column(int, 0, low=0, high=10_000)
    is_svc: Flags = column(bool, False)

    @cached_property
    def range_mvar(self) -> tuple[Floats, Floats]:
        """Its own range; else from 0 to its size where it is switchable; else just its size."""
        other_end = np.where(self.bs_switchable | self.is_svc | (self.bs_steps > 0), 0, self.bs_mvar)
        low, high = np.minimum(other_end, self.bs_mvar), np.maximum(other_end, self.bs_mvar)
        return given(self.bs_min_mvar, low), given(self.bs_max_mvar, high)


@dataclass(frozen=True, eq=False)
class Generators(Table):
    bus: Texts = column(str, refers_to="buses")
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

    @cached_property
    def range_mvar(self) -> tuple[Floats, Floats]:
        """Unlimited where not given."""
        return given(self.qmin_mvar, -np.inf), given(self.qmax_mvar, np.inf)


@dataclass(frozen=True, eq=False)
class Branches(Table):
    from_bus: Texts = column(str, refers_to="buses")
    to_bus: Texts = column(str, refers_to="buses")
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
    tap_min: Floats = column(float, NOT_GIVEN, positive=True)
    tap_max: Floats = column(float, NOT_GIVEN, positive=True)
    shift_min_deg: Floats = column(float, NOT_GIVEN, low=-360, high=360)
    shift_max_deg: Floats = column(float, NOT_GIVEN, low=-360, high=360)
    x_min_pu: Floats = column(float, NOT_GIVEN, positive=True)
    x_max_pu: Floats = column(float, NOT_GIVEN, positive=True)

    @cached_property
    def limit_mw(self) -> Floats:
        """The rating, infinite where it is 0 or not given."""
        return np.where(self.rate_mw > 0, self.rate_mw, np.inf)

    @cached_property
    def ratio(self) -> Floats:
        """The turns ratio. A tap of 0 marks a line, as in MATPOWER."""
        return np.where(self.tap > 0, self.tap, 1.0)


@dataclass(frozen=True, eq=False)
class Areas(Table):
    import_mw: Floats = column(float, NOT_GIVEN, low=0)
    max_import_mw: Floats = column(float, NOT_GIVEN, low=0)


@dataclass(frozen=True, eq=False)
class Offers(Table):
    """Blocks of output. A block's price is level, or runs straight to its end price."""

    generator: Texts = column(str, refers_to="generators")
    mw: Floats = column(float, low=0)
    price_per_mwh: Floats = column(float, low=-1e6, high=1e6)
    end_price_per_mwh: Floats = column(float, NOT_GIVEN, low=-1e6, high=1e6)


@dataclass(frozen=True, eq=False)
class Bids(Table):
    """Blocks of demand, on top of the loads, that buy only up to their price."""

    bus: Texts = column(str, refers_to="buses")
    mw: Floats = column(float, low=0)
    price_per_mwh: Floats = column(float, low=-1e6, high=1e6)
    end_price_per_mwh: Floats = column(float, NOT_GIVEN, low=-1e6, high=1e6)


TABLES: dict[str, type[Table]] = {
    "buses": Buses,
    "loads": Loads,
    "shunts": Shunts,
    "generators": Generators,
    "branches": Branches,
    "areas": Areas,
    "offers": Offers,
    "bids": Bids,
}
