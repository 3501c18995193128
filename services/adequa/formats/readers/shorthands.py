"""Tables in the shape in which they are published: three-state units, common-mode pairs, and rates by temperature."""

import math

from adequa.formats.readers.sheet import open_sheet, read_sheet
from adequa.formats.readers.text import File
from adequa.model.columns import HOURS_PER_YEAR, Column
from adequa.model.draft import Draft, Row, table_cell_problems
from adequa.model.errors import Problem

_CHANCE = Column(float, low=0, high=1)
_RATE = Column(float, math.nan, positive=True)
_DERATED = {
    "id": Column(str),
    "pmax_mw": Column(float, math.nan),
    "derated_capacity_mw": Column(float, low=0),
    "p_up": Column(float, math.nan, low=0, high=1),
    "p_derated": _CHANCE,
    "p_down": _CHANCE,
} | {f"{step}_per_yr": _RATE for step in ("up_to_down", "down_to_up", "up_to_derated", "derated_to_up")}


def read_derated_states(file: File, draft: Draft) -> None:
    sizes = {row.cells.get("id"): row.cells.get("pmax_mw") for row in draft.tables["generators"]}
    for row in read_sheet(file, _DERATED, ["id", "derated_capacity_mw", "p_derated", "p_down"], draft):
        problems = list(table_cell_problems(row, _DERATED))
        cells = row.cells
        draft.problems += problems
        if problems or row.unreadable:
            continue
        size_mw = sizes.get(cells["id"])
        up = 1 - cells["p_derated"] - cells["p_down"]
        if size_mw is not None and cells.get("pmax_mw", size_mw) != size_mw:
            draft.problems.append(Problem(row.where, "pmax_mw", f"is {size_mw:g} in the table of generators"))
        if abs(cells.get("p_up", up) - up) > 1e-3:
            draft.problems.append(Problem(row.where, "p_up", "p_up, p_derated and p_down must add up to 1"))
        for name, capacity_mw in [("derated", cells["derated_capacity_mw"]), ("down", 0.0)]:
            chance = cells[f"p_{name}"]
            enter = cells.get(f"up_to_{name}_per_yr")
            state = {"generator": cells["id"], "capacity_mw": capacity_mw, "probability": chance}
            # A state is left as often as it is entered.
            balanced = enter * up / chance if enter and chance else None
            if leave := cells.get(f"{name}_to_up_per_yr", balanced):
                state["duration_h"] = HOURS_PER_YEAR / leave
                if balanced and abs(balanced / leave - 1) > 0.05:
                    draft.problems.append(
                        Problem(row.where, f"p_{name}", "does not agree with the rates to and from it")
                    )
            draft.tables["unit_states"].append(Row(row.where, state))


def read_common_mode(file: File, draft: Draft) -> None:
    columns = {"group": Column(str), "failure_rate_per_yr": Column(float), "repair_h": Column(float)}
    required = ["group", "branch_1", "branch_2", "failure_rate_per_yr", "repair_h"]
    if (sheet := open_sheet(file, [*columns, *required], required, draft)) is None:
        return
    numbered = [name for name in sheet.names if name.startswith("branch_") and name[7:].isdigit()]
    branches = dict.fromkeys(["branch_1", "branch_2", *numbered], Column(str))
    sheet.note_unused(columns | branches, draft)
    units = {row.cells.get("id") for table in ("generators", "links") for row in draft.tables[table]}
    for row in sheet.rows(columns | branches, required, draft):
        names = [row.cells.pop(name) for name in branches if name in row.cells]
        row.cells["members"] = ";".join(f"branch:{name}" if name in units else name for name in names)
        if row.unreadable:
            continue
        if len(names) < 2:
            draft.problems.append(Problem(row.where, "branch_2", "a common-mode outage needs two branches"))
            continue
        if "group" in row.cells:
            row.cells["id"] = row.cells.pop("group")
        if "failure_rate_per_yr" not in row.cells:
            draft.problems.append(Problem(row.where, "failure_rate_per_yr", "is missing"))
        draft.tables["contingencies"].append(row)


def read_outages_by_temperature(file: File, draft: Draft) -> None:
    """A row for each temperature, and a column for each class, which is named as its header is written."""
    if (sheet := open_sheet(file, ["temperature", "temperature_c"], ["temperature"], draft)) is None:
        return
    key = "temperature_c" if "temperature_c" in sheet.names else "temperature"
    classes = {
        name: sheet.header[at]
        for at, name in enumerate(sheet.names)
        if name and name != key and not sheet.holds_no_number(at)
    }
    sheet.note_unused([key, *classes], draft)
    for row in sheet.rows(dict.fromkeys([key, *classes], Column(float)), [key], draft):
        if key not in row.cells:
            if key not in row.unreadable:
                draft.problems.append(Problem(row.where, key, "is missing"))
            continue
        for name, header in classes.items():
            if name in row.cells:
                point = {"outage_class": header, "temperature_c": row.cells[key], "outage_percent": row.cells[name]}
                draft.tables["temperature_outages"].append(Row(row.where, point))
