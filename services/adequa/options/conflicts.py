"""Options that cannot go with each other, or with the case."""

from collections.abc import Iterator

from adequa.model.case import Case
from adequa.model.errors import suggestion
from adequa.options.messages import is_ac, is_sequential, reduces_variance, word
from adequa.v1 import options_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions

_MARKET_REMEDIES = {pb.REMEDY_REDISPATCH, pb.REMEDY_INTERRUPTIBLE_LOAD, pb.REMEDY_FIRM_LOAD, pb.REMEDY_CRITICAL_LOAD}


def conflicts(options: StudyOptions, case: Case) -> Iterator[tuple[str, str]]:
    """Yields each option that is at fault, with the reason."""
    yield from _method_and_load_conflicts(options, case)
    yield from _sampler_conflicts(options)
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


def _method_and_load_conflicts(options: StudyOptions, case: Case) -> Iterator[tuple[str, str]]:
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


def _sampler_conflicts(options: StudyOptions) -> Iterator[tuple[str, str]]:
    has = options.HasField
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
