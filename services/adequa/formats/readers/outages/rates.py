"""The forms in which outage rates are given, reduced to a failure rate and a repair time."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from adequa.model.columns import HOURS_PER_YEAR, NOT_GIVEN, Column
from adequa.model.draft import Draft, Row, cell_fault
from adequa.model.errors import Problem, some

KM_PER_MILE = 1.609344
OWN_PAIR = {
    "generators": ("mttf_h", "mttr_h"),
    "branches": ("failure_rate_per_yr", "repair_h"),
    "links": ("failure_rate_per_yr", "repair_h"),
}
COLUMNS = {
    "mttf_h": Column(float, NOT_GIVEN, positive=True, high=math.inf),
    "mttr_h": Column(float, NOT_GIVEN, low=0),
    "failure_rate_per_yr": Column(float, NOT_GIVEN, low=0),
    "repair_h": Column(float, NOT_GIVEN, low=0),
    "repair_rate_per_yr": Column(float, NOT_GIVEN, positive=True),
    "forced_outage_rate": Column(float, NOT_GIVEN, low=0, high=1),
    "forced_outage_percent": Column(float, NOT_GIVEN, low=0, high=100),
}
# Each column's unit of length, in miles.
PER_LENGTH = {
    f"failure_rate_per_{count}{unit}_yr": miles * (100 if count else 1)
    for unit, miles in [("mi", 1.0), ("km", 1 / KM_PER_MILE)]
    for count in ("", "100")
}
LENGTH_COLUMNS = dict.fromkeys(PER_LENGTH, Column(float, NOT_GIVEN, low=0))
# Used where only a forced outage rate is given. Probabilities do not depend on it.
ASSUMED_REPAIR_H = {"generators": 50.0, "branches": 10.0, "links": 10.0}
_SPECS = COLUMNS | LENGTH_COLUMNS
# Few components are out for this share of the time.
_UNUSUAL = {"generators": 0.25, "branches": 0.05, "links": 0.1}
# Published figures are rounded.
_AGREEMENT = 0.06


class RateError(ValueError):
    """Holds the column, and what is wrong with it."""


@dataclass(frozen=True)
class Rates:
    per_yr: float = 0.0
    per_mile_yr: float = 0.0
    repair_h: float | None = None
    mttf_h: float | None = None  # As given, so that it is not rounded twice.
    unavailability: float | None = None  # Set where nothing else is known.
    stated_fraction: float = field(default=0.0, compare=False)  # A forced outage rate that may be a percentage.

    def give(self, table: str, cells: dict[str, Any], length_mi: float = 0.0) -> None:
        """To a component, in its table's own pair of columns."""
        failure, repair = OWN_PAIR[table]
        per_yr = self.per_yr + self.per_mile_yr * length_mi
        repair_h = self.repair_h
        if self.unavailability:
            repair_h = ASSUMED_REPAIR_H[table]
            per_yr = HOURS_PER_YEAR / repair_h * self.unavailability / (1 - self.unavailability)
        mttf_h = self.mttf_h or (HOURS_PER_YEAR / per_yr if per_yr else math.inf)
        cells[failure] = mttf_h if failure == "mttf_h" else per_yr
        cells[repair] = repair_h or 0.0


def parse(given: Mapping[str, Any]) -> Rates | None:
    """None where a row gives no rate. Raises RateError."""
    cells = {name: given[name] for name in _SPECS if name in given}
    if cells and not any(cells.values()) and cells.keys() - {"mttf_h", "mttr_h", "repair_h"}:
        return Rates()
    for name, value in cells.items():
        if fault := cell_fault(value, _SPECS[name]):
            hint = "; for percentages, call the column forced_outage_percent" * (name == "forced_outage_rate")
            raise RateError(name, fault + hint)
    per_yr = _agreed(cells, {"mttf_h": -HOURS_PER_YEAR, "failure_rate_per_yr": 1})
    repair_h = _agreed(cells, {"mttr_h": 1, "repair_h": 1, "repair_rate_per_yr": -HOURS_PER_YEAR})
    per_mile_yr = _agreed(cells, {name: 1 / miles for name, miles in PER_LENGTH.items()})
    chance = _agreed(cells, {"forced_outage_rate": 1, "forced_outage_percent": 0.01})
    fraction = cells.get("forced_outage_rate", 0.0)
    if chance is not None:
        name = "forced_outage_rate" if "forced_outage_rate" in cells else "forced_outage_percent"
        if chance == 1 or per_mile_yr:
            raise RateError(name, "cannot go with a rate by length" if per_mile_yr else "must be below 100 %")
        odds = chance / (1 - chance)
        if per_yr is not None and repair_h:
            implied = per_yr * repair_h / (per_yr * repair_h + HOURS_PER_YEAR)
            if abs(implied - chance) > _AGREEMENT * max(implied, chance):
                raise RateError(name, f"does not agree with the row's other figures, which give {implied:.3%}")
        elif per_yr:
            repair_h = odds * HOURS_PER_YEAR / per_yr
        elif per_yr is None and repair_h:
            per_yr = odds * HOURS_PER_YEAR / repair_h
        elif per_yr is None and repair_h is None:
            return Rates(unavailability=chance or None, stated_fraction=fraction)
        elif chance:
            raise RateError(name, "is above 0, but the row's rate or repair time is 0")
    if per_yr is None and per_mile_yr is None:
        if repair_h:
            raise RateError("mttf_h" if "mttr_h" in cells else "failure_rate_per_yr", "is needed with a repair time")
        return None
    if (per_yr or per_mile_yr) and not repair_h:
        raise RateError("mttr_h" if "mttf_h" in cells else "repair_h", "must be above 0 for a component that fails")
    return Rates(
        per_yr or 0.0,
        per_mile_yr or 0.0,
        repair_h,
        None if per_mile_yr else cells.get("mttf_h"),
        stated_fraction=fraction,
    )


def _agreed(cells: Mapping[str, float], factors: Mapping[str, float]) -> float | None:
    """One quantity from the columns that can state it. A negative factor is divided by its cell."""
    values = [
        (name, factor * cells[name] if factor > 0 else -factor / cells[name])
        for name, factor in factors.items()
        if name in cells
    ]
    for name, value in values[1:]:
        if abs(value - values[0][1]) > 0.01 * value:
            raise RateError(name, f"does not agree with {values[0][0]}; give just one")
    return values[0][1] if values else None


def convert(table: str, rows: list[Row], draft: Draft) -> None:
    """Rewrites the rates of a case's own table that are not in its own pair of columns."""
    others = COLUMNS.keys() - OWN_PAIR[table]
    given = []
    for row in (row for row in rows if not others.isdisjoint(row.cells)):
        try:
            rates = None if row.unreadable else parse(row.cells)
        except RateError as error:
            draft.problems.append(Problem(row.where, *error.args))
            rates = None
        row.cells = {name: value for name, value in row.cells.items() if name not in COLUMNS}
        if rates is not None:
            rates.give(table, row.cells)
            given.append((table, row.cells.get("id", "?"), rates))
    draft.notes += cautions(given)


def cautions(given: list[tuple[str, str, Rates]]) -> Iterator[str]:
    """From each component's table, id and rates."""
    for table, hours in ASSUMED_REPAIR_H.items():
        if names := [name for own, name, rates in given if own == table and rates.unavailability]:
            yield (
                f"{table.capitalize()} with only a forced outage rate are given a repair time of {hours:g} h, which "
                f"frequency, duration and chronological results rest on: {some(names)}."
            )
    if names := [
        name
        for _, name, rates in given
        if (rates.unavailability or 0) >= 0.5 or rates.per_yr * (rates.repair_h or 0) >= HOURS_PER_YEAR
    ]:
        yield f"Components that are out more often than not (is a percentage given as a fraction?): {some(names)}."
    if high := [name for table, name, rates in given if _UNUSUAL[table] <= rates.stated_fraction < 0.5]:
        yield f"Forced outage rates that are unusually high (is a percentage given as a fraction?): {some(high)}."
