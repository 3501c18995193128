"""The reduction of a case, for a study with a study area and for `adequa equivalent`."""

import math

from adequa.equivalents.precision import ReductionTarget, reduce_to_tolerance
from adequa.equivalents.screening import screen, study_buses
from adequa.indices.estimates import NORMAL_QUANTILE
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, refuse
from adequa.network import edits
from adequa.network.powerflow import operating_point
from adequa.network.zones import without_zones
from adequa.options.messages import is_ac, word
from adequa.options.resolution import resolve
from adequa.v1 import equivalent_service_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Estimate, Reduction
from adequa.wire.cases import case_to_message
from adequa.wire.printing import UNFINISHED
from adequa.wire.settings import as_studied, network_settings, system_for

_TOLERANCE = 0.01
_MOST_SAMPLES = 200_000
_COUNTS = ("keep_generators", "keep_loads", "keep_branches")


def reduce_case(given: Case, asked: StudyOptions, settings: pb.ReductionSettings) -> pb.ReduceCaseResponse:
    options = resolve(asked, given)
    refuse(Problem("", name, "must not be negative") for name in _COUNTS if getattr(settings, name) < 0)
    if settings.HasField("tolerance") and not settings.tolerance > 0:
        raise InputError(Problem("", "tolerance", f"must be above 0, not {settings.tolerance:g}"))
    if options.samples > _MOST_SAMPLES:
        raise InputError(Problem("", "samples", f"must be at most {_MOST_SAMPLES:,} here"))
    whole = edits.with_rating(given.in_service().sorted(), word(options, "rating"))
    inside = study_buses(whole, options.study_area)
    system = system_for(as_studied(whole, options), options)
    system.check()
    solved = operating_point(without_zones(whole)).converged
    if is_ac(options) and not solved:
        raise InputError(Problem("", "model", "an AC equivalent needs a power flow that converges with nothing out"))
    tolerance = settings.tolerance or (math.inf if any(map(settings.HasField, _COUNTS)) else _TOLERANCE)
    keep = tuple(getattr(settings, name) if settings.HasField(name) else None for name in _COUNTS)
    time_limit_s = options.time_limit or math.inf
    target = ReductionTarget(tolerance, keep, settings.reliable_outside, options.samples, options.seed, time_limit_s)
    measured = reduce_to_tolerance(whole, screen(whole, inside), network_settings(options), system, target)
    case = measured.equivalent.case
    error = measured.error
    warnings = {
        f"{UNFINISHED} (it reached its time limit): the equivalent was refined no further.": measured.is_cut_short,
        "The base power flow does not converge, so the equivalent is good for DC alone.": not solved,
        "Low-ranked elements outside never fail here, which understates the risk.": settings.reliable_outside,
        "The study area lost no load in the samples, so the equivalent's error is unknown.": math.isnan(error),
        f"The equivalent's error is {error:.1%}, above the tolerance of {tolerance:.1%}.": error > tolerance,
    }
    reduction = Reduction(
        study_buses=whole.buses.id[inside],
        buses_before=len(whole.buses),
        buses_removed=len(whole.buses) - len(case.buses),
        zones=len(case.zones[0]),
        limits=len(case.limits),
        mean_error=_error(*measured.mean_error),
        weighted_error=_error(*measured.weighted_error),
        samples=measured.samples,
        rounds=measured.rounds,
        speed_up=measured.speed_up,
    )
    return pb.ReduceCaseResponse(
        equivalent=case_to_message(case),
        reduction=reduction,
        warnings=[text for text, holds in warnings.items() if holds],
    )


def _error(value: float, error: float) -> Estimate | None:
    margin = NORMAL_QUANTILE * error
    return (
        None
        if math.isnan(value)
        else Estimate(value=value, standard_error=error, lower=max(value - margin, 0), upper=value + margin)
    )
