"""The chunk runner."""

import time

from adequa.indices.tally import Accumulator, Tally
from adequa.selection.methods.method import Chunk, Method


def run_chunk(method: Method, chunk: Chunk) -> Tally:
    began = time.perf_counter()
    recorded: list[Accumulator] = []
    for own in method.passes(chunk):
        outcomes = own.evaluate()
        for accumulator in own.accumulators:
            accumulator.record(outcomes)
        recorded += own.accumulators
    return Tally(len(chunk.numbers), time.perf_counter() - began, tuple(recorded))
