"""Outage rates by class. Where several rows fit a component, the narrowest holds."""

import math
from dataclasses import dataclass
from typing import Self

from adequa.formats.readers.outages import unit_types
from adequa.formats.readers.outages.components import BRANCH_KINDS, Component
from adequa.formats.readers.outages.rates import KM_PER_MILE, RateError, Rates
from adequa.model.columns import NOT_GIVEN, Column
from adequa.model.draft import Row

KINDS = {kind: {kind} for kind in ("generator", "link", *BRANCH_KINDS)}
KINDS |= {"unit": {"generator"}, "line": {"line", "cable"}, "branch": {"line", "cable", "transformer"}}
# TADS's types of element.
KINDS |= {"ac circuit": KINDS["line"], "dc circuit": {"link"}, "ac/dc back-to-back converter": {"link"}}
# By measure: the columns of one value, of the least and of the most, and the factor to our unit.
_RANGES = [
    ("mw", "pmax_mw", "min_mw", "max_mw", 1.0),
    ("kv", "kv", "min_kv", "max_kv", 1.0),
    ("mi", "length_mi", "min_length_mi", "max_length_mi", 1.0),
    ("mi", "length_km", "min_length_km", "max_length_km", 1 / KM_PER_MILE),
]
COLUMNS = {"kind": Column(str, ""), "fuel": Column(str, "")} | {
    name: Column(float, NOT_GIVEN, low=0, high=math.inf) for _, *names, _ in _RANGES for name in names
}
_ANY = (0.0, math.inf)


@dataclass(frozen=True, eq=False)
class Class:
    where: str
    kinds: set[str]
    fuels: frozenset[str]  # Empty for a class of any fuel.
    ranges: dict[str, tuple[float, float]]
    rates: Rates

    @classmethod
    def of(cls, row: Row, rates: Rates) -> Self:
        """Raises RateError."""
        cells = row.cells
        ranges = {}
        for measure, one, least, most, factor in _RANGES:
            if cells.keys() & {one, least, most}:
                low, high = (
                    cells.get(end, cells.get(one, default)) for end, default in zip((least, most), _ANY, strict=True)
                )
                if low > high:
                    raise RateError(least, f"is above {most}")
                ranges[measure] = low * factor, high * factor
        of_units = "fuel" in cells or "mw" in ranges
        kind = cells.get("kind", "generator" if of_units else "line" if ranges or rates.per_mile_yr else "").lower()
        kind = kind if kind in KINDS else kind.removesuffix("s").removesuffix("e" * kind.endswith("ches"))
        if not kind:
            raise RateError("id", "is missing, and the row names no class by kind, fuel, size, voltage or length")
        if kind not in KINDS:
            raise RateError("kind", f"must be one of {', '.join(KINDS)}, not {cells['kind']!r}")
        return cls(row.where, KINDS[kind], unit_types.covered_by(cells.get("fuel", "")), ranges, rates)

    def fits(self, component: Component) -> bool:
        return (
            component.kind in self.kinds
            and (not self.fuels or unit_types.name_of(component.cells.get("fuel", "")) in self.fuels)
            and all(
                low * (1 - 1e-9) <= _measure(component, name) <= high * (1 + 1e-9)
                for name, (low, high) in self.ranges.items()
            )
        )

    def within(self, other: Self) -> bool:
        return (
            self.kinds <= other.kinds
            and (self.fuels == other.fuels or self._has_fewer_fuels(other))
            and all(
                low <= (own := self.ranges.get(name, _ANY))[0] and own[1] <= high
                for name, (low, high) in other.ranges.items()
            )
        )

    def yields_to(self, other: Self, component: Component) -> bool:
        """On the border of two bands a component belongs to the upper. A fuel says more than a size."""
        for name, (low, high) in self.ranges.items():
            above = other.ranges.get(name, _ANY)
            if low < high == above[0] < above[1] and math.isclose(_measure(component, name), high):
                return not self._has_fewer_fuels(other)
        if self.fuels != other.fuels:
            return other._has_fewer_fuels(self)
        return other.within(self) and not self.within(other)

    def _has_fewer_fuels(self, other: Self) -> bool:
        return bool(self.fuels) and (not other.fuels or self.fuels < other.fuels)


def narrowest(classes: list[Class], component: Component) -> list[Class]:
    """More than one where the table does not say which holds."""
    fitting = [one for one in classes if one.fits(component)]
    return [one for one in fitting if not any(one.yields_to(other, component) for other in fitting)] or fitting


def _measure(component: Component, name: str) -> float:
    if name == "kv":
        return component.kv
    if name == "mw":
        # Statistics go by the size of one unit, and a generator may stand for several.
        return component.cells.get("pmax_mw", math.nan) / max(component.cells.get("units", 1), 1)
    return component.cells.get("length_mi", math.nan)
