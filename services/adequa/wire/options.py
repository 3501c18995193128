"""A study's options: from keywords, checked, and with their defaults."""

import math
import numbers
from collections.abc import Iterator
from typing import Any

from adequa.model.case import Case
from adequa.model.errors import Problem, refuse, suggestion
from adequa.v1 import options_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions

DEFAULT_COV = 0.01
DEFAULT_ORDER = 2
_FIELDS = StudyOptions.DESCRIPTOR.fields_by_name
# The lowest and highest value of each number, and whether the lowest itself is allowed.
_RANGES = {
    "order": (0, 1e6, True),
    "min_probability": (0, 1, True),
    "samples": (2, 1e15, True),
    "cov": (0, 1, False),
    "load_scale": (0, 1e3, True),
    "rating_scale": (0, 1e6, False),
}
_ONLY_WITH = {"order": "enumerate", "min_probability": "enumerate", "samples": "sample", "cov": "sample"}


def words(enum: Any) -> dict[str, int]:
    """An enumeration's values as people type them: SHEDDING_PRO_RATA is pro-rata."""
    prefix = len(enum.values_by_number[0].name) - len("UNSPECIFIED")
    return {value.name[prefix:].lower().replace("_", "-"): value.number for value in enum.values if value.number}


def word(message: Any, field: str) -> str:
    """The value of an enumerated field, as people type it."""
    known = words(message.DESCRIPTOR.fields_by_name[field].enum_type)
    return next((name for name, number in known.items() if number == getattr(message, field)), "")


def options_from_keywords(**keywords: Any) -> StudyOptions:
    """Keywords are named like the fields; None leaves the default."""
    options, problems = StudyOptions(), []
    for name, value in keywords.items():
        if value is not None and (fault := _set(options, name, value)):
            problems.append(Problem("", name, fault))
    refuse(problems)
    return options


def _set(options: StudyOptions, name: str, value: Any) -> str:
    if name not in _FIELDS:
        return f"there is no such option{suggestion(name, _FIELDS)}"
    field = _FIELDS[name]
    if field.enum_type is not None:
        known = words(field.enum_type)
        if (number := known.get(str(value).lower().replace("_", "-"))) is None:
            return f"must be one of {', '.join(known)}, not {value!r}"
        value = number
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


def resolve(given: StudyOptions, case: Case) -> StudyOptions:
    """A checked copy with every default filled in."""
    options = StudyOptions(
        model=pb.MODEL_DC,
        method=pb.METHOD_SAMPLE,
        load=pb.LOAD_MODEL_PROFILE if len(case.profile) else pb.LOAD_MODEL_PEAK,
        load_scale=1,
        rating_scale=1,
        rating=pb.RATING_CONTINUOUS,
        shedding=pb.SHEDDING_PRO_RATA,
        variance_reduction=pb.VARIANCE_REDUCTION_AUTO,
    )
    options.MergeFrom(given)
    refuse(Problem("", field, fault) for field, fault in _faults(options, case))
    if is_sampled(options) and not options.HasField("samples") and not options.HasField("cov"):
        options.cov = DEFAULT_COV
    if not is_sampled(options) and not options.HasField("order") and not options.min_probability:
        options.order = DEFAULT_ORDER
    return options


def _faults(options: StudyOptions, case: Case) -> Iterator[tuple[str, str]]:
    for field, value in options.ListFields():
        name = field.name
        if field.enum_type is not None and not word(options, name):
            yield name, f"{value} is not a known value"
        if name in _RANGES:
            low, high, closed = _RANGES[name]
            if not (low < value <= high or (closed and value == low)):
                yield (
                    name,
                    f"must be {'at least' if closed else 'above'} {low:g} and at most {high:g}, not {value:g}",
                )
        if name in _ONLY_WITH and word(options, "method") != _ONLY_WITH[name]:
            yield name, f"applies only to the method {_ONLY_WITH[name]}"
    if over_profile(options) and not len(case.profile):
        yield "load", "the case has no load profile"
    if options.HasField("min_probability") and not options.min_probability and not options.HasField("order"):
        yield "min_probability", "must be above 0 unless an order is given"


def is_sampled(options: StudyOptions) -> bool:
    return options.method == pb.METHOD_SAMPLE


def over_profile(options: StudyOptions) -> bool:
    return options.load == pb.LOAD_MODEL_PROFILE


def draws_hours(options: StudyOptions) -> bool:
    """Each sample has an hour of its own."""
    return over_profile(options) and is_sampled(options) and options.variance_reduction == pb.VARIANCE_REDUCTION_NONE


def sums_over_levels(options: StudyOptions) -> bool:
    """Each state stands for every hour of the profile."""
    return over_profile(options) and not draws_hours(options)


def sees_branches(options: StudyOptions) -> bool:
    return options.model != pb.MODEL_COPPERPLATE
