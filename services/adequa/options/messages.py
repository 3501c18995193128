"""Messages of options: filled from keywords, read back in words, and copied with changes."""

import math
import numbers
import re
from collections.abc import Iterable
from datetime import datetime
from typing import Any, TypeVar

from adequa.model.errors import Problem, refuse, suggestion
from adequa.v1 import options_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions

Filled = TypeVar("Filled")


def words(enum: Any) -> dict[str, int]:
    """An enumeration's values as people type them: SHEDDING_PRO_RATA is pro-rata."""
    prefix = len(enum.values_by_number[0].name) - len("UNSPECIFIED")
    return {value.name[prefix:].lower().replace("_", "-"): value.number for value in enum.values if value.number}


def word(message: Any, field: str) -> str:
    """The value of an enumerated field, as people type it."""
    known = words(message.DESCRIPTOR.fields_by_name[field].enum_type)
    return next((name for name, number in known.items() if number == getattr(message, field)), "")


def options_from_keywords(**keywords: Any) -> StudyOptions:
    """`hour` may be a time, which has a field of its own."""
    hour = keywords.get("hour")
    if isinstance(hour, datetime):
        keywords |= {"hour": None, "time": hour.isoformat(" ")}
    elif isinstance(hour, str):
        keywords |= {"hour": int(hour)} if re.fullmatch("[-+]?[0-9]{1,18}", hour) else {"hour": None, "time": hour}
    return filled(StudyOptions(), **keywords)


def filled(message: Filled, **keywords: Any) -> Filled:
    """Keywords are named like the fields; None leaves the default."""
    refuse(
        [
            Problem("", name, fault)
            for name, value in keywords.items()
            if value is not None and (fault := _set(message, name, value))
        ]
    )
    return message


def listed(names: Any) -> list[str]:
    """Names that were given apart, or with commas between them."""
    parts = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    return [name.strip() for part in parts for name in str(part).split(",") if name.strip()]


def _set(options: Any, name: str, value: Any) -> str:
    fields = options.DESCRIPTOR.fields_by_name
    if name not in fields:
        return f"there is no such option{suggestion(name, fields)}"
    field = fields[name]
    if field.message_type is not None:
        if not isinstance(value, type(getattr(options, name))):
            return f"must be a {field.message_type.name}, as in a result's options"
        getattr(options, name).CopyFrom(value)
        return ""
    if field.type == field.TYPE_STRING and field.is_repeated:
        getattr(options, name).extend(listed(value))
        return ""
    if field.type == field.TYPE_STRING:
        value = ",".join(listed(value))
    elif field.enum_type is not None:
        known = words(field.enum_type)
        chosen = listed(value) if field.is_repeated else [str(value)]
        if wrong := [name for name in chosen if name.lower().replace("_", "-") not in known]:
            return f"must be one of {', '.join(known)}, not {wrong[0]!r}"
        numbered = [known[name.lower().replace("_", "-")] for name in chosen]
        if field.is_repeated:
            getattr(options, name).extend(sorted(set(numbered)))
            return ""
        value = numbered[0]
    elif field.type == field.TYPE_BOOL:
        if not isinstance(value, bool):
            return f"must be True or False, not {value!r}"
    elif isinstance(value, bool) or not isinstance(value, numbers.Real):
        return f"must be a number, not {value!r}"
    elif field.type != field.TYPE_DOUBLE:
        if not math.isfinite(value) or value != int(value):  # type: ignore[call-overload]
            return f"must be a whole number, not {value!r}"
        value = int(value)  # type: ignore[call-overload]
    try:
        setattr(options, name, value)
    except (ValueError, OverflowError):
        return f"{value!r} is out of range"
    return ""


def is_sampled(options: StudyOptions) -> bool:
    return options.method == pb.METHOD_SAMPLE


def is_sequential(options: StudyOptions) -> bool:
    return options.method == pb.METHOD_SEQUENTIAL


def is_random(options: StudyOptions) -> bool:
    """Its figures are means of random samples or years."""
    return is_sampled(options) or is_sequential(options)


def is_ac(options: StudyOptions) -> bool:
    return options.model in (pb.MODEL_LINEAR_AC, pb.MODEL_AC)


def reduces_variance(options: StudyOptions) -> bool:
    return is_sampled(options) and options.variance_reduction == pb.VARIANCE_REDUCTION_AUTO


def changed(options: StudyOptions, **values: Any) -> StudyOptions:
    """A copy with some fields replaced; None clears one."""
    copy = StudyOptions()
    copy.CopyFrom(options)
    for name in values:
        copy.ClearField(name)
    copy.MergeFrom(StudyOptions(**values))
    return copy


def only(options: StudyOptions, *names: str) -> StudyOptions:
    """A copy with just some fields."""
    return StudyOptions(**{field.name: value for field, value in options.ListFields() if field.name in names})


def as_keywords(options: StudyOptions) -> dict[str, Any]:
    """What `options_from_keywords` takes."""
    keywords = {}
    for field, value in options.ListFields():
        names = {number: name for name, number in words(field.enum_type).items()} if field.enum_type else {}
        keywords[field.name] = [names[one] for one in value] if field.is_repeated else names[value] if names else value
    return keywords
