"""The selection service."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.model.spans import OWN_LOAD, Levels
from adequa.model.states import StateBatch
from adequa.network.library import CaseLibrary
from adequa.network.messages import as_studied
from adequa.selection.messages import check_selectable, enumeration, select
from adequa.v1 import options_pb2
from adequa.v1 import selection_service_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.options import is_sampled, over_profile, resolve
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
        check_selectable(case)
        asked_for_profile = over_profile(request.options)
        total, states = (
            _samples(case, options) if is_sampled(options) else _enumerated(case, options, asked_for_profile)
        )
        size = min(request.batch_size or _DEFAULT_BATCH, _LARGEST_BATCH)
        for start in range(0, total, size):
            batch = states(start, min(start + size, total))
            yield pb.StreamStatesResponse(states=states_to_messages(case, batch), total_states=total)


def _samples(case: Case, options: StudyOptions) -> tuple[int, Callable[[int, int], StateBatch]]:
    if not options.HasField("samples"):
        raise InputError(Problem("", "samples", "is needed here, since no state is evaluated"))
    # The caller evaluates each state at one load, so each needs an hour of its own.
    options.variance_reduction = options_pb2.VARIANCE_REDUCTION_NONE
    return options.samples, lambda start, stop: select(case, options, start, stop)


def _enumerated(case: Case, options: StudyOptions, profile: bool) -> tuple[int, Callable[[int, int], StateBatch]]:
    listed, levels = enumeration(case, options), Levels.of(case.profile) if profile else OWN_LOAD

    def states(start: int, stop: int) -> StateBatch:
        state, level = np.divmod(np.arange(start, stop), len(levels))
        batch = listed.states(state[0], state[-1] + 1).take(state - state[0])
        return replace(batch, load_scale=levels.scale[level], weight=batch.weight * levels.share[level])

    return len(listed) * len(levels), states
