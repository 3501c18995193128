"""Readers turn files into a draft, which then meets the same checks whatever its source."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from adequa.formats.readers import contingencies as contingency_lists
from adequa.formats.readers import disk, formats, outages, places, remarks, snapshot
from adequa.formats.readers import hourly as hourly_files
from adequa.formats.readers.disk import BUNDLED, PathName, bundled_folder
from adequa.formats.readers.imported import groups_of, with_groups
from adequa.formats.readers.lists.companions import read_list
from adequa.formats.readers.row_limit import row_limit
from adequa.formats.readers.solved import with_solved_set_points
from adequa.formats.readers.text import File
from adequa.model.case import Case
from adequa.model.draft import Draft, time_zone_problems
from adequa.model.errors import refuse

__all__ = ["BUNDLED", "CaseLike", "as_case", "bundled_folder", "load_case", "read_case"]

CaseLike = Case | PathName


def read_case(
    title: str,
    files: Sequence[File],
    outage_data: File | None = None,
    *,
    contingencies: File | None = None,
    typical_outages: bool = False,
    hourly: Sequence[File] = (),
    coordinates: File | None = None,
    length_unit: str | None = None,
    count_off_units: bool = False,
    skip_unknown_outages: bool = False,
    time_zone: str | None = None,
) -> Case:
    """A case from the contents of its files, in any format that `load_case` reads."""
    refuse(time_zone_problems(time_zone or ""))
    draft = formats.read(title, files, time_zone or "")
    draft.time_zone = time_zone or draft.time_zone
    from_power_flow = draft.lacks_outage_data
    additions = (outage_data, contingencies, typical_outages, hourly, coordinates, length_unit, count_off_units)
    if any(additions) and draft.problems:
        # With the network's own faults, whatever refers to it would be reported too.
        draft.build()
    if length_unit is not None:
        snapshot.set_length_unit(draft, length_unit)
    if count_off_units:
        snapshot.count_off_units(draft)
    for sheet in formats.sheets(coordinates) if coordinates else ():
        places.apply(sheet, draft)
    # The outage table may give the fuels that series go by, and a unit with a series takes no typical rates.
    rate_sheets = formats.sheets(outage_data) if outage_data else []
    outages.apply(draft, rate_sheets, typical=False, length_unit=length_unit, skip_unknown=skip_unknown_outages)
    hourly_files.read(draft, beside=[sheet for file in hourly for sheet in formats.sheets(file)])
    outages.apply(draft, [], typical=typical_outages)
    if contingencies is not None:
        contingency_lists.apply(draft, formats.sheets(contingencies))
        refuse(draft.problems)
    case = remarks.revised(draft.build(), draft.note_marks)
    return with_groups(with_solved_set_points(case) if from_power_flow else case, groups_of(draft))


def load_case(
    source: PathName,
    outage_data: PathName | None = None,
    *,
    contingencies: PathName | None = None,
    typical_outages: bool = False,
    hourly: PathName | Sequence[PathName] | None = None,
    coordinates: PathName | None = None,
    length_unit: str | None = None,
    count_off_units: bool = False,
    skip_unknown_outages: bool = False,
    time_zone: str | None = None,
) -> Case:
    """Read and check a case. Raises InputError with every problem found.

    `source` is a bundled name, a folder of tables, or a file in a format that its content shows.
    `outage_data` is a table of outage rates by component or by class, and `contingencies` a .con file or a
    table. `typical_outages` gives generic rates to the components that are left with none, and
    `skip_unknown_outages` passes over the table's rows for components that the case does not have.
    `hourly` is files, or folders of files, with hourly load and output, and `coordinates` a table of the buses'
    places and names. `length_unit`, mi or km, is for lengths whose file does not say.
    `count_off_units` puts the generators that are off in service. `time_zone`, such as America/Chicago, is the
    system's own clock, where stamps are in UTC or have no zone.
    """
    path = disk.locate(source)
    extras = [None if name is None else Path(name) for name in (outage_data, contingencies, coordinates)]
    outage_file, place_file = (
        None if name is None else disk.read_files([Path(name)])[0] for name in (outage_data, coordinates)
    )
    list_file = None if contingencies is None else read_list(Path(contingencies))
    hourly_paths = disk.tables_in([hourly] if isinstance(hourly, str | PathLike) else hourly or [])
    apart = {extra.resolve() for extra in (*extras, *hourly_paths) if extra is not None}
    paths = [one for one in disk.case_paths(path) if one == path or one.resolve() not in apart]
    title = path.resolve().name if path.is_dir() else path.stem
    files = disk.read_files([*paths, *hourly_paths])
    # A server's limit is for what callers send, and all that it reads from disk is its bundled cases.
    with row_limit(None):
        return read_case(
            title,
            files[: len(paths)],
            outage_file,
            contingencies=list_file,
            typical_outages=typical_outages,
            hourly=files[len(paths) :],
            coordinates=place_file,
            length_unit=length_unit,
            count_off_units=count_off_units,
            skip_unknown_outages=skip_unknown_outages,
            time_zone=time_zone,
        )


def as_case(case: CaseLike) -> Case:
    """Read it, or check it again: a Case may have been altered by hand since it was read."""
    return Draft.of(case).build() if isinstance(case, Case) else load_case(case)
