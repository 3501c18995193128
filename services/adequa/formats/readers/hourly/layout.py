"""All the series put on the same hours, as weather years laid end to end.

Dated series are joined by their stamps. One whose dates are of another year, or of none in particular, is paired by
month, day and hour. Hours that are only counted are paired by row.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from adequa.formats.readers.hourly.series import Series, Stretch
from adequa.formats.readers.hourly.time_columns import Dating
from adequa.formats.readers.weather_years import LOOSE_END_H, DatedHours
from adequa.model import time_zones
from adequa.model.arrays import Floats, Ints
from adequa.model.calendar import place_of
from adequa.model.columns import is_a_year
from adequa.model.dates import LEAP_DAY
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem, some
from adequa.model.time_zones import DAY_S, HOUR_S


@dataclass(frozen=True, eq=False)
class Year:
    id: str  # It is empty where the hours have neither dates nor named years.
    hours: int
    dates: DatedHours | None


class Layout:
    """With `is_cut` false, dated hours stay whole, since the table of years says how they are parted."""

    def __init__(self, every: Sequence[Series], zone: tzinfo | None, draft: Draft, *, is_cut: bool) -> None:
        self._zone = zone
        self._draft = draft
        labelled = [series for series in every if series.is_labelled]
        dated = [series for series in every if series.dating is Dating.DATED and not series.is_labelled]
        typical = [series for series in every if series.dating is Dating.TYPICAL]
        if labelled:
            self.leader = next((one for one in labelled if one.dating is Dating.DATED), labelled[0])
            self.years = [self._year(label, one) for label, one in self.leader.stretches.items()]
            self._leave_out_parts_of_years()
        elif dated:
            self.leader = max(dated, key=lambda series: (len(self._dates(series).years()), not series.is_of_output))
            self.years = self._by_dates(dated, is_cut)
        else:
            self.leader = (typical or every)[0]
            self.years = [self._year("", self.leader.stretches[""])]

    def _note(self, series: Series, text: str) -> None:
        self._draft.notes.append(f"{series.file.base_name} {text}.")

    def _dates(self, series: Series) -> DatedHours:
        return DatedHours(series.stretches[""].start_s, self._zone)

    def _year(self, label: str, stretch: Stretch) -> Year:
        """A typical year that starts on 1 January needs no dates. One that does not takes those of 2001, or of 2000."""
        dating = self.leader.dating
        dates = DatedHours(stretch.start_s, self._zone if dating is Dating.DATED else None)
        if dating is Dating.COUNTED or (dating is Dating.TYPICAL and f"{dates.clock(0):%j %H}" == "001 00"):
            return Year(label, len(dates), None)
        if dating is Dating.TYPICAL:
            self._note(self.leader, f"has no year, so its dates are shown as those of {dates.clock(0).year}")
        return Year(label or str(dates.clock(0).year), len(dates), dates)

    def _leave_out_parts_of_years(self) -> None:
        """Dated parts of years beside whole ones stay only if the table of years lists them."""
        parts = [year for year in self.years if year.dates and not is_a_year(year.hours)]
        if 0 < len(parts) < len(self.years) and not self._draft.tables["years"]:
            self.years = [year for year in self.years if year not in parts]
            spans = some(f"{year.id} ({year.dates.span()})" for year in parts if year.dates)
            self._note(self.leader, f"has parts of years beside whole ones, which are left out: {spans}")

    def _within_the_loads_years(self, shared: DatedHours, sharing: Sequence[Series]) -> DatedHours:
        """An output's file that begins later must not move the month in which the weather years begin."""
        load = next((series for series in sharing if not series.is_of_output), None)
        dates = self._dates(load) if load else shared
        years = [dates.take(part) for part in dates.years().values()]
        if len(dates) == len(shared) or not all(is_a_year(len(year)) for year in years):
            return shared
        held = [np.flatnonzero(np.isin(shared.instant_s, year.instant_s)) for year in years]
        if not (whole := [places for places in held if is_a_year(len(places))]):
            shortest = min(sharing, key=lambda series: len(self._dates(series)))
            raise self._other_hours(shortest, load if load and load is not shortest else self.leader)
        return shared.take(np.concatenate(whole))

    def _by_dates(self, dated: Sequence[Series], is_cut: bool) -> list[Year]:
        """Takes the hours that all the series have, but for those of other years altogether, and an output's one year
        that is to serve several."""
        whole = self._dates(self.leader)
        shared_s = whole.instant_s
        sharing = []
        has_several_years = len(whole.years()) > 1
        for series in dated:
            if series.is_of_output and has_several_years and is_a_year(len(self._dates(series))):
                continue
            own_s = series.stretches[""].start_s
            both_s = (
                shared_s if np.array_equal(own_s, shared_s) else np.intersect1d(own_s, shared_s, assume_unique=True)
            )
            if 2 * len(both_s) >= min(len(own_s), len(shared_s)):
                shared_s = both_s
                sharing.append(series)
            elif len(both_s) > 24 * is_a_year(len(own_s)) or (own_s[0] - shared_s[0]) % HOUR_S:
                raise self._other_hours(series, self.leader)
        shared = self._within_the_loads_years(DatedHours(shared_s, self._zone), sharing)
        shared_s = shared.instant_s
        shortest = min(sharing, key=lambda series: len(series.stretches[""].values))
        years = shared.years()
        for series in sharing:
            if lacking := len(self._dates(series)) - len(shared):
                has_whole_years = all(is_a_year(part.stop - part.start) for part in years.values())
                is_little = lacking <= min(LOOSE_END_H, len(shared) / 4)
                if not (is_little or has_whole_years or series.is_of_output) or shared.gaps():
                    raise self._other_hours(shortest, series if series is not shortest else self.leader)
                rest = self._dates(series).take(np.flatnonzero(~np.isin(series.stretches[""].start_s, shared_s)))
                self._note(series, f"has {lacking:,} hours that another file lacks, which are left out: {rest.spans()}")
        if not is_cut:
            return [Year("", len(shared), shared)]
        self._draft.notes += shared.about_years(shortest.file.base_name)
        return [Year(name, part.stop - part.start, shared.take(part)) for name, part in years.items()]

    def _other_hours(self, series: Series, other: Series) -> InputError:
        own, others = (self._described(one) for one in (series, other))
        where = "" if other.file is series.file else f" in {other.file.base_name}"
        message = f"does not have the same hours as {other.name}{where}: it has {own}, and that has {others}"
        return InputError(Problem(series.file.name, series.name, message))

    def _described(self, series: Series) -> str:
        def of(stretch: Stretch) -> str:
            dates = DatedHours(stretch.start_s, self._zone)
            return dates.spans() if series.dating is Dating.DATED else f"{len(dates):,} hours"

        return some(f"{label}: {of(one)}" if label else of(one) for label, one in series.stretches.items())

    def values(self, series: Series) -> Floats:
        if series.is_labelled:
            if series.stretches.keys() != self.leader.stretches.keys():
                raise self._other_hours(series, self.leader)
            return np.concatenate([self._in(year, series, series.stretches[year.id]) for year in self.years])
        stretch = series.stretches[""]
        if series.dating is Dating.COUNTED:
            return self._by_row(series, stretch)
        years = self._dates(series).years()
        if len(years) > 1 and self.leader.is_labelled and years.keys() >= {year.id for year in self.years}:
            parts = [Stretch(stretch.start_s[years[one.id]], stretch.values[years[one.id]]) for one in self.years]
            return np.concatenate([self._in(year, series, part) for year, part in zip(self.years, parts, strict=True)])
        return np.concatenate([self._in(year, series, stretch) for year in self.years])

    def _by_row(self, series: Series, stretch: Stretch) -> Floats:
        """A file of one year's hours serves every year of the others."""
        lengths = [year.hours for year in self.years]
        count = len(stretch.values)
        leading = next(iter(self.leader.stretches.values()))
        if self.leader.dating is Dating.COUNTED and stretch.start_s[0] != leading.start_s[0]:
            self._draft.notes.append(
                "The load and the series count their hours from different starts; first rows are paired."
            )
        elif self.leader.dating is Dating.DATED:
            self._note(series, f"has no dates, so its rows are paired with the hours of {self.leader.file.base_name}")
        if len(lengths) > 1 and set(lengths) == {count}:
            self._note(series, "has no year column, and is repeated in every year")
            return np.tile(stretch.values, len(lengths))
        if self.leader.dating is Dating.DATED and not self.leader.is_labelled and count == len(leading.values):
            # The leader's hours that were left out take their rows with them.
            kept_s = np.concatenate([year.dates.instant_s for year in self.years if year.dates])
            return stretch.values[np.searchsorted(leading.start_s, kept_s)]
        if count != sum(lengths) and self.leader.dating is Dating.COUNTED and series.file is not self.leader.file:
            message = f"has {count:,} hours, where another series has {sum(lengths):,}, in {self.leader.file.base_name}"
            raise InputError(Problem(series.file.name, series.name, message))
        if count != sum(lengths):
            raise self._other_hours(series, self.leader)
        return stretch.values

    def _in(self, year: Year, series: Series, stretch: Stretch) -> Floats:
        """Returns a series' values in the hours of one weather year."""
        if series.dating is Dating.DATED and year.dates and self.leader.dating is Dating.DATED:
            place = np.minimum(np.searchsorted(stretch.start_s, year.dates.instant_s), len(stretch.start_s) - 1)
            if (stretch.start_s[place] == year.dates.instant_s).all():
                return stretch.values[place]
        if series is not self.leader and series.dating is not Dating.COUNTED and year.dates:
            return self._by_calendar(year.dates, series, stretch)
        if len(stretch.values) != year.hours:
            raise self._other_hours(series, self.leader)
        return stretch.values

    def _by_calendar(self, dates: DatedHours, series: Series, stretch: Stretch) -> Floats:
        """Both are taken by standard time, so that the sun stays where it was. A whole year that lacks a day, as it may
        29 February, gives the day before again."""
        own = DatedHours(stretch.start_s, self._zone if series.dating is Dating.DATED else None)
        by_hour = np.full(366 * 24, np.nan)
        by_hour[_hour_of_a_leap_year(own)[::-1]] = stretch.values[::-1]
        if is_a_year(len(own)):
            by_hour = np.where(np.isnan(by_hour), np.roll(by_hour, 24), by_hour)
        elif np.isnan(by_hour[LEAP_DAY * 24]):
            by_hour[LEAP_DAY * 24 : (LEAP_DAY + 1) * 24] = by_hour[(LEAP_DAY - 1) * 24 : LEAP_DAY * 24]
        values = by_hour[_hour_of_a_leap_year(dates)]
        if np.isnan(values).any() or len(own.years()) > 1:
            raise self._other_hours(series, self.leader)
        whose = f"is of {own.clock(0).year}" if series.dating is Dating.DATED else "has no year"
        self._note(series, f"{whose}, so it is paired with {self.leader.file.base_name} by month, day and hour")
        return values


def _hour_of_a_leap_year(dates: DatedHours) -> Ints:
    standard_s = dates.instant_s + (time_zones.standard_offset_s(dates.zone, dates.instant_s[0]) if dates.zone else 0)
    return place_of(standard_s) * 24 + standard_s % DAY_S // HOUR_S
