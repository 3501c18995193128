"""The indices service, for outcomes that a caller brings."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from adequa.handlers.network import as_studied
from adequa.indices import frequency, tallies
from adequa.indices.results import to_result
from adequa.model.arrays import Floats, Ints, distinct_rows
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, refuse
from adequa.model.outages import NORMAL
from adequa.model.outcome import LOSS_MW, Outcome
from adequa.model.spans import Spans
from adequa.model.states import StateBatch
from adequa.model.tally import FAILURES_KEPT, Tally
from adequa.operations.library import CaseLibrary
from adequa.v1 import indices_service_pb2 as pb
from adequa.v1 import options_pb2, state_pb2
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Result
from adequa.wire.options import is_sampled, is_sequential, resolve
from adequa.wire.states import states_from_messages, states_to_messages

_NO_FREQUENCY = "Frequency and duration need distinct enumerated states, and are left unset."


class IndicesService:
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["IndicesService"]

    def __init__(self, cases: CaseLibrary) -> None:
        self._cases = cases

    def AggregateOutcomes(self, request: pb.AggregateOutcomesRequest, context: Any) -> Result:
        given = self._cases.resolve(request.case)
        options = _options(request, given)
        case = as_studied(given, options)
        states = states_from_messages(case, request.states or [state_pb2.State()] * len(request.outcomes))
        refuse(Problem("", field, fault) for field, fault in _faults(request, states, is_sampled(options)))
        spans = Spans.at_own_load(_outcome(case, states, request.outcomes))
        has_frequency = not is_sampled(options) and len(states.distinct()[0]) == len(states)
        moves, neighbour = _repairs_among(case, states, has_frequency)
        every = np.arange(len(states))
        values = tallies.Values.of(case, 0 * every, spans, frequency.crossings(case, spans, moves, neighbour))
        draws = tallies.Draws(every, states.weight, len(states))
        tally = Tally(len(states), sums=draws.moments("main", values)).with_sums(
            events=draws.events(values),
            weight=states.weight.sum(),
            failed=states.weight @ spans.failed,
            de_energised=states.weight @ spans.de_energised,
        )
        result = to_result(case, options, tally, given.hash, [] if has_frequency else [_NO_FREQUENCY])
        # The caller's outcomes do not say what caused them.
        result.ClearField("outage_causes")
        result.ClearField("diagnosis")
        result.failed_states.extend(states_to_messages(case, states.take(np.flatnonzero(spans.failed)[:FAILURES_KEPT])))
        if not has_frequency:
            for indices in (result.system, *result.buses):
                indices.ClearField("lolf")
                indices.ClearField("duration_h")
        return result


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


def _repairs_among(case: Case, states: StateBatch, wanted: bool) -> tuple[frequency.Moves, Ints]:
    """The repairs of two-state components that lead from one of the states to another."""
    count, components = len(states), len(case.components.id)
    out = states.out(case)[:, :components]
    state, component = np.nonzero(out & (case.components.repair_rate > 0) & wanted)
    repaired = out[state]
    repaired[np.arange(len(state)), component] = False
    rest = np.column_stack([np.where(states.available > 0, states.available, 1), states.demand_mw(case)])
    neighbour = distinct_rows(np.vstack([out, repaired]), np.vstack([rest, rest[state]]))[1][count:]
    rate = case.components.repair_rate[component]
    moves = frequency.Moves(state, component, 0 * component + NORMAL, rate, rate, np.ones(len(state)))
    return moves.take(neighbour < count), neighbour[neighbour < count]


def _outcome(case: Case, states: StateBatch, messages: Sequence[state_pb2.Outcome]) -> Outcome:
    outcome, problems = Outcome.empty(case, len(states)), []
    load_mw = np.maximum(states.demand_mw(case), 0)
    for row, message in enumerate(messages):
        outcome.failed[row], outcome.de_energised[row] = message.failed, message.de_energised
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
