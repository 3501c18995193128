"""State evaluation, in terms of messages."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from adequa.evaluation import models
from adequa.evaluation.cut_off import without_cut_loads
from adequa.evaluation.opf.controls import controls_for
from adequa.evaluation.opf.explanation import cheapest_moves
from adequa.evaluation.opf.programme import Physics
from adequa.evaluation.opf.violations import violations
from adequa.evaluation.solvers import SolverError
from adequa.handlers.network import as_studied, warnings_for
from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.outcome import Outcome, split_by_cause
from adequa.model.period import Period, held_at_peak
from adequa.model.states import StateBatch
from adequa.v1 import state_pb2 as pb
from adequa.v1.evaluation_service_pb2 import EvaluateStatesResponse
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.columns import rows
from adequa.wire.options import resolve
from adequa.wire.states import states_from_messages

_UNEXPLAINED = "No solver found the settings for some state's answer, so its actions list the shedding alone."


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
    states = Period.at_peak(case).steady(states) if at_peak else states
    first, repeat_of = states.distinct()
    outcome = models.new_evaluator(case, options).evaluate(states.take(first))
    answers = [_outcome_message(case, outcome, row) for row in range(len(first))]
    warnings = [*warnings_for(given, options), *models.model_warnings(case, options)]
    warnings += held_at_peak(case.generators) if at_peak else ()
    for row in np.flatnonzero(~outcome.failed) if explain else ():
        try:
            _explain(case, options, states.take(first[[row]]), outcome.take(np.array([row])), answers[row])
        except SolverError:
            warnings += [_UNEXPLAINED] * (_UNEXPLAINED not in warnings)
    return EvaluateStatesResponse(outcomes=[answers[row] for row in repeat_of], warnings=warnings)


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
    flow_mw = (case.watched.middle_mw + np.copysign(case.watched.limit_mw, multiplier))[binds]
    return rows(pb.BindingLimit, branch=case.watched.id[binds], flow_mw=flow_mw, multiplier=np.abs(multiplier[binds]))


def _explain(case: Case, options: StudyOptions, state: StateBatch, found: Outcome, message: pb.Outcome) -> None:
    model, remedies = models.model_for(case, options), models.remedies_for(options)
    state, lost_mw = without_cut_loads(case, state)
    found.shed_mw[:] -= lost_mw
    wrong, unit_mw = violations(case, controls_for(case, remedies), model.physics, state)
    message.violations.extend(pb.Violation(**asdict(one) | {"kind": f"VIOLATION_KIND_{one.kind}"}) for one in wrong)
    if not (wrong or found.shed_mw.any()) or model.physics is Physics.ONE_NODE:
        return
    moves = cheapest_moves(case, models.rule_for(case, options), model, remedies, state, found, unit_mw)
    for place, move in enumerate(moves):
        action = pb.Action(kind=f"ACTION_KIND_{move.kind}", element=move.element)
        if move.unit:
            action.amount, action.setting, action.unit = move.after - move.before, move.after, move.unit
        message.actions.insert(place, action)
