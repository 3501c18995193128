"""What a case states that a file format has no place for."""

from collections.abc import Mapping

from adequa.model.case import Case


def unheld(case: Case, held: Mapping[str, str]) -> list[str]:
    """Name the tables and columns that would be lost. `held` has the format's columns by table, parted by spaces."""
    lost = []
    for name, table in case.tables().items():
        columns = table.columns()
        stated = {column for row in table.rows() for column, cell in row.items() if cell != columns[column].default}
        if name not in held:
            lost += [f"the table {name}"] * bool(stated)
        elif left := [column for column in columns if column in stated and column not in held[name].split()]:
            lost.append(f"{', '.join(left)} of the {name}")
    return lost
