"""Tallies as messages, bit for bit."""

import zlib

import numpy as np

from adequa.model.arrays import Floats
from adequa.model.tally import Suspect, Tally
from adequa.v1 import jobs_pb2

_ARRAYS, _SUSPECTS = ("sums", "known", "logs"), ("worst", "failures")


def tally_to_message(tally: Tally) -> jobs_pb2.Tally:
    fields: dict = {kind: {name: _packed(part) for name, part in getattr(tally, kind).items()} for kind in _ARRAYS}
    fields |= {kind: [vars(one) for one in getattr(tally, kind)] for kind in _SUSPECTS}
    return jobs_pb2.Tally(states=tally.states, seconds=tally.seconds, **fields)


def tally_from_message(message: jobs_pb2.Tally) -> Tally:
    fields: dict = {kind: {name: _unpacked(part) for name, part in getattr(message, kind).items()} for kind in _ARRAYS}
    fields |= {kind: tuple(map(_suspect, getattr(message, kind))) for kind in _SUSPECTS}
    return Tally(states=message.states, seconds=message.seconds, **fields)


def _suspect(one: jobs_pb2.Suspect) -> Suspect:
    return Suspect(one.key, tuple(one.events), one.shed_mw, one.exact, one.row if one.HasField("row") else None)


def _packed(values: Floats) -> jobs_pb2.Array:
    """On a large network most buses' sums are 0. Random digits are not worth the time to compress."""
    array = np.asarray(values, "<f8")
    level = int(array.size > 500 and 2 * np.count_nonzero(array) < array.size)
    return jobs_pb2.Array(shape=array.shape, values=zlib.compress(array.tobytes(), level))


def _unpacked(message: jobs_pb2.Array) -> Floats:
    return np.frombuffer(zlib.decompress(message.values), "<f8").reshape(message.shape)
