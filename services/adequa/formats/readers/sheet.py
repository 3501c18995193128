"""One CSV table as typed rows, however a spreadsheet saved it."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from adequa.formats.readers.extra_rows import is_rule, units_in
from adequa.formats.readers.limits import MOST_COLUMNS, MOST_PROBLEMS
from adequa.formats.readers.row_limit import check_draft, check_rows
from adequa.formats.readers.text import NUMBER, File
from adequa.model.cancellation import while_wanted
from adequa.model.columns import Column
from adequa.model.draft import Draft, Row
from adequa.model.errors import InputError, Problem, some
from adequa.model.text import unguarded

DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 30
_TRUTH = dict.fromkeys(["1", "1.0", "true", "yes", "y"], True) | dict.fromkeys(["0", "0.0", "false", "no", "n"], False)
# Optional columns that change a result, so that a misspelling must not pass as an extra column.
_DECISIVE = {"rate_mw", "tap", "shift_deg", "mttf_h", "mttr_h", "failure_rate_per_yr", "repair_h", "in_service"}
_DECISIVE |= {"energy_mwh", "reverse_mw", "forced_outage_rate", "forced_outage_percent"}
_DECISIVE |= {"discharge_efficiency", "self_discharge_per_h", "maintenance_weeks", "emergency_step"}
_SYNONYMS = {
    "status": "in_service",
    "for": "forced_outage_rate",
    "for_percent": "forced_outage_percent",
    "forced_outage_rate_percent": "forced_outage_percent",
}
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# Thousands marks that cannot be decimal marks: blanks, apostrophes, several, or one before a decimal point.
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?:(?:[ '’][0-9]{3})+(?:\.[0-9]+)?|(?:,[0-9]{3})+\.[0-9]+|(?:,[0-9]{3}){2,})"
)
_LIKE_A_NUMBER = re.compile(r"[-+−($]?[\d.,]++(?: \d{3})*+\S*+ ?(?:%|[kMG]Wh?)?")
_TOTALS = {"total", "totals", "total:", "sum", "grand total"}
_SWAP_MARKS = str.maketrans(",.", ".,")

Record = tuple[int, list[str]]


@dataclass
class Sheet:
    file: File
    header_line: int
    header: list[str]  # As written.
    names: list[str]  # In our spelling.
    records: list[Record]
    delimiter: str

    def decimal_mark(self, numeric: Iterable[int], draft: Draft) -> str:
        indices = list(numeric)
        cells = ((line, row[index]) for line, row in self.records for index in indices if index < len(row))
        return decimal_mark_of(cells, self.delimiter, lambda line, _: self.file.at(line), draft)

    def fits(self, line: int, cells: list[str], draft: Draft) -> bool:
        width = len(self.names)
        if len(cells) < width or any(cells[width:]):
            draft.problems.append(Problem(self.file.at(line), "", f"has {len(cells)} cells, and the header {width}"))
            return False
        return True

    def units(self, numeric: Iterable[int]) -> dict[int, str]:
        """By column, if the row under the header holds units."""
        return units_in(self.records[0][1], numeric) if self.records else {}

    def refuse_units(self, draft: Draft) -> None:
        message = "is a row of units; remove it, and give each column in the unit that its name says"
        draft.problems.append(Problem(self.file.at(self.records.pop(0)[0]), "", message))

    def holds_no_number(self, index: int) -> bool:
        """A number in a spelling that is refused still counts, so that its column does not pass for remarks."""
        return not any(is_like_a_number(cells[index]) for _, cells in self.records if index < len(cells))

    def leave_out(self, lines: Collection[int], draft: Draft) -> None:
        """Rows of totals or of notes."""
        if lines:
            named = some(f"{line} ({next(filter(None, cells))[:30]})" for line, cells in self.records if line in lines)
            draft.notes.append(f"{self.file.base_name}: lines taken as a footer or as totals, and not used: {named}.")
            self.records = [record for record in self.records if record[0] not in lines]

    def rows(self, columns: Mapping[str, Column], required: Collection[str], draft: Draft) -> list[Row]:
        names = self.names
        self.check_header(columns, required, draft)
        used = [(index, name, columns[name]) for index, name in enumerate(names) if name in columns]
        decimal = self.decimal_mark((index for index, _, column in used if column.kind is not str), draft)
        absent = frozenset(required) - set(names)
        rows = []
        if self.units(index for index, _, column in used if column.kind is not str):
            self.refuse_units(draft)
        for line, cells in while_wanted(self.records):
            if len(draft.problems) > MOST_PROBLEMS:
                raise InputError(*draft.problems)
            row = Row(self.file.at(line), {}, absent)
            if not self.fits(line, cells, draft):
                # Its id still counts, or everything that refers to it would be reported too.
                cells = [
                    cell * (name in ("id", "bus")) for name, cell in zip(names, cells + [""] * len(names), strict=False)
                ]
                row.unreadable = frozenset(columns)
            for index, name, column in used:
                if cell := cells[index]:
                    try:
                        row.cells[name] = cell_value(cell, column, decimal)
                    except ValueError as error:
                        draft.problems.append(Problem(row.where, name, f"{cell[:60]!r} is not {error}"))
                        row.unreadable |= {name}
            rows.append(row)
        if len(rows) > 2 and _TOTALS & {cell.lower() for cell in self.records[-1][1]} and _adds_up(rows):
            where = rows.pop().where
            # Its cells' own faults would hide the cause.
            draft.problems[:] = [problem for problem in draft.problems if problem.where != where]
            draft.problems.append(Problem(where, "", "is a row of totals; remove it"))
        return rows

    def check_header(self, columns: Collection[str], required: Collection[str], draft: Draft) -> None:
        where = self.file.at(self.header_line)
        strangers = [name for name in self.names if name not in columns]
        for name in columns:
            if self.names.count(name) > 1:
                draft.problems.append(Problem(where, name, "the column is there twice"))
            elif name not in self.names and (name in required or name in _DECISIVE):
                near = get_close_matches(name, [stranger[:60] for stranger in strangers], n=1, cutoff=0.78)
                if near or name in required:
                    hint = f"; if {near[0]} is meant, rename it" if near else ""
                    draft.problems.append(Problem(where, name, f"the column is missing{hint}"))

    def note_unused(self, columns: Collection[str], draft: Draft) -> None:
        if ignored := [name for name in self.names if name and name not in columns]:
            draft.notes.append(f"{self.file.base_name}: columns not used: {some(ignored)}.")


def decimal_mark_of(
    cells: Iterable[tuple[int, str]], delimiter: str, where: Callable[[int, str], str], draft: Draft
) -> str:
    """A point or a comma, by the numbers that can only be read one way. Each cell comes with what `where` needs to
    place it."""
    doubtful = None
    for place, cell in cells:
        if _THOUSANDS.fullmatch(cell):
            doubtful = doubtful or (place, cell)
        elif "," in cell or "." in cell:
            return "," if cell.rfind(",") > cell.rfind(".") else "."
    if doubtful is None or delimiter == ",":
        return "."
    message = f"{doubtful[1]!r} could be a decimal or thousands; save the file with commas between the cells"
    draft.problems.append(Problem(where(*doubtful), "", message))
    return "," if "," in doubtful[1] else "."


def is_like_a_number(cell: str) -> bool:
    return bool(_LIKE_A_NUMBER.fullmatch(cell))


def _adds_up(rows: list[Row]) -> bool:
    """Whether any number in the last row is the sum of its column."""
    return any(
        math.isclose(total, sum(row.cells.get(name, 0) for row in rows[:-1]), rel_tol=1e-3)
        for name, total in rows[-1].cells.items()
        if isinstance(total, float) and total
    )


def read_sheet(file: File, columns: Mapping[str, Column], required: Collection[str], draft: Draft) -> list[Row]:
    """The rows of a table. Its problems and notes go to the draft."""
    if (sheet := open_sheet(file, columns, required, draft)) is None:
        return []
    sheet.note_unused(columns, draft)
    return sheet.rows(columns, required, draft)


def open_sheet(file: File, known: Collection[str], required: Collection[str], draft: Draft) -> Sheet | None:
    """The cells below the line that names the most of `known`."""
    check_draft(draft, file.name)
    text = file.text if file.text.isascii() else as_typed(file.text)
    _, delimiter, header_line = find_header(text, known)
    if not header_line:
        draft.problems.append(Problem(file.name, "", f"has no header line naming {', '.join(required)}"))
        return None
    try:
        (_, header), *records = _counted(_records(text, delimiter, header_line), file)
    except InputError:
        raise
    except ValueError as error:
        draft.problems.append(Problem(file.at(error.args[0]), "", error.args[1]))
        return None
    if records and is_rule(records[0][1]):
        del records[0]
    while not header[-1]:
        header.pop()
    if len(header) > MOST_COLUMNS:
        draft.problems.append(Problem(file.at(header_line), "", f"has more than {MOST_COLUMNS:,} columns"))
        return None
    draft.notes += file.code_page_notes
    return Sheet(file, header_line, header, [column_name(cell) for cell in header], records, delimiter)


def as_typed(text: str) -> str:
    """Without what pasting brings along: accents apart from their letters, and blanks that only look ordinary."""
    return unicodedata.normalize("NFC", text).replace("\u200b", "").replace("\xa0", " ").replace("\u202f", " ")


def column_name(cell: str) -> str:
    """`MTTF (h)` is mttf_h."""
    name = re.sub(r"[\W_]+", "_", cell.lower().replace("%", " percent")).strip("_")
    return _SYNONYMS.get(name, name)


def whole_number(name: str) -> str:
    """6.0 is 6; anything else stays."""
    return found[1] if (found := re.fullmatch(r"([0-9]+)[.,]0+", name)) else name


def header_names(text: str) -> set[str]:
    """Every name in the lines where a header may stand."""
    lines = text[:2_000_000].split("\n")[:_HEADER_WITHIN_LINES]
    return {column_name(cell) for line in lines for mark in DELIMITERS for cell in line.split(mark, MOST_COLUMNS)}


def find_header(text: str, known: Collection[str]) -> tuple[int, str, int]:
    """The most columns that any line names, its delimiter, and its number; 0 where none names any."""
    best = (0, 0, ",", 0)
    for number, line in enumerate(text[:2_000_000].split("\n")[:_HEADER_WITHIN_LINES], start=1):
        for delimiter in DELIMITERS:
            cells = {column_name(cell) for cell in line.split(delimiter, MOST_COLUMNS)} - {""}
            if (count := len(cells.intersection(known))) and (count, len(cells)) > best[:2]:
                best = (count, len(cells), delimiter, number)
    return best[0], best[2], best[3]


def _counted(records: Iterable[Record], file: File) -> Iterator[Record]:
    """The first is the header."""
    for count, record in enumerate(records):
        check_rows(file.name, count)
        yield record


def without_padding(text: str, delimiter: str) -> str:
    """Padding after a closing quote is not an error."""
    return re.sub(rf'("[^"]*+") *+(?=[{delimiter}\n]|\Z)|("[^"]*+")', r"\1\2", text) if '" ' in text else text


def _records(text: str, delimiter: str, first_line: int) -> Iterator[Record]:
    """Non-empty records with their line numbers. Raises ValueError(line, message)."""
    body = without_padding(text.split("\n", first_line - 1)[-1], delimiter)
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = first_line
    guarded = "'" in body
    try:
        for cells in while_wanted(reader):
            cells = list(map(str.strip, cells))
            if any(cells):
                yield line, list(map(unguarded, cells)) if guarded else cells
            line = first_line + reader.line_num
    except csv.Error as error:
        raise ValueError(line, f"is not valid CSV: {error}") from error


def cell_value(cell: str, column: Column, decimal: str) -> Any:
    """Raises ValueError with what was expected."""
    kind = column.kind
    if kind is str:
        return cell.lower() if column.choices else cell
    plain = (cell.translate(_SWAP_MARKS) if decimal == "," else cell).replace("−", "-")
    if kind is bool:
        if plain.lower() not in _TRUTH:
            raise ValueError("1 or 0")
        return _TRUTH[plain.lower()]
    if not NUMBER.fullmatch(plain):
        if _GROUPED.fullmatch(plain):
            return cell_value(re.sub(r"[^0-9.+-]", "", plain), column, ".")
        if (
            plain.endswith("%")
            and NUMBER.fullmatch(percent := plain[:-1].rstrip())
            and column.high in (0.3, 0.5, 1, 100)
        ):
            # Only a share, or a percentage, can be written so.
            return float(percent) if column.high == 100 else float(f"{float(percent) / 100:.15g}")
        mark = "comma" if decimal == "," else "point"
        raise ValueError(f"a number with a decimal {mark} and no thousands mark" if "," in plain else "a number")
    if kind is int and not float(plain).is_integer():
        raise ValueError("a whole number")
    return kind(float(plain))
