"""The selection service's stream of states, for a caller who evaluates them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.model.loss_rule import ALL, SCOPES, LossRule
from adequa.options.messages import is_sampled
from adequa.options.resolution import resolve
from adequa.platform.rpc.analyses import StandaloneService
from adequa.selection.methods.method import Method
from adequa.v1 import selection_service_pb2 as pb
from adequa.v1.options_pb2 import LOAD_MODEL_PEAK
from adequa.v1.state_pb2 import Origin, State
from adequa.wire.settings import as_studied, method_for

_DEFAULT_BATCH = 1000
_LARGEST_BATCH = 10_000


class SelectionService(StandaloneService):
    def StreamStates(self, request: pb.StreamStatesRequest, context: Any) -> Iterator[pb.StreamStatesResponse]:
        yield from _stream_states(self._cases.resolve(request.case), request)


def _those_of_the_system(method: Method) -> bytes:
    """A caller counts every state in every area, so over daily peaks all take the hours that the system takes."""
    columns = SCOPES + len(LossRule.of(method.system.case).area_ids)
    return np.frombuffer(method.riskiest_hours(), np.uint8)[ALL::columns].repeat(columns).tobytes()


def _stream_states(given: Case, request: pb.StreamStatesRequest) -> Iterator[pb.StreamStatesResponse]:
    if request.batch_size < 0:
        raise InputError(Problem("", "batch_size", "must not be negative"))
    options = resolve(request.options, given)
    if is_sampled(options) and not options.HasField("samples"):
        raise InputError(Problem("", "samples", "is needed here, since no state is evaluated"))
    if not is_sampled(options) and not request.options.load:
        options.load = LOAD_MODEL_PEAK
    studied = as_studied(given, options)
    method = method_for(studied, options)
    method.check()
    method = method_for(studied, options, _those_of_the_system(method))
    total, take = method.stream()
    period = method.system.period
    size = min(request.batch_size or _DEFAULT_BATCH, _LARGEST_BATCH)
    for start in range(0, total, size):
        states = take(np.arange(start, min(start + size, total)))
        messages = []
        for place, fields in enumerate(period.conditions(states).fields(period.case)):
            events = states.outages.name[list(states.events_of(place))]
            origin = Origin(events=events, row=states.row_or_first[place], merges_like=states.merges_like)
            messages.append(State(**fields, origin=origin))
        yield pb.StreamStatesResponse(states=messages, total_states=total)
