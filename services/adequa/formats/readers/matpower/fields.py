"""A MATPOWER case's fields, from either kind of file."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adequa.formats.readers.text import File

# A matrix, a text, or the rows of a cell array.
Value = np.ndarray | str | list


@dataclass
class Field:
    value: Value
    line: int = 0  # 0 in a binary file.
    row_lines: Sequence[int] = ()
    # Where rows differ in length, they are padded with NaN and this holds each one's own.
    widths: Sequence[int] = ()

    def place(self, file: File, name: str, row: int) -> str:
        if row < len(self.row_lines):
            return file.at(self.row_lines[row])
        return f"{file.at(self.line) if self.line else file.name}, {name} row {row + 1}"


def of_case(variables: dict[str, Field], preferred: Sequence[str] = ()) -> dict[str, Field]:
    """The fields of the structure that holds the case; or the variables themselves, as in version 1.
    Raises LookupError if there are several."""
    owners = [name.removesuffix("bus") for name in variables if name.endswith(".bus") and name.count(".") == 1]
    if len(preferred) == 1:
        owners = [f"{preferred[0]}."]
    elif len(owners) > 1 and "mpc." not in owners:
        raise LookupError(f"holds several cases ({', '.join(owner[:-1] for owner in owners)}); keep one")
    if not owners:
        return {name: variables[name] for name in ("baseMVA", "bus", "gen", "branch", "gencost") if name in variables}
    owner = "mpc." if "mpc." in owners else owners[0]
    return {name.removeprefix(owner): field for name, field in variables.items() if name.startswith(owner)}
