"""The clocks that stamps are written by: which is the system's own, and what instant a local time stands for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np

from adequa.formats.readers.hourly.table import HourlyTable
from adequa.formats.readers.hourly.time_columns import Dating, Times
from adequa.model import time_zones
from adequa.model.arrays import Floats, Ints
from adequa.model.dates import when
from adequa.model.draft import Draft, Row
from adequa.model.errors import InputError, Problem
from adequa.model.time_zones import DAY_S, HOUR_S, zone_named

# Where stamps show changes of clocks but name no zone, these are tried first.
_LIKELY_ZONES = (
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles", "America/Halifax"),
    *("Europe/Berlin", "Europe/London", "Europe/Athens", "Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland"),
)
_MOST_SLIPS = 2000


@dataclass(frozen=True)
class Change:
    """A change of a zone's clocks."""

    clock_s: int  # By the clock before it.
    shift_s: int

    def explains(self, slip_s: int) -> bool:
        """Hours that are numbered up to 23 or 25 put the slip at the end of the day."""
        return -3 * HOUR_S <= slip_s - self.clock_s <= DAY_S - self.clock_s % DAY_S + HOUR_S


def changes_of(zone: tzinfo, clock_s: Ints) -> list[Change]:
    """Returns those from the first of some times to the last."""
    days = np.arange(clock_s[0] // DAY_S - 1, clock_s[-1] // DAY_S + 3, 1 if len(clock_s) < 100 else 7)
    days = np.unique([*np.clip(days, None, clock_s[-1] // DAY_S + 2), clock_s[-1] // DAY_S + 2])
    offsets_s = [time_zones.offset_s(zone, day * DAY_S) for day in days.tolist()]
    found = []
    for at in np.flatnonzero(np.diff(offsets_s)).tolist():
        before_s, after_s = int(days[at]) * DAY_S, int(days[at + 1]) * DAY_S
        while after_s - before_s > 1:
            middle_s = (before_s + after_s) // 2
            is_before = time_zones.offset_s(zone, middle_s) == offsets_s[at]
            before_s, after_s = (middle_s, after_s) if is_before else (before_s, middle_s)
        found.append(Change(after_s + offsets_s[at], offsets_s[at + 1] - offsets_s[at]))
    return [change for change in found if clock_s[0] <= change.clock_s <= clock_s[-1] + HOUR_S]


def usual_step_s(time_s: Ints) -> int:
    steps = np.diff(time_s)
    return int(np.quantile(steps[steps > 0], 0.5, method="lower")) if steps.any() else HOUR_S


@dataclass(frozen=True, eq=False)
class LocalTimes:
    """The times of one series by a local clock, in rising order. A slip is an hour that is skipped or repeated."""

    clock_s: Ints
    are_numbered: bool = False  # They are a date and the number of an hour.

    def _slip_at(self, change: Change) -> Ints | None:
        """Returns the places that come after this change, if the times slip there as it would make them."""
        if self.are_numbered and self._ends_with_the_day_of(change):
            return np.array([len(self.clock_s)])
        near = np.arange(*np.searchsorted(self.clock_s, [change.clock_s - 4 * HOUR_S, change.clock_s + DAY_S + 1]))
        steps_s = np.diff(self.clock_s[near])
        usual_s = usual_step_s(self.clock_s[near])
        slips = near[1:][steps_s == (usual_s + change.shift_s if change.shift_s > 0 else 0)]
        slips = np.array([at for at in slips.tolist() if change.explains(self.clock_s[at - 1])], dtype=np.int64)
        if (
            usual_s > HOUR_S
            or len(slips) != (1 if change.shift_s > 0 else -change.shift_s // usual_s)
            or not len(slips)
        ):
            return None
        return slips

    def _ends_with_the_day_of(self, change: Change) -> bool:
        """Hours that count on to 23 or to 25 slip only as the next day begins, which may be in another file."""
        day_s = change.clock_s // DAY_S * DAY_S + np.arange(0, DAY_S - change.shift_s, HOUR_S)
        return np.array_equal(self.clock_s[-len(day_s) :], day_s)

    def slips_as_in(self, zone: tzinfo) -> int:
        return sum(self._slip_at(change) is not None for change in changes_of(zone, self.clock_s))

    def instants_s(self, zone: tzinfo, *, prefers_standard: bool) -> tuple[Ints, bool]:
        """Also says whether the times were taken to keep to standard time. They are if they run straight through the
        zone's changes of clocks."""
        clock_s = self.clock_s
        changes = changes_of(zone, clock_s)
        slips = list(map(self._slip_at, changes))
        first_s = time_zones.instant_s(time_zones.as_datetime(clock_s[0] - 3 * HOUR_S), zone)
        if all(slip is None for slip in slips) and (prefers_standard or any(map(self._runs_through, changes))):
            return clock_s - time_zones.standard_offset_s(zone, first_s), True
        # By place: how the offset differs from that of the place before, and what a repeated time adds by itself.
        shift_s, own_shift_s = np.zeros((2, len(clock_s) + 2), dtype=np.int64)
        for change, slip in zip(changes, slips, strict=True):
            if slip is None:
                shift_s[np.searchsorted(clock_s, change.clock_s)] += change.shift_s
            else:
                own_shift_s[slip] += change.shift_s
                shift_s[slip[-1] + 1] += change.shift_s
        is_just_after = time_zones.instant_s(time_zones.as_datetime(clock_s[0]), zone) - first_s != 3 * HOUR_S
        first_s += 3 * HOUR_S * (is_just_after and not (changes and changes[0].clock_s < clock_s[0] + DAY_S))
        return clock_s - time_zones.offset_s(zone, first_s) - (np.cumsum(shift_s) + own_shift_s)[:-2], False

    def _runs_through(self, change: Change) -> bool:
        before, at, after = np.searchsorted(self.clock_s, change.clock_s + HOUR_S * np.array([-1, 0, 2]))
        return bool(before < at < after and after < len(self.clock_s))


def is_a_change_of_clocks(clock_s: int) -> bool:
    """Says whether some well-known zone changes its clocks at about this time."""
    around_s = clock_s + DAY_S * np.arange(-1, 2)
    return any(change.explains(clock_s) for name in _LIKELY_ZONES for change in changes_of(zone_named(name), around_s))


def system_clock(timed: Sequence[tuple[HourlyTable, Times]], draft: Draft) -> tzinfo | None:
    """Returns the zone that was given, or else the one that the stamps show, which the draft then takes. It is None
    where no stamp has any. `timed` has the times of one series of each table."""
    if draft.time_zone:
        return zone_named(draft.time_zone)
    dated = [(table, times) for table, times in timed if times.dating is Dating.DATED]
    with_offsets = [(table, times) for table, times in dated if times.offset_s is not None]
    local = [(table, times) for table, times in dated if times.offset_s is None]
    offsets_s = [int(_offsets(times)[0]) for _, times in with_offsets if _offsets(times).any()]
    own = next((when(row.cells["start"]).time for row in draft.tables["years"] if _is_dated(row)), None)
    own_offset = own.utcoffset() if own else None
    offsets_s = [int(own_offset.total_seconds()), *offsets_s] if own_offset else offsets_s
    for name, table in _zones_shown(with_offsets, local, offsets_s):
        draft.time_zone = name
        draft.notes.append(f"The system's clock is taken to be that of {name}, which {table.file.base_name} fits.")
        return zone_named(name)
    offsets_s += [_standard_offset_s(times) for _, times in local if times.named_clock]
    if offsets_s:
        return time_zones.fixed_zone(offsets_s[0])
    the_case = [f"the case {draft.title}"]
    in_utc = [table.file.base_name for table, _ in with_offsets] + the_case * (own_offset is not None)
    without = [table.file.name for table, _ in local] + the_case * (own is not None and own_offset is None)
    if in_utc and without:
        message = (
            f"its stamps have no zone, and those of {in_utc[0]} are in UTC. Give the clock that they are by, as in "
            "--time-zone America/Chicago, or --time-zone UTC"
        )
        raise InputError(Problem(without[0], "", message))
    return UTC if in_utc else None


def _is_dated(row: Row) -> bool:
    try:
        return when(row.cells.get("start", "")).has_year
    except ValueError:
        return False


def _offsets(times: Times) -> Floats:
    assert times.offset_s is not None
    return times.offset_s


def _standard_offset_s(times: Times) -> int:
    assert times.named_clock
    return time_zones.standard_offset_s(zone_named(times.named_clock[0]), int(times.clock_s[0]))


def _zones_shown(
    with_offsets: Sequence[tuple[HourlyTable, Times]], local: Sequence[tuple[HourlyTable, Times]], offsets_s: list[int]
) -> Iterator[tuple[str, HourlyTable]]:
    """Yields zones with changes of clocks that some table fits, the surest first."""
    for table, times in local:
        if times.named_clock and not times.named_clock[1]:
            yield times.named_clock[0], table
    off_utc = [(table, times.clock_s, _offsets(times)) for table, times in with_offsets if _offsets(times).any()]
    if off_utc:
        clock_s, offset_s = np.hstack([own for _, *own in off_utc]).astype(np.int64)
        yield from ((name, off_utc[0][0]) for name in _zones_with(clock_s - offset_s, offset_s))
    for table, times in local:
        clock = LocalTimes(np.sort(times.clock_s).astype(np.int64), times.are_numbered)
        if not 0 < np.count_nonzero(np.diff(clock.clock_s) != usual_step_s(clock.clock_s)) < _MOST_SLIPS:
            continue
        if times.named_clock:
            names = [times.named_clock[0]]
        elif with_offsets:
            # The changes alone do not tell one zone from its neighbours, and the offset matters here.
            first_s = int(clock.clock_s[0])
            names = [
                one for one in _LIKELY_ZONES if time_zones.standard_offset_s(zone_named(one), first_s) in offsets_s
            ]
        else:
            names = list(_LIKELY_ZONES)
        slips = [clock.slips_as_in(zone_named(name)) for name in names]
        if max(slips, default=0):
            yield names[slips.index(max(slips))], table


def _zones_with(instant_s: Ints, offset_s: Ints) -> Iterator[str]:
    """Yields the zones that have these offsets at these instants, if the offsets change at all."""
    order = np.argsort(instant_s, kind="stable")
    changes = np.flatnonzero(np.diff(offset_s[order]))[:40]
    # A stamp that ends its hour may keep the offset of that hour, so the zone is asked a little way from each change.
    probes = order[np.clip(np.concatenate([changes - 13, changes + 14]), 0, len(order) - 1)]
    for name in [*_LIKELY_ZONES, *time_zones.zone_names()] if len(changes) else ():
        if all(time_zones.offset_s(zone_named(name), instant_s[at]) == offset_s[at] for at in probes):
            yield name
