"""A study's options: from keywords, checked, and with their defaults."""

import math
import numbers
from collections.abc import Iterable, Iterator
from typing import Any

from adequa.model.case import Case
from adequa.model.errors import Problem, refuse, suggestion
from adequa.v1 import options_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions

DEFAULT_COV, DEFAULT_AC_COV = 0.01, 0.05
DEFAULT_MARKET_SAMPLES, DEFAULT_AC_MARKET_SAMPLES = 2000, 500
DEFAULT_ORDER = 2
# An enumerated state is cleared at this many load levels.
MARKET_LEVELS = 12
_FIELDS = StudyOptions.DESCRIPTOR.fields_by_name
# The lowest and highest value of each number, and whether the lowest itself is allowed.
_RANGES = {
    "order": (0, 1e6, True),
    "min_probability": (0, 1, True),
    "samples": (2, 1e15, True),
    "cov": (0, 1, False),
    "load_scale": (0, 1e3, True),
    "rating_scale": (0, 1e6, False),
    "vmin": (0, 2, False),
    "vmax": (0, 2, False),
    "market_samples": (2, 1e15, True),
}
# Options that apply only where another has one of some values.
_ONLY_WITH = {
    "order": ("method", ["enumerate"]),
    "min_probability": ("method", ["enumerate"]),
    "samples": ("method", ["sample"]),
    "cov": ("method", ["sample"]),
    "market_samples": ("method", ["sample"]),
    "vmin": ("model", ["linear-ac", "ac"]),
    "vmax": ("model", ["linear-ac", "ac"]),
    "single_linearisation": ("model", ["linear-ac"]),
}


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


def listed(names: Any) -> list[str]:
    """Names that were given apart, or with commas between them."""
    parts = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    return [name.strip() for part in parts for name in str(part).split(",") if name.strip()]


def _set(options: StudyOptions, name: str, value: Any) -> str:
    if name not in _FIELDS:
        return f"there is no such option{suggestion(name, _FIELDS)}"
    field = _FIELDS[name]
    if field.enum_type is not None:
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
        options.cov = DEFAULT_AC_COV if is_ac(options) else DEFAULT_COV
    if is_sampled(options) and options.market and not options.market_samples:
        options.market_samples = DEFAULT_AC_MARKET_SAMPLES if is_ac(options) else DEFAULT_MARKET_SAMPLES
    if not is_sampled(options) and not options.HasField("order") and not options.min_probability:
        options.order = DEFAULT_ORDER
    return options


def _faults(options: StudyOptions, case: Case) -> Iterator[tuple[str, str]]:
    for field, value in options.ListFields():
        name = field.name
        for number in (value if field.is_repeated else [value]) if field.enum_type else ():
            if number not in words(field.enum_type).values():
                yield name, f"{number} is not a known value"
        if name in _RANGES:
            low, high, closed = _RANGES[name]
            if not (low < value <= high or (closed and value == low)):
                yield (
                    name,
                    f"must be {'at least' if closed else 'above'} {low:g} and at most {high:g}, not {value:g}",
                )
        other, allowed = _ONLY_WITH.get(name, ("", []))
        if other and word(options, other) not in allowed:
            yield name, f"applies only to the {other} {' or '.join(allowed)}"
        if name in ("market_samples", "ignore_minimum_outputs") and not options.market:
            yield name, "applies only where the market is cleared"
    if over_profile(options) and not len(case.profile):
        yield "load", "the case has no load profile"
    if options.HasField("min_probability") and not options.min_probability and not options.HasField("order"):
        yield "min_probability", "must be above 0 unless an order is given"


def is_sampled(options: StudyOptions) -> bool:
    return options.method == pb.METHOD_SAMPLE


def over_profile(options: StudyOptions) -> bool:
    return options.load == pb.LOAD_MODEL_PROFILE


def is_ac(options: StudyOptions) -> bool:
    return options.model in (pb.MODEL_LINEAR_AC, pb.MODEL_AC)


def reduces_variance(options: StudyOptions) -> bool:
    return is_sampled(options) and options.variance_reduction == pb.VARIANCE_REDUCTION_AUTO


def draws_hours(options: StudyOptions) -> bool:
    """Each sample has an hour of its own. In AC, a state's curve over the load would take many solves."""
    return over_profile(options) and is_sampled(options) and (is_ac(options) or not reduces_variance(options))


def sums_over_levels(options: StudyOptions) -> bool:
    """Each state stands for every hour of the profile."""
    return over_profile(options) and not draws_hours(options)


def sees_branches(options: StudyOptions) -> bool:
    return options.model != pb.MODEL_COPPERPLATE
