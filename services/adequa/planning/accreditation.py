"""The marginal credit of every class of generators, from one study."""

from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.planning.pairing import Runner
from adequa.v1 import planning_service_pb2 as pb
from adequa.v1.options_pb2 import GROUPING_FUEL, METHOD_SEQUENTIAL
from adequa.wire.options import changed, is_ac, is_random, is_sampled, resolve

_SAMPLES = 50_000
_SAMPLES_IN_AC = 2_000


def accredit_classes(run: Runner, case: Case, request: pb.AccreditClassesRequest) -> pb.Accreditation:
    options = request.options
    units = case.in_service().generators
    if not units.pmax_mw.any():
        raise InputError(Problem("", "case", "it has no generating capacity in service"))
    if units.stores.any() and not options.method and not options.HasField("samples"):
        options = changed(options, method=METHOD_SEQUENTIAL)
    resolved = resolve(options, case)
    if not is_random(resolved):
        raise InputError(Problem("", "method", "marginal credits need the method sample or sequential"))
    if is_sampled(resolved) and not options.HasField("samples") and not options.HasField("cov"):
        # The indices can be exact after a handful of samples, which would leave the credits rough.
        options = changed(options, samples=_SAMPLES_IN_AC if is_ac(resolved) else _SAMPLES)
    result = run(case, changed(options, credits_by=request.by or options.credits_by or GROUPING_FUEL))
    if not any(one.HasField("marginal_credit") for one in result.class_credits):
        message = "it lost no load that a perfect MW would save; raise the load, or take more samples or years"
        raise InputError(Problem("", "case", message))
    warnings = list(result.warnings)
    if not all(one.HasField("copper_plate_credit") for one in result.class_credits):
        warnings.append("No load was lost with all buses as one, so these credits are for local shedding alone.")
    return pb.Accreditation(
        classes=result.class_credits,
        system=result.system,
        work=result.work,
        options=result.options,
        warnings=warnings,
        case_title=result.case_title,
        case_hash=result.case_hash,
        product_version=result.product_version,
    )
