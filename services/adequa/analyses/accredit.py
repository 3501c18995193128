"""Find the marginal credit of every fuel, area or unit, from one study."""

from collections.abc import Iterator

from adequa.analyses.declaration import Analysis, Argument, rpc_of
from adequa.execution.runner import Runner
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.options.messages import changed, is_ac, is_random, is_sampled
from adequa.options.parameter import Kind
from adequa.options.resolution import resolve
from adequa.options.table import OF_A_STUDY
from adequa.presentation.blocks import Block, Table
from adequa.presentation.figures import BOUNDS, with_bounds
from adequa.v1 import planning_service_pb2 as pb
from adequa.v1.options_pb2 import GROUPING_FUEL, METHOD_SEQUENTIAL, StudyOptions
from adequa.v1.result_pb2 import Result

_SAMPLES = 50_000
_SAMPLES_IN_AC = 2_000


class Accredit(Analysis[pb.AccreditClassesRequest, pb.Accreditation]):
    """The marginal credit of every class of generators."""

    rpc = rpc_of(pb, "PlanningService.AccreditClasses")
    subject = "accreditation"
    arguments = (Argument("by", Kind.CHOICE, "fuel|area|generator", "The classes. Default: fuel.", is_positional=True),)
    options = OF_A_STUDY
    takes_every_option = True
    main_table = "classes"

    def run(self, runner: Runner, case: Case, request: pb.AccreditClassesRequest) -> pb.Accreditation:
        return _accreditation(runner.study(case, _with_credits(case, request)))

    def tables(self, found: pb.Accreditation) -> Iterator[Block]:
        yield "A credit is the energy that one more MW of a class saves, over what a perfect MW saves."
        rows = [
            (one.name, f"{one.size_mw:,.1f}", *with_bounds(one.marginal_credit), *with_bounds(one.copper_plate_credit))
            for one in found.classes
        ]
        yield Table(("Class", "MW", "Credit", *BOUNDS, "Copper plate", *BOUNDS), rows, title="Marginal credits")


def _with_credits(case: Case, request: pb.AccreditClassesRequest) -> StudyOptions:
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
    return changed(options, credits_by=request.by or options.credits_by or GROUPING_FUEL)


def _accreditation(result: Result) -> pb.Accreditation:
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


ANALYSIS = Accredit()
