"""The selection service."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from adequa.handlers.network import as_studied
from adequa.handlers.outages import list_outages, rank_outages
from adequa.model.arrays import Ints
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.model.states import StateBatch
from adequa.operations.library import CaseLibrary
from adequa.selection.messages import check_selectable, in_rows, listing, select
from adequa.v1 import options_pb2
from adequa.v1 import selection_service_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.options import is_sampled, resolve
from adequa.wire.periods import period_for
from adequa.wire.states import states_to_messages

_DEFAULT_BATCH, _LARGEST_BATCH = 1000, 10_000


class SelectionService:
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["SelectionService"]

    def __init__(self, cases: CaseLibrary) -> None:
        self._cases = cases

    def StreamStates(self, request: pb.StreamStatesRequest, context: Any) -> Iterator[pb.StreamStatesResponse]:
        if request.batch_size < 0:
            raise InputError(Problem("", "batch_size", "must not be negative"))
        given = self._cases.resolve(request.case)
        options = resolve(request.options, given)
        case = as_studied(given, options)
        check_selectable(case, options)
        if options.method in (options_pb2.METHOD_WIND_CHIME, options_pb2.METHOD_SEQUENTIAL):
            raise InputError(Problem("", "method", "depends on evaluation, so only a study can use it"))
        if not is_sampled(options) and not request.options.load:
            options.load = options_pb2.LOAD_MODEL_PEAK
        total, states = _samples(case, options) if is_sampled(options) else _listed(case, options)
        size = min(request.batch_size or _DEFAULT_BATCH, _LARGEST_BATCH)
        for start in range(0, total, size):
            batch = states(np.arange(start, min(start + size, total)))
            yield pb.StreamStatesResponse(states=states_to_messages(case, batch), total_states=total)

    def ListOutages(self, request: pb.ListOutagesRequest, context: Any) -> pb.ListOutagesResponse:
        return list_outages(self._cases.resolve(request.case), request.options)

    def RankOutages(self, request: pb.RankOutagesRequest, context: Any) -> pb.RankOutagesResponse:
        return rank_outages(self._cases.resolve(request.case), request)


def _samples(case: Case, options: StudyOptions) -> tuple[int, Callable[[Ints], StateBatch]]:
    if not options.HasField("samples"):
        raise InputError(Problem("", "samples", "is needed here, since no state is evaluated"))
    # The caller evaluates each state at one load, so each needs an hour of its own.
    options.variance_reduction = options_pb2.VARIANCE_REDUCTION_NONE
    return options.samples, lambda positions: in_rows(period_for(case, options), select(case, options, positions))


def _listed(case: Case, options: StudyOptions) -> tuple[int, Callable[[Ints], StateBatch]]:
    listed, period = listing(case, options), period_for(case, options)
    rows, share = period.typical_rows(len(period))

    def states(positions: Ints) -> StateBatch:
        state, place = np.divmod(positions, len(rows))
        picks = listed.take(state)
        return in_rows(period, replace(picks, row=rows[place], weight=picks.weight * share[place]))

    return len(listed) * len(rows), states
