"""State evaluation, in terms of messages."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from adequa.evaluation.explanation import cheapest_moves
from adequa.evaluation.market.clearing import shedding_cautions
from adequa.evaluation.solvers import SolverError
from adequa.evaluation.system import StudiedSystem
from adequa.evaluation.violations import violations
from adequa.model.arrays import Floats
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.model.outcome import Outcome, split_by_cause
from adequa.model.period import Period, held_at_peak
from adequa.model.states import StateBatch
from adequa.v1 import state_pb2 as pb
from adequa.v1.evaluation_service_pb2 import EvaluateStatesResponse
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.columns import rows
from adequa.wire.options import resolve
from adequa.wire.settings import as_studied, system_for, warnings_for
from adequa.wire.states import states_from_messages

_UNEXPLAINED = "No solver found the settings for some state's answer, so its actions list the shedding alone."
_CLEARED = "The actions list the shedding alone. The market command gives the dispatch that goes with it."


def evaluate_states(
    given: Case,
    options: StudyOptions,
    messages: Sequence[pb.State],
    path: str = "states[{}]",
    *,
    explain: bool = False,
    at_peak: bool = False,
) -> EvaluateStatesResponse:
    """With `at_peak`, series and stores are as in a study at peak. Otherwise the states say all that is available."""
    options = resolve(options, given)
    case = as_studied(given, options)
    states = states_from_messages(case, messages, path)
    states = in_their_hour(case, states, options, at_peak=at_peak)
    first, repeat_of = states.distinct()
    system = system_for(case, options)
    outcome = system.new_evaluator().evaluate(states.take(first))
    answers = [_outcome_message(case, outcome, row) for row in while_wanted(range(len(first)))]
    warnings = [*warnings_for(given, options), *system.cautions()]
    warnings += shedding_cautions(case) if system.by_market else ()
    warnings += [_CLEARED] if system.by_market and explain else ()
    warnings += held_at_peak(case.generators) if at_peak and not options.hour else ()
    for row in while_wanted(np.flatnonzero(~outcome.failed) if explain else ()):
        try:
            _explain(system, states.take(first[[row]]), outcome.take(np.array([row])), answers[row])
        except SolverError:
            warnings = list(dict.fromkeys([*warnings, _UNEXPLAINED]))
    return EvaluateStatesResponse(outcomes=[answers[row] for row in repeat_of], warnings=warnings)


def in_their_hour(case: Case, states: StateBatch, options: StudyOptions, *, at_peak: bool) -> StateBatch:
    """With the loads, the series and the maintenance of the options' hour, where they have one."""
    if not options.hour:
        return Period.at_peak(case).steady(states) if at_peak else states
    if states.load_mw is not None:
        raise InputError(Problem("", "hour", "sets the loads, so the states cannot bring their own"))
    period = Period.of_hour(case, options.hour - 1)
    timed = period.at(states.at_scale(np.ones(len(states))), np.zeros(len(states), dtype=np.int64))
    return timed.at_scale(timed.load_scale * states.load_scale)


def _outcome_message(case: Case, outcome: Outcome, row: int) -> pb.Outcome:
    if outcome.failed[row]:
        return pb.Outcome(failed=True)
    shed_mw = outcome.shed_mw[row]
    generation_mw, islanding_mw, congestion_mw, voltage_mw = split_by_cause(
        shed_mw.sum(keepdims=True), outcome.causes_mw[[row]]
    )[0]
    return pb.Outcome(
        shed_mw=shed_mw.sum(),
        buses=rows(pb.BusShedding, bus=case.buses.id, shed_mw=shed_mw @ case.load_shares),
        actions=[
            pb.Action(kind=pb.ACTION_KIND_SHED_LOAD, element=case.loads.id[load], amount=shed_mw[load], unit="MW")
            for load in np.flatnonzero(shed_mw)
        ],
        causes=pb.Causes(
            generation_mw=generation_mw,
            islanding_mw=islanding_mw,
            network_mw=congestion_mw + voltage_mw,
            voltage_mw=voltage_mw,
        ),
        binding_limits=binding_limits(case, outcome.multiplier[row]),
        de_energised=bool(outcome.de_energised[row]),
    )


def binding_limits(case: Case, multiplier: Floats) -> list[pb.BindingLimit]:
    binds = multiplier != 0
    flow_mw = (case.monitored.middle_mw + np.copysign(case.monitored.limit_mw, multiplier))[binds]
    return rows(pb.BindingLimit, branch=case.monitored.id[binds], flow_mw=flow_mw, multiplier=np.abs(multiplier[binds]))


def _explain(system: StudiedSystem, state: StateBatch, found: Outcome, message: pb.Outcome) -> None:
    found.shed_mw[:] -= state.cut_off_mw(system.case)
    state = state.without_cut_loads(system.case)
    wrong, unit_mw = violations(system, state)
    message.violations.extend(pb.Violation(**asdict(one) | {"kind": f"VIOLATION_KIND_{one.kind}"}) for one in wrong)
    if not (wrong or found.shed_mw.any()) or not system.has_flows or system.by_market:
        return
    for place, move in enumerate(cheapest_moves(system, state, found, unit_mw)):
        kind = move.remedy.name if move.remedy else "DE_ENERGISE"
        action = pb.Action(kind=f"ACTION_KIND_{kind}", element=move.element)
        if move.unit:
            action.amount = move.after - move.before
            action.setting = move.after
            action.unit = move.unit
        message.actions.insert(place, action)
