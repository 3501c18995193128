"""A study's options: from keywords, checked, and with their defaults."""

import math
import numbers
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import numpy as np

from adequa.model.case import Case
from adequa.model.errors import Problem, refuse, suggestion
from adequa.model.period import Period
from adequa.v1 import options_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions

DEFAULT_ORDER = 2
DEFAULT_LIST_LENGTH = 100_000
MOST_EVENTS = 10_000_000

Filled = TypeVar("Filled")

# The lowest and highest value of each number, and whether the lowest itself is allowed.
_RANGES = {
    **dict.fromkeys(("order", "branch_order", "unit_order"), (0, 1e6, True)),
    **dict.fromkeys(("samples", "market_samples"), (2, 1e15, True)),
    **dict.fromkeys(("min_probability", "base_load"), (0, 1, True)),
    **dict.fromkeys(("cov", "coverage", "load_factor"), (0, 1, False)),
    **dict.fromkeys(("vmin", "vmax"), (0, 2, False)),
    "load_scale": (0, 1e3, True),
    "rating_scale": (0, 1e6, False),
    "harmless_run": (1, 1e9, True),
    "list_length": (1, 5e6, True),
    "generations": (1, 1e5, True),
    "population": (8, 1e3, True),
    "hours_since_test": (0, 1e9, True),
    "years": (2, 1e6, True),
    "load_add_mw": (-1e9, 1e9, True),
    "area_load_add_mw": (-1e9, 1e9, True),
    "load_uncertainty": (0, 0.3, True),
    "standard_days": (0, 366, False),
    "time_limit": (0, 1e9, False),
    "event_threshold_mw": (1e-3, 1e9, True),
    "hour": (1, 1e9, True),
    "most_events": (0, MOST_EVENTS, True),
}
# Options that apply only where another has one of some values.
_ONLY_WITH = {
    **dict.fromkeys(("order", "branch_order", "unit_order"), ("method", ("enumerate", "wind-chime"))),
    **dict.fromkeys(("samples", "market_samples", "sampler"), ("method", ("sample",))),
    **dict.fromkeys(("cov", "batches", "credits_by"), ("method", ("sample", "sequential"))),
    **dict.fromkeys(("generations", "population"), ("method", ("search",))),
    **dict.fromkeys(("years", "standard_days", "most_events"), ("method", ("sequential",))),
    **dict.fromkeys(("vmin", "vmax", "switch_shunts"), ("model", ("linear-ac", "ac"))),
    **dict.fromkeys(("base_load", "load_factor"), ("load", ("curve",))),
    "min_probability": ("method", ("enumerate", "wind-chime", "search")),
    "coverage": ("method", ("enumerate",)),
    **dict.fromkeys(("harmless_run", "list_length", "uncompensated"), ("method", ("wind-chime",))),
    "market": ("method", ("sample", "enumerate", "search", "list")),
    "curves": ("method", ("sample", "enumerate", "wind-chime", "search", "list")),
    "single_linearisation": ("model", ("linear-ac",)),
    "sharing": ("model", ("zonal",)),
    "monitored": ("model", ("dc", "linear-ac", "ac")),
}
_MARKET_REMEDIES = {pb.REMEDY_REDISPATCH, pb.REMEDY_INTERRUPTIBLE_LOAD, pb.REMEDY_FIRM_LOAD, pb.REMEDY_CRITICAL_LOAD}


def words(enum: Any) -> dict[str, int]:
    """An enumeration's values as people type them: SHEDDING_PRO_RATA is pro-rata."""
    prefix = len(enum.values_by_number[0].name) - len("UNSPECIFIED")
    return {value.name[prefix:].lower().replace("_", "-"): value.number for value in enum.values if value.number}


def word(message: Any, field: str) -> str:
    """The value of an enumerated field, as people type it."""
    known = words(message.DESCRIPTOR.fields_by_name[field].enum_type)
    return next((name for name, number in known.items() if number == getattr(message, field)), "")


def options_from_keywords(**keywords: Any) -> StudyOptions:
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


def resolve(given: StudyOptions, case: Case) -> StudyOptions:
    """A checked copy with every default filled in."""
    has_levels = len(case.load_levels) and given.method != pb.METHOD_SEQUENTIAL
    options = StudyOptions(
        model=pb.MODEL_DC,
        method=pb.METHOD_SAMPLE,
        load=pb.LOAD_MODEL_PROFILE if case.hours else pb.LOAD_MODEL_LEVELS if has_levels else pb.LOAD_MODEL_PEAK,
        load_scale=1,
        rating_scale=1,
        rating=pb.RATING_CONTINUOUS,
        shedding=pb.SHEDDING_PRO_RATA,
        variance_reduction=pb.VARIANCE_REDUCTION_AUTO,
    )
    options.MergeFrom(given)
    refuse(Problem("", field, fault) for field, fault in _faults(options, case))
    for name, value in _defaults(options, case):
        if not options.HasField(name):
            setattr(options, name, value)
    if options.model == pb.MODEL_ZONAL:
        options.sharing = options.sharing or pb.SHARING_SHARED
    return options


def _defaults(options: StudyOptions, case: Case) -> Iterator[tuple[str, float]]:
    method = word(options, "method")
    has = options.HasField
    if is_random(options) and not has("samples") and not has("years"):
        yield "cov", 0.05 if is_ac(options) or is_sequential(options) else 0.01
    if is_sampled(options) and options.market:
        yield "market_samples", 500 if is_ac(options) else 2000
    if method in ("enumerate", "wind-chime") and not options.min_probability and not has("coverage"):
        both = has("branch_order") and has("unit_order")
        deepest = max(DEFAULT_ORDER, options.branch_order, options.unit_order)
        yield "order", options.branch_order + options.unit_order if both else deepest
    if method == "wind-chime":
        yield "harmless_run", 30
        yield "list_length", DEFAULT_LIST_LENGTH
    if method == "search":
        yield from [("generations", 2000), ("population", 50), ("min_probability", 1e-10)]
    if is_sequential(options):
        yield "standard_days", 0.1
        yield "most_events", 1000
    if options.load == pb.LOAD_MODEL_CURVE and len(case.profile):
        top = max(case.profile.max(), 1e-9)
        hours = Period.of_hours(case)
        mean = np.clip(hours.share @ case.profile[hours.hour], case.profile.min(), top)
        yield from [("base_load", case.profile.min() / top), ("load_factor", mean / top)]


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
        other, allowed = _ONLY_WITH.get(name, ("", ()))
        if other and word(options, other) not in allowed:
            yield name, f"applies only to the {other} {' or '.join(allowed)}"
    yield from _conflicts(options, case)
    yield from _market_conflicts(options)
    yield from _area_conflicts(options, case)
    if options.credits_by:
        yield from _credit_conflicts(options, case)
    if options.model == pb.MODEL_ZONAL:
        yield from _zonal_conflicts(options)


def area_fault(case: Case, area: str) -> str:
    """Why load cannot be added in an area, if it cannot."""
    live = case.in_service()
    with_load = sorted(set(live.buses.area[live.bus_load_mw > 0]))
    return "" if area in with_load else f"no area with load is called {area}{suggestion(area, with_load)}"


def _area_conflicts(options: StudyOptions, case: Case) -> Iterator[tuple[str, str]]:
    if not options.load_add_area:
        if options.HasField("area_load_add_mw"):
            yield "area_load_add_mw", "needs load_add_area"
        return
    if fault := area_fault(case, options.load_add_area):
        yield "load_add_area", fault
    if options.study_area:
        yield "study_area", "an equivalent cannot take load that is added in one area"


def _credit_conflicts(options: StudyOptions, case: Case) -> Iterator[tuple[str, str]]:
    if options.study_area:
        yield "study_area", "an equivalent does not keep the units that marginal credits are for"
    if options.shedding == pb.SHEDDING_MARKET:
        yield "shedding", "marginal credits need the rule pro-rata or priority"
    if pb.REMEDY_REDISPATCH in options.without:
        yield "without", "marginal credits need redispatch"
    if options.load == pb.LOAD_MODEL_DAILY_PEAK:
        yield "load", "daily peaks give no EENS, which marginal credits are measured in"
    if is_ac(options) and is_sequential(options) and case.in_service().generators.stores.any():
        yield "model", "AC is not solved finely enough for marginal credits with storage; use dc"


def _zonal_conflicts(options: StudyOptions) -> Iterator[tuple[str, str]]:
    if options.market or options.shedding == pb.SHEDDING_MARKET:
        yield "model", "the zonal model clears no market"
    if pb.REMEDY_REDISPATCH in options.without:
        yield "without", "the zonal model always redispatches"
    if options.study_area:
        yield "study_area", "the zonal model has no network to reduce"


def _market_conflicts(options: StudyOptions) -> Iterator[tuple[str, str]]:
    decides_shedding = options.shedding == pb.SHEDDING_MARKET
    if options.HasField("market_samples") and not options.market:
        yield "market_samples", "applies only where the market is cleared"
    if options.ignore_minimum_outputs and not (options.market or decides_shedding):
        yield "ignore_minimum_outputs", "applies only where the market is cleared"
    if decides_shedding and _MARKET_REMEDIES.intersection(options.without):
        yield "without", "the market always redispatches, and sheds any class of load by its value"
    if decides_shedding and options.study_area:
        yield (
            "study_area",
            "an equivalent does not keep the offers outside it, so the market cannot decide its shedding",
        )


def _conflicts(options: StudyOptions, case: Case) -> Iterator[tuple[str, str]]:
    method = word(options, "method")
    load = word(options, "load")
    has = options.HasField
    if load in ("profile", "daily-peak") and not case.hours:
        yield "load", "the case has no load profile"
    if options.hour > case.hours:
        yield "hour", f"the case's series have {case.hours:,} hours" if case.hours else "the case has no series"
    if options.monitored and options.study_area:
        yield "monitored", "cannot go with a study area, whose equivalent replaces the branches outside it"
    if load == "levels" and not len(case.load_levels):
        yield "load", "the case has no load levels"
    if load == "curve" and not len(case.profile) and not (has("base_load") and has("load_factor")):
        yield "load", "a curve needs base_load and load_factor, where the case has no profile"
    if has("base_load") and has("load_factor") and options.base_load > options.load_factor:
        yield "base_load", "cannot be above the load factor, which is the mean load"
    if method == "sequential" and load not in ("peak", "profile"):
        yield "load", "the sequential method needs hours in order: peak or profile"
    if method == "list" and not len(case.contingencies):
        yield "method", "the case has no contingencies to list"
    if has("min_probability") and not options.min_probability and not has("order") and method != "search":
        yield "min_probability", "must be above 0 unless an order is given"
    if has("coverage") and any(map(has, ("order", "branch_order", "unit_order", "min_probability"))):
        yield "coverage", "chooses the states alone, with no order or least probability"
    if pb.OUTAGE_CAUSE_INDEPENDENT in options.ignore:
        yield "ignore", "independent outages cannot be left out"
    if has("sampler") and not reduces_variance(options):
        yield "sampler", "applies only with variance reduction"
    tilts = options.sampler.tilts
    if has("sampler") and (sum(tilt.eighths for tilt in tilts) != 8 or min(tilt.eighths for tilt in tilts) < 1):
        yield "sampler", "the tilts' eighths must each be at least 1, and add up to 8"
    for tilt in tilts:
        factors = [tilt.network_factor or 1, *tilt.factors.values()]
        if min(tilt.forced.values(), default=1) <= 0 or not sum(tilt.forced.values()) <= 1 + 1e-9:
            yield "sampler", "the chances of a tilt's forced sets must be above 0, and add up to at most 1"
        if not (
            0 <= tilt.per_mw <= 1e3
            and 0 <= tilt.per_load_mw <= 1e3
            and all(1e-6 <= factor <= 1e30 for factor in factors)
        ):
            yield "sampler", "a tilt's rates must be from 0 to 1000, and its factors from 1e-6 to 1e30"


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
