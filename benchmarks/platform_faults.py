"""Random kills and cut connections while studies and operations run. Each must equal its undisturbed result."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import print_table
from tests.support.faults import FaultRun
from tests.support.platform import deployment
from tests.support.postgresql import postgresql


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--server", help="the path of a redis-server to use in place of the embedded Valkey")
    parser.add_argument("--log", type=Path, help="keep the processes' log in this file")
    asked, began = parser.parse_args(), time.monotonic()
    with (
        tempfile.TemporaryDirectory() as folder,
        postgresql() as database,
        deployment(Path(folder), asked.server, lease_s=1.5, database_url=database.url) as running,
        (asked.log or Path(folder) / "log").open("w") as running.stderr,
    ):
        report = FaultRun(running, asked.seed, database).run(asked.kills)
    rows = [(f"Faults: {kind}", count) for kind, count in sorted(report.faults.items())]
    rows += [
        ("Jobs run again", report.retries),
        ("Studies and operations stored", report.stored),
        ("Those equal to their undisturbed result", report.equal),
        ("Those that differ", len(report.different)),
        ("Seconds", round(time.monotonic() - began)),
    ]
    print_table(f"Fault run, seed {asked.seed}", ("", "Count"), ((name, str(count)) for name, count in rows))
    return int(report.stored != report.equal or bool(report.different))


if __name__ == "__main__":
    sys.exit(main())
