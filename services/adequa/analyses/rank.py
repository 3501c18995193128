"""Rank N-1 outages and listed contingencies by performance index, worst first."""

from collections.abc import Iterator, Sequence

import numpy as np

from adequa.analyses.declaration import Argument, rpc_of
from adequa.analyses.shapes import ItemByItem
from adequa.model.arrays import in_slices
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.model.period import Period, held_at_peak
from adequa.model.states import StateBatch
from adequa.model.tuning import CACHED_CELLS
from adequa.network.failures.common_mode import members_in_service
from adequa.network.powerflow import operating_point
from adequa.options.messages import changed
from adequa.options.parameter import Kind, Topic
from adequa.options.resolution import resolve
from adequa.options.table import chosen
from adequa.presentation.blocks import Block, Table
from adequa.presentation.figures import UNSET
from adequa.selection.ranking import Linearisation, Ranker, margins
from adequa.v1 import selection_service_pb2 as pb
from adequa.v1.jobs_pb2 import ItemCount
from adequa.v1.options_pb2 import MODEL_AC, StudyOptions
from adequa.wire.settings import as_studied, warnings_for
from adequa.wire.states import states_to_messages

_MOST_ROWS = 500
# A job's outages times its case's size, for a job of about a second.
_JOB_CELLS = 2**21


class Rank(ItemByItem[pb.RankOutagesRequest, pb.RankOutagesResponse]):
    """Single outages and listed contingencies, worst first."""

    rpc = rpc_of(pb, "SelectionService.RankOutages")
    queue = "evaluation"
    subject = "ranking of outages"
    items = "outages, in the case's order"
    arguments = (
        Argument(
            "method",
            Kind.CHOICE,
            "NAME",
            "state-linearisation (the default), uncompensated, index-linearisation or power-flow.",
        ),
        Argument("index", Kind.CHOICE, "both|current|voltage|margin", "What to rank by. Default: both."),
        Argument("exponent", Kind.COUNT, "N", "The n of the power 2n in the indices. Default: 1.", default=1),
    )
    options = chosen(Topic.RATINGS)
    takes_every_option = True
    main_table = "outages"

    def count(self, case: Case, request: pb.RankOutagesRequest) -> ItemCount:
        for name, choices in [("method", pb.RankMethod), ("index", pb.RankIndex)]:
            if getattr(request, name) not in choices.values():
                raise InputError(Problem("", name, "is not a known value"))
        if not 0 <= request.exponent <= 10:
            raise InputError(Problem("", "exponent", f"must be from 1 to 10, not {request.exponent}"))
        studied = as_studied(case, _in_ac(case, request))
        if not operating_point(studied).converged and request.index != pb.RANK_INDEX_MARGIN:
            message = "the power flow with nothing out does not converge, so only margin can rank"
            raise InputError(Problem("", "index", message))
        return ItemCount(items=len(_outages(studied)), items_in_a_job=_JOB_CELLS // studied.width)

    def part(self, case: Case, request: pb.RankOutagesRequest, items: range) -> pb.RankOutagesResponse:
        options = _in_ac(case, request)
        studied = as_studied(case, options)
        ranker = Ranker(studied, request.exponent or 1) if operating_point(studied).converged else None
        outages = _outages(studied)[items.start : items.stop]
        ranked: list[pb.RankedOutage] = []
        for rows in while_wanted(in_slices(len(outages), studied.width, CACHED_CELLS)):
            ranked += _ranked(studied, ranker, Linearisation(request.method or 1), [outages[row] for row in rows])
        warnings = [*warnings_for(case, options), *held_at_peak(studied.generators)]
        return pb.RankOutagesResponse(outages=ranked, warnings=warnings)

    def joined(self, request: pb.RankOutagesRequest, parts: Sequence[pb.RankOutagesResponse]) -> pb.RankOutagesResponse:
        ranked = [outage for part in parts for outage in part.outages]
        ranked.sort(key=lambda one: _severity(one, request.index), reverse=True)
        return pb.RankOutagesResponse(outages=ranked, warnings=parts[0].warnings)

    def tables(self, found: pb.RankOutagesResponse) -> Iterator[Block]:
        rows = [
            (
                str(place),
                one.id,
                "islands" if one.islands else "diverges" if one.diverges else "",
                *(
                    f"{getattr(one, name):.4f}" if one.HasField(name) else UNSET
                    for name in ("current_index", "voltage_index")
                ),
                f"{one.margin_mw:,.1f}",
            )
            for place, one in enumerate(found.outages, start=1)
        ]
        yield "The rise in each performance index, and the capacity margin that is left."
        yield Table(("Rank", "Outage", "", "Current", "Voltage", "Margin MW"), rows, 3, most=_MOST_ROWS)


def _in_ac(case: Case, request: pb.RankOutagesRequest) -> StudyOptions:
    return resolve(changed(request.options, model=MODEL_AC), case)


def _outages(case: Case) -> list[tuple[str, Sequence[int]]]:
    """Returns the name and the components of each single outage, and then of each listed contingency."""
    alone = np.setdiff1d(np.arange(len(case.components.id)), case.followers[0])
    listed = [(name, members_in_service(case, row)) for row, name in enumerate(case.contingencies.id)]
    return [*((case.components.name[one], [one]) for one in alone), *listed]


def _ranked(
    case: Case, ranker: Ranker | None, method: Linearisation, outages: Sequence[tuple[str, Sequence[int]]]
) -> Iterator[pb.RankedOutage]:
    cells = np.array([(at, one) for at, (_, members) in enumerate(outages) for one in members], dtype=np.int64)
    states = StateBatch.with_outages(case, len(outages), *cells.reshape(-1, 2).T)
    at_peak = Period.at_peak(case).steady(states)
    margin_mw, splits = margins(case, at_peak)
    rises = np.full((len(outages), 2), np.nan)
    if ranker and not splits.all():
        rises[~splits] = ranker.rises(states.take(np.flatnonzero(~splits)), method)
    for at, state in enumerate(states_to_messages(case, states)):
        is_known = np.isfinite(rises[at]).all()
        current_index, voltage_index = rises[at] if is_known else (None, None)
        yield pb.RankedOutage(
            id=outages[at][0],
            out=state.out,
            islands=bool(splits[at]),
            diverges=bool(ranker and not is_known and not splits[at]),
            current_index=current_index,
            voltage_index=voltage_index,
            margin_mw=min(margin_mw[at], at_peak.available[at] @ case.generators.pmax_mw),
        )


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


ANALYSIS = Rank()
