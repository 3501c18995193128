"""One CSV table as typed rows, however a spreadsheet saved it."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

from adequa.model.columns import Column
from adequa.model.draft import Draft, Row
from adequa.model.errors import Problem, some
from adequa.network.readers.text import NUMBER, File

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 30
_TRUTH = {
    "1": True,
    "1.0": True,
    "true": True,
    "yes": True,
    "0": False,
    "0.0": False,
    "false": False,
    "no": False,
}
# Optional columns that change a result, so that a misspelling must not pass as an extra column.
_DECISIVE = {
    "rate_mw",
    "tap",
    "shift_deg",
    "mttf_h",
    "mttr_h",
    "failure_rate_per_yr",
    "repair_h",
    "in_service",
}
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SWAP_MARKS = str.maketrans(",.", ".,")

Record = tuple[int, list[str]]


def read_sheet(file: File, columns: Mapping[str, Column], required: Collection[str], draft: Draft) -> list[Row]:
    """The rows of a table. Its problems and notes go to the draft."""
    text = file.text()
    delimiter, header_line = _find_header(text, columns)
    if not header_line:
        draft.problems.append(Problem(file.name, "", f"has no header line naming {', '.join(required)}"))
        return []
    try:
        (_, header), *records = _records(text, delimiter, header_line)
    except ValueError as error:
        draft.problems.append(Problem(file.at(error.args[0]), "", error.args[1]))
        return []
    names = [_column_name(cell) for cell in header]
    while not names[-1]:
        names.pop()
    _check_header(file.at(header_line), names, columns, required, draft)
    if ignored := [name for name in names if name and name not in columns]:
        draft.notes.append(f"{file.base_name}: columns not used: {some(ignored)}.")
    numeric = [index for index, name in enumerate(names) if name in columns and columns[name].kind is not str]
    decimal = _decimal_mark(file, records, numeric, delimiter, draft)
    absent = frozenset(required) - set(names)
    rows = []
    for line, cells in records:
        if len(cells) < len(names) or any(cells[len(names) :]):
            draft.problems.append(Problem(file.at(line), "", f"has {len(cells)} cells, and the header {len(names)}"))
            # Its id still counts, or everything that refers to it would be reported too.
            cells = [cell if name in ("id", "bus") else "" for name, cell in zip(names, cells, strict=False)]
            row = Row(file.at(line), {}, frozenset(columns))
        else:
            row = Row(file.at(line), {}, absent)
        for name, cell in zip(names, cells, strict=False):
            if cell and name in columns:
                try:
                    row.cells[name] = _value(
                        cell.lower() if columns[name].choices else cell, columns[name].kind, decimal
                    )
                except ValueError as error:
                    draft.problems.append(Problem(row.where, name, f"{cell!r} is not {error}"))
                    row.unreadable |= {name}
        rows.append(row)
    return rows


def _column_name(cell: str) -> str:
    name = re.sub(r"[\s-]+", "_", cell.strip().strip('"').strip().lower())
    return "in_service" if name == "status" else name


def _find_header(text: str, columns: Mapping[str, Column]) -> tuple[str, int]:
    """The delimiter and the line that name the most columns; line 0 where none names any."""
    best = (0, ",", 0)
    for number, line in enumerate(text.split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES], start=1):
        for delimiter in _DELIMITERS:
            known = len({_column_name(cell) for cell in line.split(delimiter)} & columns.keys())
            if known > best[0]:
                best = (known, delimiter, number)
    return best[1:]


def _records(text: str, delimiter: str, first_line: int) -> list[Record]:
    """Non-empty records with their line numbers. Raises ValueError(line, message)."""
    body = text.split("\n", first_line - 1)[-1]
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    records, line = [], first_line
    try:
        for cells in reader:
            cells = [unicodedata.normalize("NFC", cell).replace("\u200b", "").strip() for cell in cells]
            if any(cells):
                records.append((line, cells))
            line = first_line + reader.line_num
    except csv.Error as error:
        raise ValueError(line, f"is not valid CSV: {error}") from error
    return records


def _check_header(
    where: str, names: list[str], columns: Mapping[str, Column], required: Collection[str], draft: Draft
) -> None:
    strangers = [name for name in names if name not in columns]
    for name in columns:
        near = get_close_matches(name, strangers, n=1, cutoff=0.78)
        if names.count(name) > 1:
            draft.problems.append(Problem(where, name, "the column is there twice"))
        elif name not in names and (name in required or (near and name in _DECISIVE)):
            hint = f"; if {near[0]} is meant, rename it" if near else ""
            draft.problems.append(Problem(where, name, f"the column is missing{hint}"))


def _decimal_mark(file: File, records: list[Record], numeric: list[int], delimiter: str, draft: Draft) -> str:
    """A point or a comma, by the numbers that can only be read one way."""
    if delimiter == ",":
        return "."
    cells = [(line, row[index]) for line, row in records for index in numeric if index < len(row)]
    marked = [(line, cell) for line, cell in cells if "," in cell or "." in cell]
    certain = next((cell for _, cell in marked if not _THOUSANDS.fullmatch(cell)), None)
    if certain is None and marked:
        line, certain = marked[0]
        message = f"{certain!r} could be a decimal or thousands; save the file with commas between the cells"
        draft.problems.append(Problem(file.at(line), "", message))
    return "," if certain and certain.rfind(",") > certain.rfind(".") else "."


def _value(cell: str, kind: type, decimal: str) -> Any:
    """Raises ValueError with what was expected."""
    if kind is str:
        return cell
    plain = (cell.translate(_SWAP_MARKS) if decimal == "," else cell).replace("−", "-")
    if kind is bool:
        if plain.lower() not in _TRUTH:
            raise ValueError("1 or 0")
        return _TRUTH[plain.lower()]
    if not NUMBER.fullmatch(plain):
        mark = "comma" if decimal == "," else "point"
        raise ValueError(f"a number with a decimal {mark} and no thousands mark" if "," in plain else "a number")
    if kind is int and not float(plain).is_integer():
        raise ValueError("a whole number")
    return kind(float(plain))
