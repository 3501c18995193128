"""Hourly series, each put together from all the files that have a part of it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo

import numpy as np

from adequa.formats.readers.assignment import PROFILE
from adequa.formats.readers.hourly.clocks import is_a_change_of_clocks, system_clock
from adequa.formats.readers.hourly.numbers import Numbers
from adequa.formats.readers.hourly.steps import Hours, Steps, look_like_ends
from adequa.formats.readers.hourly.table import HourlyTable, Offered
from adequa.formats.readers.hourly.time_columns import Dating, Times
from adequa.formats.readers.sheet import column_name
from adequa.formats.readers.text import File
from adequa.formats.readers.weather_years import DatedHours
from adequa.model.arrays import Floats, Ints
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.draft import PROFILE_COLUMN, SERIES_COLUMN, Draft
from adequa.model.errors import InputError, Problem, some
from adequa.model.time_zones import DAY_S, HOUR_S

_A_YEAR = (HOURS_PER_YEAR, HOURS_PER_YEAR + 24)


@dataclass(frozen=True, eq=False)
class Stretch:
    """Some hours of a series, in order."""

    start_s: Ints
    values: Floats


@dataclass(eq=False)
class Series:
    name: str
    file: File
    dating: Dating
    # By the weather years that a column or the files' names give. With none, the one key is empty.
    stretches: dict[str, Stretch] = field(default_factory=dict)
    is_of_output: bool = False  # Only generators follow it, so it may run on past the load.

    @property
    def is_labelled(self) -> bool:
        return "" not in self.stretches


@dataclass(frozen=True, eq=False)
class _Part(Stretch):
    """What one file gives of a series in one weather year."""

    table: HourlyTable
    label: str
    rows: Ints  # By hour: its first row in the table.


def read_series(used: dict[HourlyTable, list[Offered]], draft: Draft) -> tuple[list[Series], tzinfo | None]:
    """Also returns the system's clock."""
    timed = {table: table.times.take(_by_label(table, offers[0].rows)[0][1]) for table, offers in used.items()}
    zone = system_clock(list(timed.items()), draft)
    alike = defaultdict(list)
    for table, times in timed.items():
        alike[tuple(sorted(table.grid.header)), times.dating].append(times)
    look_so = {key: look_like_ends(own, zone) for key, own in alike.items() if own[0].are_ends is None}
    parts = defaultdict(list)
    for table, offers in used.items():
        are_ends = table.times.are_ends
        if are_ends is None and (are_ends := look_so.get((tuple(sorted(table.grid.header)), table.times.dating))):
            draft.notes.append(f"{table.file.base_name}: its stamps are taken as the ends of their steps.")
        for name, part in _parts(table, offers, zone, bool(are_ends), draft):
            parts[name].append(part)
    return [_joined(name, own, zone, draft) for name, own in parts.items()], zone


def _by_label(table: HourlyTable, rows: Ints) -> list[tuple[str, Ints]]:
    if table.label is None:
        return [("", rows)]
    code = table.label.code[rows]
    groups = np.split(rows[np.argsort(code, kind="stable")], np.cumsum(np.bincount(code))[:-1])
    return [(name, own) for name, own in zip(table.label.distinct, groups, strict=False) if len(own)]


def _parts(
    table: HourlyTable, offers: Sequence[Offered], zone: tzinfo | None, are_ends: bool, draft: Draft
) -> Iterator[tuple[str, _Part]]:
    numbers = Numbers(table.grid, (offer.column for offer in offers), draft)
    # The series of a table nearly always have the same times, which are then worked out once.
    known: dict[bytes, Hours] = {}
    for offer in offers:
        is_energy = column_name(table.grid.header[offer.column]).endswith("mwh")
        for label, rows in _by_label(table, offer.rows):
            if (key := _key_of(table.times.take(rows))) not in known:
                known[key] = Steps(table, rows, zone, draft).hours(are_ends=are_ends)
            hours = known[key]
            values = numbers.of(offer.column, rows, PROFILE_COLUMN if offer.name == PROFILE else SERIES_COLUMN)
            yield (
                offer.name,
                _Part(hours.start_s, hours.of(values, is_energy=is_energy), table, label, rows[hours.first_row]),
            )


def _key_of(times: Times) -> bytes:
    return times.clock_s.tobytes() + (b"" if times.offset_s is None else times.offset_s.tobytes())


def _joined(name: str, parts: list[_Part], zone: tzinfo | None, draft: Draft) -> Series:
    first = parts[0].table
    for part in parts:
        if part.table.times.dating is not first.times.dating or bool(part.label) != bool(parts[0].label):
            raise InputError(Problem(part.table.file.name, name, f"is also in {first.file.base_name}"))
    files = sorted({part.table.file for part in parts}, key=lambda file: file.name)
    if len(files) > 1 and not parts[0].label and _each_file_is_a_year(parts, draft):
        if unlike := [part.table for part in parts if sorted(part.table.grid.names) != sorted(first.grid.names)]:
            raise InputError(Problem(unlike[0].file.name, name, f"is also in {first.file.base_name}"))
        parts = [replace(part, label=_year_in_name(part.table.file)) for part in parts]
        parts.sort(key=lambda part: part.table.file.name)
    file = files[0] if len(files) == 1 else File(f"{files[0].name} (with {len(files) - 1} more)", b"")
    series = Series(name, file, first.times.dating)
    for label in dict.fromkeys(part.label for part in parts):
        own = sorted((part for part in parts if part.label == label), key=lambda part: part.start_s[0])
        series.stretches[label] = _Joint(name, own, zone if series.dating is Dating.DATED else None).stretch(draft)
    return _across_new_year(series, draft)


def _year_in_name(file: File) -> str:
    year = re.search("(?<![0-9])(19|20)[0-9]{2}", file.stem)
    return year[0] if year else file.stem


def _each_file_is_a_year(parts: list[_Part], draft: Draft) -> bool:
    """It is where the files' own dates cannot say: they have none, or all have those of one year of study. The table of
    years may name the files too."""
    names = [_year_in_name(part.table.file) for part in parts]
    if parts[0].table.times.dating is not Dating.DATED:
        return len({part.start_s[0] for part in parts}) == 1 or (
            len(set(names)) == len(names) > 1 and names[0].isdigit()
        )
    listed = {row.cells.get("id") for row in draft.tables["years"]}
    have_one_start = len({part.start_s[0] for part in parts}) == 1 and all(map(str.isdigit, names))
    is_listed = set(names) == listed and not all(map(str.isdigit, names))
    return len(set(names)) == len(names) and (have_one_start or is_listed)


class _Joint:
    """The parts of a series in one weather year, or in all where the dates part those."""

    def __init__(self, name: str, parts: list[_Part], zone: tzinfo | None) -> None:
        self._name = name
        self._parts = parts
        start_s = np.concatenate([part.start_s for part in parts])
        self._order = np.argsort(start_s, kind="stable")
        self._hours = DatedHours(start_s[self._order], zone)
        self._values = np.concatenate([part.values for part in parts])[self._order]

    def _source(self, place: int) -> tuple[HourlyTable, int]:
        """Returns the table and the row of an hour."""
        index = int(self._order[place])
        for part in self._parts:
            if index < len(part.rows):
                return part.table, int(part.rows[index])
            index -= len(part.rows)
        raise IndexError(place)

    def stretch(self, draft: Draft) -> Stretch:
        self._drop_overlaps(draft)
        hours = self._hours
        dating = self._parts[0].table.times.dating
        if dating is Dating.COUNTED:
            gaps = np.flatnonzero(np.diff(hours.instant_s) != HOUR_S).tolist()
        else:
            gaps = hours.breaks() if self._parts[0].label or dating is Dating.TYPICAL else hours.gaps()
        if gaps:
            raise self._about_gaps(gaps, dating)
        return Stretch(hours.instant_s, self._values)

    def _drop_overlaps(self, draft: Draft) -> None:
        """Two files may both have an hour, if they agree on it."""
        repeats = np.flatnonzero(np.diff(self._hours.instant_s) == 0)
        if not len(repeats):
            return
        differing = repeats[~np.isclose(self._values[repeats], self._values[repeats + 1], rtol=1e-9, atol=0)]
        place = int((differing if len(differing) else repeats)[0])
        (earlier, _), (table, row) = self._source(place), self._source(place + 1)
        first, last = (own.written(at) for own, at in map(self._source, (repeats[[0, -1]] + 1).tolist()))
        span = f"{len(repeats):,} hours, from {first} to {last}" if len(repeats) > 1 else first
        if len(differing) or table is earlier:
            message = f"is also in {earlier.file.base_name}, with other values; each hour must be there once ({span})"
            raise InputError(Problem(table.file.at(table.grid.lines[row]), self._name, message))
        draft.notes.append(
            f"{table.file.base_name} repeats hours of {earlier.file.base_name}, which count once: {span}."
        )
        kept = np.delete(np.arange(len(self._order)), repeats + 1)
        self._order, self._hours, self._values = self._order[kept], self._hours.take(kept), self._values[kept]

    def _about_gaps(self, gaps: list[int], dating: Dating) -> InputError:
        (before, earlier), (table, row) = self._source(gaps[0]), self._source(gaps[0] + 1)
        elsewhere = f" in {before.file.base_name}" * (before is not table)
        whose = f" for {self._name}" * (
            len(self._parts[0].rows) < 0.6 * len(table.grid) and self._name not in table.grid.header
        )
        message = (
            f"{table.written(row)} follows {before.written(earlier)}{elsewhere}{whose}; each hour must be there once"
        )
        hours = self._hours
        if dating is Dating.DATED:
            step_s = np.diff(hours.instant_s)
            if not (table.times.clock_s % DAY_S).any():
                message += f". No column gives the hour of the day, among {some(filter(None, table.grid.header))}"
            else:
                missing_h = int((step_s[gaps] // HOUR_S - 1).sum())
                spans = ", ".join(map(hours.missing_after, gaps[:5])) + " and more" * (len(gaps) > 5)
                message += f". {missing_h:,} {'is' if missing_h == 1 else 'are'} missing: {spans}"
            is_local = table.times.offset_s is None and step_s[gaps[0]] == 2 * HOUR_S
            if is_local and is_a_change_of_clocks(int(before.times.clock_s[earlier])):
                message += (
                    ". If this is a change of clocks, give each stamp's offset from UTC, or the right --time-zone"
                )
        return table.grid.problem(row, table.times.parts[0], message)


def _across_new_year(series: Series, draft: Draft) -> Series:
    """A year of counted hours may run on from one calendar year into the next, which then do not part it."""
    if series.dating is not Dating.COUNTED or len(series.stretches) != 2:
        return series
    first, second = series.stretches.values()
    last_hour, next_hour = first.start_s[-1] // HOUR_S, second.start_s[0] // HOUR_S
    runs_on = next_hour == last_hour + 1 or (last_hour in _A_YEAR and next_hour == 1)
    values = np.append(first.values, second.values)
    if not (runs_on and len(values) in _A_YEAR):
        return series
    draft.notes.append(
        f"{series.file.base_name}: its hours run on across the new year, so calendar years do not part them."
    )
    return replace(series, stretches={"": Stretch(first.start_s[0] + HOUR_S * np.arange(len(values)), values)})
