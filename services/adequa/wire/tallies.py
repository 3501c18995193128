"""Tallies as messages, bit for bit."""

import numpy as np

from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.tally import QUANTITIES, Tally
from adequa.v1 import jobs_pb2
from adequa.wire.states import states_from_messages, states_to_messages

_NUMBERS = ("states", "weight", "failed_weight", "solves", "seconds")
_SHAPES = {"sums": (QUANTITIES, -1), "squares": (QUANTITIES, -1), "loss_crossings": (-1,), "events": (-1,)}


def tally_to_message(case: Case, tally: Tally) -> jobs_pb2.Tally:
    fields = {name: getattr(tally, name) for name in _NUMBERS}
    fields |= {name: getattr(tally, name).astype("<f8").tobytes() for name in _SHAPES}
    extras = {name: array_to_message(part) for name, part in tally.extras.items()}
    return jobs_pb2.Tally(**fields, failed_states=states_to_messages(case, tally.failed_states), extras=extras)


def tally_from_message(case: Case, message: jobs_pb2.Tally) -> Tally:
    fields = {name: getattr(message, name) for name in _NUMBERS}
    fields |= {name: np.frombuffer(getattr(message, name), "<f8").reshape(shape) for name, shape in _SHAPES.items()}
    extras = {name: array_from_message(part) for name, part in message.extras.items()}
    return Tally(**fields, failed_states=states_from_messages(case, message.failed_states), extras=extras)


def array_to_message(values: Floats) -> jobs_pb2.Array:
    return jobs_pb2.Array(shape=np.shape(values), values=np.asarray(values, "<f8").tobytes())


def array_from_message(message: jobs_pb2.Array) -> Floats:
    return np.frombuffer(message.values, "<f8").reshape(message.shape)
