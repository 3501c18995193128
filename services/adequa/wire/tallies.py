"""Tallies and rounds as messages, bit for bit."""

import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from adequa.indices.accumulators.notable_states import FailedStates, NotableState, WorstStates
from adequa.indices.tally import LOWER, MAIN, Accumulator, Merging, Tally
from adequa.model.arrays import Floats
from adequa.selection.methods.method import Round
from adequa.v1 import jobs_pb2
from adequa.wire.settings import sampler_from_message, sampler_to_message

_ROUNDING = 1e-7
_MAPS = {Merging.ADDED: "sums", Merging.SAME: "known", Merging.JOINED: "logs"}


def tally_to_message(tally: Tally) -> jobs_pb2.Tally:
    worst = tally.get(WorstStates) or WorstStates()
    failed = tally.get(FailedStates) or FailedStates()
    message = jobs_pb2.Tally(
        states=tally.states, seconds=tally.seconds, worst=map(vars, worst.listed), failures=map(vars, failed.listed)
    )
    for accumulator in tally.accumulators:
        for field, (name, merging) in accumulator.arrays().items():
            if (array := getattr(accumulator, field)) is not None:
                getattr(message, _MAPS[merging])[name].CopyFrom(_packed(array))
    return message


def tally_from_message(message: jobs_pb2.Tally) -> Tally:
    """An accumulator is there if any of its arrays is."""
    accumulators: list[Accumulator] = [
        WorstStates(listed=tuple(map(_notable_state, message.worst))),
        FailedStates(listed=tuple(map(_notable_state, message.failures))),
    ]
    for kind in sorted(Accumulator.__subclasses__(), key=lambda kind: kind.__name__):
        main = kind(MAIN)
        lower = kind(LOWER)
        for empty in [main] if lower.arrays() == main.arrays() else [main, lower]:
            arrays = {
                field: _unpacked(getattr(message, _MAPS[merging])[name])
                for field, (name, merging) in empty.arrays().items()
                if name in getattr(message, _MAPS[merging])
            }
            if arrays:
                accumulators.append(replace(empty, **arrays))  # type: ignore[arg-type]
    return Tally(message.states, message.seconds, tuple(accumulators))


def share_their_known_parts(tallies: Sequence[jobs_pb2.Tally]) -> bool:
    """Says whether all have the same arrays that every chunk must agree on, such as the means of the controls."""
    first, *others = [tally.known for tally in tallies]
    return all(set(known) == set(first) and all(_agree(known[name], first[name]) for name in first) for known in others)


def _agree(one: jobs_pb2.Array, other: jobs_pb2.Array) -> bool:
    """Allows for the rounding of another processor, relative to the largest entry of each row."""
    if one == other or one.shape != other.shape:
        return one == other
    mine, theirs = np.atleast_1d(_unpacked(one), _unpacked(other))
    return bool((np.abs(mine - theirs) <= _ROUNDING * np.abs(mine).max(axis=-1, keepdims=True)).all())


def _notable_state(one: jobs_pb2.Suspect) -> NotableState:
    return NotableState(one.key, tuple(one.events), one.shed_mw, one.exact, one.row if one.HasField("row") else None)


def _packed(values: Floats) -> jobs_pb2.Array:
    """On a large network most buses' sums are 0. Random digits are not worth the time to compress."""
    array = np.asarray(values, "<f8")
    level = int(array.size > 500 and 2 * np.count_nonzero(array) < array.size)
    return jobs_pb2.Array(shape=array.shape, values=zlib.compress(array.tobytes(), level))


def _unpacked(message: jobs_pb2.Array) -> Floats:
    return np.frombuffer(zlib.decompress(message.values), "<f8").reshape(message.shape)


def round_to_message(planned: Round) -> jobs_pb2.Round:
    return jobs_pb2.Round(
        start=planned.start,
        stop=planned.stop,
        chunk_size=planned.chunk_size,
        expected_states=planned.expected_states,
        sampler=sampler_to_message(planned.sampler) if planned.sampler else None,
        pilot=planned.pilot,
        positions=planned.positions,
        events=planned.events,
        list=planned.ranked_list,
        list_start=planned.list_start,
    )


def round_from_message(message: jobs_pb2.Round) -> Round:
    return Round(
        start=message.start,
        stop=message.stop,
        chunk_size=message.chunk_size,
        expected_states=message.expected_states,
        sampler=sampler_from_message(message.sampler) if message.HasField("sampler") else None,
        pilot=message.pilot,
        positions=list(message.positions),
        events=list(message.events),
        ranked_list=message.list,
        list_start=message.list_start,
    )
