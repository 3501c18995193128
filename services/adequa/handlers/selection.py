"""States for a caller who evaluates them."""

from collections.abc import Iterator

import numpy as np

from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.v1 import selection_service_pb2 as pb
from adequa.v1.options_pb2 import LOAD_MODEL_PEAK
from adequa.v1.state_pb2 import Origin, State
from adequa.wire.options import is_sampled, resolve
from adequa.wire.settings import as_studied, method_for

_DEFAULT_BATCH = 1000
_LARGEST_BATCH = 10_000


def stream_states(given: Case, request: pb.StreamStatesRequest) -> Iterator[pb.StreamStatesResponse]:
    if request.batch_size < 0:
        raise InputError(Problem("", "batch_size", "must not be negative"))
    options = resolve(request.options, given)
    if is_sampled(options) and not options.HasField("samples"):
        raise InputError(Problem("", "samples", "is needed here, since no state is evaluated"))
    if not is_sampled(options) and not request.options.load:
        options.load = LOAD_MODEL_PEAK
    method = method_for(as_studied(given, options), options)
    method.check()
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
