"""The evaluation service's work, in terms of messages."""

from collections.abc import Callable, Sequence

import numpy as np

from adequa.evaluation.copperplate import CopperPlate
from adequa.evaluation.dc.fast import FastDc
from adequa.evaluation.shedding import Rule
from adequa.model.case import Case
from adequa.model.outcome import NOISE_MW, Evaluator, Outcome
from adequa.network.messages import as_studied, warnings_for
from adequa.v1 import options_pb2, state_pb2
from adequa.v1.evaluation_service_pb2 import EvaluateStatesResponse
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.options import resolve
from adequa.wire.states import states_from_messages

_MODELS: dict[int, Callable[[Case, Rule], Evaluator]] = {
    options_pb2.MODEL_COPPERPLATE: CopperPlate,
    options_pb2.MODEL_DC: FastDc,
}
_RULES = {options_pb2.SHEDDING_PRO_RATA: Rule.pro_rata, options_pb2.SHEDDING_PRIORITY: Rule.priority}


def rule_for(case: Case, options: StudyOptions) -> Rule:
    return _RULES[options.shedding](case)


def new_evaluator(case: Case, options: StudyOptions) -> Evaluator:
    return _MODELS[options.model](case, rule_for(case, options))


def evaluate_states(
    case: Case, options: StudyOptions, messages: Sequence[state_pb2.State], path: str = "states"
) -> EvaluateStatesResponse:
    options = resolve(options, case)
    studied = as_studied(case, options)
    states = states_from_messages(studied, messages, path)
    first, repeat_of = states.distinct()
    outcome = new_evaluator(studied, options).evaluate(states.take(first))
    answers = [_outcome_message(studied, outcome, row) for row in range(len(first))]
    return EvaluateStatesResponse(outcomes=[answers[row] for row in repeat_of], warnings=warnings_for(case, options))


def _outcome_message(case: Case, outcome: Outcome, row: int) -> state_pb2.Outcome:
    if outcome.failed[row]:
        return state_pb2.Outcome(failed=True)
    shed_mw, multiplier = outcome.shed_mw[row], outcome.multiplier[row]
    causes = np.diff([0, outcome.shortage_mw[row], outcome.island_shortage_mw[row], shed_mw.sum()])
    generation_mw, islanding_mw, network_mw = np.where(causes > NOISE_MW, causes, 0)
    return state_pb2.Outcome(
        shed_mw=shed_mw.sum(),
        buses=[
            state_pb2.BusShedding(bus=bus, shed_mw=mw)
            for bus, mw in zip(case.buses.id, (shed_mw @ case.load_shares).tolist(), strict=True)
        ],
        actions=[
            state_pb2.Action(
                kind=state_pb2.ACTION_KIND_SHED_LOAD,
                element=case.loads.id[load],
                amount=shed_mw[load],
                unit="MW",
            )
            for load in np.flatnonzero(shed_mw)
        ],
        causes=state_pb2.Causes(generation_mw=generation_mw, islanding_mw=islanding_mw, network_mw=network_mw),
        binding_limits=[
            state_pb2.BindingLimit(
                branch=case.branches.id[branch],
                flow_mw=np.copysign(case.branches.limit_mw[branch], multiplier[branch]),
                multiplier=abs(multiplier[branch]),
            )
            for branch in np.flatnonzero(multiplier)
        ],
    )
