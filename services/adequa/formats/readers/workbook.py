"""An Excel workbook's sheets, each as the CSV table that it shows."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from adequa.formats.readers import archives
from adequa.formats.readers.limits import MOST_CELLS, MOST_LINES
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import File
from adequa.model.cancellation import while_wanted
from adequa.model.errors import InputError, Problem

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell [^<>]*?ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"')
# A formula with no stored result, as a program leaves it until a spreadsheet has opened the file.
_UNCOMPUTED = re.compile(rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*+><f[^<>]*?(?:/>|>[^<]*+</f>)(?:<v ?/>|<v></v>)?</c>')


def recognises(file: File) -> bool:
    """Once archives are unpacked, what is still a zip file is a document."""
    return file.data.startswith((archives.ZIP, _OLD_EXCEL))


def sheets(file: File) -> list[File]:
    from openpyxl import load_workbook

    parts = {} if file.data.startswith(_OLD_EXCEL) else dict(archives.members(file, archives.Allowance(len(file.data))))
    if "xl/workbook.xml" not in parts:
        raise InputError(
            Problem(file.name, "", "is not an .xlsx workbook; save it as one, with no password, or as CSV")
        )
    if any(b"<!DOCTYPE" in data for data in parts.values()):
        raise InputError(Problem(file.name, "", "declares XML entities, which no spreadsheet writes"))
    try:
        with warnings.catch_warnings():
            # They concern styles and extensions, not values.
            warnings.simplefilter("ignore")
            book = load_workbook(io.BytesIO(file.data), read_only=True, data_only=True, keep_links=False)
            return [
                sheet for page in book.worksheets if (sheet := _sheet(file, page, parts[page._worksheet_path])).data
            ]
    except InputError:
        raise
    except Exception as error:  # A damaged workbook raises whatever the part that reads it trips over.
        raise InputError(Problem(file.name, "", f"cannot be read as a workbook: {error}")) from error


def _sheet(file: File, page: Any, xml: bytes) -> File:
    name = f"{file.name}, sheet {page.title}"
    if found := _UNCOMPUTED.search(xml):
        message = "is a formula with no stored result; open the workbook in a spreadsheet and save it"
        raise InputError(Problem(name, f"cell {found[1].decode()}", message))
    rows = list(_rows(name, page))
    width = max(map(len, rows), default=0)
    if width * len(rows) > MOST_CELLS:
        raise InputError(Problem(name, "", f"spans more than the limit of {MOST_CELLS:,} cells"))
    rows = [row + [""] * (width - len(row)) for row in rows]
    _fill_merged(rows, xml)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return File(name, text.getvalue().encode() if width else b"", page.title)


def _rows(name: str, page: Any) -> Iterator[list[str]]:
    # The size that a sheet declares can be wrong, and would cut it short.
    page.reset_dimensions()
    empty = cells_seen = 0
    for number, cells in enumerate(while_wanted(page.iter_rows())):
        cells_seen += len(cells)
        if number > MOST_LINES or cells_seen > MOST_CELLS:
            raise InputError(Problem(name, "", f"spans more than the limit of {MOST_CELLS:,} cells"))
        row = ["" if cell.value is None else _shown(cell) for cell in cells]
        while row and not row[-1]:
            row.pop()
        if row:
            check_rows(name, number, may_be_hours=True)
            yield from [[]] * empty
            yield row
        empty = 0 if row else empty + 1


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        # A spreadsheet's times drift by a few milliseconds.
        return f"{value + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, str | bool) or not isinstance(value, int | float):
        return " ".join(str(value).splitlines())
    if "%" in cell.number_format and not re.search(r'"[^"]*%|\\%', cell.number_format):
        return f"{100 * value:.15g}%"
    if abs(value) < 1e15 and value == int(value) and str(value) != "-0.0":
        # The number 7, shown as 007, is the id 007.
        return str(int(value)).zfill(len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 0)
    return repr(value)


def _fill_merged(rows: list[list[str]], xml: bytes) -> None:
    """A cell that is merged downwards shows its value in every row."""
    from openpyxl.utils import range_boundaries

    filled = 0
    for reference in _MERGED.findall(xml):
        left, top, _, bottom = range_boundaries(reference.decode())
        if top <= len(rows) and left <= len(rows[0]) and filled < MOST_CELLS:
            for row in rows[top:bottom]:
                row[left - 1] = rows[top - 1][left - 1]
                filled = filled + 1
