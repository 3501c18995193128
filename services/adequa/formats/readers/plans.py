"""A table of candidate plans, each a few edits of a case."""

from collections.abc import Container, Iterator
from dataclasses import replace
from pathlib import Path

from adequa.formats.readers import disk, formats
from adequa.formats.readers.disk import PathName
from adequa.formats.readers.outages import rates
from adequa.formats.readers.sheet import read_sheet, whole_number
from adequa.model.case import TABLES, Case
from adequa.model.columns import Column
from adequa.model.draft import Draft, Row
from adequa.model.errors import Problem, refuse
from adequa.network.edits import edited

_OWN = {
    "plan": Column(str),
    "table": Column(str, choices=tuple(TABLES)),
    "like": Column(str, ""),
    "remove": Column(bool, False),
    "cost": Column(float, 0.0),
}


_COLUMNS = {name: spec for table in TABLES.values() for name, spec in table.columns().items()} | rates.COLUMNS | _OWN


def read_plans(base: Case, path: PathName) -> tuple[dict[str, Case], dict[str, float]]:
    """Each plan's case, and the costs that are given. A row adds, changes or removes one row of a table."""
    sheet = Draft("")
    changes: dict[str, Draft] = {}
    removals: dict[str, dict[str, list[str]]] = {}
    costs: dict[str, float] = {}
    for row in read_sheet(formats.sheets(disk.read_files([Path(path)])[0])[0], _COLUMNS, ["plan", "table"], sheet):
        plan, name, like, remove, cost = (row.cells.pop(column, None) for column in _OWN)
        if name in TABLES:
            _match_whole_numbers(base, name, row)
            like = like and _known(like, base.tables()[name].position)
        if name in rates.OWN_PAIR:
            rates.convert(name, [row], sheet)
        if faults := [Problem(row.where, *fault) for fault in _faults(base, row, plan, name, like)]:
            sheet.problems += faults
            continue
        costs |= {} if cost is None else {plan: costs.get(plan, 0.0) + cost}
        draft = changes.setdefault(plan, Draft(f"{base.title} with {plan}"))
        if remove:
            removals.setdefault(plan, {}).setdefault(name, []).append(row.cells.get("id", ""))
        else:
            _add(base, draft, name, row, like)
    refuse(sheet.problems)
    base = replace(base, notes=(*base.notes, *sheet.notes))
    return {plan: edited(base, draft, removals.get(plan, {})) for plan, draft in changes.items()}, costs


def _known(name: str, ids: Container[str]) -> str:
    return whole_number(name) if name not in ids and whole_number(name) in ids else name


def _match_whole_numbers(base: Case, name: str, row: Row) -> None:
    """A data frame writes 6 as 6.0 in a column that has gaps. A new row's id stays as its references have it."""
    tables = base.tables()
    for column, spec in TABLES[name].columns().items():
        target = name if column == "id" else spec.refers_to
        if column in row.cells and (target in tables or column == "area"):
            ids = tables[target].position if target in tables else set(base.buses.area)
            row.cells[column] = _known(row.cells[column], ids)


def _faults(base: Case, row: Row, plan: str | None, name: str, like: str | None) -> Iterator[tuple[str, str]]:
    if not plan:
        yield "plan", "is missing"
    if name not in TABLES:
        yield "table", f"must be one of {', '.join(TABLES)}"
        return
    for column in row.cells.keys() - TABLES[name].columns().keys():
        homes = [other for other, table in TABLES.items() if column in table.columns()]
        yield column, f"is not a column of {name}" + (f", but of {homes[0]}" if homes else "")
    if like and like not in base.tables()[name].position:
        yield "like", f"there is no {like} in {name}"


def _add(base: Case, draft: Draft, name: str, row: Row, like: str | None) -> None:
    """A copy of a generator gets copies of its states and offers."""
    table = base.tables()[name]
    own = row.cells.get("id", "")
    model = table.rows()[table.position[like]] if like else {}
    model.pop("id", None)
    draft.tables[name].append(Row(row.where, model | row.cells))
    for other, listed in base.tables().items() if like and name == "generators" else ():
        copies = (
            cells | {"generator": own, "id": f"{own} {cells['id']}"}
            for cells in listed.rows()
            if cells.get("generator") == like
        )
        draft.tables[other] += [Row(row.where, cells) for cells in copies]
