"""Large networks in DC, on one worker."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import adequa
from benchmarks.harness import pglib_case, print_table, whole_process


def dc_rows(folder: Path) -> Iterator[list[str]]:
    for name in ("case7336_epigrids", "case20758_epigrids", "case78484_epigrids", "case_ACTIVSg10k", "case_ACTIVSg70k"):
        case = pglib_case(name)
        adequa.write_case(case, folder / name)
        options = ["--workers", "1", "--samples", "1000", "--variance-reduction", "none", "--json"]
        seconds, mb, printed = whole_process("run", str(folder / name), *options)
        state_ms = json.loads(printed)["work"]["seconds"]
        yield [
            f"`{name}`",
            f"{seconds:.0f}",
            f"{mb:,.0f}",
            f"{state_ms:.1f}",
            f"{state_ms * 1e6 / len(case.buses):.0f}",
        ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(
            "1,000 samples in DC",
            ["Case", "Seconds", "Peak MB", "ms a state", "ns a state and bus"],
            dc_rows(Path(scratch)),
        )
