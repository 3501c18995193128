"""The chunk runner."""

import time

from adequa.indices.tally import Tally
from adequa.selection.methods.method import Chunk, Method


def run_chunk(method: Method, chunk: Chunk) -> Tally:
    began = time.perf_counter()
    recorded = []
    for own in method.passes(chunk):
        states = own.select(chunk)
        outcomes = own.evaluate(states)
        for accumulator in own.accumulators:
            accumulator.record(states, outcomes)
        recorded += own.accumulators
    return Tally(len(chunk.numbers), time.perf_counter() - began, tuple(recorded))
