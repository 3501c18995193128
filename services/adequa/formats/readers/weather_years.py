"""Dated hours cut into weather years. A year runs from the first hour to its anniversary, in whatever month."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from itertools import pairwise

import numpy as np

from adequa.formats.readers.text import File
from adequa.model import time_zones
from adequa.model.arrays import Ints
from adequa.model.calendar import place_of
from adequa.model.columns import is_a_year
from adequa.model.dates import FIRST_YEAR, LAST_YEAR, LEAP_DAY
from adequa.model.draft import Draft, Row
from adequa.model.errors import InputError, Problem
from adequa.model.time_zones import DAY_S, HOUR_S

# After a break in the hours, a new weather year can begin this long after the last one did. Seasons that start on a
# given day of the week are a few days less than a year apart.
_NEXT_YEAR_S = 358 * DAY_S
# A break that does not end on the first year's anniversary is meant only if it is this long.
_LONG_BREAK_S = 28 * DAY_S
# So many hours at an end are what time zones and leap days leave over.
LOOSE_END_H = 48


@dataclass(frozen=True, eq=False)
class DatedHours:
    instant_s: Ints  # When each begins, in rising order.
    zone: tzinfo | None  # It is None where the stamps have no zone, and the instants are then the clock's own times.

    def __len__(self) -> int:
        return len(self.instant_s)

    def take(self, rows: slice | Ints) -> "DatedHours":
        return replace(self, instant_s=self.instant_s[rows])

    def shown(self, instant_s: int) -> str:
        return time_zones.shown(instant_s, self.zone)

    def span(self) -> str:
        return f"{self.shown(self.instant_s[0])} to {self.shown(self.instant_s[-1] + HOUR_S)}"

    def clock(self, place: int) -> datetime:
        instant_s = self.instant_s[place]
        return time_zones.as_datetime(instant_s + (time_zones.offset_s(self.zone, instant_s) if self.zone else 0))

    def _anniversary_s(self, place: int, years: int) -> int:
        clock = self.clock(place)
        first = clock.replace(month=3, day=1) if (clock.month, clock.day) == (2, 29) else clock
        return time_zones.instant_s(first.replace(year=clock.year + years), self.zone or UTC)

    def _skips_leap_day_after(self, place: int) -> bool:
        is_one_day = self.instant_s[place + 1] - self.instant_s[place] == DAY_S + HOUR_S
        return bool(is_one_day) and f"{self.clock(place):%m-%d %H} {self.clock(place + 1):%m-%d}" == "02-28 23 03-01"

    def _steps_over_an_hour(self) -> list[int]:
        return np.flatnonzero(np.diff(self.instant_s) != HOUR_S).tolist()

    def breaks(self) -> list[int]:
        """Returns the places after which hours are missing. A 29 February that is left out is no break."""
        return [place for place in self._steps_over_an_hour() if not self._skips_leap_day_after(place)]

    @property
    def skips_leap_day(self) -> bool:
        return any(map(self._skips_leap_day_after, self._steps_over_an_hour()))

    def runs(self) -> list[slice]:
        return [slice(*ends) for ends in pairwise([0, *(place + 1 for place in self.breaks()), len(self)])]

    def _cut(self, run: slice) -> list[slice]:
        """Cuts unbroken hours at their anniversaries. A few hours past the last of those belong to no year."""
        count = self.clock(run.stop - 1).year - self.clock(run.start).year
        anniversaries_s = [self._anniversary_s(run.start, years) for years in range(1, count + 1)]
        cuts = [cut for cut in np.searchsorted(self.instant_s, anniversaries_s).tolist() if cut < run.stop]
        parts = [slice(*ends) for ends in pairwise([run.start, *cuts, run.stop])]
        return parts[:-1] if cuts and run.stop - cuts[-1] <= LOOSE_END_H else parts

    def gaps(self) -> list[int]:
        """Returns the breaks that do not part one weather year from the next."""
        runs = self.runs()
        parts = [self._cut(run) for run in runs]
        has_whole_years = any(_is_whole(part) for own in parts for part in own)
        found = []
        for (*_, last), later in zip(parts, runs[1:], strict=False):
            start_s = self.instant_s[later.start]
            years_on = round((start_s - self.instant_s[0]) / (365.25 * DAY_S))
            is_on_time = abs(start_s - self._anniversary_s(0, years_on)) <= HOUR_S
            is_meant = is_on_time or start_s - self.instant_s[later.start - 1] >= _LONG_BREAK_S
            is_next_year = start_s - self.instant_s[last.start] >= _NEXT_YEAR_S
            if not (is_meant and is_next_year and _is_whole(last) == has_whole_years):
                found.append(later.start - 1)
        return found

    def missing_after(self, place: int) -> str:
        return f"{self.shown(self.instant_s[place] + HOUR_S)} to {self.shown(self.instant_s[place + 1])}"

    def years(self) -> dict[str, slice]:
        """Returns each weather year by its id. Where some are whole, a part of a year is left out, since a mean over
        both would be of no period at all."""
        parts = [part for run in self.runs() for part in self._cut(run)]
        found: dict[str, slice] = {}
        for part in list(filter(_is_whole, parts)) or parts:
            clock = self.clock(part.start)
            # A year in UTC begins on 31 December by a western clock.
            name = str(clock.year + ((clock.month, clock.day) == (12, 31) and _is_whole(part)))
            found[f"{clock:%Y-%m-%d}" if name in found else name] = part
        return found

    def cells(self) -> dict[str, object]:
        """Returns what the table of years says of the dates, for the hours of one year."""
        return {"start": self.shown(self.instant_s[0])} | ({"skips_leap_day": True} if self.skips_leap_day else {})

    def about_years(self, name: str) -> Iterator[str]:
        """Yields the notes on what `years` made of the hours of the file with this name."""
        years = self.years()
        is_left_out = np.ones(len(self), dtype=bool)
        for part in years.values():
            is_left_out[part] = False
        if is_left_out.any():
            rest = self.take(np.flatnonzero(is_left_out))
            yield f"{name}: {len(rest):,} hours fill no whole weather year, and are left out: {rest.spans()}."
        if self.skips_leap_day:
            yield f"{name} leaves out 29 February."
        short = [at for at in self.breaks() if self.instant_s[at + 1] - self.instant_s[at] < _LONG_BREAK_S]
        if short:
            yield f"{name} has no hours between two weather years: {', '.join(map(self.missing_after, short[:4]))}."

    def spans(self) -> str:
        runs = self.runs()
        return ", ".join(self.take(run).span() for run in runs[:4]) + " and more" * (len(runs) > 4)


def _is_whole(part: slice) -> bool:
    return is_a_year(part.stop - part.start)


def dated_years(draft: Draft, start: datetime, hours: int, where: str, *, skips_leap_day: bool = False) -> None:
    """Adds the weather years of so many unbroken hours to a draft, for a format that gives only their start."""
    if not FIRST_YEAR <= start.year <= LAST_YEAR - hours // 8760 - 1:
        raise InputError(Problem(where, "", f"its hours must lie in the years {FIRST_YEAR} to {LAST_YEAR}"))
    clock_s = time_zones.as_seconds(start) + HOUR_S * np.arange(hours + skips_leap_day * (hours // 1000 + 48))
    if skips_leap_day:
        clock_s = clock_s[place_of(clock_s) != LEAP_DAY][:hours]
    offset_s = time_zones.as_seconds(start) - time_zones.instant_s(start, UTC)
    dated = DatedHours(clock_s - offset_s, time_zones.fixed_zone(offset_s) if start.tzinfo else None)
    for name, part in dated.years().items():
        cells = {"id": name, "first_hour": part.start + 1, "hours": part.stop - part.start}
        draft.tables["years"].append(Row(where, cells | dated.take(part).cells()))
    draft.notes += dated.about_years(File(where, b"").base_name)
