"""One study in this process, then through Celery on one worker and on two. It needs two idle cores."""

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil
from threadpoolctl import threadpool_limits

import adequa
from benchmarks.harness import print_table
from tests.support.platform import address_of, deployment, eventually, family, figures

CASE, OPTIONS = "rts96", {"load": "peak", "variance_reduction": "none"}
_TRIAL_SAMPLES = 500_000


def cpu_s(processes: list[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def rows(seconds: float) -> Iterator[tuple[str, ...]]:
    trial = adequa.run(CASE, workers=1, samples=_TRIAL_SAMPLES, **OPTIONS)
    samples = round(_TRIAL_SAMPLES * seconds / trial.work.seconds)
    began, cpu_before = time.perf_counter(), time.process_time()
    local = adequa.run(CASE, workers=1, samples=samples, **OPTIONS)
    wall_s, used_s = [time.perf_counter() - began], time.process_time() - cpu_before

    def row(title: str, result: adequa.Result, workers: int, against: str) -> tuple[str, ...]:
        return title, f"{wall_s[-1]:.1f}", f"{used_s:.1f}", f"{result.work.seconds / workers / wall_s[-1]:.1%}", against

    yield row(f"In one process, {samples:,} samples", local, 1, "")
    with (
        tempfile.TemporaryDirectory() as folder,
        deployment(Path(folder)) as running,
        adequa.Client(address_of(running.serve("studies"))) as client,
    ):
        for workers in (1, 2):
            running.work("all")
            eventually(lambda workers=workers: running.evaluation().workers == workers)
            client.run(f"cases/{CASE}", samples=_TRIAL_SAMPLES, **OPTIONS)
            processes = [member for process in running.processes for member in family(process)]
            began, cpu_before = time.perf_counter(), cpu_s(processes)
            result = client.run(f"cases/{CASE}", samples=samples, **OPTIONS)
            wall_s.append(time.perf_counter() - began)
            used_s = cpu_s(processes) - cpu_before
            if figures(result) != figures(local):
                raise RuntimeError("the figures differ from the local run's")
            ratio = wall_s[-1] / wall_s[-2]
            against = f"{ratio - 1:+.1%} on one process" if workers == 1 else f"{1 / ratio:.2f} times one worker"
            yield row(f"Celery, {workers} worker{'s' * (workers > 1)}", result, workers, against)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="about how long the study takes on one core")
    headings = ("Run", "Seconds", "CPU seconds", "Workers' time in chunks", "Comparison")
    with threadpool_limits(1):
        print_table("RTS-96 at peak", headings, rows(parser.parse_args().seconds))


if __name__ == "__main__":
    main()
