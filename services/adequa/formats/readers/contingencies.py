"""Lists of contingencies: a table, a PSS/E .con file with its .sub and .mon files, or a MATPOWER change table."""

from adequa.formats.readers import tables
from adequa.formats.readers.lists import changes, con
from adequa.formats.readers.lists.entries import stale_note
from adequa.formats.readers.lists.subsystems import Subsystems
from adequa.formats.readers.names import Names
from adequa.formats.readers.text import File
from adequa.model.columns import members
from adequa.model.draft import Draft, Row
from adequa.model.errors import Problem, some


def apply(draft: Draft, files: list[File]) -> None:
    """Of a workbook's sheets, the one called contingencies is read if there is one."""
    subsystems = Subsystems(draft)
    for file in files:
        if file.suffix == ".sub":
            subsystems.read(file)
            draft.notes.append(f"Subsystems are read from {file.base_name}.")
        elif file.suffix == ".mon":
            draft.notes.append(f"{file.base_name} is not used unless it is given as --monitored.")
    lists = [file for file in files if file.suffix not in (".sub", ".mon")]
    if not lists:
        draft.problems.append(Problem(files[0].name, "", "holds no contingencies; give the .con file"))
    for file in [file for file in lists if file.stem == "contingencies"] or lists:
        _add(file, draft, subsystems)


def _add(file: File, draft: Draft, subsystems: Subsystems) -> None:
    before = len(draft.problems)
    if con.recognises(file):
        rows = con.read(file, draft, subsystems)
    elif changes.recognises(file):
        rows = changes.read(file, draft)
    else:
        rows = _without_stale(tables.read_table("contingencies", file, draft), draft)
    if not rows and len(draft.problems) == before:
        draft.problems.append(Problem(file.name, "", "holds no contingency that takes a component out"))
    draft.tables["contingencies"] += rows
    if unrated := [str(row.cells.get("id")) for row in rows if not row.cells.get("failure_rate_per_yr")]:
        draft.notes.append(
            "Contingencies with no rate have no effect on the indices of sampling or enumeration; "
            "give them failure_rate_per_yr, or use --method list, which takes those whose members can all fail: "
            f"{some(unrated)}."
        )


def _without_stale(rows: list[Row], draft: Draft) -> list[Row]:
    """If every row names something unknown they all stay, to be refused with their lines."""
    names = Names(draft)
    kept = []
    reasons = {}
    for row in rows:
        named = members(row.cells.get("members", ""))
        if unknown := [one for one in named if one not in names.rows and one not in names.by_id]:
            reasons[row.cells.get("id", row.where)] = f"there is no component {unknown[0]}"
        else:
            kept.append(row)
    if kept and reasons:
        draft.notes.append(stale_note(reasons))
    return kept or rows
