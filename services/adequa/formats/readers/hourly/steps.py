"""The rows of one series made into hours, from steps of any length that may be stamped at their start or their end."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from adequa.formats.readers.hourly.clocks import LocalTimes, usual_step_s
from adequa.formats.readers.hourly.table import HourlyTable
from adequa.formats.readers.hourly.time_columns import Dating, Times
from adequa.model import time_zones
from adequa.model.arrays import Floats, Ints
from adequa.model.draft import Draft
from adequa.model.errors import some
from adequa.model.time_zones import DAY_S, HOUR_S, zone_named


@dataclass(frozen=True, eq=False)
class Hours:
    """Each hour's value is a weighted sum of some rows'. Those count from the series' first."""

    start_s: Ints  # By hour.
    first_row: Ints  # By hour.
    # By term of the sums.
    hour: Ints
    row: Ints
    weight: Floats
    row_weight: Floats  # The term's share of its row, for a value that is an energy.

    def of(self, values: Floats, *, is_energy: bool) -> Floats:
        return np.bincount(self.hour, (self.row_weight if is_energy else self.weight) * values[self.row])


def look_like_ends(timed: Sequence[Times], zone: tzinfo | None) -> bool:
    """Stamps end their steps if the first is one step into its day and the last is midnight. Where steps are shorter
    than an hour, whole hours will do. `timed` is of the files that have the same columns."""
    first = min(timed, key=lambda times: times.clock_s.min())
    last = max(timed, key=lambda times: times.clock_s.max())
    step_s = usual_step_s(np.sort(first.clock_s).astype(np.int64))
    ends = [(first, first.clock_s.argmin()), (last, last.clock_s.argmax())]
    clocks_s = [[int(times.clock_s[at]) for times, at in ends]]
    if zone and first.offset_s is not None and last.offset_s is not None:
        instants_s = np.array([times.clock_s[at] - times.offset_s[at] for times, at in ends], dtype=np.int64)  # type: ignore[index]
        clocks_s.append((instants_s + time_zones.offsets_s(zone, instants_s)).tolist())
    whole_s = DAY_S if step_s >= HOUR_S else HOUR_S
    if any(first_s % whole_s == 0 for first_s, _ in clocks_s):
        return False
    return any(first_s % whole_s == step_s and last_s % whole_s == 0 for first_s, last_s in clocks_s)


class Steps:
    """`rows` are those of one series in one weather year."""

    def __init__(self, table: HourlyTable, rows: Ints, zone: tzinfo | None, draft: Draft) -> None:
        self._table = table
        self._rows = rows
        self._zone = zone
        self._notes = draft.notes
        self._times = table.times.take(rows)

    def hours(self, *, are_ends: bool) -> Hours:
        time_s = self._instants_s()
        order = np.argsort(time_s, kind="stable")
        time_s = time_s[order]
        self._refuse_overlaps(time_s, order)
        step_s = usual_step_s(time_s)
        if step_s >= HOUR_S - 60 and not (np.diff(time_s) < HOUR_S - 60).any():
            start_s = self._hour_starts_s(time_s, order, are_ends)
            every = np.arange(len(order))
            return Hours(start_s, order, every, order, np.ones(len(order)), np.ones(len(order)))
        return self._means(time_s, order, step_s, are_ends)

    def _note(self, text: str) -> None:
        self._notes.append(f"{self._table.file.base_name} {text}.")

    def _instants_s(self) -> Ints:
        times = self._times
        clock_s = times.clock_s.astype(np.int64)
        if times.guess:
            self._note(
                f"has dates such as {self._table.written(self._rows[0])}, which are read with the {times.guess} first"
            )
        if times.offset_s is not None:
            return clock_s - times.offset_s.astype(np.int64)
        zone = zone_named(times.named_clock[0]) if times.named_clock else self._zone
        if times.dating is not Dating.DATED or zone is None:
            return clock_s
        clock_s = _with_hour_25_in_its_place(clock_s)
        # Of two rows with one time, the earlier hour is first in the file, unless that runs backwards.
        rows = np.arange(len(clock_s))[:: -1 if clock_s[0] > clock_s[-1] else 1]
        order = rows[np.argsort(clock_s[rows], kind="stable")]
        prefers_standard = bool(times.named_clock and times.named_clock[1])
        in_order_s, is_standard = LocalTimes(clock_s[order], times.are_numbered).instants_s(
            zone, prefers_standard=prefers_standard
        )
        if is_standard and not prefers_standard:
            self._note("has no change of clocks, so its stamps are taken as standard time all year")
        instants_s = np.empty_like(clock_s)
        instants_s[order] = in_order_s
        return instants_s

    def _refuse_overlaps(self, time_s: Ints, order: Ints) -> None:
        if not len(repeats := np.flatnonzero(np.diff(time_s) == 0)):
            return
        table = self._table
        earlier, row = self._rows[order[repeats[0] : repeats[0] + 2]]
        message = f"{table.written(row)} is also on line {table.grid.lines[earlier]}; each hour must be there once"
        if len(repeats) > 1:
            message += f". {len(repeats):,} rows repeat a time, up to {table.written(self._rows[order[repeats[-1]]])}"
        if self._times.dating is Dating.DATED and not (self._times.clock_s % DAY_S).any():
            message += f". No column gives the hour of the day, among {some(filter(None, table.grid.header))}"
        elif len(repeats) > len(order) / 3:
            message += ". No column tells those rows apart, as a zone's or a weather year's would"
        raise table.grid.problem(row, table.times.parts[0], message)

    def _phase_s(self, time_s: Ints, order: Ints) -> int:
        """Returns where in an hour of UTC the hours begin. They are the system's own, where the stamps allow."""
        of_the_stamps_s = int(time_s[0] - self._times.clock_s[order[0]]) % HOUR_S
        if self._zone is None or self._times.dating is not Dating.DATED:
            return of_the_stamps_s
        own_s = -time_zones.offset_s(self._zone, time_s[0]) % HOUR_S
        return own_s if ((time_s[:13] - own_s) % HOUR_S == 0).any() else of_the_stamps_s

    def _hour_starts_s(self, time_s: Ints, order: Ints, are_ends: bool) -> Ints:
        """A stamp within an hour, such as at its middle or its last minute, stands for that hour."""
        phase_s = self._phase_s(time_s, order)
        return (time_s - phase_s - are_ends) // HOUR_S * HOUR_S + phase_s

    def _means(self, time_s: Ints, order: Ints, step_s: int, are_ends: bool) -> Hours:
        """A value holds from its stamp to the next, or else since the last. Rows over an hour apart leave a gap."""
        phase_s = self._phase_s(time_s, order)
        apart_s = np.diff(time_s)
        is_gap = apart_s > HOUR_S
        # Beside a gap and at the ends, a step is as long as its neighbour, but stays within its hour.
        inner_s = np.where(is_gap, step_s, apart_s)
        before_s, after_s = np.append(step_s, inner_s), np.append(inner_s, step_s)
        if are_ends:
            length_s = np.where(
                np.append(True, is_gap), np.minimum(after_s, (time_s - phase_s - 1) % HOUR_S + 1), before_s
            )
        else:
            length_s = np.where(
                np.append(is_gap, True), np.minimum(before_s, (phase_s - time_s - 1) % HOUR_S + 1), after_s
            )
        start_s = time_s - length_s * are_ends
        # No step is longer than an hour, so it lies in one or two.
        first_hour = (start_s - phase_s) // HOUR_S
        in_first_s = np.minimum(length_s, (first_hour + 1) * HOUR_S + phase_s - start_s)
        term_s = np.column_stack([in_first_s, length_s - in_first_s]).ravel()
        kept = np.flatnonzero(term_s)
        place = kept // 2
        numbers, first, hour = np.unique(first_hour[place] + kept % 2, return_index=True, return_inverse=True)
        covered_s = np.bincount(hour, term_s[kept])
        for short in np.flatnonzero(covered_s < HOUR_S - 60)[:1]:
            row = self._rows[order[place[first[short]]]]
            message = f"the steps of {step_s / 60:g} minutes do not fill whole hours, around {self._table.written(row)}"
            raise self._table.grid.problem(row, self._times.parts[0], message)
        self._note(f"has steps of {step_s / 60:g} minutes; each hour is their mean, or their sum where they are MWh")
        if len(uneven := np.flatnonzero(np.abs(length_s - step_s) > 60)):
            first_one = self._table.written(self._rows[order[uneven[0]]])
            self._note(f"has {len(uneven):,} steps of another length, from {first_one}; each counts by its length")
        weights = term_s[kept] / covered_s[hour], term_s[kept] / length_s[place]
        return Hours(numbers * HOUR_S + phase_s, order[place[first]], hour, order[place], *weights)


def _with_hour_25_in_its_place(clock_s: Ints) -> Ints:
    """CAISO calls the repeated hour 25, and may list it straight after the second. It is then that hour again."""
    is_misplaced = (np.diff(clock_s, prepend=clock_s[0]) == 23 * HOUR_S) & (clock_s % DAY_S == 0)
    is_misplaced &= np.diff(clock_s, append=clock_s[-1]) == -22 * HOUR_S
    return clock_s - 23 * HOUR_S * is_misplaced
