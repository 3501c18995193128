"""Hourly tables, long or wide, in one or several weather years and files.

A file is opened as a `grid`, whose `time_columns` make it a `table`. The series that something uses are made into hours
(`steps`), joined across the files (`series`) and put on the same weather years (`layout`).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from adequa.formats.readers import assignment, scenarios
from adequa.formats.readers.assignment import PROFILE, Assignment, Target
from adequa.formats.readers.hourly import years
from adequa.formats.readers.hourly.layout import Layout
from adequa.formats.readers.hourly.series import Series, Stretch, read_series
from adequa.formats.readers.hourly.table import HourlyTable, Offered, open_table
from adequa.formats.readers.hourly.time_columns import Dating
from adequa.formats.readers.limits import most_hourly_lines
from adequa.formats.readers.row_limit import TooManyRowsError, check_draft
from adequa.formats.readers.text import File
from adequa.model.draft import Draft, time_zone_problems
from adequa.model.errors import InputError, Problem, some
from adequa.model.time_zones import HOUR_S


def read(draft: Draft, *, load: Sequence[File] = (), series: Sequence[File] = (), beside: Sequence[File] = ()) -> None:
    """Fills the profile, the series and the years, whose table may already hold weights. A column of `series` is
    followed only where a table says so; any other also goes by its header."""
    if not (load or series or beside) or time_zone_problems(draft.time_zone):
        return
    check_draft(draft, (*load, *series, *beside)[0].name)
    load, series, beside = (
        [replace(file, most_lines=most_hourly_lines(len(file.data))) for file in files]
        for files in (load, series, beside)
    )
    maps = list(filter(assignment.is_map, beside))
    change_tables = [file for file in beside if file not in maps and scenarios.recognises(file)]
    others = [file for file in beside if file not in maps + change_tables]
    try:
        reading = _Reading(draft, Assignment(draft, maps))
        reading.open([("load", load), ("series", series), ("", others)], change_tables)
        reading.finish()
    except TooManyRowsError:
        raise
    except InputError as error:
        # The case's other tables may have problems too, and the user should hear of all at once.
        draft.problems += [problem for problem in error.problems if problem not in draft.problems]
    draft.notes = list(dict.fromkeys(draft.notes))


class _Reading:
    def __init__(self, draft: Draft, assigned: Assignment) -> None:
        self._draft = draft
        self._assigned = assigned
        self._problems_before = len(draft.problems)
        self._cited = _cited_series(draft)
        self._used: dict[HourlyTable, list[Offered]] = {}
        self._of_change_tables: list[Series] = []
        # By series: what follows it by its header or by the table of assignments. Other tables name the rest.
        self._targets: dict[str, list[Target]] = {}

    def open(self, by_role: Sequence[tuple[str, Sequence[File]]], change_tables: Sequence[File]) -> None:
        draft = self._draft
        tables = [open_table(file, role, draft) for role, files in by_role for file in files]
        offers = {table: table.offers(self._is_known) for table in tables}
        changes = [(file, *scenarios.read(file, self._assigned.area_mw, draft)) for file in change_tables]
        names = [offer.name for own in offers.values() for offer in own]
        self._assigned.match_headers(list(dict.fromkeys([*names, *(name for _, own, _ in changes for name in own)])))
        for table, own in offers.items():
            if used := self._chosen(table, own):
                self._used[table] = used
        for file, by_name, are_zones in changes:
            for name, values in by_name.items():
                self._is_used(name, file, "series" * are_zones)
                stretch = Stretch(HOUR_S * np.arange(1, len(values) + 1), values)
                self._of_change_tables.append(Series(name, file, Dating.COUNTED, {"": stretch}))

    def _is_known(self, name: str) -> bool:
        return name in self._cited or self._assigned.knows(name)

    def _is_used(self, name: str, file: File, role: str) -> bool:
        if name not in self._targets:
            is_free = role == "series" and name not in self._assigned.mapped
            self._targets[name] = [] if is_free else self._assigned.targets(name, file.name)
        return bool(self._targets[name]) or role == "series" or name in self._cited

    def _chosen(self, table: HourlyTable, offers: list[Offered]) -> list[Offered]:
        """Returns the series that something uses. The rest are never read, so they cannot refuse the file."""
        file = table.file
        used = [offer for offer in offers if self._is_used(offer.name, file, table.role)]
        names = [offer.name for offer in used]
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise InputError(Problem(file.at(table.grid.header_line), twice, "the column is there twice"))
        unused = [offer.name for offer in offers if not self._is_used(offer.name, file, table.role)]
        if not offers and table.role != "series":
            raise InputError(Problem(file.at(table.grid.header_line), PROFILE, "the column is missing"))
        if offers and not used:
            message = (
                f"the column is missing, and none of {some(unused)} names the load in MW, a fuel, a generator or one "
                f"of the case's areas ({some(list(self._assigned.area_mw))}); rename them, or assign them in a table "
                "with the columns series and area, given with --hourly too or as the case's series_map.csv"
            )
            raise InputError(Problem(file.name, PROFILE, message))
        if unused := [*table.remarks(offers), *unused]:
            self._draft.notes.append(f"{file.base_name}: columns not used: {some(unused)}.")
        return used

    def finish(self) -> None:
        draft = self._draft
        columns = {}
        if self._used or self._of_change_tables:
            columns = self._laid_out()
        if len(draft.problems) > self._problems_before:
            return
        # The series of a case that has been read already may be assigned too.
        mapped = self._assigned.mapped
        own = {
            name: (draft.title, np.array(draft.series[name]), mapped[name]) for name in draft.series if name in mapped
        }
        draft.series |= {name: values.tolist() for name, (_, values, targets) in columns.items() if not targets}
        if not draft.problems:
            self._assigned.give(own | {name: column for name, column in columns.items() if column[2]})

    def _laid_out(self) -> dict:
        """Returns each series' file, values and targets, and fills the table of years."""
        draft = self._draft
        had_a_zone = bool(draft.time_zone) or years.has_offsets(draft)
        given, zone = read_series(self._used, draft)
        given += self._of_change_tables
        for series in given:
            targets = self._targets[series.name]
            series.is_of_output = bool(targets) and not any(target.is_load for target in targets)
        has_new_profile = any(Target() in self._targets[series.name] for series in given)
        replaced = [*(series.name for series in given), *[PROFILE] * has_new_profile]
        given, own = years.with_own_series(given, replaced, zone, draft)
        layout = Layout([*given, *own], zone, draft, is_cut=not years.places_its_years(draft))
        for series in own:
            values = layout.values(series).tolist()
            if series.name == PROFILE:
                draft.profile = values
            else:
                draft.series[series.name] = values
        if not own:
            years.repeat_own_hours(layout, draft)
        has_offsets = any(table.times.offset_s is not None or table.times.named_clock for table in self._used)
        years.add_years(layout, draft, keeps_offsets=had_a_zone or has_offsets)
        _note_how_maintenance_counts(given, draft)
        return {one.name: (one.file.name, layout.values(one), self._targets[one.name]) for one in given}


def _cited_series(draft: Draft) -> set[str]:
    rows = (row for table in draft.tables.values() for row in table)
    return {value for row in rows for key, value in row.cells.items() if "series" in key}


def _note_how_maintenance_counts(given: Sequence[Series], draft: Draft) -> None:
    for series in given if draft.tables["maintenance"] else ():
        if series.dating is Dating.COUNTED and any(one.start_s[0] != HOUR_S for one in series.stretches.values()):
            name = series.file.base_name
            draft.notes.append(
                f"{name} does not number its hours from 1, but first_hour in maintenance counts rows from 1."
            )
