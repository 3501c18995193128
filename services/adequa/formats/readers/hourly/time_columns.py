"""Which columns of an hourly table tell the time, by their names and by what they hold, and each row's time."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from typing import Self

import numpy as np

from adequa.formats.readers.hourly import stamps
from adequa.formats.readers.hourly.grid import Grid
from adequa.formats.readers.hourly.stamps import Stamps
from adequa.formats.readers.sheet import column_name, whole_number
from adequa.formats.readers.text import NUMBER
from adequa.formats.readers.time_names import (
    STAMP_NAMES,
    ends_its_step,
    is_utc,
    named_clock,
    role_of,
)
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.errors import InputError, Problem, some
from adequa.model.time_zones import DAY_S, HOUR_S, zone_names

# A change of clocks may mark its repeated hour: 2*, 02X.
_WHOLE = re.compile(r"(?:HE ?|H(?:our)? ?)?([0-9]{1,9})(?:[.,]0{1,2}|\.0{4,}|[*Xx])?")
_STEPS_IN_A_DAY = np.array([24, 48, 96, 288])
_MOST_COLUMNS_TRIED = 60


class Dating(Enum):
    DATED = "dated"
    TYPICAL = "typical"  # Months and days of no year in particular.
    COUNTED = "counted"


@dataclass(frozen=True, eq=False)
class Times:
    """The arrays are by row."""

    dating: Dating
    clock_s: Floats  # As it is written. It is NaN where that cannot be read.
    offset_s: Floats | None  # How far that clock is ahead of UTC.
    parts: list[int]  # The columns that it was read from. The first takes the blame.
    are_ends: bool | None = False  # Whether each is the end of its step. It is None where nothing says.
    named_clock: tuple[str, bool] | None = None  # As `time_names.named_clock` has it.
    guess: str = ""  # As in `Stamps`.
    are_numbered: bool = False  # They are a date and the number of an hour.

    def take(self, rows: Ints | Flags) -> Self:
        return replace(
            self, clock_s=self.clock_s[rows], offset_s=None if self.offset_s is None else self.offset_s[rows]
        )


class TimeColumns:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._names = grid.names
        roles = list(map(role_of, self._names))
        self._named = {role: roles.index(role) for role in roles if role}
        if self._counts_its_hours():
            # Beside a count of the hours, any other name is free for a series.
            self._named = {role: self._names.index(role) for role in ("hour", "year") if role in self._names}
        tried = [at for at, role in enumerate(roles) if at < _MOST_COLUMNS_TRIED or role]
        self._dates = [at for at in tried if self._mostly(at, self._is_a_date(at, roles[at]))]
        self._times_of_day = [at for at in tried if self._mostly(at, _is_a_time_of_day)]
        if "day" not in self._named:
            self._named.pop("month", None)
        like_named = [at for at, role in enumerate(roles) if role in self._named]
        self.columns = {*like_named, *self._dates, *self._times_of_day}

    def _counts_its_hours(self) -> bool:
        if "hour" not in self._names or set(STAMP_NAMES) & set(self._names):
            return False
        numbers = _whole_numbers(self._grid.columns[self._names.index("hour")].distinct)
        return int(np.isfinite(numbers).sum()) > 25

    def _is_a_date(self, column: int, role: str) -> Callable[[str], bool]:
        takes_numbers = role == "stamp" or bool(re.search("time|date", self._names[column]) and len(self._grid) > 1)
        distinct = self._grid.columns[column].distinct[:30]
        takes_numbers |= len(distinct) > 2 and all(
            stamps.is_unix_time(one) and int(one[:10]) % 60 == 0 for one in distinct
        )
        return lambda cell: stamps.has_a_date(cell, takes_numbers=takes_numbers and role != "hour")

    def _mostly(self, column: int, holds: Callable[[str], bool]) -> bool:
        """Rows of units and of totals have no figure, and do not count."""
        sample = [cell for cell in self._grid.columns[column].sample() if re.search("[0-9]", cell)]
        return 2 * sum(map(holds, sample)) >= max(len(sample), 1)

    @property
    def label(self) -> int | None:
        """The column that may name weather years."""
        return self._named.get("weather_year", self._named.get("year"))

    def times(self) -> Times:
        if self._dates:
            return self._by_stamps()
        if "month" in self._named:
            return self._with_zones(self._within_the_day(self._by_months_and_days()))
        if "day" in self._named and ("hour" in self._named or self._times_of_day):
            day = self._named["day"]
            return self._within_the_day(Times(Dating.COUNTED, (self._numbers(day) - 1) * DAY_S, None, [day]))
        if self._times_of_day:
            return self._within_the_day(Times(Dating.COUNTED, np.zeros(len(self._grid)), None, []))
        if (column := self._named.get("hour", self._named.get("stamp"))) is None:
            message = f"no column gives the hour, among {some(filter(None, self._grid.header))}"
            raise InputError(Problem(self._grid.file.at(self._grid.header_line), "hour", message))
        return Times(Dating.COUNTED, self._numbers(column) * HOUR_S, None, [column])

    def _numbers(self, column: int) -> Floats:
        cells = self._grid.columns[column]
        return _whole_numbers(cells.distinct)[cells.code]

    def _by_stamps(self) -> Times:
        """Of several columns, the finest counts. Among those, a start comes before an end, and the local clock before
        UTC. UTC beside the local clock gives its offsets."""
        columns = self._grid.columns
        finest = max(len(columns[at].distinct) for at in self._dates)
        fine = [at for at in self._dates if len(columns[at].distinct) >= 0.95 * finest - 1 and self._has_times(at)]
        ordered = sorted(fine or self._dates, key=self._demerit)
        times = self._stamped(ordered[0])
        if not fine and not (times.clock_s % DAY_S > 0).any():
            return self._with_zones(self._within_the_day(times))
        in_utc = [at for at in ordered[1:] if is_utc(self._names[at])]
        if in_utc and times.offset_s is None:
            offset_s = times.clock_s - self._stamped(in_utc[0]).clock_s
            if ends_its_step(self._names[in_utc[0]]) == times.are_ends and not (np.abs(offset_s) > 14 * HOUR_S).any():
                return replace(times, clock_s=np.where(np.isnan(offset_s), np.nan, times.clock_s), offset_s=offset_s)
        return self._with_zones(times)

    def _has_times(self, column: int) -> bool:
        """Says whether its stamps have times of day, and not just a spreadsheet's midnight on every date."""
        distinct = self._grid.columns[column].distinct
        found = {one for cell in distinct[:30] + distinct[-30:] if (one := stamps.split(cell).time_s) == one}
        return bool(found - {0}) or (bool(found) and not ("hour" in self._named or self._times_of_day))

    def _demerit(self, column: int) -> tuple[bool, ...]:
        """A column that is called local shows that a plain `time` beside it is not."""
        name = self._names[column]
        return bool(ends_its_step(name)), is_utc(name), "local" not in name, role_of(name) == ""

    def _stamped(self, column: int) -> Times:
        cells = self._grid.columns[column]
        name = self._names[column]
        read = Stamps.of(cells.distinct)
        clock_s = read.day_s + np.nan_to_num(read.time_s)
        # A spreadsheet's times drift by a second or so.
        minute_s = np.round(clock_s / 60) * 60
        clock_s = np.where(np.abs(clock_s - minute_s) < 3, minute_s, np.round(clock_s))
        return Times(
            Dating.DATED,
            clock_s[cells.code],
            self._offsets_s(column, read.offset_s[cells.code], np.isfinite(clock_s)[cells.code]),
            [column],
            are_ends=False if read.are_intervals else ends_its_step(name),
            named_clock=named_clock(name),
            guess=read.guess,
        )

    def _offsets_s(self, column: int, given_s: Floats, has_time: Flags) -> Floats | None:
        """Returns the rows' own offsets, or else the header's. A header that names a zone lets some rows have none, as
        ENTSO-E marks only those near a change of clocks."""
        offset_s = np.where(np.isnan(given_s), stamps.offset_in_header(self._grid.header[column]), given_s)
        is_lacking = np.isnan(offset_s) & has_time
        if not is_lacking.any():
            return offset_s
        if (np.isfinite(offset_s) & has_time).any() and not named_clock(self._names[column]):
            row = int(is_lacking.argmax())
            message = f"{self._grid.columns[column][row][:60]!r} gives no offset from UTC, as other rows do"
            raise self._grid.problem(row, column, message)
        return None

    def _with_zones(self, times: Times) -> Times:
        """A column of zones has each row's offset, or the name of one zone. Any other is not used."""
        if "zone" not in self._named or times.offset_s is not None or times.dating is not Dating.DATED:
            return times
        column = self._named["zone"]
        cells = self._grid.columns[column]
        has_time = np.isfinite(times.clock_s)
        names = cells.take(has_time).distinct
        if len(names) == 1 and "/" in names[0] and names[0] in zone_names():
            return replace(times, named_clock=(names[0], False))
        offset_s = self._offsets_s(column, np.array(list(map(stamps.offset_in, cells.distinct)))[cells.code], has_time)
        clock = named_clock(column_name(names[0])) if len(names) == 1 else None
        if offset_s is None and clock is None:
            self.columns.remove(column)
        return replace(times, offset_s=offset_s, named_clock=times.named_clock or clock)

    def _by_months_and_days(self) -> Times:
        parts = [self._named[role] for role in ("day", "month")]
        columns = self._grid.columns
        has_years = "year" in self._named and self._mostly(self._named["year"], _is_a_calendar_year)
        if has_years and self._has_months_of_many_years():
            has_years = False
            del self._named["year"]
        parts += [self._named["year"]] if has_years else []
        distinct, place = np.unique([columns[at].code for at in parts], axis=1, return_inverse=True)
        dates = [
            [whole_number(columns[at].distinct[code]) for at, code in zip(parts, own, strict=True)]
            for own in distinct.T
        ]
        for year in ("2001", "2000"):
            days = np.array([stamps.day_number("-".join((*date, year)[2::-1])) for date in dates])
            is_leap_day = [date[0] == "29" and date[1].lower()[:3] in ("2", "02", "feb") for date in dates]
            if not any(is_leap_day):
                break
        return Times(Dating.DATED if has_years else Dating.TYPICAL, days[place.ravel()] * DAY_S, None, parts)

    def _has_months_of_many_years(self) -> bool:
        """A typical meteorological year keeps the year that each of its months was taken from."""
        months, years = (self._grid.columns[self._named[role]] for role in ("month", "year"))
        pairs = np.unique([months.code, years.code], axis=1).shape[1]
        return len(years.distinct) > 2 and len(months.distinct) >= 12 and pairs == len(months.distinct)

    def _within_the_day(self, days: Times) -> Times:
        """Adds the time of day from another column: a clock's, or else the number of an hour or of a shorter step."""
        if self._times_of_day:
            column = min(self._times_of_day, key=self._demerit)
            cells = self._grid.columns[column]
            read = Stamps.of(cells.distinct)
            # In so few rows, 04:00-05:00 cannot show itself to be an interval, but it is no offset.
            are_intervals = read.are_intervals or (len(cells.distinct) <= 4 and "-" in cells[0])
            are_ends = False if are_intervals else ends_its_step(self._names[column])
            offset_s = None if are_intervals else read.offset_s[cells.code]
            return self._added(days, column, read.time_s[cells.code], are_ends, offset_s)
        if (column := self._named.get("hour", self._column_of_steps())) is None:  # type: ignore[assignment]
            return days
        self.columns.add(column)
        numbers = self._numbers(column)
        known = numbers[np.isfinite(numbers + days.clock_s)]
        if not len(known):
            return self._added(days, column, numbers, are_ends=False)
        if 2300 <= known.max() <= 2500 and (known % 100 < 60).all():
            # These are times of day with no colon, from 0100 to 2400.
            time_s = numbers // 100 * HOUR_S + numbers % 100 * 60
            return self._added(days, column, time_s, ends_its_step(self._names[column]))
        dates = days.clock_s[np.isfinite(numbers + days.clock_s)]
        if known.max() > 25 and np.ptp(dates) > 0 and np.ptp((known - known.min()) // 24 * DAY_S - dates) == 0:
            return self._added(days, column, (numbers - known.min()) % 24 * HOUR_S, are_ends=False)
        steps = _STEPS_IN_A_DAY[np.abs(_STEPS_IN_A_DAY - known.max()).argmin()] if known.max() > 25 else 24
        are_ends = ends_its_step(self._names[column])
        if are_ends and known.min() == 0 and known.max() < steps:
            return self._added(days, column, numbers * DAY_S / steps, are_ends=True)
        is_from_one = known.min() > 0 and (known.max() >= steps or are_ends or (are_ends is None and known.min() == 1))
        time_s = (numbers - bool(is_from_one)) * DAY_S / steps
        if "minute" in self._named:
            time_s += 60 * self._numbers(self._named["minute"])
        return replace(self._added(days, column, time_s, are_ends=False), are_numbered=True)

    def _added(
        self, days: Times, column: int, time_s: Floats, are_ends: bool | None, offset_s: Floats | None = None
    ) -> Times:
        name = self._names[column]
        clock_s = days.clock_s + time_s
        # A day's last step may end at 00:00 on its own date.
        before = np.maximum.accumulate(np.where(time_s > 0, np.arange(len(time_s)), 0))
        clock_s += (
            DAY_S
            * ((time_s == 0) & (time_s[before] >= 23 * HOUR_S) & (days.clock_s[before] == days.clock_s))
            * bool(are_ends)
        )
        offset_s = self._offsets_s(
            column, np.full(len(time_s), np.nan) if offset_s is None else offset_s, np.isfinite(clock_s)
        )
        return replace(
            days,
            clock_s=clock_s,
            offset_s=days.offset_s if offset_s is None or days.dating is not Dating.DATED else offset_s,
            parts=[*days.parts, column],
            are_ends=are_ends,
            named_clock=named_clock(name) or days.named_clock,
        )

    def _column_of_steps(self) -> int | None:
        """Finds a column that holds just the numbers of a day's hours, or of its shorter steps."""
        for column, cells in enumerate(self._grid.columns[:_MOST_COLUMNS_TRIED]):
            if column not in self.columns and len(cells.distinct) <= 305:
                numbers = np.unique(_whole_numbers(cells.distinct))
                numbers = numbers[np.isfinite(numbers)]
                is_a_day = np.isin(len(numbers), [*_STEPS_IN_A_DAY, *_STEPS_IN_A_DAY * 25 // 24])
                if is_a_day and numbers[0] <= 1 and np.ptp(numbers) == len(numbers) - 1:
                    return column
        return None


def _is_a_time_of_day(cell: str) -> bool:
    stamp = stamps.split(cell)
    return not stamp.date and stamp.time_s == stamp.time_s


def _is_a_calendar_year(cell: str) -> bool:
    return bool(re.fullmatch("(19|2[0-3])[0-9]{2}", whole_number(cell)))


def _whole_numbers(cells: list[str]) -> Floats:
    """Has NaN for any other cell. NumPy writes hour 12 as 1.200e+01."""
    plain = (f"{float(cell):.15g}" if "+" in cell and NUMBER.fullmatch(cell) else cell for cell in cells)
    return np.array([float(whole[1]) if (whole := _WHOLE.fullmatch(cell)) else np.nan for cell in plain])
