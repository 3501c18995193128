"""How many workers one deployment can feed, from the CPU time that each part spends on a chunk.

Redis, the dispatcher and the merging worker are real. The evaluation workers are played by this process, which
claims a job for each, renews its lease, and after a real chunk's time commits a real chunk's tally.
"""

import argparse
import tempfile
import time
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from threadpoolctl import threadpool_limits

import adequa
from adequa.execution.stages import RUN_CHUNK, STAGES
from adequa.model.case import Case
from adequa.platform.operations.attempt import LOOK_S
from adequa.platform.runtime.store import Store
from adequa.platform.runtime.turns import Claim, claim_next
from adequa.v1 import case_pb2
from adequa.wire.cases import case_from_message
from benchmarks.harness import best_time, print_table
from benchmarks.platform_scaling import cpu_s
from tests.support.platform import address_of, deployment, eventually, family

STUDIES = {
    "RTS-96 at peak, plain sampling": ("rts96", {"load": "peak", "variance_reduction": "none"}),
    "RTS-79 over the profile, the defaults": ("rts79", {}),
}
_RAMP_S = 4


def a_real_chunk(store: Store) -> tuple[bytes, float]:
    """Runs a study's jobs, its pilot's too, up to the first full chunk: that one's report and its seconds."""
    case: Case | None = None
    while True:
        claim = eventually(lambda: claim_next(store, "played", [RUN_CHUNK.queue]))
        case = case or case_from_message(case_pb2.Case.FromString(claim.case()))
        report = RUN_CHUNK.report(case, claim.job)
        claim.commit(report, 1)
        if not RUN_CHUNK.job.FromString(claim.job).pilot:
            return report, best_time(lambda case=case, claim=claim: RUN_CHUNK.report(case, claim.job))


def play(
    store: Store, held: deque[tuple[float, Claim]], workers: int, chunk: tuple[bytes, float], seconds: float
) -> int:
    """Returns how many chunks were committed. A job's renewals are all made as it ends."""
    (report, chunk_s), done, until = chunk, 0, time.monotonic() + seconds
    while (now := time.monotonic()) < until:
        if held and held[0][0] <= now:
            claim = held.popleft()[1]
            for _ in range(int(chunk_s / LOOK_S)):
                claim.renew()
            claim.commit(report, chunk_s)
            done += 1
        if len(held) < workers and (claim := claim_next(store, "played", [RUN_CHUNK.queue])):
            held.append((now + chunk_s, claim))
        elif not held or held[0][0] > now:
            time.sleep(0.002)
    return done


def rows(workers: int, seconds: float) -> Iterator[tuple[str, ...]]:
    with tempfile.TemporaryDirectory() as folder, deployment(Path(folder), max_states=10**15) as running:
        merger = running.work(*(queue for queue in STAGES if queue != RUN_CHUNK.queue))
        server = running.serve("studies")
        with adequa.Client(address_of(server)) as client:
            for title, (case, options) in STUDIES.items():
                name = client.submit(f"cases/{case}", samples=10**14, **options).name
                chunk, held = a_real_chunk(running.store), deque[tuple[float, Claim]]()
                play(running.store, held, workers, chunk, _RAMP_S)
                parts = [family(running.valkey)[:1], family(server), family(merger)]
                before = [cpu_s(part) for part in parts]
                done = play(running.store, held, workers, chunk, seconds)
                redis_s, dispatch_s, merge_s = (
                    (cpu_s(part) - was) / done for part, was in zip(parts, before, strict=True)
                )
                if (study := client.cancel(name)).error:
                    raise RuntimeError(study.error)
                report, chunk_s = chunk
                yield (
                    title,
                    f"{chunk_s * 1000:.0f} ms, {len(report) / 1000:.0f} kB",
                    *(f"{cost * 1000:.3f}" for cost in (redis_s, dispatch_s, merge_s)),
                    f"{chunk_s / redis_s:,.0f}",
                    f"{chunk_s / (redis_s + dispatch_s + merge_s):,.0f}",
                    f"{done * chunk_s / seconds:,.0f} of {workers:,}",
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=1500)
    parser.add_argument("--seconds", type=float, default=10)
    asked = parser.parse_args()
    costs = ("Redis ms", "Dispatcher ms", "Merge ms")
    headings = ("Study", "Chunk", *costs, "Workers a deployment", "Workers a study", "Played workers kept busy")
    with threadpool_limits(1):
        print_table("CPU time per chunk", headings, rows(asked.workers, asked.seconds))


if __name__ == "__main__":
    main()
