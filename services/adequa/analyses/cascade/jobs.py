"""The work of one job of a cascade: one event, or some samples."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

import numpy as np

from adequa.analyses.cascade.checks import DEFAULT_SAMPLES, OF_A_CASCADE, is_one_event
from adequa.evaluation.solvers import SolverError
from adequa.evaluation.system import StudiedSystem
from adequa.model.arrays import Flags
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, StudyError, refuse, suggestion
from adequa.model.outcome import LOSS_MW
from adequa.model.period import Period, held_at_peak
from adequa.model.states import StateBatch
from adequa.network.dc import SingularNetworkError
from adequa.options.messages import only
from adequa.options.resolution import resolve
from adequa.security.cascades.protection import DEFAULT_OPERATOR_DELAY_S, Protection, assumptions
from adequa.security.cascades.sampling import GivenEvent, RandomEvents, Sample, samples
from adequa.security.cascades.sequence import Simulator
from adequa.security.cascades.steps import Step, StepKind, elements_of
from adequa.v1 import cascade_service_pb2 as pb
from adequa.v1.options_pb2 import LOAD_MODEL_PEAK, OUTAGE_CAUSE_HIDDEN_FAILURE, StudyOptions
from adequa.v1.state_pb2 import State
from adequa.version import __version__
from adequa.wire.settings import as_studied, system_for, warnings_for
from adequa.wire.states import state_from_message


def run_cascade_job(given: Case, job: pb.CascadeJob) -> pb.CascadeJobReply:
    try:
        return _reply(given, job)
    except SingularNetworkError:
        raise InputError(Problem("branches", "x_pu", "reactances cancel, so that the flows are undetermined")) from None
    except SolverError as error:
        raise StudyError("no solver could settle a state of this cascade") from error


def _reply(given: Case, job: pb.CascadeJob) -> pb.CascadeJobReply:
    request = job.request
    options = _resolved(given, request)
    case = as_studied(given, options)
    if len(case.shares):
        raise InputError(Problem("", "shares", "a cascade needs the whole network, not an equivalent with zones"))
    system = system_for(case, options)
    period = Period.of_hour(case, options.hour - 1) if options.hour else system.period
    events = _events(system, request)
    protection = Protection.of(case, hidden_failures=OUTAGE_CAUSE_HIDDEN_FAILURE not in options.ignore)
    defective = _named_branches(case, request.hidden) | (protection.hidden_failure_probability == 1)
    delay_s = request.operator_delay_s if request.HasField("operator_delay_s") else DEFAULT_OPERATOR_DELAY_S
    simulator = Simulator(system, protection, delay_s)
    reply = pb.CascadeJobReply(events_per_yr=events.rate_per_yr)
    if not job.first:
        reply.heading.CopyFrom(_heading(given, system, request, options, delay_s))
    if is_one_event(request):
        row = np.zeros(1, dtype=np.int64)
        point = simulator.dispatcher.operating_point(period.at(StateBatch.intact(case), row))
        steps = simulator.steps(point, events.draw(period, row, 0)[1], defective)
        reply.heading.steps.extend(map(_step_message, steps))
        reply.heading.shed_mw = steps[-1].shed_mw
        return reply
    numbers = np.arange(job.first, job.first + job.count)
    for sample in samples(simulator, period, events, defective, options.seed, numbers):
        _record(reply, period, sample)
    return reply


def _resolved(given: Case, request: pb.SimulateCascadeRequest) -> StudyOptions:
    options = resolve(request.options, given)
    if is_one_event(request):
        options.load = LOAD_MODEL_PEAK
    else:
        options.samples = options.samples or DEFAULT_SAMPLES
    return options


def _events(system: StudiedSystem, request: pb.SimulateCascadeRequest) -> GivenEvent | RandomEvents:
    if request.out:
        return GivenEvent(",".join(request.out), state_from_message(system.case, State(out=request.out), ""))
    system.check()
    return RandomEvents.of(system.outages, request.options.seed, branches_only=request.branches_only)


def _named_branches(case: Case, names: Sequence[str]) -> Flags:
    known = case.branches.position
    refuse(
        Problem("", "hidden", f"no branch in service is called {name}{suggestion(name, known)}")
        for name in names
        if name not in known
    )
    named = np.zeros(len(case.branches), dtype=bool)
    named[case.branches.positions(names)] = True
    return named


def _heading(
    given: Case, system: StudiedSystem, request: pb.SimulateCascadeRequest, options: StudyOptions, delay_s: float
) -> pb.Cascade:
    draws = not is_one_event(request) and OUTAGE_CAUSE_HIDDEN_FAILURE not in options.ignore
    assumed = list(assumptions(system.case, draws_hidden_failures=draws))
    cascade = pb.Cascade(
        assumed=[pb.AssumedSetting(**asdict(one)) for one in assumed],
        warnings=[*warnings_for(given, options), *map(str, assumed), *_cautions(system, request)],
        operator_delay_s=delay_s,
        case_hash=given.hash,
        version=__version__,
        out=request.out,
        hidden=request.hidden,
        branches_only=request.branches_only,
    )
    # Only those that apply are kept, so that a result's options can be given again.
    applying = [option.name for option in OF_A_CASCADE if option.name != "load" or not options.hour]
    cascade.options.CopyFrom(only(options, *applying))
    return cascade


def _cautions(system: StudiedSystem, request: pb.SimulateCascadeRequest) -> Iterator[str]:
    case = system.case
    if not request.HasField("operator_delay_s"):
        yield f"operator_delay_s is not given, and is taken as {DEFAULT_OPERATOR_DELAY_S:g}."
    if not request.options.hour:
        yield from held_at_peak(case.generators) if is_one_event(request) else system.period_cautions()
    if (case.generators.wind != "").any():
        yield "Wind speeds are not sampled in a cascade: units with a wind model have their whole capacity."
    if not request.out and (case.hazard_series != "").any():
        yield "Hazard series are not used in a cascade: an event is as likely in one hour as in another."
    yield "Rotor-angle stability is not modelled, and cascade figures compare plans better than they predict."


def _step_message(step: Step) -> pb.CascadeStep:
    return pb.CascadeStep(**asdict(step) | {"kind": f"CASCADE_STEP_KIND_{step.kind.name}"})


def _record(reply: pb.CascadeJobReply, period: Period, sample: Sample) -> None:
    steps = sample.steps
    if steps is None:
        reply.unsolved += 1
        return
    tripped = elements_of(steps, StepKind.OVERLOAD_TRIP, StepKind.HIDDEN_FAILURE)
    is_blackout = steps[-1].shed_mw > LOSS_MW
    if tripped or is_blackout:
        reply.samples.add(
            number=sample.number,
            hour=None if period.slot is None else int(period.hour[sample.row]) + 1,
            event=sample.event,
            tripped=tripped,
            hidden=elements_of(steps, StepKind.HIDDEN_FAILURE),
            shed_mw=steps[-1].shed_mw if is_blackout else 0,
            prior_shed_mw=steps[0].mw if steps[0].kind is StepKind.PRIOR_SHEDDING else 0,
        )
