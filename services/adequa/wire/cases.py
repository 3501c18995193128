"""Cases as messages. Fields and columns share their names, so one loop serves every table."""

from collections.abc import Iterable

from google.protobuf.message import Message

from adequa.model.case import TABLES, Case
from adequa.model.draft import DEFAULT_BASE_MVA, Draft, Row
from adequa.model.errors import Problem
from adequa.v1 import case_pb2
from adequa.wire.formats import FORMAT_VERSION, check_version


def case_to_message(case: Case) -> case_pb2.Case:
    tables: dict = {name: table.rows() for name, table in case.tables().items()}
    return case_pb2.Case(
        format_version=FORMAT_VERSION,
        title=case.title,
        base_mva=case.base_mva,
        profile=case.profile.tolist(),
        series=[case_pb2.Series(name=name, values=values.tolist()) for name, values in case.series.items()],
        notes=case.notes,
        lacks_outage_data=case.lacks_outage_data,
        time_zone=case.time_zone,
        **tables,
    )


def rows_from_messages(messages: Iterable[Message], path: str) -> list[Row]:
    return [
        Row(f"{path}[{index}]", {field.name: value for field, value in row.ListFields()})
        for index, row in enumerate(messages)
    ]


def draft_from_message(message: case_pb2.Case, path: str = "") -> Draft:
    """`path` is the message's place in its request, as a prefix for the places of its rows."""
    check_version(message.format_version, path + "format_version")
    tables = {name: rows_from_messages(getattr(message, name), path + name) for name in TABLES}
    base_mva = message.base_mva if message.HasField("base_mva") else DEFAULT_BASE_MVA
    series = {one.name: list(one.values) for one in message.series}
    draft = Draft(
        message.title, base_mva, tables, list(message.profile), series, list(message.notes), message.lacks_outage_data
    )
    draft.time_zone = message.time_zone
    if len(series) < len(message.series):
        draft.problems.append(Problem("", path + "series", "two have the same name"))
    return draft


def case_from_message(message: case_pb2.Case, path: str = "") -> Case:
    return draft_from_message(message, path).build()
