"""Readers turn files into a draft, which then meets the same checks whatever its source."""

from collections.abc import Sequence
from pathlib import Path

from adequa.formats.readers import contingencies as contingency_lists
from adequa.formats.readers import disk, formats, outages
from adequa.formats.readers.disk import BUNDLED, PathName, bundled_folder
from adequa.formats.readers.row_limit import row_limit
from adequa.formats.readers.solved import with_solved_set_points
from adequa.formats.readers.text import File
from adequa.model.case import Case
from adequa.model.draft import Draft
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
) -> Case:
    """A case from the contents of its files, in any format that `load_case` reads."""
    draft = formats.read(title, files)
    from_power_flow = draft.lacks_outage_data
    if outage_data is not None or contingencies is not None or typical_outages:
        if draft.problems:
            # With the network's own faults, whatever refers to it would be reported too.
            draft.build()
        outages.apply(draft, [] if outage_data is None else formats.sheets(outage_data), typical=typical_outages)
    if contingencies is not None:
        contingency_lists.apply(draft, formats.sheets(contingencies))
        refuse(draft.problems)
    return with_solved_set_points(draft.build()) if from_power_flow else draft.build()


def load_case(
    source: PathName,
    outage_data: PathName | None = None,
    *,
    contingencies: PathName | None = None,
    typical_outages: bool = False,
) -> Case:
    """Read and check a case. Raises InputError with every problem found.

    `source` is a bundled name, a folder of tables, or a file in a format that its content shows.
    `outage_data` is a table of outage rates by component or by class, and `contingencies` a .con file or a
    table. `typical_outages` gives generic rates to the components that are left with none.
    """
    path = disk.locate(source)
    extras = [None if name is None else Path(name) for name in (outage_data, contingencies)]
    outage_file, list_file = (None if extra is None else disk.read_files([extra])[0] for extra in extras)
    apart = {extra.resolve() for extra in extras if extra is not None}
    paths = [one for one in disk.case_paths(path) if one == path or one.resolve() not in apart]
    title = path.resolve().name if path.is_dir() else path.stem
    files = disk.read_files(paths)
    # A server's limit is for what callers send, and all that it reads from disk is its bundled cases.
    with row_limit(None):
        return read_case(title, files, outage_file, contingencies=list_file, typical_outages=typical_outages)


def as_case(case: CaseLike) -> Case:
    """Read it, or check it again: a Case may have been altered by hand since it was read."""
    return Draft.of(case).build() if isinstance(case, Case) else load_case(case)
