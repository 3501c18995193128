"""JSON, parsed within the limits."""

import json
import re
from typing import Any

import numpy as np

from adequa.formats.readers.limits import DEEPEST_NESTING
from adequa.formats.readers.row_limit import check_rows
from adequa.formats.readers.text import File
from adequa.model.errors import InputError, Problem

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)


def parsed(text: str, file: File, table: str) -> Any:
    marks = np.frombuffer(_STRING.sub("", text).encode(errors="replace"), np.uint8)
    steps = np.isin(marks, list(b"[{")).astype(np.int8) - np.isin(marks, list(b"]}"))
    if np.cumsum(steps[steps != 0]).max(initial=0) > DEEPEST_NESTING:
        raise InputError(Problem(file.name, table, f"is nested more than the limit of {DEEPEST_NESTING} deep"))
    # Each row of a table opens a bracket, as do the table itself, its columns, its index and its data.
    check_rows(file.name, int((steps > 0).sum()) - 4, may_be_hours=not table)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        where = file.name if table else file.at(error.lineno)
        raise InputError(Problem(where, table, f"is not valid JSON: {error.msg}, column {error.colno}")) from error
    except ValueError as error:
        raise InputError(Problem(file.name, table, "holds a number with too many digits")) from error
