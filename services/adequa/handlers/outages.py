"""Lists and rankings of a case's outages, in terms of messages."""

import numpy as np

from adequa.model.arrays import in_slices
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.errors import InputError, Problem
from adequa.model.outage_states import OutageStates
from adequa.model.period import Period, held_at_peak
from adequa.model.states import StateBatch
from adequa.model.tuning import CACHED_CELLS
from adequa.network.failures import outages_of
from adequa.network.failures.common_mode import members_in_service
from adequa.network.powerflow import operating_point
from adequa.selection.ranking import Linearisation, Ranker, margins
from adequa.v1 import selection_service_pb2 as pb
from adequa.v1.options_pb2 import MODEL_AC, StudyOptions
from adequa.wire.options import changed, resolve
from adequa.wire.settings import as_studied, warnings_for
from adequa.wire.states import states_to_messages


def list_outages(given: Case, asked: StudyOptions) -> pb.ListOutagesResponse:
    options = resolve(asked, given)
    case = as_studied(given, options)
    outages = outages_of(case)
    events = []
    for rows in while_wanted(in_slices(len(outages), case.width)):
        states = OutageStates(outages, np.arange(len(rows)), rows, np.ones(len(rows))).batch()
        for event, state in zip(rows, states_to_messages(case, states), strict=True):
            probability = outages.probability[event]
            duration_h = np.nan_to_num(outages.duration_h[event], nan=np.inf)
            events.append(
                pb.OutageEvent(
                    name=outages.name[event],
                    chain=outages.label[outages.chain[event]],
                    cause=outages.cause[event] + 1,
                    probability=probability,
                    frequency_per_yr=probability * HOURS_PER_YEAR / duration_h,
                    duration_h=duration_h,
                    state={"out": state.out, "available": state.available},
                )
            )
    return pb.ListOutagesResponse(events=events, warnings=warnings_for(given, options))


def rank_outages(given: Case, request: pb.RankOutagesRequest) -> pb.RankOutagesResponse:
    for name, choices in [("method", pb.RankMethod), ("index", pb.RankIndex)]:
        if getattr(request, name) not in choices.values():
            raise InputError(Problem("", name, "is not a known value"))
    if not 0 <= request.exponent <= 10:
        raise InputError(Problem("", "exponent", f"must be from 1 to 10, not {request.exponent}"))
    options = resolve(changed(request.options, model=MODEL_AC), given)
    case = as_studied(given, options)
    warnings = warnings_for(given, options)
    peak = Period.at_peak(case)
    if not operating_point(case).converged and request.index != pb.RANK_INDEX_MARGIN:
        raise InputError(
            Problem("", "index", "the power flow with nothing out does not converge, so only margin can rank")
        )
    ranker = Ranker(case, request.exponent or 1) if operating_point(case).converged else None
    alone = np.setdiff1d(np.arange(len(case.components.id)), case.followers[0])
    listed = [*([one] for one in alone), *(members_in_service(case, row) for row in range(len(case.contingencies)))]
    names = [*case.components.name[alone], *case.contingencies.id]
    ranked = []
    for rows in while_wanted(in_slices(len(listed), case.width, CACHED_CELLS)):
        cells = np.array([(at, one) for at, row in enumerate(rows) for one in listed[row]], dtype=np.int64).reshape(
            -1, 2
        )
        states = StateBatch.with_outages(case, len(rows), cells[:, 0], cells[:, 1])
        at_peak = peak.steady(states)
        margin_mw, splits = margins(case, at_peak)
        rises = np.full((len(rows), 2), np.nan)
        if ranker and not splits.all():
            rises[~splits] = ranker.rises(states.take(np.flatnonzero(~splits)), Linearisation(request.method or 1))
        for at, state in enumerate(states_to_messages(case, states)):
            known = (
                dict(zip(("current_index", "voltage_index"), rises[at], strict=True))
                if np.isfinite(rises[at]).all()
                else {}
            )
            diverges = bool(ranker and not known and not splits[at])
            margin = min(margin_mw[at], at_peak.available[at] @ case.generators.pmax_mw)
            ranked.append(
                pb.RankedOutage(
                    id=names[rows[at]],
                    out=state.out,
                    islands=bool(splits[at]),
                    diverges=diverges,
                    margin_mw=margin,
                    **known,
                )
            )
    ranked.sort(key=lambda one: _severity(one, request.index), reverse=True)
    return pb.RankOutagesResponse(outages=ranked, warnings=[*warnings, *held_at_peak(case.generators)])


def _severity(outage: pb.RankedOutage, index: int) -> tuple[bool, bool, float, float]:
    rises: dict[int, float] = {
        pb.RANK_INDEX_CURRENT: outage.current_index,
        pb.RANK_INDEX_VOLTAGE: outage.voltage_index,
        pb.RANK_INDEX_MARGIN: -outage.margin_mw,
    }
    return (
        outage.islands,
        outage.diverges,
        rises.get(index, outage.current_index + outage.voltage_index),
        -outage.margin_mw,
    )
