"""A table of candidate plans, each a few edits of a case."""

from dataclasses import replace
from pathlib import Path

from adequa.model.case import TABLES, Case
from adequa.model.columns import Column
from adequa.model.draft import Draft, Row
from adequa.model.errors import Problem, refuse
from adequa.network.edits import edited
from adequa.network.readers import disk, formats
from adequa.network.readers.disk import PathName
from adequa.network.readers.sheet import read_sheet

_OWN = {
    "plan": Column(str),
    "table": Column(str, choices=tuple(TABLES)),
    "like": Column(str, ""),
    "remove": Column(bool, False),
    "cost": Column(float, 0.0),
}


def read_plans(base: Case, path: PathName) -> tuple[dict[str, Case], dict[str, float]]:
    """Each plan's case, and the costs that are given. A row adds, changes or removes one row of a table."""
    columns, sheet = (
        {name: spec for table in TABLES.values() for name, spec in table.columns().items()} | _OWN,
        Draft(""),
    )
    changes: dict[str, Draft] = {}
    removals: dict[str, dict[str, list[str]]] = {}
    costs: dict[str, float] = {}
    for row in read_sheet(formats.sheets(disk.read_files([Path(path)])[0])[0], columns, ["plan", "table"], sheet):
        plan, name, like, remove, cost = (row.cells.pop(column, None) for column in _OWN)
        if not plan or name not in TABLES:
            sheet.problems.append(
                Problem(
                    row.where,
                    "table" if plan else "plan",
                    f"must be one of {', '.join(TABLES)}" if plan else "is missing",
                )
            )
            continue
        table = base.tables()[name]
        sheet.problems += [
            Problem(row.where, column, f"is not a column of {name}")
            for column in row.cells
            if column not in table.columns()
        ]
        sheet.problems += [Problem(row.where, "like", f"there is no {like} in {name}")] * bool(
            like and like not in table.position
        )
        costs |= {} if cost is None else {plan: costs.get(plan, 0.0) + cost}
        draft = changes.setdefault(plan, Draft(f"{base.title} with {plan}"))
        if remove:
            removals.setdefault(plan, {}).setdefault(name, []).append(row.cells.get("id", ""))
        else:
            model = table.rows()[table.position[like]] if like in table.position else {}
            draft.tables[name].append(
                Row(row.where, {column: cell for column, cell in model.items() if column != "id"} | row.cells)
            )
    refuse(sheet.problems)
    base = replace(base, notes=(*base.notes, *sheet.notes))
    return {plan: edited(base, draft, removals.get(plan, {})) for plan, draft in changes.items()}, costs
