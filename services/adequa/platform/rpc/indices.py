"""The indices service: indices from outcomes that a caller brings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from adequa.evaluation.system import StudiedSystem
from adequa.indices.accumulators.notable_states import LISTED
from adequa.indices.given import GivenOutcomes, inferred_moves, moves_among
from adequa.indices.sums import Coverage, IndexSums, LossEvents
from adequa.indices.tally import Tally
from adequa.model.arrays import Floats
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, refuse
from adequa.model.outage_states import OutageStates
from adequa.model.outcome import LOSS_MW, Outcome
from adequa.model.spans import Spans
from adequa.model.states import StateBatch
from adequa.options.messages import is_sampled, is_sequential
from adequa.options.resolution import resolve
from adequa.platform.rpc.analyses import StandaloneService
from adequa.v1 import indices_service_pb2 as pb
from adequa.v1 import options_pb2, state_pb2
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Result
from adequa.wire.results import to_result
from adequa.wire.settings import as_studied, method_for
from adequa.wire.states import states_from_messages

_NO_FREQUENCY = "Frequency and duration need enumerated states, and are left unset."
_LOW_FREQUENCY = (
    "The states do not name their events, so frequency counts only the repairs of plain two-state components, and is "
    "a lower bound."
)


class IndicesService(StandaloneService):
    def AggregateOutcomes(self, request: pb.AggregateOutcomesRequest, context: Any) -> Result:
        return _aggregate_outcomes(self._cases.resolve(request.case), request)


def _aggregate_outcomes(given: Case, request: pb.AggregateOutcomesRequest) -> Result:
    options = _options(request, given)
    method = method_for(as_studied(given, options), options)
    system = method.system
    case = system.case
    states = states_from_messages(case, request.states or [state_pb2.State()] * len(request.outcomes))
    refuse(Problem("", field, fault) for field, fault in _faults(request, states, is_sampled(options)))
    spans = Spans.at_own_load(_outcome(case, states, request.outcomes))
    named = _named_states(system, request.states)
    moves, neighbour = moves_among(named) if named else inferred_moves(system.outages, states)
    outcomes = GivenOutcomes.of(system, states.weight, spans, moves, neighbour)
    accumulators = (IndexSums(), LossEvents(), Coverage())
    for accumulator in accumulators:
        accumulator.record(outcomes)

    warnings = [_LOW_FREQUENCY] if system.outages.models and not named else []
    warnings = [_NO_FREQUENCY] if is_sampled(options) else warnings
    result = to_result(method, options, Tally(len(states), accumulators=accumulators), given.hash, warnings)
    # The caller's outcomes do not say what caused them.
    result.ClearField("outage_causes")
    result.ClearField("diagnosis")
    result.ClearField("generation_only")
    result.ClearField("non_consequential")
    for fields in states.take(np.flatnonzero(spans.failed)[:LISTED]).fields(case):
        result.failed_states.add(**fields)
    for indices in (result.system, *result.buses, *result.areas) if is_sampled(options) else ():
        indices.ClearField("lolf")
        indices.ClearField("duration_h")
    return result


def _named_states(system: StudiedSystem, messages: Sequence[state_pb2.State]) -> OutageStates | None:
    """Where they all say which events they came of, as those of StreamStates do."""
    if not messages or not all(message.HasField("origin") for message in messages):
        return None
    number = {name: event for event, name in enumerate(system.outages.name)}
    for place, message in while_wanted(enumerate(messages)):
        unknown = [name for name in message.origin.events if name not in number]
        refuse(Problem(f"states[{place}]", "origin.events", f"the case has no event called {name}") for name in unknown)
    events = [[number[name] for name in message.origin.events] for message in messages]
    states = OutageStates.of(system.outages, events, merges_like=messages[0].origin.merges_like)
    return replace(states, row=np.array([message.origin.row for message in messages]))


def _options(request: pb.AggregateOutcomesRequest, case: Case) -> StudyOptions:
    options = resolve(request.options, case)
    if is_sequential(options):
        raise InputError(Problem("", "options.method", "outcomes are samples or enumerated states, not histories"))
    # The caller chose the states, so a default that says how to choose them would be untrue.
    for name in ("cov", "order"):
        if not request.options.HasField(name):
            options.ClearField(name)
    varies = any(state.load_mw or (state.HasField("load_scale") and state.load_scale != 1) for state in request.states)
    with_series = set(case.generators.id[case.generators.series != ""])
    varies |= any(with_series.intersection(state.available) for state in request.states)
    if not request.options.load and not varies:
        options.load = options_pb2.LOAD_MODEL_PEAK
    return options


def _faults(request: pb.AggregateOutcomesRequest, states: StateBatch, sampled: bool) -> Iterator[tuple[str, str]]:
    if not request.outcomes:
        yield "outcomes", "there are none"
    elif len(states) != len(request.outcomes):
        yield "outcomes", f"there are {len(request.outcomes)}, for {len(states)} states"
    elif not sampled and states.weight.sum() > 1 + 1e-9:
        yield "states", f"enumerated weights are probabilities, but these add up to {states.weight.sum():g}"
    elif sampled and len(states) > 1 and states.weight.sum() <= 1 + 1e-9:
        yield (
            "options.method",
            "the weights look like probabilities, not likelihood ratios; set it to enumerate",
        )


def _outcome(case: Case, states: StateBatch, messages: Sequence[state_pb2.Outcome]) -> Outcome:
    outcome = Outcome.empty(case, len(states))
    problems = []
    load_mw = np.maximum(states.demand_mw(case), 0)
    for row, message in while_wanted(enumerate(messages)):
        outcome.failed[row] = message.failed
        outcome.de_energised[row] = message.de_energised
        if not message.failed:
            faults = _read_shedding(case, message, load_mw[row], outcome.shed_mw[row])
            problems += [Problem(f"outcomes[{row}]", field, fault) for field, fault in faults]
    refuse(problems)
    return outcome


def _read_shedding(
    case: Case, message: state_pb2.Outcome, load_mw: Floats, shed_mw: Floats
) -> Iterator[tuple[str, str]]:
    """Fill `shed_mw`, and yield the faults. A bus's shedding is shared among its loads by size."""
    actions = [(act.element, act.amount) for act in message.actions if act.kind == state_pb2.ACTION_KIND_SHED_LOAD]
    field, kind, table = ("actions", "load", case.loads) if actions else ("buses", "bus", case.buses)
    for name, amount_mw in actions or [(entry.bus, entry.shed_mw) for entry in message.buses]:
        if name not in table.position:
            yield field, f"no {kind} in service is called {name}"
        elif amount_mw != 0:
            loads = (case.loads.id if actions else case.loads.bus) == name
            most_mw = load_mw[loads].sum()
            if not 0 < amount_mw <= most_mw - shed_mw[loads].sum() + LOSS_MW:
                yield field, f"{kind} {name} cannot shed {amount_mw:g} MW of {most_mw:g} MW"
            elif most_mw > 0:
                shed_mw[loads] += amount_mw * load_mw[loads] / most_mw
    if message.shed_mw and not abs(message.shed_mw - shed_mw.sum()) <= LOSS_MW * (1 + len(shed_mw)):
        yield "shed_mw", f"is {message.shed_mw:g}, but the {field} add up to {shed_mw.sum():g}"
