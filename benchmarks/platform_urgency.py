"""On one worker process: how long a small study of high priority takes behind an AC study of a large case."""

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import adequa
from benchmarks.harness import print_table
from tests.support.platform import address_of, deployment, eventually


def rows(case: Path, repeats: int) -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder, deployment(Path(folder)) as running:
        running.work("all")
        with adequa.Client(address_of(running.serve("studies"))) as client:

            def urgent() -> str:
                began = time.monotonic()
                client.run("cases/rts79", method="enumerate", order=2, load="peak", priority="high")
                return f"{time.monotonic() - began:.1f}"

            urgent()
            yield "An idle worker", urgent()
            large = client.submit(case, model="ac", switch_shunts=True, samples=2000).name
            eventually(lambda: client.status().queues[2].running)
            yield "Behind the AC study's first plan", urgent()
            next(study for study in client.watch(large) if study.HasField("result"))
            for _ in range(repeats):
                time.sleep(0.2)
                yield "Behind its chunks", urgent()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path, help="a case of about 2,000 buses")
    parser.add_argument("--repeats", type=int, default=4)
    asked = parser.parse_args()
    print_table("A second-order RTS-79 study of high priority", ("", "Seconds"), rows(asked.case, asked.repeats))


if __name__ == "__main__":
    main()
