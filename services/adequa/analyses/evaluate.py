"""Show the violations, remedial actions and load shedding of one outage state."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from adequa.analyses.declaration import OUT, rpc_of
from adequa.analyses.invocation import GivenCase, Invocation
from adequa.analyses.shapes import OneJob
from adequa.evaluation.evaluators import new_evaluator
from adequa.evaluation.explanation import cheapest_moves
from adequa.evaluation.market.prices import shedding_cautions
from adequa.evaluation.solvers import SolverError
from adequa.evaluation.system import StudiedSystem
from adequa.evaluation.violations import violations
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.errors import StudyError
from adequa.model.outcome import Outcome, split_by_cause
from adequa.model.period import held_at_peak
from adequa.model.states import StateBatch
from adequa.options.messages import word
from adequa.options.resolution import resolve
from adequa.options.table import OF_A_STATE
from adequa.presentation.blocks import Block, Table
from adequa.presentation.figures import number
from adequa.presentation.findings import Findings
from adequa.presentation.states import DE_ENERGISED, binding_table
from adequa.v1 import evaluation_service_pb2
from adequa.v1 import state_pb2 as pb
from adequa.v1.evaluation_service_pb2 import EvaluateStatesRequest, EvaluateStatesResponse
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.columns import rows
from adequa.wire.settings import as_studied, system_for, warnings_for
from adequa.wire.states import binding_limits, in_their_hour, state_with, states_from_messages

_UNEXPLAINED = "No solver found the settings for some state's answer, so its actions list the shedding alone."
_CLEARED = "The actions list the shedding alone. The market command gives the dispatch that goes with it."


class Evaluate(OneJob[EvaluateStatesRequest, EvaluateStatesResponse]):
    """One state, with the generators and branches in `out` out: what is violated, done and shed."""

    rpc = rpc_of(evaluation_service_pb2, "EvaluationService.EvaluateStates")
    queue = "evaluation"
    subject = "state"
    arguments = (OUT,)
    options = OF_A_STATE
    takes_every_option = True
    main_table = "buses"
    state_path = "states[0]"
    answer_type = pb.Outcome

    def fill(self, request: EvaluateStatesRequest, case: GivenCase, arguments: dict[str, Any]) -> None:
        request.MergeFrom(EvaluateStatesRequest(states=[state_with(arguments["out"])], explain=True, at_peak=True))

    def compute(self, case: Case, request: EvaluateStatesRequest) -> EvaluateStatesResponse:
        return evaluate_states(case, request.options, request.states, explain=request.explain, at_peak=request.at_peak)

    def answer(self, response: EvaluateStatesResponse) -> pb.Outcome:
        return response.outcomes[0]

    def command(self, call: Invocation) -> Findings:
        response = call.ask(**call.flags)
        failure = StudyError("no solver could settle this state") if response.outcomes[0].failed else None
        return replace(self.findings(response, call.case, call.flags), failure=failure)

    def tables(self, outcome: pb.Outcome) -> Iterator[Block]:
        if outcome.failed:
            yield "No solver settled this state."
            return
        causes = outcome.causes
        shares = {
            "short of generation": causes.generation_mw,
            "islanded": causes.islanding_mw,
            "network limits": causes.network_mw,
        }
        why = ", ".join(f"{mw:,.3f} MW {cause}" for cause, mw in shares.items() if mw)
        yield f"{outcome.shed_mw:,.3f} MW is shed: {why}." if why else "No load is shed."
        if outcome.de_energised:
            yield DE_ENERGISED
        violations = [_row(one, one.value, one.limit) for one in outcome.violations]
        yield Table(("Before any action", "At", "Unit", "Value", "Limit"), violations, 3, title="Violations")
        actions = [
            _row(one, one.setting - one.amount, round(one.setting, 6))
            for one in outcome.actions
            if one.kind != pb.ACTION_KIND_SHED_LOAD
        ]
        yield Table(("Action", "At", "Unit", "From", "To"), actions, 3, title="Remedial actions")
        worst_first = sorted(outcome.buses, key=lambda bus: -bus.shed_mw)
        shedding = [(bus.bus, f"{bus.shed_mw:,.3f}") for bus in worst_first if bus.shed_mw]
        yield Table(("Bus", "Shed MW"), shedding, title="Load shed")
        yield binding_table(outcome.binding_limits, "Multiplier")


def _row(one: pb.Violation | pb.Action, *figures: float) -> tuple[str, ...]:
    """One with no unit has no figures."""
    cells = (number(figure) if one.unit else "" for figure in figures)
    return word(one, "kind").replace("-", " "), one.element, one.unit, *cells


def evaluate_states(
    given: Case,
    options: StudyOptions,
    messages: Sequence[pb.State],
    *,
    explain: bool = False,
    at_peak: bool = False,
) -> EvaluateStatesResponse:
    """With `at_peak`, series and stores are as in a study at peak. Otherwise the states say all that is available."""
    options = resolve(options, given)
    case = as_studied(given, options)
    states = states_from_messages(case, messages)
    states = in_their_hour(case, states, options, at_peak=at_peak)
    first, repeat_of = states.distinct()
    system = system_for(case, options)
    outcome = new_evaluator(system).evaluate(states.take(first))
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


ANALYSIS = Evaluate()
