"""Any message as tables for export, with every digit and under the protos' names."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from adequa.options.messages import as_keywords, word
from adequa.presentation.blocks import Table
from adequa.result import estimate_columns
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Estimate

Row = dict[str, Any]
# These say how an answer was made, or are not figures at all.
_LEFT_OUT = ("StudyOptions", "Case", "CaseSource")


def table_of(title: str, rows: Iterable[Row]) -> Table:
    """The first row names the columns."""
    listed = list(rows)
    headings = list(listed[0]) if listed else []
    return Table(headings, [[row[name] for name in headings] for row in listed], title=title)


def plain_row(message: Any) -> Row:
    """Returns its plain fields and then its estimates. What is unset is None."""
    fields = message.DESCRIPTOR.fields
    return {one.name: _cell(message, one) for one in fields if one.message_type is None} | estimate_columns(message)


def _cell(message: Any, field: Any) -> Any:
    if field.has_presence and not message.HasField(field.name):
        return None
    value = word(message, field.name) if field.enum_type else getattr(message, field.name)
    return ", ".join(value) if field.is_repeated else value


def chosen_options(options: StudyOptions) -> Row:
    """Returns the options that are set. The seed is text, since a spreadsheet keeps only 15 digits of a number."""
    chosen = as_keywords(options) | {"seed": str(options.seed)}
    if "sampler" in chosen:
        chosen["sampler"] = f"a mixture of {len(options.sampler.tilts)} distributions"
    return {name: as_fact(value) for name, value in chosen.items()}


def as_fact(value: Any) -> Any:
    return ", ".join(value) if isinstance(value, list) else "yes" if value is True else value


def message_tables(message: Any, main: str, facts: Mapping[str, object], warnings: Iterable[str]) -> list[Table]:
    """Each list in the message is a table, and all its single figures are the table `summary`. `main` comes first."""
    rows: dict[str, list[Row]] = defaultdict(list)
    summary = _flattened(message, "", "", {}, rows)
    summary.pop("warnings", None)
    rows["summary"] = [{"name": name, "value": value} for name, value in {**facts, **summary}.items()]
    rows["warnings"] = [{"warning": warning} for warning in warnings]
    return [table_of(title, rows[title]) for title in dict.fromkeys([main, *rows])]


def _flattened(message: Any, column: str, table: str, owner: Row, rows: dict[str, list[Row]]) -> Row:
    """Returns the message's single figures as one row, and adds its lists to `rows`. `column` and `table` are the
    prefixes of their names, and `owner` has the columns that say which row of a parent table they belong to."""
    row: Row = {}
    for field in message.DESCRIPTOR.fields:
        value = getattr(message, field.name)
        kind = field.message_type
        if kind is Estimate.DESCRIPTOR or (kind and kind.name in _LEFT_OUT):
            continue
        if kind and kind.GetOptions().map_entry:
            row[column + field.name] = ", ".join(f"{key}={value[key]}" for key in sorted(value))
        elif field.is_repeated and field.type != field.TYPE_STRING:
            _add_list(table + field.name, value, owner, rows)
        elif kind:
            row |= _flattened(value, f"{column}{field.name}_", f"{table}{field.name}_", owner, rows)
        else:
            cell = _cell(message, field)
            row[column + field.name] = int(cell) if isinstance(cell, bool) else cell
    return row | {column + name: value for name, value in estimate_columns(message).items()}


def _add_list(title: str, items: Any, owner: Row, rows: dict[str, list[Row]]) -> None:
    own = rows[title]
    for number, item in enumerate(items, start=1):
        if isinstance(item, int | float):
            own.append(owner | {"number": number, "value": item})
            continue
        first = item.DESCRIPTOR.fields[0]
        is_named = first.type == first.TYPE_STRING and not first.is_repeated
        key = {f"{title}_{first.name}": getattr(item, first.name)} if is_named else {f"{title}_number": number}
        own.append(owner | _flattened(item, "", f"{title}_", owner | key, rows))
