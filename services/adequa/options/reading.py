"""The options that say how to read a case's files. They are the keywords of `load_case`."""

from collections.abc import Mapping
from typing import Any

from adequa.options.parameter import Kind, Parameter, Topic

_ROWS = (
    (
        "outage_data",
        Kind.TEXT,
        "FILE",
        "A table of forced outage rates (FOR, EFORd, MTTF, MTTR), by component or class.",
    ),
    ("typical_outages", Kind.SWITCH, "", "Give generic outage rates to the components that have none."),
    ("contingencies", Kind.TEXT, "FILE", "A contingency list: a table, or a PSS/E .con file."),
    (
        "hourly",
        Kind.TEXTS,
        "FILE",
        "Hourly loads or outputs: a table, a folder or a MATPOWER change table. It may be repeated.",
    ),
    (
        "time_zone",
        Kind.TEXT,
        "ZONE",
        "The system's own clock, such as America/Chicago, for stamps in UTC or with no zone.",
    ),
    ("coordinates", Kind.TEXT, "FILE", "A table of the buses' coordinates and names."),
    ("length_unit", Kind.TEXT, "mi|km", "The unit of line lengths in a file that does not give one. Default: mi."),
    ("count_off_units", Kind.SWITCH, "", "Count the generators that the network file has switched off as available."),
    ("skip_unknown_outages", Kind.SWITCH, "", "Skip outage rows for components that the case lacks, with a warning."),
)
READING = {row[0]: Parameter(*row, Topic.INPUT) for row in _ROWS}


def files_named(values: Mapping[str, Any]) -> list[str]:
    """Returns the files that these options name, which no output may replace."""
    named = [values.get(one.name) for one in READING.values() if one.placeholder == "FILE"]
    return [file for value in named if value for file in ([value] if isinstance(value, str) else value)]
