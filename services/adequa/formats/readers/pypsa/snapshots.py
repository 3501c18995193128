"""From snapshots of any length to hours."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import pairwise

import numpy as np

from adequa.formats.readers.pypsa.network import Item, Table
from adequa.model.arrays import Floats, Ints
from adequa.model.dates import when
from adequa.model.errors import some

MOST_HOURS = 1_000_000
_HOUR_S = 3600
_LIKE_A_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]")


@dataclass(frozen=True, eq=False)
class Snapshots:
    """Those that are read. With just one, the case has no hours."""

    rows: Ints
    length_s: Ints
    start: datetime | None = None
    skips_leap_day: bool = False
    period: float | None = None
    # The hours that the snapshots stand for in PyPSA's sums of energy.
    weighted_h: float = 1.0

    @cached_property
    def hours(self) -> int:
        return int(self.length_s.sum()) // _HOUR_S if len(self.rows) > 1 else 0

    def hourly(self, values: Floats) -> Floats:
        """Takes a value for each of `rows`. An hour is the mean of the snapshots in it, by their time there."""
        if not (self.length_s % _HOUR_S).any():
            return np.repeat(values, self.length_s // _HOUR_S)
        ends_s = np.cumsum(self.length_s)
        edges_s = np.union1d(ends_s, _HOUR_S * np.arange(self.hours + 1))
        held = values[np.searchsorted(ends_s, edges_s[1:])] * np.diff(edges_s) / _HOUR_S
        return np.bincount(edges_s[:-1] // _HOUR_S, held)[: self.hours]


def read(table: Table, notes: list[str]) -> Snapshots:
    items, period = _first_period(list(table), notes)
    rows = np.array([item.row for item in items] or [0])
    if len(items) < 2:
        return Snapshots(rows, np.array([_HOUR_S]), period=period)
    elapsed_h = np.array([_weighting(item, "stores") for item in items])
    weights_h = np.array([_weighting(item, "generators") for item in items])
    stamps = _stamps(items)
    skips_leap_day = False
    if stamps:
        length_s, skips_leap_day = _steps(items, stamps, weights_h)
    else:
        length_s = np.rint(elapsed_h * _HOUR_S)
        notes.append("The snapshots have no dates. Each lasts as long as its weighting for stores, from 1 January.")
    if not _HOUR_S <= length_s.sum() <= MOST_HOURS * _HOUR_S or not length_s.all():
        message = f"the snapshots last {length_s.sum() / _HOUR_S:g} hours, and must last from 1 to {MOST_HOURS:,}"
        raise items[-1].fault("", f"{message}, with none under a second")
    _check_weightings(items, length_s / _HOUR_S, weights_h, notes)
    _note_lengths(length_s, notes)
    start = stamps[0] if stamps else None
    return Snapshots(rows, length_s.astype(np.int64), start, skips_leap_day, period, float(weights_h.sum()))


def _first_period(items: list[Item], notes: list[str]) -> tuple[list[Item], float | None]:
    """Each investment period is a system of its own, so a case holds one."""
    if not items or "period" not in items[0].table.columns:
        return items, None
    periods = [item.positive("period") for item in items]
    first, *later = sorted(set(periods))
    if later:
        notes.append(
            f"Only the first investment period, {first:g}, is read, with the assets that exist then. To study "
            f"{some(f'{period:g}' for period in later)}, export a network with that period's snapshots alone."
        )
    return [item for item, period in zip(items, periods, strict=True) if period == first], first


def _weighting(item: Item, kind: str) -> float:
    """Early versions of PyPSA have one weighting for all purposes."""
    return item.positive(kind if kind in item.table.columns else "weightings", 1.0)


def _stamps(items: list[Item]) -> list[datetime]:
    """Returns none where the snapshots are only numbered or named."""
    if not any(_LIKE_A_DATE.match(item.name) for item in items):
        return []
    stamps: list[datetime] = []
    for item in items:
        try:
            stamps.append(when(item.name, needs_year=True).time)
        except ValueError as error:
            raise item.fault("snapshot", str(error)) from None
        if bool(stamps[-1].tzinfo) != bool(stamps[0].tzinfo):
            raise item.fault("snapshot", "must be written like the first, with or without an offset from UTC")
    return stamps


def _steps(items: list[Item], stamps: list[datetime], weights_h: Floats) -> tuple[Floats, bool]:
    """Returns each snapshot's length in seconds, and whether 29 February is left out."""
    steps_s = np.array([(after - before).total_seconds() for before, after in pairwise(stamps)])
    if (steps_s <= 0).any():
        late = items[int(np.argmax(steps_s <= 0)) + 1]
        raise late.fault("snapshot", f"{late.name} is not after the snapshot before it")
    leap_day_s = np.array([_leap_day_between(*pair) for pair in pairwise(stamps)]) * 24.0 * _HOUR_S
    has_leap_day = any((stamp.month, stamp.day) == (2, 29) for stamp in stamps)
    readings = [(steps_s, False)]
    if leap_day_s.any() and not has_leap_day:
        readings.append((steps_s - leap_day_s, True))
    for steps, skips_leap_day in readings:
        if np.allclose(steps, weights_h[:-1] * _HOUR_S, rtol=1e-3):
            return np.append(steps, np.rint(weights_h[-1] * 60) * 60 or steps[-1]), skips_leap_day
        if (steps == steps[0]).all():
            return np.append(steps, steps[0]), skips_leap_day
    fits = np.isclose(steps, weights_h[:-1] * _HOUR_S, rtol=1e-3)
    odd = int(np.argmin(fits if fits[0] else steps == steps[0]))
    raise items[odd + 1].fault(
        "snapshot",
        f"{items[odd + 1].name} comes {steps[odd] / _HOUR_S:g} hours after a snapshot with a weighting of "
        f"{weights_h[odd]:g}. The snapshots must follow each other with no gap; sampled days or hours are not read",
    )


def _leap_day_between(before: datetime, after: datetime) -> bool:
    """Whether 29 February lies whole between two neighbouring stamps."""
    if after - before <= timedelta(days=1) or after.month != 3 or (before.year, before.month) != (after.year, 2):
        return False
    return (after.replace(day=1) - timedelta(days=1)).day == 29


def _check_weightings(items: list[Item], length_h: Floats, weights_h: Floats, notes: list[str]) -> None:
    """Every hour of a weather year counts once, so the weightings must be in proportion to the lengths."""
    repeats = weights_h / length_h
    if not (is_like_first := np.isclose(repeats, repeats[0], rtol=2e-3)).all():
        odd = int(np.argmin(is_like_first))
        raise items[odd].fault(
            "generators",
            f"the snapshot counts {repeats[odd]:g} times, and the first {repeats[0]:g}. Representative periods with "
            "weights of their own are not read; export the network with its full time series",
        )
    if not np.isclose(repeats[0], 1, rtol=2e-3):
        notes.append(
            f"The snapshot weightings add up to {weights_h.sum():,.6g} hours, and are not used. The figures are for "
            f"the {length_h.sum():,.6g} hours that the snapshots last."
        )


def _note_lengths(length_s: Floats, notes: list[str]) -> None:
    if length_s.max() > _HOUR_S:
        notes.append(
            f"Snapshots last up to {length_s.max() / _HOUR_S:g} hours, and each value holds for all of them. "
            "Peaks within a snapshot are not in the file, so the risk may be understated."
        )
    if (length_s % _HOUR_S).any():
        notes.append("Snapshots that are not whole hours are averaged over each hour, which hides shorter shortages.")
    if length_s.sum() % _HOUR_S:
        notes.append("The snapshots end part of the way through an hour, which is left out.")
